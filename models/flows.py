"""Two small optimisations that a track diagram needs, each solved as a flow of least cost."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import count
from typing import NamedTuple, TypeVar

from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

T = TypeVar("T", bound=Hashable)


class Gap(NamedTuple):
    """`second` lies at least `least` beyond `first`. Each unit between them costs `weight`."""

    first: Hashable
    second: Hashable
    least: int
    weight: int = 0


def spaced(gaps: Sequence[Gap]) -> dict[Hashable, int]:
    """The cheapest positions from 0 that keep these gaps, which must form no circle.

    In the dual problem, the gaps that carry flow are those that are tight (Gansner et al. 1993).
    """
    supplies: dict[Hashable, int] = defaultdict(int)
    for first, second, _, weight in gaps:
        supplies[first] += weight
        supplies[second] -= weight
    enough = sum(gap.weight for gap in gaps) + 1
    flows = _flows([(gap.first, gap.second, enough, -gap.least) for gap in gaps], supplies)
    sorter: TopologicalSorter[Hashable] = TopologicalSorter()
    for gap in gaps:
        sorter.add(gap.second, gap.first)
    rank = {item: at for at, item in enumerate(sorter.static_order())}
    ordered = sorted(zip(gaps, flows, strict=True), key=lambda pair: rank[pair[0].first])
    pushes = [(gap.first, gap.second, gap.least) for gap, _ in ordered]
    pushes += [(gap.second, gap.first, -gap.least) for gap, flow in reversed(ordered) if flow]
    positions, moved = dict.fromkeys(supplies, 0), True
    while moved:
        moved = False
        for item, other, least in pushes:
            if positions[item] + least > positions[other]:
                positions[other], moved = positions[item] + least, True
    return positions


def matched(weights: Mapping[tuple[T, T], int]) -> dict[T, T]:
    """The heaviest choice of these pairs in which no item comes first twice, or second twice."""
    firsts, seconds = (dict.fromkeys((side, pair[side]) for pair in weights) for side in (0, 1))
    arcs: list[tuple[Hashable, Hashable, int, int]] = [
        ((0, first), (1, second), 1, -weight) for (first, second), weight in weights.items()
    ]
    arcs += [(item, None, 1, 0) for item in (*firsts, *seconds)]
    flows = _flows(arcs, {None: -len(firsts)} | dict.fromkeys(firsts, 1))
    return dict(pair for pair, flow in zip(weights, flows, strict=False) if flow)


def _flows(
    arcs: Sequence[tuple[Hashable, Hashable, int, int]], supplies: Mapping[Hashable, int]
) -> list[int]:
    """The flow on each arc, which is given by its two ends, its capacity and its cost."""
    solver = SimpleMinCostFlow()
    nodes: dict[Hashable, int] = defaultdict(count().__next__)
    for tail, head, capacity, cost in arcs:
        solver.add_arc_with_capacity_and_unit_cost(nodes[tail], nodes[head], capacity, cost)
    for node, supply in supplies.items():
        solver.set_node_supply(nodes[node], supply)
    if arcs and solver.solve() != solver.OPTIMAL:
        raise RuntimeError("the track diagram could not be laid out")
    return [solver.flow(arc) for arc in range(len(arcs))]
