"""Acyclic graphs whose paths are a train's routes."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from attrs import frozen

N = TypeVar("N", bound=Hashable)
M = TypeVar("M", bound=Hashable)


@frozen(eq=False)
class Graph(Generic[N]):
    """Nodes in topological order. A path runs from one of `starts` to a node with no successor."""

    nodes: Sequence[N]
    successors: Sequence[tuple[int, ...]]
    starts: tuple[int, ...]

    def paths(self) -> Iterator[list[int]]:
        """Every path, as node positions."""
        path: list[int] = []
        stack = [(0, node) for node in reversed(self.starts)]
        while stack:
            depth, node = stack.pop()
            path[depth:] = [node]
            stack += [(depth + 1, after) for after in reversed(self.successors[node])]
            if not self.successors[node]:
                yield list(path)

    def path_count(self) -> int:
        """The number of paths."""
        counts = [0] * len(self.nodes)
        for node in reversed(range(len(self.nodes))):
            counts[node] = sum(counts[after] for after in self.successors[node]) or 1
        return sum(counts[node] for node in self.starts)

    def shortest_path(self, cost: Callable[[N], float]) -> list[int]:
        """The path with the lowest sum of costs, and the first of them if several tie."""
        costs = [0.0] * len(self.nodes)
        for node in reversed(range(len(self.nodes))):
            rest = min((costs[after] for after in self.successors[node]), default=0)
            costs[node] = cost(self.nodes[node]) + rest
        path: list[int] = []
        options = self.starts
        while options:
            path.append(min(options, key=costs.__getitem__))
            options = self.successors[path[-1]]
        return path

    def forward(self, carry: Callable[[M | None, N], Iterable[M]]) -> "Graph[M]":
        """Split each node by what came before it.

        `carry` gets the new node before, or None at a start, and gives the node's new forms.
        Paths on which it gives none are dropped.
        """
        forms: list[dict[M, list[tuple[int, M]]]] = [{} for _ in self.nodes]

        def enter(before: M | None, nodes: tuple[int, ...]) -> list[tuple[int, M]]:
            found = [(node, form) for node in nodes for form in carry(before, self.nodes[node])]
            for node, form in found:
                forms[node].setdefault(form, [])
            return found

        starts = enter(None, self.starts)
        for node, successors in enumerate(self.successors):
            for form, following in forms[node].items():
                following += enter(form, successors)
        return self._assemble(forms, starts)

    def backward(self, carry: Callable[[N, M | None], M]) -> "Graph[M]":
        """Split each node by what comes after it: the new node after, or None at an end."""
        forms: list[dict[M, list[tuple[int, M]]]] = [{} for _ in self.nodes]
        for node in reversed(range(len(self.nodes))):
            if not self.successors[node]:
                forms[node][carry(self.nodes[node], None)] = []
            for after in self.successors[node]:
                for form in forms[after]:
                    forms[node].setdefault(carry(self.nodes[node], form), []).append((after, form))
        return self._assemble(forms, [(node, form) for node in self.starts for form in forms[node]])

    def _assemble(
        self, forms: list[dict[M, list[tuple[int, M]]]], starts: list[tuple[int, M]]
    ) -> "Graph[M]":
        """The graph of the nodes' new forms, without those that lead to no end."""
        backwards: dict[tuple[int, M], int] = {}
        following = []
        for node in reversed(range(len(forms))):
            for form, links in reversed(forms[node].items()):
                alive = [at for link in links if (at := backwards.get(link)) is not None]
                if alive or not self.successors[node]:
                    backwards[node, form] = len(backwards)
                    following.append(alive)
        first = [backwards[start] for start in starts if start in backwards]
        return _turned([form for _, form in backwards], following, first)

    def merged(self, label: Callable[[N], M]) -> "Graph[M]":
        """The same paths of labels, with nodes shared wherever label and future are the same."""
        backwards: dict[tuple[M, frozenset[int]], int] = {}
        following: list[list[int]] = []
        position = [0] * len(self.nodes)
        for node in reversed(range(len(self.nodes))):
            after = [position[other] for other in self.successors[node]]
            key = (label(self.nodes[node]), frozenset(after))
            position[node] = backwards.setdefault(key, len(backwards))
            if position[node] == len(following):
                following.append(after)
        return _turned(
            [node for node, _ in backwards], following, [position[node] for node in self.starts]
        )

    def distinct(self) -> "Graph[N]":
        """The same routes, each on one path only: equal nodes after one node become one."""

        def grouped(nodes: Iterable[int]) -> list[tuple[int, ...]]:
            groups: dict[N, list[int]] = {}
            for node in dict.fromkeys(nodes):
                groups.setdefault(self.nodes[node], []).append(node)
            return [tuple(sorted(group)) for group in groups.values()]

        def following(group: tuple[int, ...]) -> list[tuple[int, ...]] | None:
            return grouped(after for node in group for after in self.successors[node]) or None

        return explore(grouped(self.starts), following).merged(lambda group: self.nodes[group[0]])

    def shared(self) -> "Graph[N]":
        """The same paths, with equal nodes shared wherever their future or their past is."""
        graph = self.merged(lambda node: node)
        before: list[set[int]] = [set() for _ in graph.nodes]
        for node in graph.starts:
            before[node].add(-1)
        kept: dict[tuple[N, bool, frozenset[int]], int] = {}
        position = []
        for node, successors in enumerate(graph.successors):
            key = (graph.nodes[node], not successors, frozenset(before[node]))
            position.append(kept.setdefault(key, len(kept)))
            for after in successors:
                before[after].add(position[node])
        following: list[dict[int, None]] = [{} for _ in kept]
        for node, successors in enumerate(graph.successors):
            following[position[node]].update(dict.fromkeys(position[at] for at in successors))
        starts = tuple(dict.fromkeys(position[node] for node in graph.starts))
        return Graph([key[0] for key in kept], [tuple(after) for after in following], starts)


def _turned(nodes: list[M], successors: list[list[int]], starts: list[int]) -> Graph[M]:
    """A graph from nodes that are listed last to first."""

    def turn(positions: list[int]) -> tuple[int, ...]:
        return tuple(dict.fromkeys(len(nodes) - 1 - position for position in positions))

    return Graph(nodes[::-1], [turn(after) for after in reversed(successors)], turn(starts))


def union(graphs: Iterable[Graph[N]]) -> Graph[N]:
    """A graph with the paths of all these."""
    nodes: list[N] = []
    successors: list[tuple[int, ...]] = []
    starts: list[int] = []
    for graph in graphs:
        shift = len(nodes)
        nodes += graph.nodes
        successors += [tuple(shift + node for node in after) for after in graph.successors]
        starts += [shift + node for node in graph.starts]
    return Graph(nodes, successors, tuple(starts))


def chain(nodes: Sequence[N]) -> Graph[N]:
    """A graph with one path."""
    successors: list[tuple[int, ...]] = [(node,) for node in range(1, len(nodes))]
    return Graph(nodes, [*successors, ()], (0,))


def explore(starts: Sequence[N], following: Callable[[N], Sequence[N] | None]) -> Graph[N]:
    """The paths from `starts` to the nodes for which `following` gives None.

    Inside a loop, only the edges that lead further from the starts are kept.
    """
    depth = dict.fromkeys(starts, 0)
    edges: dict[N, Sequence[N] | None] = {}
    queue = list(depth)
    for node in queue:
        edges[node] = following(node)
        for after in edges[node] or ():
            if after not in depth:
                depth[after] = depth[node] + 1
                queue.append(after)
    order = _topological(edges)
    if len(order) < len(edges):
        edges = _without_loops(edges, depth)
        order = _topological(edges)
    backwards: dict[N, int] = {}
    successors = []
    for node in reversed(order):
        alive = [backwards[after] for after in edges[node] or () if after in backwards]
        if alive or edges[node] is None:
            backwards[node] = len(backwards)
            successors.append(alive)
    first = [backwards[node] for node in starts if node in backwards]
    return _turned(list(backwards), successors, first)


def _topological(edges: dict[N, Sequence[N] | None]) -> list[N]:
    """The nodes in running order, without those in or after a loop."""
    waiting = dict.fromkeys(edges, 0)
    for successors in edges.values():
        for after in successors or ():
            waiting[after] += 1
    order = [node for node, count in waiting.items() if not count]
    for node in order:
        for after in edges[node] or ():
            waiting[after] -= 1
            if not waiting[after]:
                order.append(after)
    return order


def _without_loops(
    edges: dict[N, Sequence[N] | None], depth: dict[N, int]
) -> dict[N, Sequence[N] | None]:
    import networkx

    graph: networkx.DiGraph[N] = networkx.DiGraph()
    graph.add_nodes_from(edges)
    graph.add_edges_from((node, at) for node, after in edges.items() for at in after or ())
    parts = networkx.strongly_connected_components(graph)
    loop = {node: number for number, part in enumerate(parts) for node in part}
    return {
        node: successors
        and [at for at in successors if loop[at] != loop[node] or depth[at] > depth[node]]
        for node, successors in edges.items()
    }
