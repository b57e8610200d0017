"""A single-track line and the trains that want to run on it (El Amraoui and Mesghouni, §2–3)."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from attrs import field, frozen

from cpsched.times import DURATION, TIME, TimeLike, optional_seconds, seconds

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
    is one number, or one for each station on the way.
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


def _segments(segments: Iterable[Segment]) -> tuple[Segment, ...]:
    return tuple(segments)


def _trains(trains: Iterable[Train]) -> tuple[Train, ...]:
    return tuple(trains)


def _stations(stations: Iterable[Station | str]) -> tuple[Station, ...]:
    return tuple(Station(name) if isinstance(name, str) else name for name in stations)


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


class SegmentRules(NamedTuple):
    """What holds on one segment, with every default filled in."""

    name: str
    double_track: bool
    departure_headway: int
    arrival_headway: int


@frozen(kw_only=True)
class Line:
    """Stations in their order along the line, and trains. Times are whole seconds.

    `run_gain` and `wait_gain` are reserves: how far below its minimum each running time and each
    wait may go, but only to recover from a disruption (§5).
    """

    name: str = ""
    departure_headway: int = field(default=0, converter=seconds, metadata=DURATION)
    arrival_headway: int = field(default=0, converter=seconds, metadata=DURATION)
    meet_time: int = field(default=0, converter=seconds, metadata=DURATION)
    run_gain: int = field(default=0, converter=seconds, metadata=DURATION)
    wait_gain: int = field(default=0, converter=seconds, metadata=DURATION)
    stations: tuple[Station, ...] = field(converter=_stations)
    segments: tuple[Segment, ...] = field(default=(), converter=_segments)
    trains: tuple[Train, ...] = field(converter=_trains)

    def __attrs_post_init__(self) -> None:
        from cpsched.single_track.validation import validate

        validate(self)

    @cached_property
    def position(self) -> dict[str, int]:
        """Each station's place along the line, by name."""
        return {station.name: index for index, station in enumerate(self.stations)}

    @cached_property
    def rules(self) -> tuple[SegmentRules, ...]:
        """The rules of every segment, in order along the line."""
        listed = {frozenset(segment.between): segment for segment in self.segments}
        rules = []
        for one, other in pairwise(station.name for station in self.stations):
            own = listed.get(frozenset((one, other))) or Segment((one, other))
            departure = _or(own.departure_headway, self.departure_headway)
            arrival = _or(own.arrival_headway, self.arrival_headway)
            rules.append(SegmentRules(f"{one}-{other}", own.double_track, departure, arrival))
        return tuple(rules)

    def meet_time_at(self, station: int) -> int:
        """The least time from an arrival here to a departure onto the single track it left."""
        return _or(self.stations[station].meet_time, self.meet_time)

    def route(self, train: Train) -> range:
        """The stations that a train passes, both ends included."""
        origin, destination = self.position[train.origin], self.position[train.destination]
        direction = 1 if destination > origin else -1
        return range(origin, destination + direction, direction)

    def legs(self, train: Train) -> list[Leg]:
        """A train's legs, in running order."""
        route = self.route(train)
        windows = {self.position[window.station]: window for window in train.windows}
        legs = []
        for index, (start, end) in enumerate(pairwise(route)):
            leaving, reaching = (windows.get(station, Window("")) for station in (start, end))
            departure = Bounds(leaving.earliest_departure or 0, leaving.latest_departure)
            if index == 0:
                latest = [t for t in (departure.max, train.latest_departure) if t is not None]
                earliest = max(departure.min, train.earliest_departure)
                departure = Bounds(earliest, min(latest, default=None))
            run = _bounds(train.min_run, train.max_run, index)
            arrival = Bounds(reaching.earliest_arrival or 0, reaching.latest_arrival)
            wait = None if end == route[-1] else _bounds(train.min_wait, train.max_wait, index)
            legs.append(Leg(min(start, end), start, end, departure, run, arrival, wait))
        return legs


def _or(value: int | None, default: int) -> int:
    return default if value is None else value


def _bounds(least: Durations, most: Durations | None, index: int) -> Bounds:
    return Bounds(
        least[index] if isinstance(least, tuple) else least,
        most[index] if isinstance(most, tuple) else most,
    )
