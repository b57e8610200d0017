"""Turns a single-track line into a core problem, and its schedules into plans."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, pairwise
from operator import lt
from typing import NamedTuple

from cpsched import core
from cpsched.domain.single_track.line import Bounds, Leg, Train
from cpsched.domain.single_track.plan import Call, LinePlan, TrainRun
from cpsched.domain.single_track.problem import Line


class LegSteps(NamedTuple):
    """The step that runs a leg, and the steps of which one follows it: one a station track."""

    run: int
    stays: range


class _Group(NamedTuple):
    """Trains that a resource keeps apart: by the usual safety times, or by those of a `pair`."""

    members: set[str]
    pair: tuple[str, ...] = ()


class CompiledLine:
    """A line in core form. Each train is a job that runs and stays by turns."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.leg_steps: list[list[LegSteps]] = []
        self._numbers: dict[tuple[str, int, int], int] = {}
        self._resources: list[core.Resource] = []
        self._callers = Counter(at for train in line.trains for at in line.route(train)[1:-1])
        self._groups = [_groups(line, segment) for segment in range(len(line.rules))]
        jobs = tuple(self._job(train) for train in line.trains)
        arrivals = tuple(core.Cost(j, len(job.steps) - 1, late=1) for j, job in enumerate(jobs))
        self.problem = core.Problem(jobs, tuple(self._resources), costs=arrivals)

    def _job(self, train: Train) -> core.Job:
        """Runs and waits keep their bounds (El Amraoui and Mesghouni, §3.3, eqs. 2–8)."""
        steps: list[core.Step] = []
        layout = []
        for leg in self.line.legs(train):
            start, end = (self.line.stations[at].name for at in (leg.start, leg.end))
            tracks = self._track_claims(leg) or [()]
            stays = range(len(steps) + 1, len(steps) + 1 + len(tracks))
            layout.append(LegSteps(len(steps), stays))
            run = (*_limits(leg.run), *_limits(leg.departure))
            claims = tuple(self._segment_claims(train, leg))
            steps.append(core.Step(tuple(stays), *run, claims, f"departure from {start}"))
            stay = (*_limits(leg.wait or Bounds()), *_limits(leg.arrival))
            onward = () if leg.wait is None else (stays.stop,)
            steps += [core.Step(onward, *stay, claims, f"arrival at {end}") for claims in tracks]
        self.leg_steps.append(layout)
        return core.Job(train.name, tuple(steps))

    def _segment_claims(self, train: Train, leg: Leg) -> Iterator[core.Claim]:
        """Trains in one direction share a track, a headway apart and in order (§2, C1, C3).

        On single track, a train shuts out opposing ones until a meet time after it arrives (C4).
        """
        rules = self.line.rules[leg.segment]
        direction = 1 if leg.end > leg.start else 2
        for number, (members, pair) in enumerate(self._groups[leg.segment]):
            if train.name in members:
                departure, arrival, meet = self.line.separation(leg.start, leg.end, pair)
                resource = core.Resource(rules.name, (departure, arrival))
                track = 3 * number + direction * rules.double_track
                yield core.Claim(
                    self._number(resource, "segment", leg.segment, track),
                    tail=0 if rules.double_track else meet,
                    share=direction,
                )

    def _track_claims(self, leg: Leg) -> list[tuple[core.Claim, ...]]:
        """A train on its way holds one track of a station, to the end of the second it leaves."""
        station = self.line.stations[leg.end]
        if leg.wait is None or station.tracks is None or station.tracks >= self._callers[leg.end]:
            return []
        resources = (
            self._number(core.Resource(f"{station.name} track {track}"), "station", leg.end, track)
            for track in range(1, station.tracks + 1)
        )
        return [(core.Claim(resource, tail=1),) for resource in resources]

    def _number(self, resource: core.Resource, kind: str, position: int, track: int) -> int:
        if (kind, position, track) not in self._numbers:
            self._numbers[kind, position, track] = len(self._resources)
            self._resources.append(resource)
        return self._numbers[kind, position, track]

    def decode(self, schedule: core.Schedule) -> LinePlan:
        """A schedule as a timetable."""
        runs: list[TrainRun] = []
        paths = schedule.paths(len(self.line.trains))
        for train, layout, path in zip(self.line.trains, self.leg_steps, paths, strict=True):
            calls = [Call(train.origin, departure=path[0][1])]
            departures = [*(time for _, time in path[2::2]), None]
            for at, leg, (step, arrival), departure in zip(
                self.line.route(train)[1:], layout, path[1::2], departures, strict=True
            ):
                held = self.problem.jobs[len(runs)].steps[step].claims
                track = step - leg.stays.start + 1 if held else None
                calls.append(Call(self.line.stations[at].name, arrival, departure, track))
            runs.append(TrainRun(train.name, tuple(calls)))
        return LinePlan(tuple(runs))

    def encode(self, solution: LinePlan) -> core.Schedule:
        """A valid plan as a schedule."""
        planned = {run.name: run.calls for run in solution.trains}
        calls = [planned[train.name] for train in self.line.trains]
        tracks = self._tracks(calls)
        # Within a second, arrivals come first, and then departures in the order of their arrivals.
        events = []
        for job, layout in enumerate(self.leg_steps):
            for leg, (here, there) in zip(layout, pairwise(calls[job]), strict=True):
                departure, arrival = here.departure or 0, there.arrival or 0
                stay = leg.stays[tracks[job, there.station] - 1 if len(leg.stays) > 1 else 0]
                events += [(departure, arrival, job, leg.run), (arrival, -1, job, stay)]
        return core.Schedule(tuple(core.Start(t, job, step) for t, _, job, step in sorted(events)))

    def _tracks(self, calls: list[tuple[Call, ...]]) -> dict[tuple[int, str], int]:
        """Each job's track at each station: as planned, or else the one free for longest."""
        visits: dict[str, list[tuple[int, Call]]] = {}
        for job, own in enumerate(calls):
            for call in own[1:-1]:
                visits.setdefault(call.station, []).append((job, call))
        tracks = {}
        for name, visitors in visits.items():
            count = min(self.line.stations[self.line.position[name]].tracks or 1, len(visitors))
            complete = all(call.track for _, call in visitors)
            left_at = [-1] * count
            for job, call in sorted(visitors, key=lambda visit: visit[1].arrival or 0):
                free = left_at.index(min(left_at))
                left_at[free] = call.departure or 0
                tracks[job, name] = call.track if complete and call.track else free + 1
        return tracks


def _groups(line: Line, segment: int) -> list[_Group]:
    """Groups in which every two trains on a segment get their own safety times, and none longer.

    A train that may come closer to some other than usual leaves the common group, for its own.
    """
    ends = (segment, segment + 1), (segment + 1, segment)
    users = [train.name for train in line.trains if set(ends[0]) <= set(line.route(train))]

    def times(pair: tuple[str, ...]) -> list[int]:
        return [time for run in ends for time in line.separation(*run, pair)]

    usual, listed = times(()), dict.fromkeys(tuple(sorted(pair.trains)) for pair in line.pairs)
    own = [pair for pair in listed if set(pair) <= set(users) and times(pair) != usual]
    closer = sorted({pair[0] for pair in own if any(map(lt, times(pair), usual))})
    common = set(users) - set(closer)
    groups = [_Group(common)]
    for train in closer:
        partners = {name for pair in own if train in pair for name in pair}
        groups.append(_Group(common - partners | {train}))
    pairs = dict.fromkeys([*own, *combinations(closer, 2)])
    return groups + [_Group(set(pair), pair) for pair in pairs]


def _limits(bounds: Bounds) -> tuple[int, int]:
    return bounds.min, core.FOREVER if bounds.max is None else bounds.max
