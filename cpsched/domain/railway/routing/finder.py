"""Finds and times routes, and remembers them for every railway with the same infrastructure."""

from collections.abc import Sequence
from functools import lru_cache
from threading import RLock
from typing import Generic, NamedTuple, TypeVar

from attrs import field, frozen

from cpsched.domain.railway.infrastructure import Block, RollingStock, Section
from cpsched.domain.railway.physics.profile import Piece
from cpsched.domain.railway.routing import narrowing
from cpsched.domain.railway.routing.graph import Graph, union
from cpsched.domain.railway.routing.leg_times import Timer
from cpsched.domain.railway.routing.routes import Leg, Route, route_of
from cpsched.domain.railway.routing.topology import Target, Topology
from cpsched.domain.railway.timetable import Past

T = TypeVar("T")

_REMEMBERED = 8192
"""The answers kept for each kind of query, which bounds the memory of a program that replans."""


class Query(NamedTuple):
    """Asks for a train's ways through its targets, along one of `routes` where () is any.

    The ways keep off the `closed` sections. Unless `anywhere` is set, they also keep off track
    that is barred to the stock, and halt on no `no_stop` section. With `within`, only those of
    the ways count that keep to these blocks. The train may stand at the exit signals of the blocks
    in `may_stand`. On a single route, it does at those of the blocks at the positions in `stands`.
    """

    targets: tuple[Target, ...]
    stock: str | None
    recovery: float
    routes: tuple[tuple[str, ...], ...] = ((),)
    closed: frozenset[str] = frozenset()
    anywhere: bool = False
    within: frozenset[str] | None = None
    may_stand: frozenset[str] = frozenset()
    stands: tuple[int, ...] = ()


class Way(NamedTuple):
    """One way through a train's stops, in both its forms."""

    legs: Sequence[Leg]
    route: Route


class _OffLimits(NamedTuple):
    """The blocks and sections that a way keeps off, and the sections where it does not halt."""

    blocks: frozenset[str] = frozenset()
    sections: frozenset[str] = frozenset()
    halts: frozenset[str] = frozenset()

    def allow(self, leg: Leg) -> bool:
        """Whether a way may have this leg."""
        if leg.block in self.blocks or (leg.halts and leg.sections[-1] in self.halts):
            return False
        return self.sections.isdisjoint(leg.sections)


class Finder:
    """Trains with the same stops share the search, and those with the same stock the timing.

    Equal legs are one object in all its answers. Any thread may ask.
    """

    def __init__(
        self, sections: Sequence[Section], blocks: Sequence[Block], stock: Sequence[RollingStock]
    ) -> None:
        self._sections = {section.name: section for section in sections}
        self._blocks = {block.name: block for block in blocks}
        self._stock = {each.name: each for each in stock}
        self.topology = Topology(self._sections, self._blocks)
        self._legs: dict[Leg, Leg] = {}
        self._profiles: dict[str, list[list[Piece]]] = {}
        self._lock = RLock()
        remember = lru_cache(_REMEMBERED)
        self._off_limits = remember(self._find_off_limits)
        self._timer = remember(self._new_timer)
        self._ways = remember(self._find_ways)
        self.untimed = remember(self._untimed)
        self.timed = remember(self._timed)
        self.narrowed = remember(self._narrowed)
        self.best = remember(self._best)

    def _untimed(self, query: Query) -> Graph[Leg]:
        """The ways, with no running times."""
        off_limits = _OffLimits() if query.anywhere else self._off_limits(query.stock, query.closed)
        ways = [self._ways(query.targets, route, off_limits) for route in query.routes]
        graph, within = ways[0] if len(ways) == 1 else union(ways), query.within
        return graph if within is None else graph.only(lambda leg: leg.block in within)

    def _timed(self, query: Query) -> Graph[Leg]:
        """The ways with their times, each on one path only. There may be none."""
        if len(query.routes) > 1:
            parts = (self.timed(query._replace(routes=(route,))) for route in query.routes)
            return union(parts).distinct().shared()
        with self._lock:
            timer = self._timer(query.stock, query.recovery)
            return timer.timed(self._with_stands(query)).interned(self._legs)

    def _with_stands(self, query: Query) -> Graph[Leg]:
        graph, last = self.untimed(query), len(query.targets) - 1

        def allowed(_: Leg | None, leg: Leg) -> list[Leg]:
            may = leg.block in query.may_stand and leg.stop != last and _at_signal(leg)
            may = may and not self._sections[leg.sections[-1]].no_stop
            return [leg, leg._replace(stands=True)] if may else [leg]

        def given(before: tuple[Leg, int] | None, leg: Leg) -> list[tuple[Leg, int]]:
            number = (before[1] if before else -1) + leg.opens
            stands = number in query.stands and leg.stop != last and _at_signal(leg)
            return [(leg._replace(stands=stands), number)]

        if query.stands:
            return graph.forward(given).merged(lambda node: node[0])
        return graph.forward(allowed) if query.may_stand else graph

    def _narrowed(
        self,
        query: Query,
        too_short: frozenset[str] | None,
        past: Past | None,
        closed: frozenset[str],
        behind: int,
    ) -> Graph[Leg]:
        """The timed ways that pass `narrowing`. With `too_short`, the train must fit its track."""
        graph = self.timed(query)
        if past:
            graph = narrowing.starting_with(graph, past)
        if too_short is not None:
            graph = narrowing.fitting(graph, too_short)
        if behind:
            graph = narrowing.open_after(graph, closed, behind)
        with self._lock:
            return graph.shared().interned(self._legs)

    def _best(self, query: Query, unsuited: frozenset[tuple[int, str]] = frozenset()) -> Way | None:
        """The way that a planner would book, if there is one.

        It calls at the fewest `unsuited` platforms, each given with its stop. Among such ways it
        has the lowest cost of blocks, and among those it is the fastest.
        """
        graph = self.timed(query)
        if not graph.starts:
            return None
        any_time = 1 + sum(sum(leg.running) for leg in graph.nodes)
        any_cost = 1 + sum(self._blocks[leg.block].cost for leg in graph.nodes)

        def rank(leg: Leg) -> int:
            cost = self._blocks[leg.block].cost * leg.opens
            cost += any_cost * ((leg.stop, leg.platform) in unsuited)
            return cost * any_time + sum(leg.running)

        legs = [graph.nodes[node] for node in graph.shortest_path(rank)]
        return Way(legs, route_of(legs))

    def _new_timer(self, stock: str | None, recovery: float) -> Timer:
        own = self._stock[stock] if stock else RollingStock("")
        return Timer(self._sections, self._blocks, own, recovery, self._profiles)

    def _find_ways(
        self, targets: tuple[Target, ...], route: tuple[str, ...], off_limits: _OffLimits
    ) -> Graph[Leg]:
        with self._lock:
            return self.topology.search(targets, route=route, usable=off_limits.allow)

    def _find_off_limits(self, stock: str | None, closed: frozenset[str]) -> _OffLimits:
        sections = self._sections.values()
        return _OffLimits(
            frozenset(block.name for block in self._blocks.values() if stock in block.barred),
            closed | {section.name for section in sections if stock in section.barred},
            frozenset(section.name for section in sections if section.no_stop),
        )


def _at_signal(leg: Leg) -> bool:
    """Whether a train reaches a signal on the move at this leg's end."""
    return leg.closes and not leg.halts and not leg.standing


def finder_for(
    sections: tuple[Section, ...], blocks: tuple[Block, ...], stock: tuple[RollingStock, ...]
) -> Finder:
    """A changed copy of a railway keeps these very tuples, and so gets the same finder."""
    return _finder(_Same(sections), _Same(blocks), _Same(stock))


@frozen
class _Same(Generic[T]):
    """Compares by identity, and keeps the value alive so that its identity stays its own."""

    value: T = field(eq=id)


@lru_cache(maxsize=2)
def _finder(
    sections: _Same[tuple[Section, ...]],
    blocks: _Same[tuple[Block, ...]],
    stock: _Same[tuple[RollingStock, ...]],
) -> Finder:
    return Finder(sections.value, blocks.value, stock.value)
