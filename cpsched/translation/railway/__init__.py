"""Compiles a railway to the core problem."""

from cpsched import core
from cpsched.base.memory import collector_paused
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.railway.jobs import NoRouteError
from cpsched.translation.railway.staged import Translation
from cpsched.translation.simplify.simplified import Simplified

__all__ = ["CompiledRailway", "NoRouteError", "Simplified", "Translation"]


class CompiledRailway:
    """A railway's trains in the smallest core form, without its works."""

    def __init__(self, railway: Railway, run: Run | None = None) -> None:
        self._translation = Translation(railway, run=run)
        self._simplified = Simplified(self._translation.problem, run)
        self.problem = self._simplified.problem

    def decode(self, schedule: core.Schedule) -> Plan:
        """A schedule as a plan."""
        with collector_paused():
            return self._translation.decode(self._simplified.expand(schedule))

    def encode(self, solution: Plan) -> core.Schedule:
        """The jobs of a plan that fit the problem, as a schedule."""
        return self._simplified.contract(self._translation.encode(solution))
