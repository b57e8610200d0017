"""Runs a command in a fresh process and measures it from outside."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from attrs import frozen

SAMPLE_SECONDS = 0.1
SAMPLES_BETWEEN_SEARCHES = 3
"""Finding the children reads the whole process table, so it is done less often than sampling."""


@frozen(kw_only=True)
class Measurement:
    """How a command ended. Memory and CPU time cover every process that it started."""

    code: int
    stdout: str
    stderr: str
    seconds: float
    cpu_seconds: float
    peak_megabytes: float

    @property
    def json(self) -> dict[str, Any]:
        """The object that the command printed, or else its last words as an `error`."""
        with suppress(ValueError):
            if isinstance(value := json.loads(self.stdout), dict):
                return value
        last_words = self.stderr.strip().rpartition("\n")[2]
        return {"error": f"exit code {self.code}: {last_words}"}


def measure_cpsched(
    *arguments: object, timeout: float | None = None, cwd: Path | None = None
) -> Measurement:
    """Measure `cpsched ARGUMENTS --json`."""
    command = [sys.executable, "-P", "-m", "cpsched", *arguments, "--json"]
    return measure(command, timeout=timeout, cwd=cwd)


def measure(
    command: Sequence[object], *, timeout: float | None = None, cwd: Path | None = None
) -> Measurement:
    """Run a command to its end, or kill it and its children after `timeout` seconds."""
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        started = time.monotonic()
        words = [str(word) for word in command]
        process = subprocess.Popen(words, stdout=stdout, stderr=stderr, cwd=cwd)
        tree = _Tree(process.pid)
        try:
            while timeout is None or time.monotonic() - started < timeout:
                tree.sample()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(SAMPLE_SECONDS)
                    break
            seconds = time.monotonic() - started
        finally:
            tree.kill()
            process.wait()
        stdout.seek(0)
        stderr.seek(0)
        return Measurement(
            code=process.returncode,
            stdout=stdout.read().decode(errors="replace"),
            stderr=stderr.read().decode(errors="replace"),
            seconds=seconds,
            cpu_seconds=sum(tree.cpu_seconds.values()),
            peak_megabytes=tree.peak_bytes / 1e6,
        )


class _Tree:
    """A process and its descendants: the highest sum of their resident memory, and CPU time."""

    def __init__(self, pid: int) -> None:
        self.peak_bytes = 0
        self.cpu_seconds: dict[psutil.Process, float] = {}
        self._root = psutil.Process(pid)
        self._alive = {self._root}
        self._samples = 0

    def sample(self) -> None:
        self._samples += 1
        if self._samples % SAMPLES_BETWEEN_SEARCHES == 0:
            self._find_children()
        resident = 0
        for process in list(self._alive):
            try:
                resident += process.memory_info().rss
                times = process.cpu_times()
                self.cpu_seconds[process] = times.user + times.system
            except psutil.Error:
                self._alive.remove(process)
        self.peak_bytes = max(self.peak_bytes, resident)

    def kill(self) -> None:
        self._find_children()
        for process in self._alive:
            with suppress(psutil.Error):
                process.kill()

    def _find_children(self) -> None:
        with suppress(psutil.Error):
            self._alive.update(self._root.children(recursive=True))
