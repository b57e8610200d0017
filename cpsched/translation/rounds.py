"""Solves a railway in rounds: on its timetable's routes first, and on more as conflicts ask.

Every plan of a round is a plan of the railway. Only a round with all routes proves anything.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

from attrs import define, field, frozen, validators

from cpsched.base.memory import collector_paused
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.railway import NoRouteError
from cpsched.translation.widening import Widening

_SHARE = validators.and_(validators.gt(0), validators.lt(1))


@frozen(kw_only=True)
class RoundParameters:
    """Effort is in seconds, or in units of work under a work limit. Size is in trains' legs.

    Attributes:
        small: Up to this size, a railway is solved whole from the start.
        largest: Beyond this size, memory forbids compiling it whole, once there is a plan.
        effort_per_leg: What it takes to compile a leg that a train is newly given.
        compiling_share: The share of the effort left that one widening may take.
        first_plan_share: The share after which the timetable's routes are given up as too tight.
        search_shares: The share of the effort left for each round's search, before the last.
        unlimited_effort: The effort of which these are shares, in a run with no limit at all.
    """

    small: int = field(default=1500, validator=validators.ge(0))
    largest: int = field(default=400_000, validator=validators.gt(0))
    effort_per_leg: float = field(default=4e-5, validator=validators.gt(0))
    compiling_share: float = field(default=0.2, validator=_SHARE)
    first_plan_share: float = field(default=0.3, validator=_SHARE)
    search_shares: tuple[float, ...] = field(
        default=(0.03, 0.15, 0.3), validator=validators.deep_iterable(_SHARE)
    )
    unlimited_effort: float = field(default=120, validator=validators.gt(0))


class RoundSolver(Protocol):
    """Compiles and solves one round's railway. The arguments are those of `solve_line`."""

    def __call__(
        self,
        railway: Railway,
        run: Run,
        start_from: Plan | None,
        /,
        *,
        guide: Plan | None = None,
        restricted: bool = False,
        first_only: bool = False,
    ) -> Result[Plan]: ...


@define(kw_only=True, eq=False)
class _Round(Run):
    """A part of the `whole` run, which hears of its plans but not of its bounds."""

    whole: Run

    def time_left(self) -> float:
        return min(Run.time_left(self), self.whole.time_left())

    def part(self, share: float, strategy: str = "auto") -> Run:
        part = self.whole.part(share, strategy)
        part.deadline = time.monotonic() + share * self.time_left()
        part.work_limit = share * self.work_limit
        return part

    def report(
        self, objective: float | None = None, bound: float | None = None, source: str = ""
    ) -> None:
        Run.report(self, objective, bound, source)
        self.whole.report(objective, source=source)

    def keep(self, objective: float, build: Callable[[], Any]) -> None:
        self.whole.keep(objective, build)


class Rounds:
    """One solve. `guide` is an earlier plan, whose routes and order take the timetable's part."""

    def __init__(
        self,
        railway: Railway,
        run: Run,
        solver: RoundSolver,
        start_from: Plan | None = None,
        guide: Plan | None = None,
        parameters: RoundParameters | None = None,
    ) -> None:
        self._railway = railway
        self._run = run
        self._solver = solver
        self._best = start_from
        self._guide = guide
        self._parameters = parameters or RoundParameters()

    def solve(self) -> Result[Plan]:
        """The best plan within the run's limits."""
        run, parameters = self._run, self._parameters
        if run.strategy != "auto":
            return self._solve_whole()
        with collector_paused():
            widening = Widening(self._railway)
            if widening.whole_size <= parameters.small or not widening.has_choices():
                return self._solve_whole()
            widening.keep_to(self._best or self._guide)
        run.report(bound=0)  # No cost is negative.
        self._find_a_plan(widening)
        for number, share in enumerate((*parameters.search_shares, 1)):
            if self._best is None or self._is_done() or widening.whole_size <= self._affordable():
                break
            if number:
                with collector_paused():
                    widening.widen(self._best, self._affordable())
            self._search(widening.railway(), share)
        if self._is_done() or (self._best is not None and widening.whole_size > self._affordable()):
            return run.result(self._best)
        return self._solve_whole()

    def _find_a_plan(self, widening: Widening) -> None:
        """Where the first routes are too tight and the stands too many, try all routes alone."""
        share = self._parameters.first_plan_share
        if self._best is None:
            self._search(widening.railway(), share, first_only=True)
        stands = self._railway.rules.running_rule == "signals"
        if self._best is None and stands and widening.whole_size > self._affordable():
            widening.open_routes()
            self._search(widening.railway(), share, first_only=True)

    def _search(self, railway: Railway, share: float, *, first_only: bool = False) -> None:
        run = self._run
        part = _Round(
            whole=run,
            started=run.started,
            deadline=time.monotonic() + share * run.time_left(),
            work_limit=share * run.work_limit,
            workers=run.workers,
            seed=run.seed,
            stop=run.stop,
        )
        if share < 1 and math.isinf(min(part.deadline, part.work_limit)):
            part.work_limit = share * self._parameters.unlimited_effort
        elif math.isfinite(run.work_limit) and not first_only:
            run.work_limit -= part.work_limit
        with suppress(NoRouteError):
            result = self._solver(
                railway, part, self._best, guide=self._guide, restricted=True, first_only=first_only
            )
            self._best = result.solution or self._best

    def _solve_whole(self) -> Result[Plan]:
        result = self._solver(self._railway, self._run, self._best, guide=self._guide)
        return result if result.solution or not self._best else self._run.result(self._best)

    def _is_done(self) -> bool:
        run = self._run
        return run.is_over() or run.work_limit <= 0 or run.history[-1].objective == 0

    def _affordable(self) -> float:
        """The size that may be compiled now."""
        parameters, effort = self._parameters, min(self._run.time_left(), self._run.work_limit)
        size = parameters.compiling_share * effort / parameters.effort_per_leg
        return min(size, parameters.largest)
