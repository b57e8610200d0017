"""A railway with works in the smallest core form."""

from cpsched import core
from cpsched.compiler import Simplified
from cpsched.railway import Plan, Railway
from cpsched.works.translation import WorksTranslation


class CompiledWorks:
    """`problem` has the jobs of `full`, with fewer steps and claims."""

    def __init__(self, full: WorksTranslation) -> None:
        self.full = full
        self._simplified = Simplified(full.problem)
        self.problem = self._simplified.problem

    def decode(self, schedule: core.Schedule) -> Plan:
        """A schedule as a plan."""
        return self.full.decode(self._simplified.expand(schedule))

    def encode(self, solution: Plan) -> core.Schedule:
        """A valid plan as a schedule."""
        return self._simplified.contract(self.full.encode(solution))


def compile_works(railway: Railway) -> CompiledWorks:
    """The trains and the works as one core problem."""
    return CompiledWorks(WorksTranslation(railway))
