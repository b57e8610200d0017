"""Refuses a line that makes no sense, and names the entry at fault."""

from itertools import pairwise
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError
from cpsched.base.field_limits import check_fields
from cpsched.base.names import check_known, check_unique
from cpsched.domain.single_track.line import Bounds, Pair, Train

if TYPE_CHECKING:
    from cpsched.domain.single_track.problem import Line


def validate(line: "Line") -> None:
    """Raise `InputError` for the first fault."""
    check_fields(line)
    _check_stations(line)
    _check_segments(line)
    if not line.trains:
        raise InputError("a line needs at least one train", place="trains")
    check_unique("train", (train.name for train in line.trains), "trains")
    for train in line.trains:
        place = f"train {train.name!r}"
        check_known("station", (train.origin, train.destination), line.position, place)
        if train.origin == train.destination:
            raise InputError("the origin and the destination are the same station", place=place)
        _check_lengths(train, len(line.route(train)) - 1, place)
        _check_windows(line, train, place)
        _check_bounds(line, train, place)
    _check_pairs(line)


def _check_stations(line: "Line") -> None:
    if len(line.stations) < 2:
        raise InputError("a line needs at least two stations", place="stations")
    check_unique("station", (station.name for station in line.stations), "stations")
    marked = [(station.km, station.name) for station in line.stations if station.km is not None]
    for (before, _), (km, name) in pairwise(marked):
        if (km - before) * (marked[1][0] - marked[0][0]) <= 0:
            cause = f"km {km:g} is out of order: list the stations as they lie along the line"
            raise InputError(cause, place=f"station {name!r}")


def _check_segments(line: "Line") -> None:
    seen = set()
    for segment in line.segments:
        place = f"segment {'-'.join(segment.between)!r}"
        check_known("station", segment.between, line.position, place)
        ends = tuple(sorted(line.position[name] for name in segment.between))
        if len(ends) != 2 or ends[1] - ends[0] != 1:
            raise InputError("a segment lies between two neighbouring stations", place=place)
        if ends in seen:
            raise InputError("this segment is listed twice", place=place)
        seen.add(ends)


def _check_pairs(line: "Line") -> None:
    trains, seen = {train.name: train for train in line.trains}, set()
    for pair in line.pairs:
        place = f"pair {' and '.join(map(repr, pair.trains))}"
        check_known("train", pair.trains, trains, place)
        if len(pair.trains) != 2 or pair.trains[0] == pair.trains[1]:
            raise InputError("a pair has two different trains", place=place)
        if pair.station is not None:
            check_known("station", [pair.station], line.position, place)
            place += f" at {pair.station!r}"
        if (key := (frozenset(pair.trains), pair.station)) in seen:
            raise InputError("this pair is listed twice", place=place)
        seen.add(key)
        if cause := _idle(line, pair, *(line.route(trains[name]) for name in pair.trains)):
            raise InputError(cause, place=place)


def _idle(line: "Line", pair: Pair, one: range, other: range) -> str | None:
    """Why a pair's safety times could never apply."""
    headways = (pair.departure_headway, pair.arrival_headway) != (None, None)
    if not headways and pair.meet_time is None:
        return "give a departure_headway, an arrival_headway or a meet_time"
    if headways and one.step != other.step:
        return "the trains run in opposite directions, so they have a meet_time and no headways"
    if pair.meet_time is not None and one.step == other.step:
        return "the trains run in one direction, so they have headways and no meet_time"
    if pair.station is not None and not all(
        line.position[pair.station] in at for at in (one, other)
    ):
        return "the trains do not both pass this station"
    return None


def _check_lengths(train: Train, segments: int, place: str) -> None:
    for key in ("min_run", "max_run", "run_gain", "min_wait", "max_wait", "wait_gain"):
        value = getattr(train, key)
        count, each = (segments, "segment") if "run" in key else (segments - 1, "station between")
        if isinstance(value, tuple) and len(value) != count:
            span = f"{train.origin} {'to' if 'run' in key else 'and'} {train.destination}"
            each += " from" if "run" in key else ""
            cause = f"{key} lists {len(value)}; give one number, or {count}: one for each {each}"
            raise InputError(f"{cause} {span}", place=place)


def _check_windows(line: "Line", train: Train, place: str) -> None:
    names = [window.station for window in train.windows]
    check_known("station", names, line.position, f"{place}, windows")
    check_unique("station", names, f"{place}, windows")
    for window in train.windows:
        here = f"{place}, window at {window.station!r}"
        arrives = (window.earliest_arrival, window.latest_arrival) != (None, None)
        departs = (window.earliest_departure, window.latest_departure) != (None, None)
        if line.position[window.station] not in line.route(train):
            raise InputError("the train does not pass this station", place=here)
        if arrives and window.station == train.origin:
            raise InputError("a train has no arrival at its origin", place=here)
        if departs and window.station == train.destination:
            raise InputError("a train has no departure from its destination", place=here)


def _check_bounds(line: "Line", train: Train, place: str) -> None:
    for leg in line.legs(train):
        start, end = line.stations[leg.start].name, line.stations[leg.end].name
        if leg.run.min < 1:
            raise InputError("min_run must be at least 1", place=f"{place}, {start} to {end}")
        for (least, most), lower, upper, where in (
            (leg.departure, "earliest_departure", "latest_departure", f"at {start}"),
            (leg.run, "min_run", "max_run", f"{start} to {end}"),
            (leg.arrival, "earliest_arrival", "latest_arrival", f"at {end}"),
            (leg.wait or Bounds(), "min_wait", "max_wait", f"at {end}"),
        ):
            if most is not None and least > most:
                cause = f"{lower} is {least} s, above {upper} of {most} s"
                raise InputError(cause, place=f"{place}, {where}")
