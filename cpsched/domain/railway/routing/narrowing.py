"""What concerns a route as a whole, where no single leg of it decides."""

from collections.abc import Sequence

from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg
from cpsched.domain.railway.timetable import Breakdown, Past


def fitting(graph: Graph[Leg], too_short: frozenset[str]) -> Graph[Leg]:
    """The routes at whose end the train stands on its platform alone, if that is long enough."""
    last = {leg for leg, after in zip(graph.nodes, graph.successors, strict=True) if not after}

    def carry(before: tuple[Leg, int] | None, leg: Leg) -> list[tuple[Leg, int]]:
        uncleared = before[1] if before else 0
        own = leg.held if leg in last else ()
        for section, running, clearing in zip(leg.sections, leg.running, leg.clearing, strict=True):
            uncleared = max(uncleared - running, 0 if section in own else clearing)
        fails = leg in last and (uncleared or leg.platform in too_short)
        return [] if fails else [(leg, uncleared)]

    return graph.forward(carry).merged(lambda node: node[0])


def starting_with(graph: Graph[Leg], past: Past) -> Graph[Leg]:
    """The routes that agree with what the train has done."""

    def carry(before: tuple[Leg, int] | None, leg: Leg) -> list[tuple[Leg, int]]:
        number = min((before[1] if before else -1) + leg.opens, len(past.blocks))
        if number in past.stands and leg.closes and not leg.stands:
            return []
        calls = [(leg.stop, leg.platform), (None if before else 0, leg.entered_at)]
        for stop, platform in calls:
            known = stop is not None and stop < len(past.platforms) and past.platforms[stop]
            if known and platform and known != platform:
                return []
        return [(leg, number)] if past.blocks[number:][:1] in ((), (leg.block,)) else []

    return graph.forward(carry).merged(lambda node: node[0])


def broken_down(graph: Graph[Leg], breakdowns: Sequence[Breakdown]) -> Graph[Leg]:
    """The routes with the time that the train stood on the line, for its head and for its tail."""
    if not breakdowns:
        return graph
    beyond = max(each.position for each in breakdowns) + 1

    def carry(before: tuple[Leg, int] | None, leg: Leg) -> list[tuple[Leg, int]]:
        first = before[1] if before else 0
        running, clearing = list(leg.running), list(leg.clearing)
        for each in breakdowns:
            for at in range(len(leg.sections)):
                ahead = each.position - first - at
                running[at] += each.seconds * (ahead == 0)
                clearing[at] += each.seconds * (0 < ahead <= each.behind)
        slowed = leg._replace(running=tuple(running), clearing=tuple(clearing))
        return [(leg if slowed == leg else slowed, min(beyond, first + len(leg.sections)))]

    return graph.forward(carry).merged(lambda node: node[0])


def open_after(graph: Graph[Leg], closed: frozenset[str], behind: int) -> Graph[Leg]:
    """The routes with no closed section, except among the first few, which are `behind` it."""

    def carry(before: tuple[Leg, int] | None, leg: Leg) -> list[tuple[Leg, int]]:
        left = before[1] if before else behind
        is_open = closed.isdisjoint(leg.sections[left:])
        return [(leg, max(0, left - len(leg.sections)))] if is_open else []

    return graph.forward(carry).merged(lambda node: node[0])
