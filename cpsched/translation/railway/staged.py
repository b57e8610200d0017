"""A railway as a core problem with one step for each stage, and the way there and back."""

from contextlib import suppress
from itertools import pairwise

from cpsched import core
from cpsched.base.errors import InputError
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.deadline import in_time
from cpsched.translation.railway.encoding import Encoder, Pick
from cpsched.translation.railway.jobs import JobBuilder, Vary
from cpsched.translation.railway.links import Linker
from cpsched.translation.railway.runs import Timed, train_run


class Translation:
    """Leaves out the works. `jobs[j].parts[s]` says what step `s` of job `j` stands for.

    It raises `OutOfTime` if the `run` ends first.
    """

    def __init__(self, railway: Railway, vary: Vary | None = None, run: Run | None = None) -> None:
        self.railway = railway
        builder = JobBuilder(railway, vary)
        chains = enumerate(in_time(railway.network.chains, run))
        self.jobs = [builder.build(trains, at) for at, trains in chains]
        self.limits = {each.train.name: each for job in self.jobs for each in job.limits}
        self.linker = linker = Linker(railway, self.jobs)
        goal = railway.rules.goal
        costs = [cost for job in self.jobs for cost in job.costs]
        costs += linker.final_runs() if goal == "travel_time" else ()
        costs += linker.end_dwells() if goal == "travel_time" and railway.rules.end_dwells else ()
        self.problem = core.Problem(
            jobs=tuple(job.job for job in self.jobs),
            resources=tuple(core.Resource(section.name) for section in railway.sections),
            links=tuple(linker.links()),
            ties=tuple(linker.ties()),
            costs=tuple(costs),
            travel_times=tuple(linker.travel_times()) if goal == "travel_time" else (),
            objective="max" if goal == "max_delay" else "sum",
        )

    def stages(self, schedule: core.Schedule) -> dict[str, list[Timed]]:
        """The stages of each train that runs, with their times. Jobs added later are ignored."""
        count = max([len(self.jobs), *(start.job + 1 for start in schedule.starts)])
        found: dict[str, list[Timed]] = {}
        for job, path in zip(self.jobs, schedule.paths(count), strict=False):
            for (step, start), (_, end) in pairwise(path):
                if (part := job.parts[step]) and part.stage.role != "parking":
                    found.setdefault(part.train.name, []).append(Timed(part.stage, start, end))
        for turn in self.railway.turns:
            if turn.kind != "turnaround" and turn.arriving[0] in found:
                first_arrival = min(found[name][-1].end for name in turn.arriving)
                for name in turn.departing:
                    found[name][0] = found[name][0]._replace(start=first_arrival)
        return found

    def decode(self, schedule: core.Schedule) -> Plan:
        """A schedule as a plan."""
        stages, trains = self.stages(schedule), self.railway.trains
        return Plan(
            [
                train_run(self.limits[at.name], stages[at.name])
                for at in trains
                if at.name in stages
            ],
            dropped=[train.name for train in trains if train.name not in stages],
            release=self.railway.rules.release,
            running=self.railway.rules.running_rule,
        )

    def encode(self, solution: Plan, pick: Pick = lambda *_: True) -> core.Schedule:
        """The jobs of a plan that fit the problem, as a schedule. Of a valid plan, all do."""
        encoder = Encoder(self.railway, solution, pick)
        paths: list[list[tuple[int, int]]] = [[] for _ in self.jobs]
        running, dropped = {run.name for run in solution.trains}, set(solution.dropped)
        for number, job in enumerate(self.jobs):
            names = [train.name for train in job.trains]
            if running.issuperset(names) or (job.drop and names[0] in dropped):
                with suppress(InputError):
                    paths[number] = encoder.path(job)
        return core.Schedule.from_paths(paths)
