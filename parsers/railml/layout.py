"""A track layout as both railML versions describe it. Metres and km/h."""

from typing import NamedTuple

from attrs import Factory, define, frozen


class Point(NamedTuple):
    """A position along a track."""

    track: str
    position: float


class Spot(NamedTuple):
    """A point, and the way that a train faces there: `up` is towards higher positions."""

    track: str
    position: float
    up: bool

    @property
    def point(self) -> Point:
        return Point(self.track, self.position)

    def turned(self) -> "Spot":
        return Spot(self.track, self.position, not self.up)


class Span(NamedTuple):
    """A stretch of one track, with `begin <= end`."""

    track: str
    begin: float
    end: float


@frozen
class Track:
    """An unbroken length of track. Switches may sit anywhere along it."""

    name: str
    length: float


@frozen
class Move:
    """A train that reaches `source` may carry on from `target`."""

    source: Spot
    target: Spot
    id: str = ""
    speed: float | None = None


@frozen
class Signal:
    """A main signal, which ends one block section and starts the next."""

    id: str
    name: str
    spot: Spot


@frozen
class SpeedLimit:
    """A permanent limit for trains that run `up` or down a span."""

    span: Span
    up: bool
    speed: float


@frozen
class TrackEnd:
    """A buffer stop, or an open end where trains enter and leave."""

    id: str
    name: str
    is_open: bool


@define
class Place:
    """A station, with whatever the file says about where it lies."""

    id: str
    name: str
    code: str = ""
    platforms: list[tuple[str, Span]] = Factory(list)
    tracks: list[Span] = Factory(list)
    """Where the station's tracks are, with or without a platform."""


@frozen
class VacancySection:
    """A TVD section: its name, and the ids of the detectors and buffer stops round it."""

    name: str
    borders: frozenset[str]


@frozen
class Route:
    """An interlocking route between the ids of two signals, or of a signal and a track end."""

    name: str
    entry: str
    exit: str
    barred_moves: frozenset[str]
    """The branches that its facing switches are set against."""


@define
class Layout:
    """Everything that we take from railML infrastructure."""

    tracks: dict[str, Track] = Factory(dict)
    moves: list[Move] = Factory(list)
    crossings: list[tuple[Point, Point]] = Factory(list)
    """Points that coincide, although no train can pass from one to the other."""
    signals: list[Signal] = Factory(list)
    detectors: dict[str, Point] = Factory(dict)
    ends: dict[Point, TrackEnd] = Factory(dict)
    speeds: list[SpeedLimit] = Factory(list)
    places: list[Place] = Factory(list)
    vacancy_sections: list[VacancySection] = Factory(list)
    routes: list[Route] = Factory(list)
    switches: int = 0

    def whole(self, track: str) -> Span:
        """A track from end to end."""
        return Span(track, 0.0, self.tracks[track].length)

    def clamped(self, track: str, position: float) -> float:
        """The nearest position on a track, to the centimetre."""
        return min(max(round(position, 2), 0.0), self.tracks[track].length)
