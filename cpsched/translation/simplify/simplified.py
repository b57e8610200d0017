"""Makes a core problem smaller without changing its schedules or their costs."""

from collections import defaultdict
from collections.abc import Collection, Hashable
from typing import NamedTuple

from attrs import evolve

from cpsched import core
from cpsched.base.run import Run
from cpsched.core.problem import FOREVER
from cpsched.translation.deadline import in_time
from cpsched.translation.simplify.chains import Pieces, pieces, rigid_runs
from cpsched.translation.simplify.dominance import undominated_claims

_WORTH_JOINING = 0.25
"""The steps of a job are joined only if at least this share of them has a fixed duration."""


class _Home(NamedTuple):
    """Where an old step went: it starts `offset` seconds into a new one."""

    step: int
    offset: int


class Simplified:
    """`problem` has fewer steps and claims. Its jobs and resources keep their positions."""

    def __init__(self, original: core.Problem, run: Run | None = None) -> None:
        self._original = original
        self._pieces: dict[Hashable, Pieces] = {}
        self._members: dict[int, list[list[int]]] = {}
        self._homes: dict[int, dict[int, _Home]] = {}
        self._claims = undominated_claims(original)
        anchors: dict[int, set[int]] = defaultdict(set)
        for travel in original.travel_times:
            anchors[travel.job] |= {*travel.first, *travel.last}
        alone = {at for at, resource in enumerate(original.resources) if resource.headways}
        jobs = enumerate(in_time(original.jobs, run))
        self.problem = evolve(
            original,
            jobs=tuple(self._job(number, job, anchors[number], alone) for number, job in jobs),
            links=tuple(dict.fromkeys(map(self._link, original.links))),
            ties=tuple(map(self._tie, original.ties)),
            costs=tuple(map(self._cost, original.costs)),
            travel_times=tuple(map(self._travel_time, original.travel_times)),
        )

    def expand(self, schedule: core.Schedule) -> core.Schedule:
        """A schedule of `problem` as one of the original."""
        paths = schedule.paths(len(self._original.jobs))
        for job, members in self._members.items():
            homes = self._homes[job]
            paths[job] = [
                (old, time + homes[old].offset)
                for step, time in paths[job]
                for old in members[step]
            ]
        return core.Schedule.from_paths(paths)

    def contract(self, schedule: core.Schedule) -> core.Schedule:
        """A schedule of the original as one of `problem`."""
        starts = []
        for time, job, old in schedule.starts:
            step = self._home(job, old).step
            if job not in self._members or self._members[job][step][0] == old:
                starts.append(core.Start(time, job, step))
        return core.Schedule(tuple(starts))

    def _home(self, job: int, step: int) -> _Home:
        return self._homes[job][step] if job in self._homes else _Home(step, 0)

    def _job(
        self, number: int, job: core.Job, anchors: Collection[int], alone: Collection[int]
    ) -> core.Job:
        kept, make = self._claims, core.Step._make
        steps = [
            make((after, shortest, longest, earliest, latest, kept[id(claims)], name, detour))
            for after, shortest, longest, earliest, latest, claims, name, detour in job.steps
        ]
        job = evolve(job, steps=tuple(steps))
        rigid = sum(step.min_duration == step.max_duration for step in steps)
        if rigid < _WORTH_JOINING * len(steps):
            return job
        groups: list[tuple[list[int], tuple[core.Claim, ...]]] = []
        for run in rigid_runs(job.steps, anchors, alone):
            steps = [job.steps[old] for old in run]
            key = tuple((id(step.claims), step.min_duration, step.max_duration) for step in steps)
            if (found := self._pieces.get(key)) is None:
                found = self._pieces[key] = pieces(steps)
            ends = [*(start for start, _ in found[1:]), len(run)]
            groups += [(run[at:end], claims) for (at, claims), end in zip(found, ends, strict=True)]
        groups.sort()
        homes = {}
        for step, (members, _) in enumerate(groups):
            offset = 0
            for old in members:
                homes[old] = _Home(step, offset)
                offset += job.steps[old].min_duration
        self._members[number] = [members for members, _ in groups]
        self._homes[number] = homes
        return evolve(job, steps=tuple(_joined(job, *group, homes) for group in groups))

    def _event(self, event: core.Event) -> tuple[core.Event, int]:
        """The new event, and the time from it to the old one."""
        if event.job not in self._homes:
            return event, 0
        step, offset = self._homes[event.job][event.step]
        if event.at_end and self._members[event.job][step][-1] == event.step:
            return core.Event(event.job, step, True), 0
        duration = self._original.jobs[event.job].steps[event.step].min_duration
        return core.Event(event.job, step), offset + duration * event.at_end

    def _link(self, link: core.Link) -> core.Link:
        (first, early), (second, late) = self._event(link.first), self._event(link.second)
        lags = (_moved(lag, early - late) for lag in (link.min_lag, link.max_lag))
        return core.Link(first, second, next(lags), next(lags), link.name)

    def _tie(self, tie: core.Tie) -> core.Tie:
        options = tuple((job, self._home(job, step).step) for job, step in tie.options)
        return evolve(tie, step=self._home(tie.job, tie.step).step, options=options)

    def _cost(self, cost: core.Cost) -> core.Cost:
        if cost.job not in self._homes:
            return cost
        step, offset = self._homes[cost.job][cost.step]
        return core.Cost(cost.job, step, cost.time - offset, cost.late, cost.early, cost.fixed)

    def _travel_time(self, travel: core.TravelTime) -> core.TravelTime:
        first, last = (
            tuple(self._home(travel.job, at).step for at in steps)
            for steps in (travel.first, travel.last)
        )
        return evolve(travel, first=first, last=last)


def _joined(
    job: core.Job, members: list[int], claims: tuple[core.Claim, ...], homes: dict[int, _Home]
) -> core.Step:
    last, before_last = job.steps[members[-1]], homes[members[-1]].offset
    successors = tuple([homes[after].step for after in last.successors])
    if len(members) == 1:
        return core.Step(successors, *last[1:5], claims, last.name, last.detour)
    return core.Step(
        successors,
        before_last + last.min_duration,
        _moved(last.max_duration, before_last),
        max(job.steps[old].earliest - homes[old].offset for old in members),
        min(_moved(job.steps[old].latest, -homes[old].offset) for old in members),
        claims,
        job.steps[members[0]].name,
        any(job.steps[old].detour for old in members),
    )


def _moved(time: int, shift: int) -> int:
    return time if abs(time) >= FOREVER else time + shift
