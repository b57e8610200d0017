"""Decides which of two competing holds goes first."""

from collections.abc import Iterator

from cpsched.core.scope import Scope
from cpsched.models.cpsat.builder import FALSE, TRUE, Builder, negated
from cpsched.models.cpsat.pairs import Demands, Pair


def add_orders(builder: Builder, scope: Scope, pairs: list[Pair]) -> None:
    """Give each pair its order literal, and enforce what that order demands."""
    _share_literals(builder, scope, pairs)
    for pair in pairs:
        builder.checkpoint()
        for demands, literal in zip(
            pair.demands, (pair.literal, negated(pair.literal)), strict=True
        ):
            if literal != FALSE:
                when = [literal, *pair.when]
                for first, second in demands.values():
                    builder.precede(first, second, 0, when)


def _share_literals(builder: Builder, scope: Scope, pairs: list[Pair]) -> None:
    """Two jobs keep their order along track that they share without a break (Arenas §3.4.6).

    That also forbids them to swap places. Pairs share one literal where that is sound whichever
    steps run, and are tied by clauses elsewhere.
    """
    neighbours = list(_neighbours(pairs))
    builder.checkpoint()
    group = {pair: [pair] for pair in pairs}
    for one, other in neighbours:
        if one.when == other.when and group[one] is not group[other]:
            small, large = sorted((group[one], group[other]), key=len)
            large += small
            group.update(dict.fromkeys(small, large))
    leader: dict[Pair, Pair] = {}
    for one, other in neighbours:
        for follower, led_by in ((one, other), (other, one)):
            if led_by.when < follower.when:
                leader.setdefault(group[follower][0], led_by)
    groups = [members for pair, members in group.items() if members[0] is pair]
    for members in sorted(groups, key=lambda members: len(members[0].when)):
        head = members[0]
        settled = {_settled(scope, pair) for pair in members} - {None}
        if len(settled) == 2:
            builder.clause((), head.when)
        if settled:
            literal = TRUE if True in settled else FALSE
        elif head in leader:
            literal = leader[head].literal
        else:
            literal = builder.boolean(bool(_base_order(scope, head)))
        for pair in members:
            pair.literal = literal
    ties = {
        (one.literal, other.literal, one.when | other.when): None
        for one, other in neighbours
        if one.literal != other.literal
    }
    for first, second, when in ties:
        builder.clause((first, negated(second)), when)
        builder.clause((second, negated(first)), when)


def _neighbours(pairs: list[Pair]) -> Iterator[tuple[Pair, Pair]]:
    """Pairs of the same two jobs, where neither frees the one place before it takes the other."""
    by_entrance: dict[tuple[int, int], list[tuple[int, Pair]]] = {}
    exclusive = [pair for pair in pairs if pair.covers[0]]
    for pair in exclusive:
        one, rival = pair.holds
        by_entrance.setdefault((one.entrance, rival.job), []).append((rival.entrance, pair))
    for pair in exclusive:
        (one, rival), covered = pair.holds, pair.covers[1]
        for entrance in pair.covers[0]:
            for its_rival, other in by_entrance.get((entrance, rival.job), ()):
                if (its_rival in covered or rival.entrance in other.covers[1]) and (
                    entrance != one.entrance or its_rival > rival.entrance
                ):
                    yield pair, other


def _base_order(scope: Scope, pair: Pair) -> bool | None:
    """Whether the first job goes first in the base schedule, if both run there."""
    base = scope.base
    first, second = (next((s for s in h.steps if s in base.start), None) for h in pair.holds)
    if first is None or second is None:
        return None
    if pair.covers[0]:
        return base.rank[first] < base.rank[second]
    return (base.start[first], base.end(first)) <= (base.start[second], base.end(second))


def _settled(scope: Scope, pair: Pair) -> bool | None:
    """The order, if the scope or the windows leave no choice."""
    if not pair.loose:
        return _base_order(scope, pair)
    if _impossible(pair.demands[1]):
        return True
    return False if _impossible(pair.demands[0]) else None


def _impossible(demands: Demands) -> bool:
    return any(first.low > second.high for first, second in demands.values())
