"""Keeps trains apart on shared track, with as few order variables as the layout allows."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import combinations

from attrs import field, frozen
from networkx.utils import UnionFind

from cpsched.models.milp.linear import Moment
from cpsched.models.milp.network import Move
from cpsched.models.milp.program import Precedence, Program


@frozen(eq=False)
class Use:
    """One unbroken hold of a resource by a train, on whichever route it takes.

    `starts` and `ends` are the moves at which it may begin and end. `spans` are all the moves
    during which it is held so firmly that no other train can slip in.
    """

    resource: Hashable
    start: Moment
    end: Moment
    starts: frozenset[Move] = field(converter=frozenset[Move])
    ends: frozenset[Move] = field(converter=frozenset[Move])
    spans: frozenset[Move] = field(converter=frozenset[Move])


class Holder:
    """A train's uses by resource, and for each use the others that always overlap it."""

    def __init__(self, uses: Sequence[Use]) -> None:
        self.uses: dict[Hashable, list[Use]] = defaultdict(list)
        spanning: dict[Move, set[Use]] = defaultdict(set)
        for use in uses:
            self.uses[use.resource].append(use)
            for move in use.spans:
                spanning[move].add(use)
        position = {use: index for index, use in enumerate(uses)}
        self.implied: dict[Use, dict[Hashable, Use]] = {}
        for use in uses:
            others: set[Use] = set()
            for moves in (use.starts, use.ends):
                if moves and moves <= use.spans:
                    others |= set.intersection(*(spanning[move] for move in moves))
            ordered = sorted(others - {use}, key=position.__getitem__)
            self.implied[use] = {other.resource: other for other in ordered}
        self.earliest = min((use.start.earliest for use in uses), default=0)
        self.latest = max((use.end.latest for use in uses), default=0)


Meeting = tuple[Use, Use]


def order_trains(
    program: Program,
    holders: Sequence[Holder],
    before: Callable[[int, Use, int, Use], Iterable[Precedence]],
    *,
    gap: int = 0,
    exempt: Callable[[int, Use, int, Use], bool] = lambda *_: False,
) -> None:
    """Of two trains, one goes first on each stretch (Pellegrini et al. 2014, constraints 17 to 19).

    `before` says what that takes for two uses, which is never more than `gap` between them.
    `exempt` names the uses that may overlap.
    """
    for (i, one), (j, other) in combinations(enumerate(holders), 2):
        shared = [(a, b) for a, b in meetings(one, other, gap) if not exempt(i, a, j, b)]
        for stretch in stretches(one, other, shared):
            program.either(
                f"order_t{i}_t{j}",
                [pair for a, b in stretch for pair in before(i, a, j, b)],
                [pair for a, b in stretch for pair in before(j, b, i, a)],
            )


def meetings(one: Holder, other: Holder, gap: int = 0) -> list[Meeting]:
    """The uses of one resource whose windows come within `gap` of each other."""
    if one.latest + gap < other.earliest or other.latest + gap < one.earliest:
        return []
    return [
        (a, b)
        for resource, uses in one.uses.items()
        for b in other.uses.get(resource, ())
        for a in uses
        if a.start.earliest <= b.end.latest + gap and b.start.earliest <= a.end.latest + gap
    ]


def stretches(one: Holder, other: Holder, shared: Sequence[Meeting]) -> list[list[Meeting]]:
    """The sets of meetings at which two trains keep one order.

    This is the reduction of Arenas (2016, §3.4.6). If both trains hold a second resource whenever
    they hold a first, and at the same time, they cannot change order between the two.
    """
    implied: dict[Meeting, list[Meeting]] = {meeting: [] for meeting in shared}
    for (a, b), found in implied.items():
        with_b = other.implied[b]
        pairs = ((use, with_b[name]) for name, use in one.implied[a].items() if name in with_b)
        found.extend(pair for pair in pairs if pair in implied)
    return _groups(implied)


def _groups(implied: Mapping[Meeting, list[Meeting]]) -> list[list[Meeting]]:
    """Join meetings that imply each other, then hang each set on one meeting that it implies.

    One only: a platform track implies the line on both sides, but a train that takes the other
    platform can overtake between the two.
    """
    sets = UnionFind(implied)
    for meeting, others in implied.items():
        for other in others:
            if meeting in implied[other]:
                sets.union(meeting, other)
    parents = {
        sets[meeting]: other
        for meeting, others in implied.items()
        for other in others
        if sets[meeting] != sets[other]
    }
    for child, parent in parents.items():
        sets.union(child, parent)
    groups: dict[Meeting, list[Meeting]] = defaultdict(list)
    for meeting in implied:
        groups[sets[meeting]].append(meeting)
    return list(groups.values())
