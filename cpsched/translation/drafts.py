"""Searches a railway that has only some of its routes, and decodes its plans only as needed."""

from collections.abc import Callable
from functools import cached_property

from cpsched import core
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.railway import Plan
from cpsched.translation.compiled import Compiled, solve_line
from cpsched.translation.phase import Phase


class Draft:
    """A plan. Where a round has found it, that round knows its `schedule`."""

    def __init__(
        self, make: Callable[[], Plan], schedule: "tuple[Round, core.Schedule] | None" = None
    ) -> None:
        self._make = make
        self.schedule = schedule

    @classmethod
    def of(cls, plan: Plan | None) -> "Draft | None":
        """A plan that is given."""
        return None if plan is None else cls(lambda: plan)

    @cached_property
    def plan(self) -> Plan:
        """The plan itself."""
        with collector_paused():
            return self._make()


class Round:
    """A compiled railway whose solutions are drafts. Each of its searches is cheap to start."""

    def __init__(self, compiled: Compiled[Plan]) -> None:
        from cpsched.engine.solve import Engine

        self._compiled = compiled
        self.problem = compiled.problem
        self._engine = Engine(compiled.problem)

    def decode(self, schedule: core.Schedule) -> Draft:
        """A schedule as a draft."""
        return Draft(lambda: self._compiled.decode(schedule), (self, schedule))

    def encode(self, solution: Draft) -> core.Schedule:
        """A draft of any round as a schedule of this one."""
        if solution.schedule and solution.schedule[0] is self:
            return solution.schedule[1]
        with collector_paused():
            return self._compiled.encode(solution.plan)

    def search(
        self, phase: Run, best: Draft | None, guide: Draft | None = None, first_only: bool = False
    ) -> Result[Draft]:
        """Search from the best draft so far, or else as the guide suggests."""
        return solve_line(
            self,
            phase,
            best,
            guide=None if best else guide,
            restricted=True,
            first_only=first_only,
            engine=self._engine,
        )


def drafting(run: Run) -> Phase:
    """A phase whose solutions are drafts."""
    return Phase.of(run, finish=lambda draft: draft.plan)
