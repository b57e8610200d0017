"""Gathers a feed's stops into stations."""

import math
from collections import defaultdict
from typing import NamedTuple

from cpsched.base.names import unknown
from cpsched.parsers.gtfs.feed import Feed
from cpsched.parsers.naming import Names
from cpsched.parsers.text import shown

_TABLE = "stops.txt"
_EARTH_RADIUS = 6_371_000
_ONE_STATION = 500
"""Stops of one name with no parent are one station, if they lie within so many metres."""


class Position(NamedTuple):
    """A point on the earth, in degrees."""

    latitude: float
    longitude: float

    def offset(self, other: "Position") -> complex:
        """The metres to another point: east as the real part, and north as the imaginary."""
        east = (other.longitude - self.longitude + 180) % 360 - 180
        east *= math.cos(math.radians((self.latitude + other.latitude) / 2))
        return complex(east, other.latitude - self.latitude) * math.radians(_EARTH_RADIUS)


class FeedStop(NamedTuple):
    """Where trips call. `names` has the station's own name, then its other names and codes."""

    names: tuple[str, ...]
    platform: str


class _Row(NamedTuple):
    line: int
    name: str
    code: str
    latitude: str
    longitude: str
    parent: str
    platform: str


class Stops:
    """Only the stops that are asked for become stations, so bus stops take no names."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._rows: dict[str, _Row] = {}
        columns = ("stop_name", "stop_code", "stop_lat", "stop_lon", "parent_station")
        for line, (key, *cells) in feed.rows(_TABLE, ["stop_id"], [*columns, "platform_code"]):
            row = _Row(line, *cells)
            if self._rows.setdefault(key, row)[1:] != row[1:]:
                raise feed.error(_TABLE, line, f"stop {shown(key)} appears twice")
        self._parents = {row.parent for row in self._rows.values()}
        self._names = Names()
        self._stations: dict[str, str] = {}
        self._namesakes: dict[str, list[str]] = defaultdict(list)
        self._stops: dict[str, FeedStop] = {}
        self.positions: dict[str, Position | None] = {}
        """By station name."""

    def stop(self, key: str) -> FeedStop:
        """The stop with this id. An unknown one raises ValueError."""
        if key not in self._stops:
            if key not in self._rows:
                raise ValueError(unknown("stop", key, self._rows))
            row = self._rows[key]
            top = self._top(key)
            parent = self._rows[top]
            names = (self._station(top), parent.name, row.name, parent.code, row.code, top, key)
            self._stops[key] = FeedStop(tuple(dict.fromkeys(filter(None, names))), row.platform)
        return self._stops[key]

    def _top(self, key: str) -> str:
        """A boarding area belongs to a platform, and that to a station."""
        for _ in range(3):
            row = self._rows[key]
            if not row.parent:
                return key
            if row.parent not in self._rows:
                raise self._feed.error(_TABLE, row.line, unknown("parent", row.parent, self._rows))
            key = row.parent
        raise self._feed.error(_TABLE, row.line, "its parent stations form a circle")

    def _station(self, key: str) -> str:
        if key not in self._stations:
            label, position = self._rows[key].name or key, self._position(self._rows[key])
            namesakes = [] if key in self._parents else self._namesakes[label]
            name = next((at for at in namesakes if _near(position, self.positions[at])), None)
            if name is None:
                name = self._names.claim(label)
                self.positions[name] = position
                self._namesakes[label].append(name)
            self._stations[key] = name
        return self._stations[key]

    def _position(self, row: _Row) -> Position | None:
        if not row.latitude and not row.longitude:
            return None
        try:
            position = Position(float(row.latitude), float(row.longitude))
            if abs(position.latitude) <= 90 and abs(position.longitude) <= 180:
                return position
        except ValueError:
            pass
        cause = f"{shown(row.latitude)}, {shown(row.longitude)} is no latitude and longitude"
        raise self._feed.error(_TABLE, row.line, cause)


def _near(one: Position | None, other: Position | None) -> bool:
    return one is None or other is None or abs(one.offset(other)) <= _ONE_STATION
