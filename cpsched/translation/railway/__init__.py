"""Compiles a railway to the core problem."""

from cpsched import core
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.railway.jobs import NoRouteError
from cpsched.translation.railway.staged import Translation
from cpsched.translation.simplify.simplified import Simplified

__all__ = ["CompiledRailway", "NoRouteError", "Simplified", "Translation"]


class CompiledRailway:
    """A railway's trains in the smallest core form, without its works."""

    def __init__(self, railway: Railway) -> None:
        self._translation = Translation(railway)
        self._simplified = Simplified(self._translation.problem)
        self.problem = self._simplified.problem

    def decode(self, schedule: core.Schedule) -> Plan:
        """A schedule as a plan."""
        translation, expanded = self._translation, self._simplified.expand(schedule)
        return translation.decode(translation.on_time(translation.problem, expanded))

    def encode(self, solution: Plan) -> core.Schedule:
        """A valid plan as a schedule."""
        return self._simplified.contract(self._translation.encode(solution))
