"""The whole single-track problem."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

from attrs import field, frozen

from cpsched.base.times import DURATION, seconds
from cpsched.domain.single_track.line import (
    Bounds,
    Durations,
    Leg,
    Pair,
    Segment,
    SegmentRules,
    Separation,
    Station,
    Train,
    Window,
)
from cpsched.domain.single_track.validation import validate


def _segments(segments: Iterable[Segment]) -> tuple[Segment, ...]:
    return tuple(segments)


def _pairs(pairs: Iterable[Pair]) -> tuple[Pair, ...]:
    return tuple(pairs)


def _trains(trains: Iterable[Train]) -> tuple[Train, ...]:
    return tuple(trains)


def _stations(stations: Iterable[Station | str]) -> tuple[Station, ...]:
    return tuple(Station(name) if isinstance(name, str) else name for name in stations)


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
    pairs: tuple[Pair, ...] = field(default=(), converter=_pairs)

    def __attrs_post_init__(self) -> None:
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

    def separation(self, start: int, end: int, trains: Iterable[str] = ()) -> Separation:
        """The safety times of a run from a station to the next: the usual ones, or two trains'."""
        rules, both = self.rules[min(start, end)], frozenset(trains)

        def own(key: str, station: int, usual: int) -> int:
            places = (self.stations[station].name, None)
            times = (getattr(self._pair_at.get((both, at)), key, None) for at in places)
            return next((time for time in times if time is not None), usual)

        return Separation(
            own("departure_headway", start, rules.departure_headway),
            own("arrival_headway", end, rules.arrival_headway),
            own("meet_time", end, self.meet_time_at(end)),
        )

    @cached_property
    def _pair_at(self) -> dict[tuple[frozenset[str], str | None], Pair]:
        return {(frozenset(pair.trains), pair.station): pair for pair in self.pairs}

    @cached_property
    def longest_pair_time(self) -> int:
        """The longest safety time that any pair has of its own."""
        times = (
            max(p.departure_headway or 0, p.arrival_headway or 0, p.meet_time or 0)
            for p in self.pairs
        )
        return max(times, default=0)

    def gains(self, train: Train) -> list[int]:
        """How much a train can make up on each run and each wait, by turns (eqs. 29–37)."""
        run = self.run_gain if train.run_gain is None else train.run_gain
        wait = self.wait_gain if train.wait_gain is None else train.wait_gain
        spans = range(2 * len(self.route(train)) - 3)
        return [_bounds(wait if span % 2 else run, None, span // 2).min for span in spans]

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
