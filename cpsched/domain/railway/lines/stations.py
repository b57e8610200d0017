"""A station's tracks, and how the lines that meet there lead to them.

Each end of a station has a throat: a ladder of points, with one section for each **lane**, that
is, each running line that arrives there. Each station track continues one lane. A route takes the
throat's sections from its own lane to its track's, so parallel routes never conflict, and routes
that cross always do.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from cpsched.base.errors import InputError
from cpsched.domain.railway.infrastructure import Station
from cpsched.domain.railway.lines.description import USUAL, Direction, Line, LineStation
from cpsched.domain.railway.lines.spans import Span

DIRECTIONS: tuple[Direction, Direction] = ("down", "up")
_SHARED_KEYS = ("tracks", "platforms", "length", "code", "latitude", "longitude")


def other_way(direction: Direction) -> Direction:
    """The opposite direction."""
    return "up" if direction == "down" else "down"


class Lane(NamedTuple):
    """One track of a span. On double track, `usual` is the direction that it is meant for."""

    span: Span
    usual: Direction | None


def lanes_of(span: Span) -> list[Lane]:
    """A span's tracks."""
    return [Lane(span, way) for way in DIRECTIONS] if span.tracks == 2 else [Lane(span, None)]


class StationLayout:
    """A station's own directions are those of the first line that lists it.

    Its `down` end is the one by which its down trains leave.
    """

    def __init__(self, listings: Sequence[tuple[Line, int]], spans: Sequence[Span]) -> None:
        own = [line.stations[at] for line, at in listings]
        self.name = own[0].name
        self.given = {key: _agreed(own, key) for key in _SHARED_KEYS}
        count = self.given["tracks"] or len(self.given["platforms"] or ()) or USUAL.station_tracks
        self.platforms: tuple[str, ...] = self.given["platforms"] or tuple(
            str(number + 1) for number in range(count)
        )
        if len(self.platforms) != count:
            cause = f"has {count} tracks, but names {len(self.platforms)} platforms"
            raise InputError(cause, place=f"station {self.name!r}")
        self.turnout_speed = listings[0][0].turnout_speed
        self.speed = max(span.speed for span in spans)
        self._opposite = _opposite_lines(listings)
        self.lanes: dict[Direction, list[Lane]] = {"down": [], "up": []}
        for span in sorted(spans, key=lambda span: -span.tracks):
            leaving = next(way for way in DIRECTIONS if span.origin(way) == self.name)
            lanes = lanes_of(span)[:: -1 if self._opposite[span.line.name] else 1]
            self.lanes[self.own_way(span, leaving)] += lanes
        widths = [len(lanes) for lanes in self.lanes.values()]
        self._mains = max(2, *widths)
        is_plain = widths == [2, 2] and len(spans) == 2 and count > 1
        self.crossovers = not is_plain or all(station.crossovers for station in own)
        length = self.given["length"] or USUAL.track_length
        room = USUAL.station_share * min(span.end - span.start for span in spans)
        self.throat_length = round(min(USUAL.throat_length, room / 4), 1)
        self.length = round(min(length, 2 * (room - self.throat_length)), 1)
        self.is_shortened = self.length < length

    def own_way(self, span: Span, direction: Direction) -> Direction:
        """A direction of one of its lines, as the station calls it."""
        return other_way(direction) if self._opposite[span.line.name] else direction

    def track(self, number: int) -> str:
        """The section of one of its tracks, counted from 0."""
        return f"{self.name} track {self.platforms[number]}"

    def points(self, end: Direction, lane: int) -> str:
        """One section of a throat."""
        return f"{self.name} {end} points" + (f" {lane + 1}" if len(self.lanes[end]) > 1 else "")

    def starter(self, number: int, direction: Direction) -> str:
        """The signal at the end of a track."""
        return f"{self.name} {self.platforms[number]} {direction}"

    def is_loop(self, number: int) -> bool:
        """Whether a track lies beside the main tracks, behind a turnout."""
        return number >= self._mains

    def routes(
        self, lane: Lane, end: Direction, direction: Direction
    ) -> list[tuple[int, list[str], bool]]:
        """For each track that a lane reaches: the points from the lane to it, and if it diverges.

        The straight route comes first. Where single track fans out, each direction has its own.
        """
        lanes = self.lanes[end]
        at = lanes.index(lane)
        homes = [min(track % self._mains, len(lanes) - 1) for track in range(len(self.platforms))]
        ahead = [track for track, home in enumerate(homes[: self._mains]) if home == at]
        straight = ahead[:2][-1:] if lane.usual is None and direction == "up" else ahead[:1]
        found = []
        for track, home in enumerate(homes):
            if home == at or self.crossovers:
                step = 1 if home >= at else -1
                points = [self.points(end, each) for each in range(at, home + step, step)]
                found.append((track, points, track not in straight))
        return sorted(found, key=lambda route: (route[2], len(route[1])))

    def station(self, km: float) -> Station:
        """The station that trains call at."""
        return Station(
            self.name,
            {name: self.track(number) for number, name in enumerate(self.platforms)},
            km=km,
            **{key: self.given[key] for key in ("code", "latitude", "longitude")},
        )


def station_layouts(lines: Sequence[Line], spans: Sequence[Span]) -> dict[str, StationLayout]:
    """Each station of the lines, by name."""
    listings: dict[str, list[tuple[Line, int]]] = defaultdict(list)
    for line in lines:
        for at, station in enumerate(line.stations):
            listings[station.name].append((line, at))
    touching: dict[str, list[Span]] = defaultdict(list)
    for span in spans:
        for way in DIRECTIONS:
            touching[span.origin(way)].append(span)
    return {name: StationLayout(listed, touching[name]) for name, listed in listings.items()}


def _agreed(listings: Sequence[LineStation], key: str) -> Any:
    values = list(dict.fromkeys(getattr(station, key) for station in listings))
    values = [value for value in values if value not in (None, ())]
    if len(values) > 1:
        cause = f"its lines disagree on {key}: {values[0]!r} and {values[1]!r}; give it once"
        raise InputError(cause, place=f"station {listings[0].name!r}")
    return values[0] if values else None


def _opposite_lines(listings: Sequence[tuple[Line, int]]) -> dict[str, bool]:
    """Two lines that both start, or both end, where no other meets them, run on into each other."""
    all_start = all(at == 0 for _, at in listings)
    all_end = all(at == len(line.stations) - 1 for line, at in listings)
    head_on = len(listings) == 2 and (all_start or all_end)
    opposite: dict[str, bool] = {}
    for number, (line, at) in enumerate(listings):
        given = line.stations[at].opposite
        opposite.setdefault(line.name, (head_on and number == 1) if given is None else given)
    return opposite
