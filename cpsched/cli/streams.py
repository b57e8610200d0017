"""Makes the process's own streams safe: nothing that happens to standard error ends a run."""

import io
import os
import select
import sys
from contextlib import suppress
from typing import Any

_PATIENCE = 0.2
"""Seconds to wait for a reader to make room, before a message is dropped."""
_SURE_TO_FIT = 512
"""The bytes that a pipe with any room takes without blocking."""


def make_safe() -> None:
    """Reopen closed streams, tolerate any character, and drop what standard error cannot take."""
    # Otherwise the next file that is opened would stand in for a closed stream.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    if sys.stdout is None:
        sys.stdout = io.TextIOWrapper(io.FileIO(1, "w", closefd=False))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if os.name == "posix":
        encoding = sys.stderr.encoding if sys.stderr else None
        sys.stderr = io.TextIOWrapper(
            _Lossy(2, "w", closefd=False), encoding, "backslashreplace", write_through=True
        )


def abandon_output() -> None:
    """Let go of a standard output whose reader has left, so that the exit is quiet."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Lossy(io.FileIO):
    """Drops what it cannot write. It waits for a reader that has stalled only once."""

    _stalled = False

    def write(self, data: Any) -> int:
        rest = bytes(data)
        with suppress(OSError, ValueError):
            while rest:
                self._stalled = not select.select([], [self], [], _PATIENCE * (not self._stalled))[
                    1
                ]
                if self._stalled:
                    break
                rest = rest[os.write(self.fileno(), rest[:_SURE_TO_FIT]) :]
        return len(data)
