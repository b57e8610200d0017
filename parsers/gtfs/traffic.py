"""What a day's timetable demands of the tracks: speeds, and places to meet and overtake."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from cpsched.parsers.gtfs.day import Run
from cpsched.parsers.gtfs.network import FeedNetwork
from cpsched.parsers.gtfs.turns import following, is_turn

_RATE = 0.7
"""How fast a train is taken to speed up and brake, in m/s²."""

_MARGIN = 1.1
_SLOWEST, _USUAL_TOP, _FASTEST = 40, 160, 350
_ROUNDING = 60
"""Published times may be out by so many seconds."""


class Presence(NamedTuple):
    """A train at a station, with its times interpolated where the feed has none."""

    station: str
    arrival: float
    departure: float
    platform: str


class Traffic:
    """`paths` has every station that each train calls at or passes."""

    def __init__(self, runs: Sequence[Run], network: FeedNetwork) -> None:
        self._runs = runs
        self._network = network
        self._speeds: dict[frozenset[str], float] = defaultdict(float)
        self.paths = [self._path(run) for run in runs]
        self._passages: dict[frozenset[str], list[tuple[Presence, Presence]]] = defaultdict(list)
        for path in self.paths:
            for one, other in pairwise(path):
                self._passages[frozenset((one.station, other.station))].append((one, other))

    def _path(self, run: Run) -> list[Presence]:
        calls = run.service.visits
        stations, called = [calls[0].names[0]], {0: calls[0]}
        for one, other in pairwise(calls):
            stations += self._network.hop(one.names[0], other.names[0])[1:]
            called[len(stations) - 1] = other
        links = self._network.links
        metres = list(accumulate((links[a][b] for a, b in pairwise(stations)), initial=0.0))
        timed = [at for at, call in called.items() if call.arrival is not None]
        times = {at: (called[at].arrival or 0.0, called[at].departure or 0.0) for at in timed}
        for first, last in pairwise(timed):
            start, distance = times[first][1], metres[last] - metres[first]
            allowed = times[last][0] - start
            speed = _speed_needed(distance, allowed)
            for at in range(first, last):
                link = frozenset(stations[at : at + 2])
                self._speeds[link] = max(self._speeds[link], speed)
                time = start + allowed * (metres[at] - metres[first]) / distance
                times.setdefault(at, (time, time))
        return [
            Presence(station, *times[at], called[at].platform if at in called else "")
            for at, station in enumerate(stations)
        ]

    def speed(self, stations: Sequence[str]) -> int:
        """The speed in km/h at which the fastest train over these stations keeps its times."""
        needed = max(self._speeds[frozenset(link)] for link in pairwise(stations))
        return max(_SLOWEST, 10 * math.ceil(needed / 10))

    def headway(self, stations: Sequence[str]) -> float:
        """The shortest time after which a train follows another out of one of these stations."""
        shortest = math.inf
        for link in pairwise(stations):
            starts = sorted((at.station, at.departure) for at, _ in self._passages[frozenset(link)])
            gaps = (later - time for (a, time), (b, later) in pairwise(starts) if a == b)
            shortest = min(shortest, min(gaps, default=math.inf))
        return shortest

    def tracks(self, single: Collection[frozenset[str]]) -> Counter[str]:
        """The tracks that each station needs, for trains to stand, meet and overtake."""
        needed = self._standing(single)
        for link, own in self._passages.items():
            for station, overtakes in _changes_of_order(own):
                if link in single:
                    needed[station] = max(needed[station], 2)
                elif overtakes:
                    needed[station] = max(needed[station], 4)
        return needed

    def _standing(self, single: Collection[frozenset[str]]) -> Counter[str]:
        """The most trains that are in each station at once, with turns as one train.

        On double track, each direction needs tracks on its own side.
        """
        turns = [pair for pair in following(self._runs) if is_turn(*pair)]
        leaves = {one.service.name: other.start for one, other in turns}
        formed = {other.service.name for _, other in turns}
        events: dict[tuple[str, bool | None], list[tuple[float, int]]] = defaultdict(list)
        for run, path in zip(self._runs, self.paths, strict=True):
            name, stations = run.service.name, [at.station for at in path]
            for number in range(name in formed, len(path)):
                at = path[number]
                until = leaves.get(name, at.departure) if at is path[-1] else at.departure
                for heading in (None, self._network.heading(stations, number)):
                    events[at.station, heading] += [(at.arrival, 1), (until + 1, -1)]
        needed: Counter[str] = Counter()
        for (station, heading), own in events.items():
            links = [frozenset((station, other)) for other in self._network.links[station]]
            has_sides = len(links) > 1 and any(link not in single for link in links)
            most = max(accumulate(step for _, step in sorted(own)))
            tracks = 2 * most if has_sides and heading is not None else most
            needed[station] = max(needed[station], tracks)
        return needed


def _speed_needed(metres: float, seconds: float) -> float:
    """The top speed of a run from rest to rest, with a margin.

    A time that is too short only through rounding does not raise it above the usual top speed.
    """

    def top(time: float) -> float:
        spare = (_RATE * time) ** 2 - 4 * _RATE * metres
        return (_RATE * time - math.sqrt(spare)) / 2 * 3.6 * _MARGIN if spare > 0 else math.inf

    relaxed = top(seconds + _ROUNDING)
    return min(top(seconds), max(_USUAL_TOP, relaxed if relaxed <= _FASTEST else 0))


def _changes_of_order(
    passages: Sequence[tuple[Presence, Presence]],
) -> Iterator[tuple[str, bool]]:
    """Where two trains on one link meet or overtake: the nearer station, and which they do."""
    under_way: list[tuple[Presence, Presence]] = []
    for start, end in sorted(passages, key=lambda passage: passage[0].departure):
        under_way = [each for each in under_way if each[1].arrival > start.departure]
        for earlier_start, earlier_end in under_way:
            if earlier_start.station != start.station:
                overlaps = (
                    earlier_end.arrival - start.departure,
                    end.arrival - earlier_start.departure,
                )
                yield (start if overlaps[0] <= overlaps[1] else end).station, False
            elif end.arrival < earlier_end.arrival:
                gaps = (
                    start.departure - earlier_start.departure,
                    earlier_end.arrival - end.arrival,
                )
                yield (start if gaps[0] <= gaps[1] else end).station, True
        under_way.append((start, end))
