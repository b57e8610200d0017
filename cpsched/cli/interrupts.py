"""Lets Ctrl-C, SIGTERM and SIGHUP end a run in good order."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

PATIENCE = 1.0
"""Seconds in which a second Ctrl-C counts as the first: wrappers often pass a signal on twice."""


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """An event that any of them sets. A later Ctrl-C raises `KeyboardInterrupt`."""
    stop = threading.Event()
    first: float | None = None

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal first
        if first is None:
            first = time.monotonic()
            # The interrupted code may hold the event's lock, so another thread sets it.
            threading.Thread(target=stop.set, daemon=True).start()
        elif number == signal.SIGINT and time.monotonic() - first > PATIENCE:
            raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [signal.SIGINT, signal.SIGTERM] if in_main_thread else []
    # Under nohup, a hang-up is to be ignored.
    if numbers and hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
