"""What the strategies share: the run, the best plan so far, and ways to look for a better one."""

import math
from functools import cached_property

from attrs import evolve

from cpsched.base.results import Progress, Status
from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.domain.railway import Plan
from cpsched.engine import solve_core
from cpsched.translation.compiled import solve_line
from cpsched.translation.works.compiled import CompiledWorks
from cpsched.translation.works.greedy import Greedy
from cpsched.translation.works.parameters import PARAMETERS
from cpsched.translation.works.staged import WorksTranslation


class Planner:
    """Only `solve_whole` proves anything. The other searches offer plans, and report no bound."""

    def __init__(self, compiled: CompiledWorks, run: Run) -> None:
        self.compiled = compiled
        self.railway = compiled.full.railway
        self.run = run
        self.best: Plan | None = None
        self.objective = math.inf
        self.infeasible = False
        self.notes: list[str] = []

    @cached_property
    def greedy(self) -> Greedy:
        """Builds schedules of the whole problem."""
        return Greedy(self.compiled)

    @property
    def bound(self) -> float:
        """The best lower bound so far."""
        return (self.run.history[-1].bound if self.run.history else None) or 0

    def is_done(self) -> bool:
        """Whether the time is up, or the best plan is proven optimal."""
        return self.run.is_over() or self.objective <= self.bound

    def phase(self, share: float, strategy: str = "auto", most: float = math.inf) -> Run:
        """A silent run with a share of the effort that is left, and at `most` so much work."""
        part = self.run.part(share, strategy)
        part.work_limit = min(part.work_limit, most)
        if math.isfinite(self.run.work_limit):
            self.run.work_limit -= part.work_limit
        elif share < 1 and not math.isfinite(part.deadline):
            part.work_limit = min(share * PARAMETERS.unlimited_work, most)
        return part

    def offer(self, plan: Plan, objective: float, source: str) -> None:
        """Keep a valid plan, unless a better one is known."""
        if objective <= self.objective:
            self.best, self.objective = plan, objective
            self.run.report(objective, source=source)
            self.run.keep(objective, lambda: plan)

    def offer_timing(self, timing: Timing, source: str) -> None:
        """Keep a valid schedule of the whole problem, unless a better one is known."""
        self.offer(self.compiled.decode(timing.to_schedule()), timing.objective, source)

    def timing(self, plan: Plan) -> Timing:
        """A plan as a schedule of the whole problem."""
        return Timing.from_schedule(self.greedy.layout, self.compiled.encode(plan))

    def first_timing(self, compiled: CompiledWorks, guide: Plan | None) -> Timing | None:
        """The engine's first schedule of a problem, which keeps to the guide as far as it can.

        With no guide, trains set out at once, which leaves room in their windows for the others.
        """
        problem = evolve(compiled.problem, travel_times=()) if guide is None else compiled.problem
        orders = None if guide is None else compiled.encode(guide)
        found = solve_core(problem, self.run.part(1), guide=orders, first_only=True)
        if found.solution is None:
            return None
        return Timing.from_schedule(Layout(compiled.problem), found.solution)

    def solve_whole(self, strategy: str) -> None:
        """Search the whole problem from the best plan, with all the effort that is left."""
        result = solve_line(self.compiled, evolve(self.run, strategy=strategy), self.best)
        self.infeasible = result.status is Status.INFEASIBLE
        if result.solution is not None and result.objective is not None:
            self.offer(result.solution, result.objective, strategy)
        self.notes += result.notes

    def solve_restricted(
        self, restricted: WorksTranslation, part: Run, source: str, start: Plan | None = None
    ) -> Status:
        """Search a restriction of the problem, and say how that ended. `start` must fit it."""

        def pass_on(progress: Progress) -> None:
            self.run.report(progress.objective, source=source)

        compiled = CompiledWorks(restricted)
        schedule = None if start is None else compiled.encode(start)
        result = solve_core(compiled.problem, evolve(part, on_progress=pass_on), schedule)
        if result.solution is not None and result.objective is not None:
            self.offer(compiled.decode(result.solution), result.objective, source)
        return result.status
