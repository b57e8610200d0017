"""Checks a plan against the rules of a single-track line, without the compiler or the core."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cpsched.base.results import Verdict, Violation
from cpsched.domain.single_track import Call, Line, LinePlan, Station, Train, TrainRun


class _SegmentRun(NamedTuple):
    """A train on a segment."""

    departure: int
    arrival: int
    train: str
    start: str
    end: str


class _Stay(NamedTuple):
    """A train at a station on its way."""

    arrival: int
    departure: int
    train: str
    track: int | None


def check_line(line: Line, plan: LinePlan) -> Verdict:
    """Every broken rule, and the sum of arrival times if the plan has all trains' times."""
    violations = list(_roll_call(line, plan))
    planned = {run.name: run.calls for run in plan.trains}
    passages: dict[int, list[_SegmentRun]] = defaultdict(list)
    stays: dict[str, list[_Stay]] = defaultdict(list)
    arrivals = []
    for train in line.trains:
        calls = planned.get(train.name)
        if calls is None:
            continue
        if fault := _route_fault(line, train, calls):
            violations.append(Violation("route", f"{train.name} {fault}", trains=(train.name,)))
            continue
        own = [
            _SegmentRun(
                here.departure or 0, there.arrival or 0, train.name, here.station, there.station
            )
            for here, there in pairwise(calls)
        ]
        for passage in own:
            passages[_segment(line, passage)].append(passage)
        for (into, out), call in zip(pairwise(own), calls[1:], strict=False):
            stays[call.station].append(_Stay(into.arrival, out.departure, train.name, call.track))
        violations += _durations(line, train, own)
        violations += _windows(train, calls)
        arrivals.append(own[-1].arrival)
    for segment, on_segment in sorted(passages.items()):
        violations += _separation(line, segment, sorted(on_segment))
    for station in line.stations:
        violations += _capacity(station, sorted(stays[station.name], key=lambda stay: stay[:3]))
    violations.sort(key=lambda violation: violation.time or 0)
    if len(arrivals) < len(line.trains):
        return Verdict(objective=None, violations=tuple(violations))
    total = sum(arrivals)
    return Verdict(objective=total, violations=tuple(violations), costs={"arrival times": total})


def unhindered_plan(line: Line) -> LinePlan:
    """Each train as if it ran alone, as early as it may, to show the conflicts between them."""
    runs = []
    for train in line.trains:
        legs = line.legs(train)
        events = [window.min for leg in legs for window in (leg.departure, leg.arrival)]
        spans = list(enumerate(span for leg in legs for span in (leg.run, leg.wait) if span))
        for index, span in spans:
            events[index + 1] = max(events[index + 1], events[index] + span.min)
        for index, span in reversed(spans):
            if span.max is not None:
                events[index] = max(events[index], events[index + 1] - span.max)
        names = (line.stations[index].name for index in line.route(train))
        calls = map(Call, names, [None, *events[1::2]], [*events[::2], None])
        runs.append(TrainRun(train.name, calls))
    return LinePlan(runs)


def _roll_call(line: Line, plan: LinePlan) -> Iterator[Violation]:
    """The plan has each train of the line once, and no other."""
    counts = Counter(run.name for run in plan.trains)
    for train in line.trains:
        if (count := counts.pop(train.name, 0)) != 1:
            fault = f"is in the plan {count} times" if count else "is missing from the plan"
            yield Violation("route", f"{train.name} {fault}", trains=(train.name,))
    for name in counts:
        yield Violation("route", f"{name} is not a train of this line", trains=(name,))


def _route_fault(line: Line, train: Train, calls: tuple[Call, ...]) -> str | None:
    """A train calls at every station on its way, with both times but at the ends."""
    expected = [line.stations[index].name for index in line.route(train)]
    if [call.station for call in calls] != expected:
        return f"must call at {', '.join(expected)}, in that order"
    for call in calls:
        for event, time, end in (
            ("arrival at", call.arrival, train.origin),
            ("departure from", call.departure, train.destination),
        ):
            if (time is None) != (call.station == end):
                return f"{'lacks its' if time is None else 'can have no'} {event} {call.station}"
    return None


def _segment(line: Line, passage: _SegmentRun) -> int:
    return min(line.position[passage.start], line.position[passage.end])


def _nth(limit: int | tuple[int, ...] | None, index: int) -> int | None:
    return limit[index] if isinstance(limit, tuple) else limit


def _durations(line: Line, train: Train, passages: list[_SegmentRun]) -> Iterator[Violation]:
    """Running times and waits lie within their bounds (El Amraoui and Mesghouni, §3.3, C2)."""
    spans = [
        (
            "running time",
            f"runs from {passage.start} to {passage.end} in",
            line.rules[_segment(line, passage)].name,
            (passage.departure, passage.arrival),
            (_nth(train.min_run, index), _nth(train.max_run, index)),
        )
        for index, passage in enumerate(passages)
    ] + [
        (
            "wait",
            f"waits at {into.end} for",
            into.end,
            (into.arrival, out.departure),
            (_nth(train.min_wait, index), _nth(train.max_wait, index)),
        )
        for index, (into, out) in enumerate(pairwise(passages))
    ]
    for rule, action, place, (begin, end), (least, most) in spans:
        if breach := _breach(end - begin, least, most):
            limit, excess = breach
            message = (
                f"{train.name} {action} {end - begin} s; "
                f"the {'most' if excess > 0 else 'least'} allowed is {limit} s"
            )
            yield Violation(
                rule,
                message,
                trains=(train.name,),
                resource=place,
                time=begin,
                duration=abs(excess),
            )


def _windows(train: Train, calls: tuple[Call, ...]) -> Iterator[Violation]:
    """Arrivals and departures lie within their windows."""
    at = {call.station: call for call in calls}
    limits: list[tuple[str, str, int | None, int | None, int | None]] = [
        (
            "leaves",
            train.origin,
            calls[0].departure,
            train.earliest_departure,
            train.latest_departure,
        )
    ]
    for w in train.windows:
        call = at[w.station]
        limits.append(("reaches", w.station, call.arrival, w.earliest_arrival, w.latest_arrival))
        limits.append(
            ("leaves", w.station, call.departure, w.earliest_departure, w.latest_departure)
        )
    for action, station, time, earliest, latest in limits:
        if time is not None and (breach := _breach(time, earliest, latest)):
            excess = breach[1]
            message = (
                f"{train.name} {action} {station} {abs(excess)} s "
                f"{'after its latest' if excess > 0 else 'before its earliest'} time"
            )
            yield Violation(
                "window",
                message,
                trains=(train.name,),
                resource=station,
                time=time,
                duration=abs(excess),
            )


def _breach(value: int, least: int | None, most: int | None) -> tuple[int, int] | None:
    """The limit that a value breaks, and by how much it lies above it."""
    if least is not None and value < least:
        return least, value - least
    if most is not None and value > most:
        return most, value - most
    return None


def _separation(line: Line, segment: int, passages: list[_SegmentRun]) -> Iterator[Violation]:
    """Each pair of trains that come near each other on a segment, in order of departure."""
    rules = line.rules[segment]
    meet_times = (line.meet_time_at(segment), line.meet_time_at(segment + 1))
    reach = max(rules.departure_headway, rules.arrival_headway, *meet_times, line.longest_pair_time)
    for index, first in enumerate(passages):
        for later in range(index + 1, len(passages)):
            second = passages[later]
            if second.departure >= first.arrival + reach:
                break
            stations = line.position[first.start], line.position[first.end]
            gaps = line.separation(*stations, (first.train, second.train))
            if first.start == second.start:
                faults = _following(first, second, gaps.departure_headway, gaps.arrival_headway)
            elif rules.double_track:
                continue
            else:
                faults = _opposing(first, second, gaps.meet_time)
            for rule, message, time, duration in faults:
                yield Violation(
                    rule,
                    message,
                    trains=(first.train, second.train),
                    resource=rules.name,
                    time=time,
                    duration=duration,
                )


_Fault = tuple[str, str, int, int]
"""A rule, a message, a time and a duration."""


def _following(
    first: _SegmentRun, second: _SegmentRun, departure_headway: int, arrival_headway: int
) -> Iterator[_Fault]:
    """Trains in one direction keep their headways and their order (§2, C3; §3.3)."""
    gap = second.departure - first.departure
    if gap < departure_headway:
        message = (
            f"{second.train} leaves {first.start} {gap} s after {first.train}; "
            f"the headway is {departure_headway} s"
        )
        yield "departure headway", message, second.departure, departure_headway - gap
    gap = second.arrival - first.arrival
    if gap < 0:
        message = f"{second.train} overtakes {first.train} between {first.start} and {first.end}"
        yield "overtaking", message, second.arrival, -gap
    elif gap < arrival_headway:
        message = (
            f"{second.train} reaches {first.end} {gap} s after {first.train}; "
            f"the headway is {arrival_headway} s"
        )
        yield "arrival headway", message, second.arrival, arrival_headway - gap


def _opposing(first: _SegmentRun, second: _SegmentRun, meet_time: int) -> Iterator[_Fault]:
    """A train enters single track only a meet time after an opposing one left it (§2, C1, C4)."""
    gap = second.departure - first.arrival
    if gap >= meet_time:
        return
    if gap < 0:
        message = (
            f"{second.train} leaves {first.end} {-gap} s before {first.train} has arrived there"
        )
    else:
        message = (
            f"{second.train} leaves {first.end} {gap} s after {first.train} has arrived there; "
            f"the meet time is {meet_time} s"
        )
    yield "meet", message, second.departure, meet_time - gap


def _capacity(station: Station, stays: list[_Stay]) -> Iterator[Violation]:
    """A station holds no more trains than it has tracks, and a track holds one train."""
    if station.tracks is None:
        return
    present: list[_Stay] = []
    for stay in stays:
        present = [other for other in present if other.departure >= stay.arrival]
        rivals = [other for other in present if stay.track and other.track == stay.track]
        fault = None
        if len(present) >= station.tracks:
            rivals, fault = present, f"finds no free track at {station.name}"
        elif rivals:
            fault = f"finds track {stay.track} of {station.name} taken"
        elif stay.track is not None and not 1 <= stay.track <= station.tracks:
            fault = f"uses track {stay.track}, which {station.name} does not have"
        if fault:
            trains = tuple(other.train for other in rivals)
            freed = min(other.departure for other in (*rivals, stay)) + 1
            yield Violation(
                "capacity",
                f"{stay.train} {fault}" + (f": it holds {', '.join(trains)}" if trains else ""),
                trains=(*trains, stay.train),
                resource=station.name,
                time=stay.arrival,
                duration=freed - stay.arrival,
            )
        present.append(stay)
