"""Finds the ways that leave a route near some of its blocks, and come back to it."""

from collections.abc import Collection, Sequence
from itertools import accumulate

from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg


def detours(ways: Graph[Leg], route: Sequence[str], places: Collection[int]) -> set[str]:
    """The blocks of the detours that touch a route at these positions, or pass them by.

    Each leg off the route has a shortest detour: it leaves the route as late as it can, and comes
    back as soon. A way that starts or ends off the route does so before it, or after it.
    """
    position = {block: at for at, block in enumerate(route)}
    own = [position.get(leg.block) for leg in ways.nodes]
    nodes, last = range(len(own)), len(route) - 1
    leaves = [(0, node) if at is None else (at, node) for node, at in enumerate(own)]
    for node in nodes:
        for after in ways.successors[node]:
            if own[after] is None and leaves[node][0] >= leaves[after][0]:
                leaves[after] = leaves[node][0], node
    rejoins = [(last, node) if at is None else (at, node) for node, at in enumerate(own)]
    for node in reversed(nodes):
        if own[node] is None and ways.successors[node]:
            rejoins[node] = min((rejoins[after][0], after) for after in ways.successors[node])
    passed = list(accumulate((at in places for at in range(len(route))), initial=0))
    near = [node for node in nodes if passed[rejoins[node][0] + 1] > passed[leaves[node][0]]]
    found = set(near)
    for steps in (leaves, rejoins):
        queue = list(found)
        for node in queue:
            if (neighbour := steps[node][1]) not in found:
                found.add(neighbour)
                queue.append(neighbour)
    return {ways.nodes[node].block for node in found}
