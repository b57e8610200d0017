"""Keeps trains apart on shared track, with as few order variables as the layout allows."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import combinations

from attrs import frozen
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
    starts: frozenset[Move]
    ends: frozenset[Move]
    spans: frozenset[Move]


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
        if not shared:
            continue
        program.check_time()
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
    number = {meeting: index for index, meeting in enumerate(shared)}
    implied = []
    for a, b in shared:
        with_a, with_b = one.implied[a], other.implied[b]
        found = {
            number.get((use, with_b[name]), -1) for name, use in with_a.items() if name in with_b
        }
        implied.append(found - {-1})
    groups: dict[int, list[Meeting]] = defaultdict(list)
    for meeting, root in zip(shared, _roots(implied), strict=True):
        groups[root].append(meeting)
    return list(groups.values())


def _roots(implied: Sequence[set[int]]) -> list[int]:
    """Join meetings that imply each other, then hang each set on one meeting that it implies.

    One only: a platform track implies the line on both sides, but a train that takes the other
    platform can overtake between the two.
    """
    set_of = [-1] * len(implied)
    for first in range(len(implied)):
        if set_of[first] < 0:
            set_of[first], members = first, [first]
            for member in members:
                for other in implied[member]:
                    if set_of[other] < 0 and member in implied[other]:
                        set_of[other] = first
                        members.append(other)
    parents = {
        own: set_of[other]
        for own, others in zip(set_of, implied, strict=True)
        for other in others
        if set_of[other] != own
    }
    trees = UnionFind(set_of)
    for child, parent in parents.items():
        trees.union(child, parent)
    return [trees[own] for own in set_of]
