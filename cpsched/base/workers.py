"""Worker processes: for solvers that cannot be stopped, and for batches of solves.

They are plain subprocesses. Unlike those of `multiprocessing`, they do not import the user's
script, which therefore needs no `__main__` guard. None outlives its parent.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, NamedTuple

_UNREADABLE = (EOFError, OSError, ValueError, pickle.UnpicklingError)


class Ended(NamedTuple):
    """A worker's last message, however it ended."""

    code: int


class Worker:
    """Runs `"module:function"` in a new interpreter, and passes it a `Parent`.

    Another thread calls `on_message` with all that the worker sends, and at last with `Ended`.
    """

    def __init__(self, entry: str, on_message: Callable[[Any], None], quiet: bool = False) -> None:
        self.on_message = on_message
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "cpsched.base.workers", entry],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env={
                **os.environ,
                "OPENBLAS_NUM_THREADS": "1",
                "PYTHONPATH": os.pathsep.join(path or os.curdir for path in sys.path),
            },
            start_new_session=True,
        )
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._read, args=[self._process.stdout], daemon=True).start()
        threading.Thread(target=self._write, args=[self._process.stdin], daemon=True).start()

    def send(self, message: object) -> None:
        """Pass on a message, without waiting for the worker to take it."""
        self._outbox.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def is_running(self) -> bool:
        """Whether the process is still there."""
        return self._process.poll() is None

    def close(self) -> None:
        """End the process at once, and whatever it started."""
        if hasattr(os, "killpg"):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._outbox.put(None)

    def _read(self, source: IO[bytes]) -> None:
        try:
            with suppress(*_UNREADABLE), source:
                while True:
                    message = pickle.load(source)
                    self.on_message(message)
        finally:
            self._process.kill()
            self.on_message(Ended(self._process.wait()))

    def _write(self, sink: IO[bytes]) -> None:
        with suppress(OSError), sink:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, sink)
                sink.flush()


class Parent:
    """A worker's end of the connection. The worker ends when the parent lets go, even by dying."""

    def __init__(self) -> None:
        source, self._sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # What the worker prints must not mix with its messages.
        self._inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._lock = threading.Lock()
        threading.Thread(target=self._listen, args=[source], daemon=True).start()

    def receive(self) -> Any:
        """Wait for the next message."""
        return pickle.loads(self._inbox.get())

    def send(self, message: object) -> None:
        """Send a message, from any thread."""
        with self._lock, suppress(BrokenPipeError):
            self._sink.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            self._sink.flush()

    def _listen(self, source: IO[bytes]) -> None:
        """Messages come wrapped as bytes, so this thread imports nothing and is always ready."""
        with suppress(*_UNREADABLE):
            while True:
                self._inbox.put(pickle.load(source))
        if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(1)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent, (module, function) = Parent(), sys.argv[1].split(":")
    getattr(import_module(module), function)(parent)
