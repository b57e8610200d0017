"""A single-track line and the trains that want to run on it (El Amraoui and Mesghouni, §2–3)."""

from collections.abc import Iterable
from typing import NamedTuple

from attrs import field, frozen

from cpsched.base.times import DURATION, TIME, TimeLike, optional_seconds, seconds

_MOMENT = TIME | {"minimum": 0}

Durations = int | tuple[int, ...]
"""One duration for a train's whole journey, or one for each place in running order."""


def _durations(value: TimeLike | Iterable[TimeLike]) -> Durations:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(seconds, value))
    return seconds(value)


def _optional_durations(value: TimeLike | Iterable[TimeLike] | None) -> Durations | None:
    return None if value is None else _durations(value)


def _pair(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(names)


@frozen
class Station:
    """A place where trains meet and overtake. Without `tracks`, it holds any number of them."""

    name: str = field(metadata={"shorthand": True})
    km: float | None = field(default=None, kw_only=True)
    tracks: int | None = field(default=None, kw_only=True, metadata={"minimum": 1, "maximum": 100})
    meet_time: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )


@frozen
class Segment:
    """The track between two neighbouring stations, where it differs from the line's rules."""

    between: tuple[str, ...] = field(converter=_pair)
    double_track: bool = field(default=False, kw_only=True)
    departure_headway: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )
    arrival_headway: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )


@frozen
class Pair:
    """The safety times between two trains, in either order: at one `station`, or at all.

    The headways are for leaving a station and for reaching it. They replace the segment's, and the
    meet time replaces the station's.
    """

    trains: tuple[str, ...] = field(converter=_pair)
    station: str | None = field(default=None, kw_only=True)
    departure_headway: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )
    arrival_headway: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )
    meet_time: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=DURATION
    )


@frozen
class Window:
    """Limits on a train's times at one station."""

    station: str
    earliest_arrival: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )
    latest_arrival: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )
    earliest_departure: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )
    latest_departure: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )


def _windows(windows: Iterable[Window]) -> tuple[Window, ...]:
    return tuple(windows)


@frozen
class Train:
    """A train that passes every station from its origin to its destination.

    A running time is one number for all its segments, or one for each in running order. A wait
    is one number, or one for each station on the way. So are the gains, which replace the line's.
    """

    name: str
    origin: str = field(kw_only=True)
    destination: str = field(kw_only=True)
    min_run: Durations = field(converter=_durations, kw_only=True, metadata=DURATION)
    max_run: Durations | None = field(
        default=None, converter=_optional_durations, kw_only=True, metadata=DURATION
    )
    min_wait: Durations = field(default=0, converter=_durations, kw_only=True, metadata=DURATION)
    max_wait: Durations | None = field(
        default=None, converter=_optional_durations, kw_only=True, metadata=DURATION
    )
    earliest_departure: int = field(default=0, converter=seconds, kw_only=True, metadata=_MOMENT)
    latest_departure: int | None = field(
        default=None, converter=optional_seconds, kw_only=True, metadata=_MOMENT
    )
    windows: tuple[Window, ...] = field(default=(), converter=_windows, kw_only=True)
    run_gain: Durations | None = field(
        default=None, converter=_optional_durations, kw_only=True, metadata=DURATION
    )
    wait_gain: Durations | None = field(
        default=None, converter=_optional_durations, kw_only=True, metadata=DURATION
    )


class Bounds(NamedTuple):
    """The least and the most that a time or a duration may be. `None` is no limit."""

    min: int = 0
    max: int | None = None


class Leg(NamedTuple):
    """A train's run over one segment, with every default filled in.

    Stations count from 0, and segment `k` joins stations `k` and `k + 1`. `wait` is the wait at
    `end`, and `None` at the train's destination.
    """

    segment: int
    start: int
    end: int
    departure: Bounds
    run: Bounds
    arrival: Bounds
    wait: Bounds | None


class Separation(NamedTuple):
    """How far a train keeps another away: as it enters a segment, and as it leaves it."""

    departure_headway: int
    arrival_headway: int
    meet_time: int


class SegmentRules(NamedTuple):
    """What holds on one segment, with every default filled in."""

    name: str
    double_track: bool
    departure_headway: int
    arrival_headway: int
