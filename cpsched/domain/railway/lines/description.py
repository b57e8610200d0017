"""A line by its stations and kilometres.

The **down** direction is the order in which the stations are listed, and **up** is the other.
"""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from attrs import field, frozen

from cpsched.domain.railway.fields import POSITIVE, WEIGHT, items, names
from cpsched.domain.railway.infrastructure import GRADIENT

Direction: TypeAlias = Literal["down", "up"]

MAX_STATION_TRACKS = 50

_STATION_TRACKS = {"minimum": 1, "maximum": MAX_STATION_TRACKS}
_LINE_TRACKS = {"minimum": 1, "maximum": 2}
_BLOCK_LENGTH = {"minimum": 100}
_KM = {"minimum": -100_000, "maximum": 100_000}


def _platform_names(value: str | Iterable[str | int]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(map(str, value))


@frozen
class LineStation:
    """A station, halt or junction, with its middle at `km`. Lines that list one name meet there.

    `platforms` names its tracks: the down main, the up main, and then the loops, side by side in
    turn. With `opposite`, this line's down trains run the way of the first line's up trains.
    """

    name: str
    km: float = field(metadata=_KM)
    tracks: int | None = field(default=None, kw_only=True, metadata=_STATION_TRACKS)
    platforms: tuple[str, ...] = field(default=(), converter=_platform_names, kw_only=True)
    length: float | None = field(default=None, kw_only=True, metadata={"minimum": 1})
    crossovers: bool = field(default=True, kw_only=True)
    opposite: bool | None = field(default=None, kw_only=True)
    code: str | None = field(default=None, kw_only=True)
    latitude: float | None = field(
        default=None, kw_only=True, metadata={"minimum": -90, "maximum": 90}
    )
    longitude: float | None = field(
        default=None, kw_only=True, metadata={"minimum": -180, "maximum": 180}
    )


@frozen(kw_only=True)
class LineStretch:
    """A part of a line that differs from the rest: `between` two stations, or between two `km`.

    Only the first kind sets `tracks` and `block_length`. `direction` limits `speed` to one way.
    `gradient` is in ‰, and positive where down trains climb. Later stretches override earlier.
    """

    between: tuple[str, ...] = field(default=(), converter=names)
    km: tuple[float, ...] = field(default=(), converter=items, metadata=_KM)
    tracks: int | None = field(default=None, metadata=_LINE_TRACKS)
    block_length: float | None = field(default=None, metadata=_BLOCK_LENGTH)
    speed: float | None = field(default=None, metadata=POSITIVE)
    direction: Direction | None = None
    gradient: float | None = field(default=None, metadata=GRADIENT)


@frozen
class Line:
    """Single or double track through its stations, from which sections and blocks are derived.

    `signals` has the kilometres of block signals, in place of evenly spaced ones. A train pays
    `wrong_line_cost` each time it leaves a station on the track of the other direction.
    """

    name: str
    stations: tuple[LineStation, ...] = field(converter=items)
    tracks: int = field(default=2, kw_only=True, metadata=_LINE_TRACKS)
    speed: float | None = field(default=None, kw_only=True, metadata=POSITIVE)
    block_length: float | None = field(default=None, kw_only=True, metadata=_BLOCK_LENGTH)
    signals: tuple[float, ...] = field(default=(), converter=items, kw_only=True, metadata=_KM)
    stretches: tuple[LineStretch, ...] = field(default=(), converter=items, kw_only=True)
    turnout_speed: float = field(default=60, kw_only=True, metadata=POSITIVE)
    wrong_line: bool = field(default=True, kw_only=True)
    wrong_line_cost: int = field(default=600, kw_only=True, metadata=WEIGHT)


@frozen
class Usual:
    """What is assumed where a line is silent, in metres and km/h."""

    speed: float = 100
    block_length: float = 2000
    """The longest block on double track. Single track has one from station to station."""
    station_tracks: int = 2
    track_length: float = 400
    throat_length: float = 100
    """From the home signal, over the points, to the platforms."""
    crossover_length: float = 30
    """What a route through the throat gains for each track that it moves over."""
    distant_signal: float = 1000
    """How far before a station its entry is set, where no block signal is nearer."""
    station_share: float = 0.4
    """The most that a station takes of the way to the next, so that some open line is left."""


USUAL = Usual()
