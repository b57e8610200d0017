"""What the operators of one worker share."""

import random
import threading
from collections import deque
from collections.abc import Callable

from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine.improve.interactions import Interactions
from cpsched.engine.meter import Meter


class Context:
    """The problem, the effort meter, and the best schedule and bound that this worker knows."""

    def __init__(self, layout: Layout, floors: list[int], run: Run) -> None:
        self.layout = layout
        self.floors = floors
        self.meter = Meter(run)
        self.rng = random.Random(run.seed)
        self.contacts = Interactions(layout, self.rng)
        self.best = Timing(layout, [], [])
        """Leaves out some jobs until the first schedule is found."""
        self.bound = layout.total(floors)
        self.infeasible = False
        self.exchange: Callable[[], None] = lambda: None
        """Trades schedules and bounds with the other workers."""
        self.source = ""
        self.notes: list[str] = []
        self.rivals: deque[Timing] = deque(maxlen=3)
        """Beaten schedules, parts of which may yet be better."""
        self.gained = 0
        """What this worker's neighbourhoods have saved in all."""
        self.improved_at = 0.0
        self._lock = threading.RLock()  # CP-SAT reports from a thread of its own.

    @property
    def has_schedule(self) -> bool:
        """Whether every job is scheduled."""
        return all(map(self.best.has_job, range(self.layout.job_count)))

    def offer(self, timing: Timing, source: str, made_from: Timing | None = None) -> None:
        """Keep a valid schedule of every job, unless a better one is known.

        If the best schedule is no longer the one that it was `made_from`, both are worth keeping.
        """
        with self._lock:
            if made_from is not None:
                self.gained += made_from.objective - timing.objective
            if made_from is None or made_from is self.best:
                self._keep(timing, source)
            else:
                self.merge(timing, source)

    def merge(self, timing: Timing, source: str) -> None:
        """Take in a schedule that was not made from the best one. The loser stays as a rival."""
        with self._lock:
            if self.has_schedule:
                self.rivals.append(max(timing, self.best, key=lambda each: each.score))
            self._keep(timing, source)

    def _keep(self, timing: Timing, source: str) -> None:
        if not self.has_schedule or timing.score < self.best.score:
            self.improved_at = self.meter.now()
        elif timing.score > self.best.score:
            return
        self.best, self.source = timing, source
        self.meter.run.report(timing.objective, self.bound, source)

    def raise_bound(self, bound: int) -> None:
        """Record a lower bound on the whole problem."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                self.meter.run.report(bound=bound, source="bound")

    def is_done(self) -> bool:
        """Whether there is no effort left, or nothing left to find."""
        self.exchange()
        solved = self.best.objective <= self.bound and self.has_schedule
        return solved or self.infeasible or self.meter.is_over()

    def costly_job(self) -> int:
        """A job, drawn with a preference for those that cost more than they would alone."""
        excess = [
            cost - floor for cost, floor in zip(self.best.job_costs, self.floors, strict=True)
        ]
        jobs = range(len(excess))
        if not self.layout.by_sum and self.rng.random() < 0.5:
            return self.best.job_costs.index(self.best.objective)
        if not any(excess) or self.rng.random() < 0.15:
            return self.rng.choice(jobs)
        return self.rng.choices(jobs, [extra**0.5 for extra in excess])[0]
