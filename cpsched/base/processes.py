"""Helper processes that need no `__main__` guard and never outlive their parent."""

import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any, NamedTuple

from cpsched.base.errors import SolverError


class _Failure(NamedTuple):
    trace: str


_CLOSED = object()


class Channel:
    """Sends and receives pickled messages without blocking the caller."""

    def __init__(self, source: IO[bytes], sink: IO[bytes], on_close: Callable[[], None]) -> None:
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=self._read, args=(source, on_close), daemon=True),
            threading.Thread(target=self._write, args=(sink,), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def send(self, message: object) -> None:
        """Queue a message, which must not change afterwards."""
        self._outbox.put(message)

    def receive(self, timeout: float | None = None) -> Any:
        """The next message. Raises `queue.Empty` on a time-out, or `SolverError` from the peer."""
        message = self._inbox.get(timeout=timeout)
        if isinstance(message, _Failure):
            raise SolverError(f"a search process failed:\n{message.trace}")
        return message

    def waiting(self) -> Iterator[Any]:
        """The messages that have arrived."""
        while not self._inbox.empty():
            yield self.receive()

    def _flush(self) -> None:
        self._outbox.put(_CLOSED)
        self._threads[1].join()

    def _read(self, source: IO[bytes], on_close: Callable[[], None]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), source:
            while True:
                self._inbox.put(pickle.load(source))
        on_close()

    def _write(self, sink: IO[bytes]) -> None:
        with suppress(OSError), sink:
            while (message := self._outbox.get()) is not _CLOSED:
                sink.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
                sink.flush()


class Helper(Channel):
    """Runs `"module:function"` in a new interpreter. It gets the other end's `Channel`."""

    def __init__(self, target: str) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({target!r})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        assert self._process.stdin and self._process.stdout
        super().__init__(self._process.stdout, self._process.stdin, lambda: None)

    def is_running(self) -> bool:
        """Whether the process is still at work."""
        return self._process.poll() is None

    def close(self) -> None:
        """End the process at once."""
        self._process.kill()
        self._process.wait()
        self._flush()


def serve(target: str) -> None:
    """The helper's side. It ends when its parent closes the pipe, even by dying."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    channel = Channel(source, sink, lambda: os._exit(0))
    module, function = target.split(":")
    try:
        getattr(importlib.import_module(module), function)(channel)
    except Exception:
        channel.send(_Failure(traceback.format_exc()))
    channel._flush()
    os._exit(0)
