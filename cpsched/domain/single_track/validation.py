"""Refuses a line that makes no sense, and names the entry at fault."""

from itertools import pairwise
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError
from cpsched.base.field_limits import check_fields
from cpsched.base.names import check_known, check_unique
from cpsched.domain.single_track.line import Bounds, Train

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


def _check_lengths(train: Train, segments: int, place: str) -> None:
    for key in ("min_run", "max_run", "min_wait", "max_wait"):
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
