"""A railway as a core problem with one step for each stage, and the way there and back."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import TypeAlias

from cpsched import core
from cpsched.base.errors import InputError
from cpsched.domain.railway import Plan, Railway, TrainRun
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.railway.jobs import JobBuilder, Part, TrainJob, Vary
from cpsched.translation.railway.limits import TrainLimits
from cpsched.translation.railway.links import Linker
from cpsched.translation.railway.runs import Timed, train_run

Pick: TypeAlias = Callable[[TrainRun, int, Leg], bool]
"""Whether a run used this variant of the leg that starts at this position in its blocking times."""


class Translation:
    """Leaves out the works. `jobs[j].parts[s]` says what step `s` of job `j` stands for."""

    def __init__(self, railway: Railway, vary: Vary | None = None) -> None:
        self.railway = railway
        builder = JobBuilder(railway, vary)
        self.jobs = [builder.build(trains, at) for at, trains in enumerate(railway.network.chains)]
        self.linker = linker = Linker(railway, self.jobs)
        goal = railway.rules.goal
        costs = [cost for job in self.jobs for cost in job.costs]
        costs += linker.final_runs() if goal == "travel_time" else ()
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
                if part := job.parts[step]:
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
            [train_run(self.railway, at, stages[at.name]) for at in trains if at.name in stages],
            dropped=[train.name for train in trains if train.name not in stages],
            release=self.railway.rules.release,
        )

    def encode(self, solution: Plan, pick: Pick = lambda *_: True) -> core.Schedule:
        """A valid plan as a schedule."""
        runs = {run.name: run for run in solution.trains}
        return core.Schedule.from_paths(self._path(job, runs, pick) for job in self.jobs)

    def _path(self, job: TrainJob, runs: dict[str, TrainRun], pick: Pick) -> list[tuple[int, int]]:
        steps, last = job.job.steps, len(job.parts) - 1
        if job.drop and job.trains[0].name not in runs:
            return [(step, steps[0].earliest) for step in (0, job.drop, last)]
        wanted = [leg for train in job.trains for leg in self._legs(runs[train.name])]
        reached: list[dict[int, int]] = [{0: 0}]
        for run, position, leg, _ in wanted:
            reached.append(
                {
                    after: step
                    for step in reached[-1]
                    for after in steps[step].successors
                    if (part := job.parts[after]) and _same(part, run, leg)
                    if pick(run, position, part.stage.leg)
                }
            )
        step = next((step for step in reached[-1] if last in steps[step].successors), None)
        if step is None:
            raise InputError(f"the plan's route is not open to {job.job.name!r}")
        path = [(last, runs[job.trains[-1].name].calls[-1].arrival)]
        for before, (*_, time) in zip(reversed(reached), reversed(wanted), strict=False):
            path.append((step, time))
            step = before[step]
        return [(0, path[-1][1]), *reversed(path)]

    def _legs(self, run: TrainRun) -> Iterator[tuple[TrainRun, int, Leg, int]]:
        """Each leg of a run, with its position in the blocking times and the start of its step."""
        network = self.railway.network
        train = network.trains[run.name]
        legs: Sequence[Leg] = network.legs(train, run.route, [at.platform for at in run.calls])
        positions = accumulate((len(leg.sections) for leg in legs), initial=0)
        for leg, position in zip(legs, positions, strict=False):
            at_once = leg.stop == 0 and not TrainLimits(self.railway, train).stands_first
            time = run.calls[0].departure if at_once else run.blocking[position].entry
            yield run, position, leg, time


def _same(part: Part, run: TrainRun, leg: Leg) -> bool:
    own = part.stage.leg._replace(running=leg.running, clearing=leg.clearing, tag=None)
    return part.train.name == run.name and own == leg
