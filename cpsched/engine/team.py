"""A process on each core. The first leads: it relays schedules and bounds between the others."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from cpsched.base.errors import SolverError
from cpsched.base.processes import Channel, Helper
from cpsched.base.run import Run
from cpsched.core import Problem
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine.context import Context

_PAUSE = 0.1
"""The least time between two messages."""


class Brief(NamedTuple):
    """What a worker needs to join the search."""

    problem: Problem
    floors: list[int]
    number: int
    started: float
    deadline: float
    work_limit: float
    workers: int
    seed: int

    def context(self) -> Context:
        """The worker's own view of the search."""
        run = Run(
            started=self.started,
            deadline=self.deadline,
            work_limit=self.work_limit,
            workers=self.workers,
            seed=self.seed * self.workers + self.number + 1,
        )
        return Context(Layout(self.problem), self.floors, run)


class News(NamedTuple):
    """What a worker knows. `order` is empty if it has no better schedule to tell of."""

    order: Sequence[int]
    times: Sequence[int]
    source: str
    bound: int
    infeasible: bool


class Line:
    """One worker's connection to another."""

    def __init__(self, context: Context, channel: Channel) -> None:
        self._context = context
        self._channel = channel
        self._score: tuple[int, int] | None = None
        """Of the best schedule that the other end is known to have."""
        self._proofs = (0, False)
        self._sent = -_PAUSE

    def exchange(self) -> None:
        """Take in what has arrived, and pass on what the other end does not know."""
        for news in self._channel.waiting():
            self.take(news)
        if self._context.meter.run.seconds() >= self._sent + _PAUSE:
            self.tell()

    def take(self, news: News) -> None:
        """Learn what the other end knows."""
        context = self._context
        self._proofs = max(self._proofs, (news.bound, news.infeasible))
        context.raise_bound(news.bound)
        context.infeasible |= news.infeasible
        if news.order:
            timing = Timing(context.layout, list(news.order), list(news.times))
            self._score = min(self._score or timing.score, timing.score)
            context.merge(timing, news.source)

    def tell(self) -> None:
        """Send a better schedule or a new proof, if there is one."""
        context, best = self._context, self._context.best
        better = self._score is None or best.score < self._score
        proofs = context.bound, context.infeasible
        if better or proofs > self._proofs:
            order, times = (best.order, best.times) if better else ((), ())
            self._channel.send(News(array("q", order), array("q", times), context.source, *proofs))
            self._score = best.score if better else self._score
            self._proofs, self._sent = proofs, context.meter.run.seconds()


class Team:
    """The lead's hold on the other workers, which run `entry` once they are hired."""

    def __init__(self, context: Context, entry: str) -> None:
        self._context = context
        self._entry = entry
        self._helpers: list[Helper] = []
        self._lines: list[Line] = []

    def hire(self) -> None:
        """Start the other processes from the best schedule, unless they run already."""
        context = self._context
        if not self._helpers:
            self._helpers += (Helper(self._entry) for _ in range(context.meter.run.workers - 1))
            self._lines = [self._brief(*hired) for hired in enumerate(self._helpers, 1)]
            context.exchange = self._poll

    def close(self) -> None:
        """Take in the last news, and end the other processes."""
        try:
            self._poll()
        finally:
            for helper in self._helpers:
                helper.close()

    def _poll(self) -> None:
        """A worker's failure must not cost the user the schedule that the others have."""
        for line in self._lines:
            try:
                line.exchange()
            except SolverError as error:
                cause = str(error).strip().splitlines()[-1]
                self._context.notes.append(f"One of the workers failed: {cause}")

    def _brief(self, number: int, helper: Helper) -> Line:
        context, run = self._context, self._context.meter.run
        deadline = run.deadline - context.meter.reserve - _PAUSE
        limits = run.started, deadline, run.work_limit, run.workers, run.seed
        helper.send(Brief(context.layout.problem, context.floors, number, *limits))
        line = Line(context, helper)
        line.tell()
        return line
