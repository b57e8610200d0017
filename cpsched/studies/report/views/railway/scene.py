"""What the views of a railway plan draw, gathered once. The plan may break any rule."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from attrs import evolve, frozen

from cpsched.base.errors import InputError
from cpsched.base.results import Verdict, Violation
from cpsched.checkers.railway.slowing import slowed
from cpsched.domain.railway import Plan, Railway, Train, TrainRun
from cpsched.domain.railway.routing.routes import Passage, Route
from cpsched.studies.report import formats
from cpsched.studies.report.distance import Course, lay_out
from cpsched.studies.report.model import Details
from cpsched.studies.report.views import parts

USUAL_SPEED = 20
"""Metres a second, to draw a section whose length is not given."""
USUAL_LENGTH = 200


class Path(NamedTuple):
    """A train's passages, when its head enters each and reaches its end, and when it is gone."""

    passages: Sequence[Passage]
    entries: Sequence[int]
    reached: Sequence[int]
    end: int

    def pieces(self) -> Iterator[tuple[int, Course]]:
        """The position and the sections of each part between two reversals."""
        start = 0
        seen: dict[str, None] = {}
        for position, passage in enumerate(self.passages):
            if passage.section in seen:
                yield start, tuple(seen)
                start, seen = position, {}
            seen[passage.section] = None
        if seen:
            yield start, tuple(seen)

    def stop_times(self) -> list[int]:
        """When the train sets off, and when it reaches and leaves each later stop."""
        times = [self.entries[at] for at, one in enumerate(self.passages) if not one.standing][:1]
        for at, passage in enumerate(self.passages):
            if passage.stop:
                times += [self.reached[at], *self.entries[at + 1 : at + 2]]
        return times


@frozen(eq=False)
class DrawnRun:
    """A train's run. `planned` is its timetable, with no delay, on its `usual` route.

    `route` is the one that it takes, with no temporary limits, unless the plan gives a false one.
    """

    train: Train
    run: TrainRun
    path: Path
    route: Route | None
    usual: Route
    planned: Path | None

    @property
    def name(self) -> str:
        """The train's name."""
        return self.train.name

    @cached_property
    def keeps_time(self) -> bool:
        """Whether the train is at all its stops just when its timetable says."""
        return self.planned is None or self.path.stop_times() == self.planned.stop_times()

    @property
    def is_rerouted(self) -> bool:
        """Whether the train leaves its timetable route."""
        return self.run.route != self.usual.blocks


class Restriction(NamedTuple):
    """Sections that are closed or have a speed limit for a time."""

    sections: Sequence[str]
    start: float
    end: float
    title: str
    details: Details
    label: str


class Scene:
    """Trains, works and sections that the railway does not know are left out."""

    def __init__(self, railway: Railway, plan: Plan, verdict: Verdict) -> None:
        self.railway = railway
        self.plan = plan
        network = railway.network
        known = (run for run in plan.trains if run.name in network.trains and run.calls)
        signals = (railway.rules.running or plan.running) == "signals"
        journeys = (_journey(railway, run, signals=signals) for run in known)
        self.journeys = [journey for journey in journeys if journey.run.blocking]
        works = {works.name: works for works in railway.works}
        self.works = [(works[times.name], times) for times in plan.works if times.name in works]
        self.station_of = {
            section: station.name
            for station in railway.stations
            for sections in station.platforms.values()
            for section in sections
        }
        paths = [path for one in self.journeys for path in (one.path, one.planned) if path]
        ways = {id(path.passages): path for path in paths}
        pieces = {key: [course for _, course in path.pieces()] for key, path in ways.items()}
        courses = [course for path in paths for course in pieces[id(path.passages)]]
        self.lengths = self._lengths(list(ways.values()))
        booked = {
            course: usual
            for one in self.journeys
            if one.planned
            for course, usual in zip(
                pieces[id(one.path.passages)], pieces[id(one.planned.passages)], strict=False
            )
        }
        for usual in list(booked.values()):
            booked.pop(usual, None)
        self.lines = lay_out(courses, self.lengths, self.station_of, booked)
        for line in self.lines:
            line.orient(station.name for station in railway.stations)
        self._place_unused_works()

        times = [time for path in paths for time in (path.entries[0], path.end)]
        times += [
            t for one in self.journeys for use in one.run.blocking for t in (use.start, use.end)
        ]
        times += [
            time for _, possession in self.works for time in (possession.start, possession.end)
        ]
        self.axis = parts.time_axis("clock", times)
        self.conflicts = list(self._conflicts(verdict))

    def _lengths(self, paths: list[Path]) -> dict[str, float]:
        lengths: dict[str, float] = defaultdict(float)
        for passage in {passage for path in paths for passage in path.passages}:
            length = passage.length or passage.running * USUAL_SPEED
            lengths[passage.section] = max(lengths[passage.section], length)
        return {
            section.name: lengths[section.name] or section.length or USUAL_LENGTH
            for section in self.railway.sections
        }

    def _place_unused_works(self) -> None:
        """Closed track may carry no train, so it is fitted to the lines through its blocks."""
        wanted = {name for closure in self.closures(0, 0) for name in closure.sections}
        wanted -= {name for line in self.lines for name in line.extent}
        following = defaultdict(list)
        for block in self.railway.blocks if wanted else ():
            following[block.entry].append(block)
        pairs = [
            tuple(dict.fromkeys((*block.sections, *after.sections)))
            for block in self.railway.blocks
            for after in following[block.exit]
            if not wanted.isdisjoint((*block.sections, *after.sections))
        ]
        for line in self.lines:
            waiting = pairs
            while fitting := {course: None for course in waiting if line.heading(course)}:
                for course in fitting:
                    line.fit(course)
                waiting = [course for course in waiting if course not in fitting]

    def closures(self, start: float, end: float) -> Iterator[Restriction]:
        """Possessions, and the sections that are closed from `start` to `end`."""
        for section in self.railway.closed:
            yield Restriction((section,), start, end, f"{section} is closed", (), "")
        for works, times in self.works:
            details = (("Closes", ", ".join(works.sections)),)
            yield Restriction(
                works.sections, times.start, times.end, works.name, details, works.name
            )

    def speed_limits(self) -> Iterator[Restriction]:
        """The limits in force during works."""
        for works, times in self.works:
            for limit in works.speed_limits:
                speed = f"{formats.number(limit.speed)} km/h"
                title, details = f"{speed} for {works.name}", (("On", ", ".join(limit.sections)),)
                yield Restriction(limit.sections, times.start, times.end, title, details, speed)

    def _conflicts(self, verdict: Verdict) -> Iterator[Violation]:
        """Each violation at a section, and a conflict on each section where two trains overlap."""
        runs = {journey.name: journey.run for journey in self.journeys}
        for found in verdict.violations:
            involved = [runs[name] for name in found.trains if name in runs]
            if found.time is None:
                continue
            if found.resource in self.railway.network.sections:
                yield found
                if found.rule == "conflict" and len(involved) == 2:
                    yield from _beside(found, *involved)
            elif involved:
                time = found.time
                uses = involved[-1].blocking
                here = next((use for use in reversed(uses) if use.entry <= time), uses[0])
                yield evolve(found, resource=here.section)


def _beside(found: Violation, one: TrainRun, other: TrainRun) -> Iterator[Violation]:
    """The overlaps on the sections before and after that of a conflict, as far as they go on."""
    theirs = {use.section: use for use in other.blocking}
    sections = [use.section for use in one.blocking]
    if found.resource not in sections:
        return
    at = sections.index(found.resource)
    for side in (one.blocking[at + 1 :], reversed(one.blocking[:at])):
        for use in side:
            rival = theirs.get(use.section)
            if rival is None or (start := max(use.start, rival.start)) >= min(use.end, rival.end):
                break
            overlap = min(use.end, rival.end) - start
            yield evolve(found, resource=use.section, time=start, duration=overlap)


def _journey(railway: Railway, run: TrainRun, *, signals: bool) -> DrawnRun:
    network = railway.network
    train, route = network.trains[run.name], None
    run = evolve(run, blocking=[use for use in run.blocking if use.section in network.sections])
    usual = network.timetable_route(train)
    with suppress(InputError):
        platforms, stands = tuple(call.platform for call in run.calls), network.stands_of(run)
        is_usual = (run.route, platforms) == (usual.blocks, usual.platforms) and not stands
        found = usual if is_usual else network.route(train, run.route, platforms, stands)
        if [one.section for one in found.passages] == [use.section for use in run.blocking]:
            route = found
    entries, end = [use.entry for use in run.blocking], run.calls[-1].departure
    if route:
        limits = [use.speed_limit for use in run.blocking]
        passages = slowed(railway, train, route, limits, signals=signals).passages
        uses = zip(passages, run.blocking, strict=True)
        path = Path(passages, entries, [u.entry + p.running + u.slack for p, u in uses], end)
    else:
        passages = tuple(Passage(use.section, 0, 0, 0, None) for use in run.blocking)
        path = Path(passages, entries, [*entries[1:], end], end)
    return DrawnRun(train, run, path, route, usual, _planned(railway, train, usual))


def _planned(railway: Railway, train: Train, route: Route) -> Path | None:
    """The train at the timetable's own times, and at an even pace between them.

    That is so even where it cannot keep them. Some trains have no timetable.
    """
    booked = railway.network.booked(train)
    if booked.start is None or all(
        (at.arrival, at.departure) == (None, None) for at in train.stops
    ):
        return None
    entries, reached = [], []
    time = start = booked.start
    number, done = 1, 0
    for passage in route.passages:
        stop, running = train.stops[number], booked.running[number]
        if (arrival := booked.arrivals[number]) is None:
            arrival = start + running
        entries.append(time)
        done += passage.running
        time = start + (arrival - start) * done // (running or 1)
        reached.append(time)
        if passage.stop and number < len(train.stops) - 1:
            time += stop.shortest_dwell * passage.halts
            time = start = time if stop.departure is None else stop.departure
            number, done = number + 1, 0
    return Path(route.passages, entries, reached, time)
