"""Checks a line, and cuts it into the spans from one station to the next."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

from attrs import define

from cpsched.base.errors import InputError
from cpsched.base.field_limits import check_fields
from cpsched.base.names import check_known, check_unique
from cpsched.domain.railway.lines.description import USUAL, Direction, Line, LineStretch

_CLOSEST = 10
"""Metres between two stations."""


@define(eq=False)
class Span:
    """The line between two neighbouring stations. Places are in metres down from its first."""

    line: Line
    number: int
    suffix: str
    """Tells it from an earlier span between the same stations."""
    start: float
    end: float
    tracks: int
    speed: float
    block_length: float | None
    signals: list[float]
    stretches: list[tuple[float, float, LineStretch]]
    """Those that set a speed or a gradient somewhere on it or in its stations, with their ends."""

    def origin(self, direction: Direction) -> str:
        """The station where trains of this direction enter it."""
        return self.line.stations[self.number + (direction == "up")].name

    def destination(self, direction: Direction) -> str:
        """The station where trains of this direction leave it."""
        return self.line.stations[self.number + (direction == "down")].name


def spans_of(lines: Sequence[Line]) -> list[Span]:
    """The spans of all lines. Bad data raises `InputError`."""
    check_unique("line", (line.name for line in lines), "lines")
    spans: list[Span] = []
    linked: set[frozenset[str]] = set()
    for line in lines:
        check_fields(line, f"lines[{line.name!r}]")
        _check_stations(line)
        for span in _cut(line):
            ends = frozenset((span.origin("down"), span.destination("down")))
            span.suffix = f" ({line.name})" if ends in linked else ""
            linked.add(ends)
            spans.append(span)
    return spans


def _check_stations(line: Line) -> None:
    place = f"line {line.name!r}"
    if len(line.stations) < 2:
        raise InputError("needs at least two stations", place=place)
    for station in line.stations:
        if not station.name:
            raise InputError("a station has an empty name", place=place)
        own = f"{place}, station {station.name!r}"
        check_unique("platform", station.platforms, own)
        if station.platforms and station.tracks not in (None, len(station.platforms)):
            cause = f"has {station.tracks} tracks, but names {len(station.platforms)} platforms"
            raise InputError(cause, place=own)
    is_ring = len(line.stations) > 3 and line.stations[0].name == line.stations[-1].name
    check_unique("station", (at.name for at in line.stations[is_ring:]), place)
    for one, other in pairwise(line.stations):
        if _metres(line, other.km) - _metres(line, one.km) < _CLOSEST:
            raise InputError(
                f"{other.name!r} at km {other.km:g} follows {one.name!r} at km {one.km:g}; list "
                f"the stations in order, at least {_CLOSEST} m apart",
                place=place,
            )


def _metres(line: Line, km: float) -> float:
    first, second = line.stations[0].km, line.stations[1].km
    return round((km - first) * (1000 if second > first else -1000), 1)


def _cut(line: Line) -> list[Span]:
    places = [_metres(line, station.km) for station in line.stations]
    speed = line.speed or USUAL.speed
    spans = [
        Span(line, at, "", start, end, line.tracks, speed, line.block_length, [], [])
        for at, (start, end) in enumerate(pairwise(places))
    ]
    by_name = {
        at.name: metres for at, metres in reversed([*zip(line.stations, places, strict=True)])
    }
    for number, stretch in enumerate(line.stretches, 1):
        place = f"line {line.name!r}, stretch {number}"
        start, end = _ends(line, stretch, by_name, places[-1], place)
        first, last = bisect_right(places, start) - 1, bisect_left(places, end)
        if stretch.between:
            for span in spans[first:last]:
                span.tracks = stretch.tracks or span.tracks
                span.block_length = stretch.block_length or span.block_length
                if stretch.speed and not stretch.direction:
                    span.speed = stretch.speed
        for span in spans[max(0, first - 1) : last + 1]:
            span.stretches.append((start, end, stretch))
    for km in line.signals:
        metres = _metres(line, km)
        if not 0 < metres < places[-1]:
            cause = f"the signal at km {km:g} is not between its first and last station"
            raise InputError(cause, place=f"line {line.name!r}")
        spans[bisect_right(places, metres) - 1].signals.append(metres)
    return spans


def _ends(
    line: Line, stretch: LineStretch, stations: dict[str, float], length: float, place: str
) -> tuple[float, float]:
    if sorted((len(stretch.between), len(stretch.km))) != [0, 2]:
        raise InputError("needs either two stations in `between`, or two `km`", place=place)
    if stretch.km and (stretch.tracks or stretch.block_length):
        raise InputError("tracks and block_length change at stations: use `between`", place=place)
    if stretch.direction and not stretch.speed:
        raise InputError("has a direction, but no speed for it", place=place)
    check_known("station", stretch.between, stations, place)
    ends = [stations[name] for name in stretch.between] or [_metres(line, at) for at in stretch.km]
    if stretch.between and stretch.between[1] == line.stations[-1].name:
        ends[1] = length  # On a ring, this station is also the first.
    start, end = sorted(ends)
    if start == end or end <= 0 or start >= length:
        raise InputError("covers no part of the line", place=place)
    return max(start, 0), min(end, length)
