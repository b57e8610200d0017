"""A railway with works as a core problem with one step for each stage, and the way back."""

from collections.abc import Mapping, Sequence

from attrs import evolve

from cpsched import core
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Possession, Railway, Train, Works
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.railway import Translation
from cpsched.translation.works.conditions import Conditions
from cpsched.translation.works.constraints import END, START, Constraints
from cpsched.translation.works.sites import find_sites
from cpsched.translation.works.variants import Variants, find_zones


class WorksTranslation:
    """The jobs of `translation` come first, with the same steps, and then one for each works.

    `works` replaces the railway's works by the same with narrower times. `routes` keeps trains to
    the given legs. Either restricts the problem, so that its plans also fit the railway. Without
    `ranked`, the first trains after the works run at full speed, and plans are only drafts.
    """

    def __init__(
        self,
        railway: Railway,
        *,
        works: Sequence[Works] | None = None,
        routes: Mapping[str, frozenset[Leg]] | None = None,
        ranked: bool = True,
        run: Run | None = None,
    ) -> None:
        self.railway = railway
        self.works = railway.works if works is None else works
        self.zones = find_zones(railway)
        self.sites = find_sites(railway) if ranked else []
        variants = Variants(railway, self.zones, self.sites)

        def vary(train: Train, leg: Leg) -> list[Leg]:
            barred = routes is not None and train.name in routes and leg not in routes[train.name]
            return [] if barred else variants(train, leg)

        self.translation = Translation(railway, vary, run)
        self.problem = Constraints(self.translation, self.works).problem()
        self.works_jobs = range(len(self.translation.jobs), len(self.problem.jobs))

    def jobs_of(self, trains: Sequence[str]) -> list[int]:
        """The jobs that run these trains."""
        steps = self.translation.linker.steps
        return list(dict.fromkeys(placed.job for name in trains for placed in steps(name)[:1]))

    def decode(self, schedule: core.Schedule) -> Plan:
        """A schedule as a plan."""
        paths = schedule.paths(len(self.problem.jobs))
        possessions = [
            Possession(works.name, paths[job][START][1], paths[job][END][1])
            for works, job in zip(self.works, self.works_jobs, strict=True)
        ]
        plan = evolve(self.translation.decode(schedule), works=possessions)
        return Conditions(self.railway, self.zones, plan).with_limits()

    def encode(self, solution: Plan) -> core.Schedule:
        """The jobs of a plan that fit the problem, as a schedule. New works start at once."""
        earliest = [Possession(at.name, at.start, at.start + at.duration) for at in self.works]
        runs = [run for run in solution.trains if run.name in self.railway.network.trains]
        solution = evolve(solution, trains=runs, works=[*earliest, *solution.works])
        conditions = Conditions(self.railway, self.zones, solution)
        trains = self.translation.encode(solution, conditions.fit)
        times = {at.name: [(START, at.start), (END, at.end)] for at in solution.works}
        paths = trains.paths(self.works_jobs.start) + [times[at.name] for at in self.works]
        return core.Schedule.from_paths(paths)
