"""Works out from the trains' calls which stations are neighbours, and where lines run."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise

from cpsched.parsers.gtfs.stops import Position

_DETOUR = 1.3
"""A train is taken to pass the stations on a way that is at most so many times the direct one."""

_KNOWN_DETOUR = 2.5
"""The same, where another train calls at both ends and at stations in between."""

_IN_LINE = 1.05
"""A new link ends at its station's neighbour, if that way is at most so many times as long."""

_CLOSEST = 100
"""Stations are taken to be at least so many metres apart."""


class FeedNetwork:
    """`links` has each station's neighbours with their distance, in metres as the crow flies."""

    def __init__(self, patterns: Iterable[tuple[str, ...]], at: Mapping[str, Position]) -> None:
        self._at = at
        self.links: dict[str, dict[str, float]] = defaultdict(dict)
        counts = Counter(patterns)
        hops = list(dict.fromkeys(hop for calls in counts for hop in pairwise(calls)))
        skipping = _skipping(hops, counts)
        self._ways: dict[tuple[str, str], list[str]] = {}
        for one, other in sorted(hops, key=lambda hop: self._distance(*hop)):
            detour = _KNOWN_DETOUR if frozenset((one, other)) in skipping else _DETOUR
            self._ways[one, other] = self._connect(one, other, detour)
        self._sides = self._choose_sides(counts)
        while stuck := next(filter(self._must_reverse, hops), None):
            self._link_directly(*stuck)
            self._sides = self._choose_sides(counts)

    def _connect(self, one: str, other: str, detour: float) -> list[str]:
        """The way between two stations, with a new link for the part that has none yet."""
        ends = ([one], [other])
        while True:
            first, last = ends[0][-1], ends[1][-1]
            direct = self._distance(first, last)
            if way := self.way(first, last, direct * detour):
                return [*ends[0][:-1], *way, *reversed(ends[1][:-1])]
            steps = [
                (length + rest, side, neighbour)
                for side, (near, far) in enumerate(((first, last), (last, first)))
                for neighbour, length in self.links[near].items()
                if (rest := self._distance(neighbour, far)) < direct
            ]
            if steps and min(steps)[0] <= direct * _IN_LINE:
                _, side, neighbour = min(steps)
                ends[side].append(neighbour)
            else:
                self.links[first][last] = self.links[last][first] = direct

    def _must_reverse(self, hop: tuple[str, str]) -> bool:
        """Whether a train would reverse where it does not halt, and so must have its own line."""
        way = self._ways[hop]
        return any(self.side(b, a) == self.side(b, c) for (a, b), (_, c) in pairwise(pairwise(way)))

    def _link_directly(self, one: str, other: str) -> None:
        self.links[one][other] = self.links[other][one] = self._distance(one, other)
        self._ways[one, other], self._ways[other, one] = [one, other], [other, one]

    def _distance(self, one: str, other: str) -> float:
        return max(_CLOSEST, round(abs(self._at[one].offset(self._at[other]))))

    def way(self, start: str, end: str, longest: float = math.inf) -> list[str] | None:
        """The stations on the shortest way, with both ends."""
        before: dict[str, str] = {}
        queue = [(0.0, start, start)]
        while queue and end not in before:
            metres, station, previous = heapq.heappop(queue)
            if station not in before:
                before[station] = previous
                for neighbour, length in self.links[station].items():
                    if metres + length <= longest:
                        heapq.heappush(queue, (metres + length, neighbour, station))
        if end not in before:
            return None
        way = [end]
        while way[-1] != start:
            way.append(before[way[-1]])
        return way[::-1]

    def hop(self, one: str, other: str) -> list[str]:
        """The stations from one call to the next, with both ends."""
        return self._ways[one, other]

    def side(self, station: str, neighbour: str) -> bool:
        """Tells the two ends of a station apart: the one by which this neighbour is reached."""
        return self._sides[station][neighbour]

    def heading(self, stations: Sequence[str], at: int) -> bool:
        """The end of one of these stations that a train over them heads for."""
        if at + 1 < len(stations):
            return self.side(stations[at], stations[at + 1])
        return not self.side(stations[at], stations[at - 1])

    def _straightness(self, one: str, station: str, other: str) -> float:
        """1 for a straight run through a station, and -1 for going back the same way."""
        here = self._at[station]
        turn = -here.offset(self._at[one]) * here.offset(self._at[other]).conjugate()
        return turn.real / abs(turn) if turn else 0

    def _choose_sides(self, patterns: Iterable[tuple[str, ...]]) -> dict[str, dict[str, bool]]:
        """Trains run through where they can: first those that do not halt, then the straightest."""
        need: dict[tuple[str, frozenset[str]], int] = defaultdict(int)
        for calls in patterns:
            path = [(calls[0], True)]
            for hop in pairwise(calls):
                path += [(station, station == hop[1]) for station in self.hop(*hop)[1:]]
            for (one, _), (station, halts), (other, _) in zip(
                path, path[1:], path[2:], strict=False
            ):
                key = (station, frozenset((one, other)))
                need[key] = max(need[key], 1 if halts else 2)
        sides = {}
        for station, neighbours in self.links.items():
            ranked = [
                (
                    need[station, frozenset(pair)],
                    self._straightness(pair[0], station, pair[1]),
                    pair,
                )
                for pair in combinations(neighbours, 2)
            ]
            side = dict.fromkeys(neighbours, False)
            group = {neighbour: [neighbour] for neighbour in neighbours}
            for needed, straightness, (one, other) in sorted(ranked, reverse=True):
                if group[one] is not group[other]:
                    runs_through = needed > 0 or straightness > 0 or len(neighbours) == 2
                    flip = (side[one] != side[other]) != runs_through
                    for member in group[other]:
                        side[member] ^= flip
                        group[one].append(member)
                        group[member] = group[one]
            sides[station] = side
        return sides

    def lines(self) -> list[list[str]]:
        """Chains of stations that cover each link once, and run as straight as they can."""
        left = {station: dict(neighbours) for station, neighbours in self.links.items()}
        chains = []
        for start in sorted(left, key=lambda station: len(left[station]) != 1):
            while left[start]:
                chain = [start, next(iter(left[start]))]
                del left[start][chain[1]], left[chain[1]][start]
                for _ in range(2):
                    self._extend(chain, left)
                    chain.reverse()
                chains.append(chain)
        return sorted(chains, key=len, reverse=True)

    def _extend(self, chain: list[str], left: dict[str, dict[str, float]]) -> None:
        seen = set(chain)
        while True:
            before, here = chain[-2:]
            options = [
                (self._straightness(before, here, after), after)
                for after in left[here]
                if after not in seen and self.side(here, after) != self.side(here, before)
            ]
            if not options:
                return
            straightness, after = max(options)
            rivals = (at for at in left[here] if self.side(here, at) == self.side(here, before))
            if any(self._straightness(at, here, after) > straightness for at in rivals):
                return
            del left[here][after], left[after][here]
            chain.append(after)
            seen.add(after)


def _skipping(
    hops: Sequence[tuple[str, str]], patterns: Iterable[tuple[str, ...]]
) -> set[frozenset[str]]:
    """The hops between whose ends some other train has a call."""
    onward = defaultdict(list)
    for one, other in hops:
        onward[one].append(other)
    found = set()
    for calls in patterns:
        number = {station: at for at, station in enumerate(calls)}
        if len(number) == len(calls):
            for one in calls:
                found |= {
                    frozenset((one, other))
                    for other in onward[one]
                    if abs(number.get(other, number[one]) - number[one]) > 1
                }
    return found
