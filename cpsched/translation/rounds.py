"""Solves a railway in rounds: on its timetable's routes first, and on more as conflicts ask.

Every plan of a round is a plan of the railway. Only a round with all routes proves anything.
"""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Generic, TypeAlias, TypeVar

from attrs import field, frozen, validators

from cpsched.base.cores import slowness
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.compiled import Compiled
from cpsched.translation.deadline import OutOfTime
from cpsched.translation.drafts import Draft, Round, drafting
from cpsched.translation.railway import NoRouteError
from cpsched.translation.widening import Widening

_SHARE = validators.and_(validators.gt(0.0), validators.lt(1.0))


@frozen(kw_only=True)
class RoundParameters:
    """Effort is in seconds, or in units of work under a work limit. Size is that of `Widening`.

    Attributes:
        small: With up to this many legs in all its routes, a railway is solved whole at once.
        largest: Beyond this size, memory forbids compiling a railway that has a plan.
        effort_per_size: What it takes to compile a size of 1, until that has been timed.
        first_effort: The least effort of the first widening. A search takes as much again.
        effort_per_step: It takes at least this for each step of the first round, since every
            round decodes and compiles all the trains.
        opening_share: On a large railway, or if the first widening takes less than this share of
            the effort left, half as much goes before it into a search on the first routes.
        growth: Each widening may take so many times the effort of the one before.
        compiling_share: The share of the effort left that one widening may take at most.
        whole_share: The same for compiling all routes, which trains share and partial ones do not.
        directness: So all are compiled at once if that takes at most so many times the effort.
        first_plan_share: The share after which the timetable's routes are given up as too tight.
        unlimited_effort: The effort of which that is a share, in a run with no limit at all.
    """

    small: int = field(default=1500, validator=validators.ge(0))
    largest: int = field(default=1_000_000, validator=validators.gt(0))
    effort_per_size: float = field(default=3.5e-5, validator=validators.gt(0.0))
    first_effort: float = field(default=0.7, validator=validators.gt(0.0))
    effort_per_step: float = field(default=1.2e-4, validator=validators.ge(0.0))
    opening_share: float = field(default=0.07, validator=_SHARE)
    growth: float = field(default=3, validator=validators.gt(1))
    compiling_share: float = field(default=0.3, validator=_SHARE)
    whole_share: float = field(default=0.35, validator=_SHARE)
    directness: float = field(default=8, validator=validators.ge(1))
    first_plan_share: float = field(default=0.3, validator=_SHARE)
    unlimited_effort: float = field(default=120, validator=validators.gt(0))


CompiledPlans: TypeAlias = Compiled[Plan]
"""A railway in core form, with or without works."""

C = TypeVar("C", bound=CompiledPlans)


class Rounds(Generic[C]):
    """One solve. `guide` is an earlier plan, whose routes and order take the timetable's part.

    `compiler` compiles a round's railway, and gives up with a given run. `solve_whole` solves the
    railway with all its routes, from the best plan so far, in the rest of the run.
    """

    def __init__(
        self,
        railway: Railway,
        run: Run,
        compiler: Callable[[Railway, Run | None], C],
        solve_whole: Callable[[C, Plan | None], Result[Plan]],
        start_from: Plan | None = None,
        guide: Plan | None = None,
        parameters: RoundParameters | None = None,
    ) -> None:
        self._railway = railway
        self._run = run
        self._compiler = compiler
        self._solve_whole = solve_whole
        self._best, self._guide = Draft.of(start_from), Draft.of(guide)
        self._objective = math.inf
        self._round: Round | None = None
        self._parameters = parameters or RoundParameters()
        self._timed = math.isfinite(run.time_left())
        self._effort_per_size = self._parameters.effort_per_size * (
            slowness() if self._timed else 1
        )

    def solve(self, *, first_only: bool = False) -> Result[Plan]:
        """The best plan within the run's limits, or the first that is found."""
        with suppress(OutOfTime):
            if self._run.strategy != "auto" or not self._restricted(first_only=first_only):
                with self._searching_meanwhile():
                    whole = self._compiler(self._railway, self._limits())
                self._round = None
                result = self._solve_whole(whole, self._best.plan if self._best else None)
                if result.solution is not None or self._best is None:
                    return result
        return self._run.result(self._best.plan if self._best else None)

    def _restricted(self, *, first_only: bool) -> bool:
        """Run the rounds on some of the routes, and say whether they are the end of it."""
        parameters, known = self._parameters, self._best or self._guide
        with collector_paused():
            widening = Widening(self._railway, self._limits(), timed=self._timed)
            quick = min(parameters.first_effort, self._effort_left() / 2) / self._effort_per_size
            small = widening.whole_legs <= parameters.small or not widening.has_choices()
            if small or widening.whole_size() <= min(quick, parameters.largest):
                widening.open_all()
                return False
            widening.keep_to(known.plan if known else None)
        self._run.report(bound=0)  # No cost is negative.
        self._find_a_plan(widening)
        if self._best is None or first_only:
            return self._best is not None
        jobs = self._round.problem.jobs if self._round else ()
        steps = sum(len(job.steps) for job in jobs)
        overhead = steps * parameters.effort_per_step
        effort = least = max(parameters.first_effort, overhead)
        is_large = overhead > parameters.first_effort
        if is_large or self._effort_left() * parameters.opening_share > least:
            self._search(widening, least / 2)
        while not self._is_done():
            wanted, affordable = effort / self._effort_per_size, self._affordable()
            whole = widening.whole_size()
            if whole <= min(parameters.directness * wanted, self._affordable(whole=True)):
                widening.open_all()
                return False
            pays = overhead < self._effort_left()
            grown = pays and self._widen(widening, self._best, min(wanted, affordable))
            last = self._effort_left() - effort < parameters.growth * least
            if not self._search(widening, math.inf if last else effort) and not grown:
                if whole <= self._affordable(whole=True):
                    return self._is_done()
                if not self._is_done() and not last:
                    self._search(widening, math.inf)
                break
            effort *= parameters.growth
        return True

    def _find_a_plan(self, widening: Widening) -> None:
        """Where the first routes are too tight and the stands too many, try all routes alone."""

        def effort() -> float:
            left = self._effort_left()
            left = left if math.isfinite(left) else self._parameters.unlimited_effort
            return self._parameters.first_plan_share * left

        self._search(widening, effort(), first_only=True)
        stands = self._railway.rules.running_rule == "signals"
        if self._best is None and stands and widening.whole_size() > self._affordable():
            widening.open_routes()
            self._round = None
            self._search(widening, effort(), first_only=True)

    def _widen(self, widening: Widening, best: Draft, most: float) -> bool:
        """Whether any train has gained something. A run that may be repeated reads no clock."""
        began = time.monotonic()
        with self._searching_meanwhile(), collector_paused():
            size = widening.widen(best.plan, most)
            if size:
                self._round = None
                self._compile(widening)
        if size >= most and self._timed:
            self._effort_per_size = (time.monotonic() - began) / size
        return bool(size)

    @contextmanager
    def _searching_meanwhile(self) -> Iterator[None]:
        """Compiling takes one core, so the others go on with the last round until it is done.

        Routes are only ever added, so what they find is a plan of the next round too.
        """
        run, last = self._run, self._round
        if last is None or self._best is None or run.workers < 2 or run.work_limit < math.inf:
            yield
            return
        phase = drafting(run)
        phase.workers -= 1
        with ThreadPoolExecutor(1) as thread:
            search = thread.submit(last.search, phase, self._best)
            try:
                yield
            finally:
                phase.deadline = time.monotonic()
                self._take(search.result())

    def _take(self, result: Result[Draft]) -> None:
        if result.solution and result.objective is not None and result.objective <= self._objective:
            self._best, self._objective = result.solution, result.objective

    def _compile(self, widening: Widening) -> Round | None:
        if self._round is None:
            with suppress(NoRouteError), collector_paused():
                self._round = Round(self._compiler(widening.railway(), self._limits()))
        return self._round

    def _search(self, widening: Widening, effort: float, *, first_only: bool = False) -> bool:
        """Search with up to this effort, and say whether that gave a better plan."""
        if (current := self._compile(widening)) is None:
            return False
        run, before = self._run, self._objective
        phase = drafting(run)
        if effort < run.time_left() < math.inf:
            phase.deadline = time.monotonic() + effort
        if math.isfinite(run.work_limit) or math.isinf(run.time_left()):
            phase.work_limit = min(effort, run.work_limit)
            run.work_limit -= 0 if first_only else phase.work_limit
        self._take(current.search(phase, self._best, self._guide, first_only))
        return self._objective < before

    def _limits(self) -> Run | None:
        """The run that ends compiling. A given plan is returned in any case, so needs its price."""
        return None if self._best and math.isinf(self._objective) else self._run

    def _is_done(self) -> bool:
        return self._run.is_over() or self._run.work_limit <= 0 or self._objective == 0

    def _effort_left(self) -> float:
        return min(self._run.time_left(), self._run.work_limit)

    def _affordable(self, *, whole: bool = False) -> float:
        """The size that may be compiled now."""
        parameters = self._parameters
        share = parameters.whole_share if whole else parameters.compiling_share
        return min(share * self._effort_left() / self._effort_per_size, parameters.largest)
