"""What all parts of one search share."""

import random
import threading
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

from cpsched.base.run import Run
from cpsched.core import Schedule
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine.incumbent import Found, Incumbent
from cpsched.engine.interactions import Interactions
from cpsched.engine.kernel import Search, Tables, prepare
from cpsched.engine.meter import Meter
from cpsched.engine.parameters import Parameters

OnBetter: TypeAlias = Callable[[int, Callable[[], Schedule]], None]
"""Is told the objective of each better schedule, and how to get that schedule."""


class Context:
    """The problem, the best schedule and the bound. `meter` and `rng` are the first thread's.

    A `restricted` problem is only part of the user's, so its bounds are not reported.
    """

    def __init__(
        self,
        layout: Layout,
        run: Run,
        parameters: Parameters | None = None,
        restricted: bool = False,
        on_better: OnBetter | None = None,
        tables: Tables | None = None,
    ) -> None:
        self.layout = layout
        self.tables = tables or prepare(layout)
        self.parameters = parameters or Parameters()
        self.restricted = restricted
        self.meter = Meter(run)
        self.rng = random.Random(run.seed)
        self.floors = list(self.tables.floor if layout.by_sum else self.tables.peak_floor)
        """A bound on what each job costs, from its run alone."""
        self.infeasible = min(self.tables.floor, default=0) < 0
        self.bound = layout.total(self.floors)
        self.notes: list[str] = []
        self.improved_at = 0.0
        self.incumbent = Incumbent(layout, self.tables, self.new_search(run.seed), self._report)
        self._on_better = on_better
        self._reported: int | None = None
        self._lock = threading.RLock()

    def new_search(self, seed: int) -> Search:
        """An empty schedule in the kernel, with random numbers of its own."""
        return Search(self.tables, self.parameters.moves, seed)

    @cached_property
    def contacts(self) -> Interactions:
        """Which jobs get in each other's way."""
        return Interactions(self.layout, self.tables, self.rng)

    @property
    def has_schedule(self) -> bool:
        """Whether a schedule of every job is known."""
        return self.incumbent.found is not None

    @property
    def found(self) -> Found:
        """The best schedule, which must exist. Another thread may replace it at any time."""
        assert self.incumbent.found is not None
        return self.incumbent.found

    @property
    def best(self) -> Timing:
        """The same as a timing."""
        return self.found.timing

    @property
    def objective(self) -> int:
        """The objective of the best schedule."""
        return self.found.objective

    def offer(self, timing: Timing, source: str) -> None:
        """Take in a valid schedule of every job, as far as it is better than the best."""
        self.incumbent.take_timing(timing, source)

    def raise_bound(self, bound: int) -> None:
        """Record a lower bound on the whole problem."""
        with self._lock:
            self.bound = max(self.bound, bound)
            if not self.restricted:
                self.meter.run.report(bound=self.bound, source="bound")

    def is_solved(self) -> bool:
        """Whether there is nothing left to find."""
        return self.infeasible or (self.has_schedule and self.objective <= self.bound)

    def is_done(self, meter: Meter | None = None) -> bool:
        """Whether the problem is solved, or a thread has no effort left: by default the first."""
        return self.is_solved() or (meter or self.meter).is_over()

    def _report(self, found: Found, source: str) -> None:
        with self._lock:
            if found.objective != self._reported:
                self._reported, self.improved_at = found.objective, self.meter.now()
            if self._on_better:
                self._on_better(found.objective, lambda: found.timing.to_schedule())
            self.meter.run.report(found.objective, source=source)
