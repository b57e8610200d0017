"""A single-track line and the trains that want to run on it (El Amraoui and Mesghouni, §2–3)."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from attrs import field, frozen


@frozen
class Station:
    """A place where trains meet and overtake. Without `tracks`, it holds any number of them."""

    name: str
    km: float | None = field(default=None, kw_only=True)
    tracks: int | None = field(default=None, kw_only=True)
    meet_time: int | None = field(default=None, kw_only=True)


@frozen
class Segment:
    """The track between two neighbouring stations, where it differs from the line's rules."""

    between: tuple[str, str]
    double_track: bool = field(default=False, kw_only=True)
    departure_headway: int | None = field(default=None, kw_only=True)
    arrival_headway: int | None = field(default=None, kw_only=True)


@frozen
class Window:
    """Limits on a train's times at one station."""

    station: str
    earliest_arrival: int | None = field(default=None, kw_only=True)
    latest_arrival: int | None = field(default=None, kw_only=True)
    earliest_departure: int | None = field(default=None, kw_only=True)
    latest_departure: int | None = field(default=None, kw_only=True)


@frozen(kw_only=True)
class Train:
    """A train that passes every station from its origin to its destination.

    A running time is one number for all its segments, or one for each in running order. A wait
    is one number, or one for each station on the way.
    """

    name: str = field(kw_only=False)
    origin: str
    destination: str
    min_run: int | tuple[int, ...]
    max_run: int | tuple[int, ...] | None = None
    min_wait: int | tuple[int, ...] = 0
    max_wait: int | tuple[int, ...] | None = None
    earliest_departure: int = 0
    latest_departure: int | None = None
    windows: tuple[Window, ...] = ()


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
    """Stations in their order along the line, and trains. Times are whole seconds."""

    name: str = ""
    departure_headway: int = 0
    arrival_headway: int = 0
    meet_time: int = 0
    stations: tuple[Station, ...]
    segments: tuple[Segment, ...] = ()
    trains: tuple[Train, ...]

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


def _bounds(least: int | tuple[int, ...], most: int | tuple[int, ...] | None, index: int) -> Bounds:
    return Bounds(
        least[index] if isinstance(least, tuple) else least,
        most[index] if isinstance(most, tuple) else most,
    )
