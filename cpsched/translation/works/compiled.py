"""A railway with works in the smallest core form."""

from attrs import evolve

from cpsched import core
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.railway import Simplified
from cpsched.translation.works.staged import WorksTranslation


class CompiledWorks:
    """`problem` has the jobs of `full`, with fewer steps and claims."""

    def __init__(self, full: WorksTranslation, run: Run | None = None) -> None:
        self.full = full
        self._simplified = Simplified(full.problem, run)
        self.problem = self._simplified.problem

    def decode(self, schedule: core.Schedule) -> Plan:
        """A schedule as a plan."""
        return self.full.decode(self._simplified.expand(schedule))

    def encode(self, solution: Plan) -> core.Schedule:
        """The jobs of a plan that fit the problem, as a schedule."""
        return self._simplified.contract(self.full.encode(solution))

    def trains_alone(self) -> core.Problem:
        """`problem` without the works' jobs. Every schedule of `problem` gives one of this."""
        problem, trains = self.problem, self.full.translation.problem
        count = len(trains.jobs)
        return evolve(
            problem,
            jobs=problem.jobs[:count],
            links=tuple(at for at in problem.links if max(at.first.job, at.second.job) < count),
            ties=problem.ties[: len(trains.ties)],
        )

    def decode_trains(self, schedule: core.Schedule) -> Plan:
        """A schedule of `trains_alone` as a plan without works."""
        return self.full.translation.decode(self._simplified.expand(schedule))


def compile_works(railway: Railway, run: Run | None = None) -> CompiledWorks:
    """The trains and the works as one core problem."""
    return CompiledWorks(WorksTranslation(railway, run=run), run)
