"""The limits of one solver run, and the record of its progress."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from attrs import define, evolve, field

from cpsched.base.results import Progress, Result, Status

S = TypeVar("S")


class Incumbent(NamedTuple):
    """The best solution so far. Any thread may `build` it, at any later time."""

    objective: float
    build: Callable[[], Any]


@define(kw_only=True, eq=False)
class Run:
    """Tells a solver when to stop and collects what it finds.

    `started` and `deadline` are `time.monotonic()` values. `work_limit` counts units of
    deterministic work, each about a second on one core: with one worker and no deadline, equal
    seeds give equal results. Setting `stop` ends the run early, with its best solution.
    """

    started: float = field(factory=time.monotonic)
    deadline: float = math.inf
    work_limit: float = math.inf
    workers: int = 1
    seed: int = 0
    strategy: str = "auto"
    stop: threading.Event = field(factory=threading.Event)
    on_progress: Callable[[Progress], None] | None = None
    history: list[Progress] = field(factory=list)
    incumbent: Incumbent | None = field(default=None, init=False)

    def seconds(self) -> float:
        """Wall time since the start."""
        return time.monotonic() - self.started

    def time_left(self) -> float:
        """Wall time until the deadline, and zero once stopped."""
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    def is_over(self) -> bool:
        """Whether the deadline has passed or the run was stopped."""
        return self.time_left() <= 0

    def part(self, share: float, strategy: str = "auto") -> "Run":
        """A silent run for a subproblem, with a share of the time left and of the work limit."""
        return evolve(
            self,
            deadline=time.monotonic() + share * self.time_left(),
            work_limit=share * self.work_limit,
            strategy=strategy,
            on_progress=None,
            history=[],
        )

    def report(
        self, objective: float | None = None, bound: float | None = None, source: str = ""
    ) -> None:
        """Record a solution's objective or a bound for the whole problem, if either is better."""
        last = self.history[-1] if self.history else Progress(0.0, None, None)
        objective = min((x for x in (objective, last.objective) if x is not None), default=None)
        bound = max((x for x in (bound, last.bound) if x is not None), default=None)
        if (objective, bound) != (last.objective, last.bound):
            self.history.append(Progress(self.seconds(), objective, bound, source))
            if self.on_progress:
                self.on_progress(self.history[-1])

    def keep(self, objective: float, build: Callable[[], Any]) -> None:
        """Hand over a solution of the whole problem, so that it can be saved as the search goes.

        `build` gives it in the user's terms. It is called rarely, and from another thread.
        """
        if self.incumbent is None or objective <= self.incumbent.objective:
            self.incumbent = Incumbent(objective, build)

    def result(
        self, solution: S | None, *, infeasible: bool = False, notes: tuple[str, ...] = ()
    ) -> Result[S]:
        """The outcome, given the solution with the best objective that was reported."""
        last = self.history[-1] if self.history else Progress(0.0, None, None)
        found = [point for point in self.history if point.objective is not None]
        best = [point for point in found if point.objective == last.objective]
        if solution is None:
            status = Status.INFEASIBLE if infeasible else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if found and last.bound == last.objective else Status.FEASIBLE
        return Result(
            status=status,
            solution=solution,
            objective=last.objective,
            bound=None if infeasible else last.bound,
            first_solution_seconds=found[0].seconds if found else None,
            best_solution_seconds=best[0].seconds if best else None,
            seconds=self.seconds(),
            history=tuple(self.history),
            notes=notes,
        )
