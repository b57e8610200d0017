"""Runs a program on HiGHS or SCIP, in child processes that are kept for the next solve."""

import atexit
import contextlib
import os
import queue
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from attrs import evolve, frozen

from cpsched.base.errors import SolverError
from cpsched.base.workers import Ended, Worker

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


_idle: dict[tuple[int, int], list[Worker]] = defaultdict(list)
"""Waiting workers, by the process that owns them (a fork must not share one) and thread count."""


@atexit.register
def _dismiss() -> None:
    for key in [key for key in _idle if key[0] == os.getpid()]:
        for worker in _idle.pop(key):
            worker.close()


def _team(backend: str, cores: int) -> tuple[int, int]:
    """How many processes use the cores, and with how many threads each.

    SCIP's own concurrent mode reports no solution until it ends, so processes with different seeds
    race in its place.
    """
    return (min(cores, _MOST_RACERS), 1) if backend == "scip" else (1, cores)


def _start() -> Worker:
    return Worker("cpsched.models.milp.worker:serve", lambda message: None, quiet=True)


def warm_up(backend: str, cores: int) -> None:
    """Have workers ready, so that they start while the program is being built."""
    count, threads = _team(backend, cores)
    waiting = _idle[os.getpid(), threads]
    waiting += [_start() for _ in range(count - len(waiting))]


def _hire(threads: int) -> Worker:
    with contextlib.suppress(IndexError):
        worker = _idle[os.getpid(), threads].pop(0)
        if worker.is_running():
            return worker
    return _start()


def messages(task: Task, give_up: Callable[[], bool]) -> Iterator[Message]:
    """Solve a task and yield the news, until a solver ends or `give_up` says so."""
    count, threads = _team(task.backend, task.threads)
    workers = [_hire(threads) for _ in range(count)]
    news: queue.Queue[tuple[Worker, Message | Ended]] = queue.Queue()
    finisher = None

    def tell(worker: Worker, message: Message | Ended) -> None:
        news.put((worker, message))

    with tempfile.TemporaryDirectory(prefix="cpsched-") as folder:
        scratch = Path(folder, "solutions")
        scratch.touch()
        try:
            for seed, worker in enumerate(workers, task.seed):
                worker.on_message = partial(tell, worker)
                worker.send(evolve(task, threads=threads, seed=seed, scratch=str(scratch)))
                if not worker.is_running():
                    tell(worker, Ended(1))
            while finisher is None and not (give_up() and news.empty()):
                try:
                    worker, message = news.get(timeout=0.02)
                except queue.Empty:
                    continue
                if isinstance(message, Ended):
                    message = Message(error=f"its process ended with code {message.code}")
                if message.error is not None:
                    raise SolverError(f"{BACKENDS[task.backend]} failed: {message.error}")
                finisher = worker if message.last else None
                yield message
        finally:
            for worker in workers:
                if worker is finisher:
                    _idle[os.getpid(), threads].append(worker)
                else:
                    worker.close()
