"""One train's choice of route, and its times, as a flow through a graph without cycles."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from attrs import define, field, frozen

from cpsched.models.milp.linear import ALWAYS, NEVER, Expr, Moment, total
from cpsched.models.milp.program import Program, assign

OUTSIDE = -1
Move = tuple[int, int]
"""Leaving one node for the next. A path comes from `OUTSIDE` and returns there."""

Window = tuple[float, float]
ANY_TIME: Window = (-math.inf, math.inf)


@define
class Graph:
    """Nodes with their least and greatest durations, and moves with their time windows.

    A move leads to a node with a higher number, or outside.
    """

    durations: list[Window] = field(factory=list)
    windows: dict[Move, Window] = field(factory=dict)

    def sides(self) -> tuple[list[list[Move]], list[list[Move]]]:
        """The moves into and out of each node. The last entry is that of `OUTSIDE`."""
        entries: list[list[Move]] = [[] for _ in range(len(self.durations) + 1)]
        exits: list[list[Move]] = [[] for _ in entries]
        for move in self.windows:
            exits[move[0]].append(move)
            entries[move[1]].append(move)
        return entries, exits

    def limit(self, move: Move, earliest: float = -math.inf, latest: float = math.inf) -> None:
        """Narrow a move's window."""
        low, high = self.windows[move]
        self.windows[move] = max(low, earliest), min(high, latest)

    def tighten(self) -> None:
        """Narrow the windows to the times that some path can meet, and drop the other moves."""
        entries, exits = self.sides()
        for node, (least, most) in enumerate(self.durations):
            self._spread(entries[node], exits[node], least, most)
        for node, (least, most) in reversed(list(enumerate(self.durations))):
            self._spread(exits[node], entries[node], -most, -least)
        for node, (least, most) in enumerate(self.durations):
            self._spread(entries[node], exits[node], least, most)
        self.windows = {move: (a, b) for move, (a, b) in self.windows.items() if a <= b}

    def _spread(self, sources: list[Move], targets: list[Move], least: float, most: float) -> None:
        known = [(a, b) for a, b in map(self.windows.__getitem__, sources) if a <= b]
        earliest = min((a + least for a, _ in known), default=math.inf)
        latest = max((b + most for _, b in known), default=-math.inf)
        for move in targets:
            self.limit(move, earliest, latest)

    def confine(self, slack: int | None) -> bool:
        """Keep every move within `slack` of its earliest, and say whether that changed any."""
        if slack is None:
            return False
        wide = {move: a for move, (a, b) in self.windows.items() if b - a > slack}
        for move, earliest in wide.items():
            self.limit(move, latest=earliest + slack)
        self.tighten()
        return bool(wide)

    def cheapest(self, price: Callable[[Move], float]) -> float:
        """The least total price of the moves on a path."""
        entries, _ = self.sides()
        best: dict[int, float] = {OUTSIDE: 0}
        for node in [*range(len(self.durations)), OUTSIDE]:
            best[node] = min((best[m[0]] + price(m) for m in entries[node]), default=math.inf)
        return best[OUTSIDE]


@frozen
class _Flow:
    taken: Expr
    delay: Expr
    earliest: int
    latest: int


class Network:
    """The variables and rows of a tightened graph with finite windows.

    Each move has a binary that says whether it is made, and a time that is zero if it is not
    (Pellegrini et al. 2014, constraints 3 to 6; Zhang et al., constraints 3 to 14). Times count
    from the move's earliest, which keeps coefficients small. Along track with no choice, moves
    share one binary: a listed route has just one. Where a train cannot wait, they share a time.
    """

    def __init__(self, program: Program, graph: Graph, name: str, runs: Expr = ALWAYS) -> None:
        self.graph = graph
        self.runs = runs
        self.entries, self.exits = graph.sides()
        self._program = program
        self._name = name
        self._flows: dict[Move, _Flow] = {}
        self._decisions: list[tuple[Move, Expr, bool]] = []
        self._paths, self._all_paths = self._count_paths()
        self._leave(OUTSIDE, runs, None)
        for node in range(len(graph.durations)):
            if self.entries[node]:
                self._pass_through(node)

    def _count_paths(self) -> tuple[dict[Move, int], int]:
        nodes = range(len(self.graph.durations))
        before, after = {OUTSIDE: 1}, {OUTSIDE: 1}
        for node in nodes:
            before[node] = sum(before[source] for source, _ in self.entries[node])
        for node in reversed(nodes):
            after[node] = sum(after[target] for _, target in self.exits[node])
        paths = {(a, b): before[a] * after[b] for a, b in self.graph.windows}
        return paths, sum(paths[move] for move in self.exits[OUTSIDE])

    def _pass_through(self, node: int) -> None:
        """A train that enters a node leaves it, after a time within the node's bounds."""
        least, most = self.graph.durations[node]
        entry = self.moment(self.entries[node])
        rigid = least == most and len(self.exits[node]) == 1
        self._leave(node, entry.happens, entry + int(least) if rigid else None)
        if not rigid:
            stay = total(self._since(move, entry.earliest) for move in self.exits[node])
            stay -= entry.since(entry.earliest)
            self._program.at_most(entry.happens * least, stay)
            if most < math.inf:
                self._program.at_most(stay, entry.happens * most)

    def _leave(self, node: int, present: Expr, time: Moment | None) -> None:
        program, moves = self._program, self.exits[node]
        for move in moves:
            earliest, latest = map(int, self.graph.windows[move])
            taken = present
            if len(moves) > 1:
                taken = program.binary(f"route_{self._name}")
                self._decisions.append((move, taken, False))
            if time is None:
                delay = program.variable(f"time_{self._name}", latest - earliest)
                self._decisions.append((move, delay, True))
            else:
                delay = time.since(earliest)
                program.at_most(NEVER, delay)
            if time is None or latest < time.latest:
                program.at_most(delay, taken * (latest - earliest))
            self._flows[move] = _Flow(taken, delay, earliest, latest)
        program.equal(total(self._flows[move].taken for move in moves), present)

    def _since(self, move: Move, time: int) -> Expr:
        flow = self._flows[move]
        return flow.delay + flow.taken * (flow.earliest - time)

    def taken(self, moves: Collection[Move]) -> Expr:
        """Whether the train makes one of these moves, no two of which lie on one path."""
        if moves and sum(self._paths[move] for move in moves) == self._all_paths:
            return self.runs
        flow = total(self._flows[move].taken for move in moves)
        return self._program.named(f"uses_{self._name}", flow, 0, 1)

    def moment(self, moves: Iterable[Move] | Mapping[Move, int]) -> Moment:
        """The time of whichever of these moves is made, plus its lag if they map to lags."""
        lags = moves if isinstance(moves, Mapping) else dict.fromkeys(moves, 0)
        if not lags:
            return Moment.at(0, NEVER)
        earliest = min(self._flows[move].earliest + lag for move, lag in lags.items())
        latest = max(self._flows[move].latest + lag for move, lag in lags.items())
        delay = total(self._since(move, earliest - lag) for move, lag in lags.items())
        delay = self._program.named(f"event_{self._name}", delay, 0, latest - earliest)
        return Moment(delay + earliest, earliest, latest, self.taken(lags))

    def path(self, values: Sequence[float]) -> list[tuple[Move, int]]:
        """The moves that a solution makes, in order, with their times."""
        return [
            (move, flow.earliest + round(flow.delay.value(values)))
            for move, flow in self._flows.items()
            if flow.taken.value(values) > 0.5
        ]

    def encode(self, path: Mapping[Move, int], decisions: dict[int, float]) -> bool:
        """Record the decisions that make these moves at these times, if the graph has them."""
        for move, variable, is_time in self._decisions:
            if move in path:
                value = path[move] - self._flows[move].earliest if is_time else 1
                assign(decisions, variable, value)
        return all(move in self._flows for move in path)
