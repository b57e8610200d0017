"""A track layout as both railML versions describe it. Metres and km/h."""

from typing import Literal, NamedTuple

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
    label: str = ""
    """What a timetable calls it."""
    is_double: bool = False


@frozen
class Move:
    """A train that reaches `source` may carry on from `target`."""

    source: Spot
    target: Spot
    id: str = ""
    speed: float | None = None
    turn: Literal["facing", "trailing"] | None = None
    """Whether it leads into the branch of a switch, or out of it."""
    is_closed: bool = False


@frozen
class Signal:
    """A main signal, which ends one block section and starts the next."""

    id: str
    name: str
    spot: Spot


@frozen
class Stretch:
    """A speed limit or a gradient, for trains that run `up` or down a span."""

    span: Span
    up: bool
    value: float


@frozen
class Change:
    """From a spot on, a profile has this speed or gradient, or none."""

    spot: Spot
    value: float | None
    profile: str = ""
    both_ways: bool = False
    """Whether trains that face the other way have the same value on the same track."""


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
    kind: str = ""
    """`station`, `junction`, `halt` or `signal`, if the file says."""
    coordinates: tuple[float, float] | None = None


def place_kind(operational_type: str, can_overtake: bool | None) -> str:
    """A place's kind, from its railML type and from whether trains can change order there."""
    if operational_type in ("junction", "crossover"):
        return "junction"
    if can_overtake or (can_overtake is None and operational_type in ("station", "depot")):
        return "station"
    if operational_type in ("blockSignal", "blockPost", "block"):
        return "signal"
    return "halt" if can_overtake is False or operational_type == "stoppingPoint" else ""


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
    nodes: dict[Point, str] = Factory(dict)
    """The track ends that stand for a whole place, each with that place's id."""
    is_coarse: bool = False
    """Whether the file says that it has no microscopic level."""
    speeds: list[Stretch] = Factory(list)
    speed_changes: list[Change] = Factory(list)
    restrictions: set[str] = Factory(set)
    """The speed profiles that lower the speed here and there, and end again."""
    gradients: list[Stretch] = Factory(list)
    gradient_changes: list[Change] = Factory(list)
    stop_posts: list[Spot] = Factory(list)
    closed: list[Span] = Factory(list)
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
