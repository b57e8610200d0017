"""The order of events within one second, which keeps trains from swapping places at an instant."""

from collections.abc import Iterable, Sequence

from cpsched.models.milp.linear import Expr, Moment
from cpsched.models.milp.network import OUTSIDE, Move, Network
from cpsched.models.milp.orders import Use
from cpsched.models.milp.program import Precedence, Program, assign


class Ranks:
    """A rank for a train's entry into a node, which follows each precedence that may take no time.

    Ranks cannot rise all the way round a ring of trains that each wait for the next. They exist
    only where some resource can be taken the instant that it is freed.
    """

    def __init__(self, program: Program, networks: Sequence[Network]) -> None:
        self._program = program
        self._networks = networks
        self._last = sum(len(network.entries) for network in networks)
        self._nodes: dict[tuple[int, int], Expr] = {}
        self._events: dict[tuple[int, frozenset[Move], bool], Expr] = {}

    def __bool__(self) -> bool:
        return bool(self._nodes)

    def handover(self, old_train: int, old: Use, new_train: int, new: Use) -> Precedence:
        """The event that ends one use ranks before the event that starts another."""
        freed = self._event(old_train, old.ends, end=True)
        taken = self._event(new_train, new.starts, end=False)
        return self._moment(freed, old) + 1, self._moment(taken, new)

    def follow_routes(self) -> None:
        """A node that may take no time ranks before the next. Call this after all handovers."""
        for train, network in enumerate(self._networks if self else ()):
            for a, b in network.graph.windows:
                if OUTSIDE not in (a, b) and not network.graph.durations[a][0]:
                    first, second = (Moment(self._node(train, n), 0, self._last) for n in (a, b))
                    self._program.precede(first + 1, second, 1 - network.taken([(a, b)]))

    def value(self, train: int, node: int, values: Sequence[float]) -> float:
        """An entry's rank in a solution, or 0 if it needs none."""
        return self._nodes.get((train, node), Expr()).value(values)

    def encode(self, entries: Iterable[tuple[int, int]], decisions: dict[int, float]) -> None:
        """Record the ranks of these trains' entries into these nodes, which are in order."""
        for rank, entry in enumerate(entries):
            if entry in self._nodes:
                assign(decisions, self._nodes[entry], rank)

    def _moment(self, rank: Expr, use: Use) -> Moment:
        return Moment(rank, 0, self._last, use.start.happens)

    def _node(self, train: int, node: int) -> Expr:
        if (train, node) not in self._nodes:
            self._nodes[train, node] = self._program.variable("rank", self._last)
        return self._nodes[train, node]

    def _event(self, train: int, moves: frozenset[Move], *, end: bool) -> Expr:
        """At least the rank of whichever move is made, for an end, and at most that for a start."""
        nodes = {node for _, node in moves}
        if len(nodes) == 1:
            return self._node(train, *nodes)
        if (train, moves, end) not in self._events:
            network, last = self._networks[train], self._last
            ranks = [(self._node(train, move[1]), network.taken([move])) for move in sorted(moves)]
            parts = [(rank if end else last - rank) - last * (1 - made) for rank, made in ranks]
            largest = self._program.largest("rank", parts)
            self._events[train, moves, end] = largest if end else last - largest
        return self._events[train, moves, end]
