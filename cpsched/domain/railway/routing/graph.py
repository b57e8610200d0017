"""Acyclic graphs whose paths are a train's routes."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from attrs import frozen

N = TypeVar("N", bound=Hashable)
M = TypeVar("M", bound=Hashable)
R = TypeVar("R")


class Remembered(Generic[R]):
    """A pure function for a pass over a graph, worked out once for each combination of nodes.

    It knows its arguments by identity, and gives equal nodes as one object. So passes that follow
    each other never compare large nodes, and graphs with nodes in common share the work.
    """

    def __init__(self, function: Callable[..., R]) -> None:
        self._function = function
        self._results: dict[Hashable, Any] = {}
        self._arguments: list[object] = []  # Kept alive, so that their identities stay their own.
        self._nodes: dict[Hashable, Any] = {}

    def __call__(self, *nodes: Any) -> R:
        return self._function(*nodes)

    def label(self, node: object) -> Any:
        """The node that the function makes of one node."""
        if (found := self._results.get(id(node))) is None:
            found = self._function(node)
            self._arguments.append(node)
            found = self._results[id(node)] = self._nodes.setdefault(found, found)
        return found

    def form(self, one: object, other: object) -> Any:
        """The node that the function makes of two."""
        if (found := self._results.get(key := (id(one), id(other)))) is None:
            found = self._function(one, other)
            self._arguments += one, other
            found = self._results[key] = self._nodes.setdefault(found, found)
        return found

    def forms(self, one: object, other: object) -> Sequence[Any]:
        """The nodes that the function makes of two."""
        if (found := self._results.get(key := (id(one), id(other)))) is None:
            made: Any = self._function(one, other)
            self._arguments += one, other
            found = self._results[key] = [self._nodes.setdefault(form, form) for form in made]
        return found


def _remembered(function: Callable[..., R]) -> Remembered[R]:
    return function if isinstance(function, Remembered) else Remembered(function)


class _Split:
    """One of a node's new forms. Its `position` counts from the end, and is -1 on a dead end."""

    __slots__ = ("following", "form", "position")

    def __init__(self, form: Any) -> None:
        self.form = form
        self.following: list[_Split] = []
        self.position = -1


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
        costs: list[float] = [0] * len(self.nodes)
        for node in reversed(range(len(self.nodes))):
            rest = min(map(costs.__getitem__, self.successors[node]), default=0)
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
        forms_of, old = _remembered(carry).forms, self.nodes
        splits: list[dict[int, _Split]] = [{} for _ in old]

        def enter(before: M | None, nodes: tuple[int, ...]) -> list[_Split]:
            found = []
            for node in nodes:
                for form in forms_of(before, old[node]):
                    if (split := splits[node].get(id(form))) is None:
                        split = splits[node][id(form)] = _Split(form)
                    found.append(split)
            return found

        starts = enter(None, self.starts)
        for own, successors in zip(splits, self.successors, strict=True):
            for split in own.values():
                split.following = enter(split.form, successors)
        return self._assemble(splits, starts)

    def backward(self, carry: Callable[[N, M | None], M]) -> "Graph[M]":
        """Split each node by what comes after it: the new node after, or None at an end."""
        form_of = _remembered(carry).form
        splits: list[dict[int, _Split]] = [{} for _ in self.nodes]
        for node in reversed(range(len(self.nodes))):
            own, old = splits[node], self.nodes[node]
            if not self.successors[node]:
                own[0] = _Split(form_of(old, None))
            for successor in self.successors[node]:
                for after in splits[successor].values():
                    form = form_of(old, after.form)
                    if (split := own.get(id(form))) is None:
                        split = own[id(form)] = _Split(form)
                    split.following.append(after)
        return self._assemble(splits, [at for node in self.starts for at in splits[node].values()])

    def _assemble(self, splits: list[dict[int, _Split]], starts: list[_Split]) -> "Graph[Any]":
        """The graph of the nodes' new forms, without those that lead to no end."""
        forms: list[Any] = []
        following = []
        for own, successors in zip(reversed(splits), reversed(self.successors), strict=True):
            for split in reversed(own.values()):
                alive = [after.position for after in split.following if after.position >= 0]
                if alive or not successors:
                    split.position = len(forms)
                    forms.append(split.form)
                    following.append(alive)
        return _turned(forms, following, [at.position for at in starts if at.position >= 0])

    def only(self, keep: Callable[[N], bool]) -> "Graph[N]":
        """The paths on which every node is to be kept."""
        splits: list[dict[int, _Split]] = [{} for _ in self.nodes]

        def enter(nodes: tuple[int, ...]) -> list[_Split]:
            kept = [node for node in nodes if splits[node] or keep(self.nodes[node])]
            return [splits[node].setdefault(0, _Split(self.nodes[node])) for node in kept]

        starts = enter(self.starts)
        for own, successors in zip(splits, self.successors, strict=True):
            if own:
                own[0].following = enter(successors)
        return self._assemble(splits, starts)

    def interned(self, known: dict[N, N]) -> "Graph[N]":
        """The same graph, with each node as the one object that is `known` for it."""
        nodes = [known.setdefault(node, node) for node in self.nodes]
        return Graph(nodes, self.successors, self.starts)

    def merged(self, label: Callable[[N], M]) -> "Graph[M]":
        """The same paths of labels, with nodes shared wherever label and future are the same."""
        return self._merged(list(map(_remembered(label).label, self.nodes)))

    def _merged(self, labels: Sequence[M]) -> "Graph[M]":
        backwards: dict[Hashable, int] = {}
        nodes: list[M] = []
        following: list[list[int]] = []
        position = [0] * len(labels)
        for node in reversed(range(len(labels))):
            after = [position[other] for other in self.successors[node]]
            key = (id(labels[node]), frozenset(after))
            position[node] = backwards.setdefault(key, len(nodes))
            if position[node] == len(nodes):
                nodes.append(labels[node])
                following.append(after)
        return _turned(nodes, following, [position[node] for node in self.starts])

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
        """The same paths, with nodes shared wherever their future or their past is the same.

        Equal nodes must be one object, as every pass leaves them.
        """
        if len(self.starts) == 1 and all(len(after) < 2 for after in self.successors):
            return self
        graph = self._merged(self.nodes)
        before: list[set[int]] = [set() for _ in graph.nodes]
        for node in graph.starts:
            before[node].add(-1)
        kept: dict[Hashable, int] = {}
        nodes: list[N] = []
        position = []
        for node, successors in enumerate(graph.successors):
            key = (id(graph.nodes[node]), not successors, frozenset(before[node]))
            position.append(kept.setdefault(key, len(nodes)))
            if position[node] == len(nodes):
                nodes.append(graph.nodes[node])
            for after in successors:
                before[after].add(position[node])
        following: list[dict[int, None]] = [{} for _ in kept]
        for node, successors in enumerate(graph.successors):
            for after in successors:
                following[position[node]][position[after]] = None
        starts = tuple(dict.fromkeys(position[node] for node in graph.starts))
        return Graph(nodes, [tuple(after) for after in following], starts)


def _turned(nodes: list[M], successors: list[list[int]], starts: list[int]) -> Graph[M]:
    """A graph from nodes that are listed last to first."""
    last = len(nodes) - 1

    def turn(positions: list[int]) -> tuple[int, ...]:
        if len(positions) == 1:
            return (last - positions[0],)
        return tuple({last - position: None for position in positions})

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
