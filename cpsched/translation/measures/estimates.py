"""Guesses the delay that closures cause each train alone, with and without a cut."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from attrs import evolve

from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg

_DAY = 86400
"""A section that is closed for good is reckoned to hold a train for this long."""

_MARGIN = 900
"""A train that would clear the track only so long before it closes is likely to be caught."""


class Closure(NamedTuple):
    """Sections that are closed from `start` to `end` in every plan."""

    sections: frozenset[str]
    start: int
    end: int


class Estimates:
    """A train waits only where the closures leave it no way from one stop to the next.

    It also waits behind a train that is under way, and must stand on the line for that reason.
    """

    def __init__(self, railway: Railway) -> None:
        self._for_good = frozenset(railway.closed)
        self._network = (evolve(railway, closed=()) if railway.closed else railway).network
        self._closures = [
            Closure(frozenset(works.sections), works.last_start, works.start + works.duration)
            for works in railway.works
            if works.sections and works.last_start < works.start + works.duration
        ]
        self._severed: dict[Hashable, set[int]] = {}
        self._times: dict[str, list[tuple[int, int]]] = {}
        self._queues: dict[tuple[str, str], tuple[int, int]] = {}
        under_way = [train for train in railway.trains if train.past and train.past.entries]
        for train in sorted(under_way, key=lambda train: self.times(train)[-1]):
            self._queue_behind(train)

    def times(self, train: Train) -> list[tuple[int, int]]:
        """The unhindered arrival and departure at each stop."""
        if train.name not in self._times:
            self._times[train.name] = self._network.unhindered(train)
        return self._times[train.name]

    def delays(self, train: Train, first: int, last: int) -> list[int]:
        """The delay at each stop after `first`, up to `last`, of a train that starts on time."""
        times, delay, found = self.times(train), 0, []
        for at in range(first + 1, last + 1):
            delay += self._wait(train, at, times[at - 1][1] + delay, times[at][0] + delay)
            found.append(delay)
        return found

    def _queue_behind(self, train: Train) -> None:
        """A train with no halt left before it is held blocks the way to the stop before."""
        delays, stops = self.delays(train, 0, len(train.stops) - 1), train.stops
        at, reached = delays.count(0), len(train.past.platforms) if train.past else 0
        if 0 < at < len(delays) and not any(map(self._network.halts, stops[reached - 1 : at + 1])):
            since, (_, leaves) = self.times(train)[at - 1][1], self.times(train)[at]
            self._queues.setdefault((stops[at - 1].at, stops[at].at), (since, leaves + delays[at]))

    def _wait(self, train: Train, stop: int, leaves: int, arrives: int) -> int:
        since, until = self._queues.get((train.stops[stop - 1].at, train.stops[stop].at), (0, 0))
        if since < leaves and arrives < until:
            return until - arrives
        if not (train.past and train.past.entries):
            arrives += _MARGIN
        in_force = [at for at in self._closures if at.start < arrives and leaves < at.end]
        in_force.sort(key=lambda closure: closure.end)
        wait = 0
        while self._is_severed(train, stop, in_force):
            if not in_force:
                return _DAY
            wait = in_force.pop(0).end - leaves
        return wait

    def _is_severed(self, train: Train, stop: int, closures: Sequence[Closure]) -> bool:
        """A train that has closed track reserved runs through before the closure."""
        closed = self._for_good.union(*(closure.sections for closure in closures))
        reserved = (self._network.blocks[at] for at in train.past.blocks) if train.past else ()
        if not closed or any(not closed.isdisjoint(block.sections) for block in reserved):
            return False
        ways = self._network.ways(train)
        if (ways, closed) not in self._severed:
            self._severed[ways, closed] = _unreachable(ways, closed)
        return stop in self._severed[ways, closed]


def _unreachable(ways: Graph[Leg], closed: frozenset[str]) -> set[int]:
    """The stops to which no way leads from the stop before that keeps off the closed sections."""
    entered, stops, reached = set(ways.starts), set(), set()
    for node, (leg, following) in enumerate(zip(ways.nodes, ways.successors, strict=True)):
        is_open = node in entered and closed.isdisjoint(leg.sections)
        if leg.stop:
            stops.add(leg.stop)
            reached.update([leg.stop] * is_open)
        if is_open or leg.stop:
            entered.update(following)
    return stops - reached
