"""Finds and times routes, and remembers them for every railway with the same infrastructure."""

from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from attrs import field, frozen

from cpsched.domain.railway.infrastructure import Block, RollingStock, Section
from cpsched.domain.railway.routing.graph import Graph, union
from cpsched.domain.railway.routing.leg_times import Timer
from cpsched.domain.railway.routing.routes import Leg, Route, route_of
from cpsched.domain.railway.routing.topology import Target, Topology

T = TypeVar("T")


class Query(NamedTuple):
    """Asks for a train's ways through its targets, along one of `routes` where () is any.

    The ways keep off the `closed` sections. Unless `anywhere` is set, they also keep off track
    that is barred to the stock, and halt on no `no_stop` section.
    """

    targets: tuple[Target, ...]
    stock: str | None
    recovery: float
    routes: tuple[tuple[str, ...], ...] = ((),)
    closed: frozenset[str] = frozenset()
    anywhere: bool = False

    def platform(self, leg: Leg) -> Collection[str]:
        """A train holds the whole platform where it starts, reverses or ends."""
        if leg.standing or leg.stop is None or not leg.halts:
            return leg.sections if leg.standing else ()
        target = self.targets[leg.stop]
        whole = target.reverses or leg.stop == len(self.targets) - 1
        return dict(target.platforms)[leg.platform or ""] if whole else ()


class Finder:
    """Trains with the same stock and stopping pattern ask the same queries, and share the work."""

    def __init__(
        self, sections: Sequence[Section], blocks: Sequence[Block], stock: Sequence[RollingStock]
    ) -> None:
        self._sections = {section.name: section for section in sections}
        self._blocks = {block.name: block for block in blocks}
        self._stock = {each.name: each for each in stock}
        self._topology = Topology(self._sections, self._blocks)
        self._graphs: dict[Query, Graph[Leg]] = {}
        self._choices: dict[Query, Graph[Leg]] = {}
        self._fastest: dict[Query, tuple[list[Leg], Route]] = {}

    def untimed(self, query: Query) -> Graph[Leg]:
        """The ways, with no running times."""
        usable = self._usable(query)
        return union(
            self._topology.search(query.targets, route=route, usable=usable)
            for route in query.routes
        )

    def timed(self, query: Query) -> Graph[Leg]:
        """The ways with their times. There may be none."""
        if query not in self._graphs:
            if len(query.routes) > 1:
                parts = (self.timed(query._replace(routes=(route,))) for route in query.routes)
                graph = union(parts)
            else:
                stock = self._stock[query.stock] if query.stock else RollingStock("")
                timer = Timer(self._sections, self._blocks, stock, query.recovery, query.platform)
                graph = timer.timed(self.untimed(query))
            self._graphs[query] = graph
        return self._graphs[query]

    def choice(self, query: Query) -> Graph[Leg]:
        """The timed ways, each on one path only, with as many legs shared as possible."""
        if query not in self._choices:
            self._choices[query] = self.timed(query).distinct().shared()
        return self._choices[query]

    def fastest(self, query: Query) -> tuple[list[Leg], Route]:
        """The fastest way, as legs and as a route. There must be one."""
        if query not in self._fastest:
            graph = self.timed(query)
            legs = [graph.nodes[node] for node in graph.shortest_path(lambda at: sum(at.running))]
            self._fastest[query] = legs, route_of(legs)
        return self._fastest[query]

    def _usable(self, query: Query) -> Callable[[Leg], bool]:
        def usable(leg: Leg) -> bool:
            return query.anywhere or not (
                query.stock in self._blocks[leg.block].barred
                or any(query.stock in self._sections[at].barred for at in leg.sections)
                or not query.closed.isdisjoint(leg.sections)
                or (leg.halts and self._sections[leg.sections[-1]].no_stop)
            )

        return usable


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
