"""Runs a program on HiGHS or SCIP, in child processes that are kept for the next solve."""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from attrs import evolve, frozen

from cpsched.base.errors import SolverError

BACKENDS = {"highs": "HiGHS", "scip": "SCIP"}
_MOST_RACERS = 4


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


_News = queue.Queue[tuple["_Worker", Message]]


class _Worker:
    """One child process, which passes its messages to whoever sent the last task."""

    def __init__(self) -> None:
        self._news: _News = queue.Queue()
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
                message = pickle.load(self.process.stdout)
                self._news.put((self, message))
        self._report_end()

    def _report_end(self) -> None:
        code = self.process.wait()
        self._news.put((self, Message(last=True, error=f"its process ended with code {code}")))

    def send(self, task: Task, news: _News) -> None:
        assert self.process.stdin is not None
        self._news = news
        try:
            pickle.dump(task, self.process.stdin)
            self.process.stdin.flush()
        except BrokenPipeError:
            self._report_end()

    def kill(self) -> None:
        assert self.process.stdin is not None
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()


_idle: dict[tuple[int, int], list[_Worker]] = defaultdict(list)
"""Waiting workers, by the process that owns them (a fork must not share one) and thread count."""


@atexit.register
def _dismiss() -> None:
    for key in [key for key in _idle if key[0] == os.getpid()]:
        for worker in _idle.pop(key):
            worker.kill()


def _team(backend: str, cores: int) -> tuple[int, int]:
    """How many processes use the cores, and with how many threads each.

    SCIP's own concurrent mode reports no solution until it ends, so processes with different seeds
    race in its place.
    """
    return (min(cores, _MOST_RACERS), 1) if backend == "scip" else (1, cores)


def warm_up(backend: str, cores: int) -> None:
    """Have workers ready, so that they start while the program is being built."""
    count, threads = _team(backend, cores)
    waiting = _idle[os.getpid(), threads]
    waiting += [_Worker() for _ in range(count - len(waiting))]


def _hire(threads: int) -> _Worker:
    with contextlib.suppress(IndexError):
        worker = _idle[os.getpid(), threads].pop(0)
        if worker.process.poll() is None:
            return worker
    return _Worker()


def messages(task: Task, give_up: Callable[[], bool]) -> Iterator[Message]:
    """Solve a task and yield the news, until a solver ends or `give_up` says so."""
    count, threads = _team(task.backend, task.threads)
    workers = [_hire(threads) for _ in range(count)]
    news: _News = queue.Queue()
    finisher = None
    with tempfile.TemporaryDirectory(prefix="cpsched-") as folder:
        scratch = Path(folder, "solutions")
        scratch.touch()
        try:
            for seed, worker in enumerate(workers, task.seed):
                worker.send(evolve(task, threads=threads, seed=seed, scratch=str(scratch)), news)
            while finisher is None and not (give_up() and news.empty()):
                try:
                    worker, message = news.get(timeout=0.02)
                except queue.Empty:
                    continue
                if message.error is not None:
                    raise SolverError(f"{BACKENDS[task.backend]} failed: {message.error}")
                finisher = worker if message.last else None
                yield message
        finally:
            for worker in workers:
                if worker is finisher:
                    _idle[os.getpid(), threads].append(worker)
                else:
                    worker.kill()
