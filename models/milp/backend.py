"""Runs a program on HiGHS or SCIP, in a child process that is kept for the next solve."""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from attrs import evolve, frozen

from cpsched.errors import SolverError

BACKENDS = {"highs": "HiGHS", "scip": "SCIP"}


@frozen(kw_only=True)
class Task:
    """A program without its objective's constant, and how to solve it."""

    upper: Sequence[float]
    integer: Sequence[bool]
    costs: dict[int, float]
    rows: Sequence[int]
    columns: Sequence[int]
    factors: Sequence[float]
    row_lower: Sequence[float]
    row_upper: Sequence[float]
    start: Sequence[float] | None
    backend: str
    threads: int
    seed: int
    seconds: float
    gap: float
    scratch: str = ""


@frozen(kw_only=True)
class Message:
    """News from the solver: a solution, a lower bound, or the end of the task."""

    values: list[float] | None = None
    bound: float | None = None
    last: bool = False
    infeasible: bool = False
    error: str | None = None


class _Worker:
    """One child process and the messages that it has sent."""

    def __init__(self) -> None:
        self.messages: queue.Queue[Message] = queue.Queue()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "cpsched.models.milp.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.messages.put(pickle.load(self.process.stdout))
        code = self.process.wait()
        self.messages.put(Message(last=True, error=f"its process ended with code {code}"))

    def send(self, task: Task) -> None:
        assert self.process.stdin is not None
        with contextlib.suppress(BrokenPipeError):  # `_listen` reports the cause.
            pickle.dump(task, self.process.stdin)
            self.process.stdin.flush()

    def kill(self) -> None:
        assert self.process.stdin is not None
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()


_idle: dict[tuple[int, int], _Worker] = {}
"""Waiting workers, by the process that owns them (a fork must not share one) and thread count."""


@atexit.register
def _dismiss() -> None:
    for key in [key for key in _idle if key[0] == os.getpid()]:
        _idle.pop(key).kill()


def warm_up(threads: int) -> None:
    """Have a worker ready, so that it starts while the program is being built."""
    if (os.getpid(), threads) not in _idle:
        _keep(_Worker(), threads)


def _keep(worker: _Worker, threads: int) -> None:
    if _idle.setdefault((os.getpid(), threads), worker) is not worker:
        worker.kill()


def messages(task: Task, give_up: Callable[[], bool]) -> Iterator[Message]:
    """Solve a task and yield the news, until the solver ends or `give_up` says so."""
    worker = _idle.pop((os.getpid(), task.threads), None)
    if worker is None or worker.process.poll() is not None:
        worker = _Worker()
    finished = False
    with tempfile.TemporaryDirectory(prefix="cpsched-") as folder:
        scratch = Path(folder, "solutions")
        scratch.touch()
        try:
            worker.send(evolve(task, scratch=str(scratch)))
            while not finished and not (give_up() and worker.messages.empty()):
                try:
                    message = worker.messages.get(timeout=0.02)
                except queue.Empty:
                    continue
                if message.error is not None:
                    raise SolverError(f"{BACKENDS[task.backend]} failed: {message.error}")
                finished = message.last
                yield message
        finally:
            if finished:
                _keep(worker, task.threads)
            else:
                worker.kill()
