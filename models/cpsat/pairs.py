"""Finds the pairs of holds that compete for a resource, and what each order demands."""

from collections.abc import Container, Iterator

from attrs import define, field

from cpsched.models.cpsat.builder import TRUE, Moment
from cpsched.models.cpsat.holds import Hold
from cpsched.models.cpsat.routes import Routes

Demands = dict[tuple[int, int], tuple[Moment, Moment]]
"""By their variables: moments of which the second may not come before the first."""


class TooLarge(Exception):
    """The scope has more competing holds than the caller allows."""


@define(eq=False)
class Pair:
    """Two entrances of different jobs, the lower-numbered job first.

    A hold covers its entrance, so the job that enters first has every shared resource first.
    """

    holds: tuple[Hold, Hold]
    """One hold of each entrance."""
    when: frozenset[int]
    """Literals that say that both are passed."""
    demands: tuple[Demands, Demands] = field(factory=lambda: ({}, {}))
    """What must hold if the first job goes first, and if the second does."""
    covers: tuple[set[int], set[int]] = field(factory=lambda: (set(), set()))
    """For each side, the entrances that it passes before it has freed what the other needs."""
    loose: bool = False
    literal: int = TRUE
    """Whether the first job goes first."""


def rivals(holds: list[Hold]) -> Iterator[tuple[Hold, Hold]]:
    """The holds of one resource that can meet, and that are not both fixed."""
    waiting: list[Hold] = []
    for hold in holds:
        waiting = [other for other in waiting if other.high >= hold.low]
        for other in waiting:
            if other.job != hold.job and (hold.movable or other.movable):
                yield (other, hold) if other.job < hold.job else (hold, other)
        waiting.append(hold)


def find_pairs(
    routes: Routes,
    holds: dict[int, list[Hold]],
    jobs: Container[tuple[int, int]] | None,
    limit: float,
) -> dict[tuple[int, int], Pair]:
    """The competing entrances of these pairs of jobs, or of all."""
    pairs: dict[tuple[int, int], Pair] = {}
    for resource, users in holds.items():
        routes.builder.checkpoint()
        headways = routes.layout.headways[resource]
        for one, other in rivals(users):
            shared = 0 < one.share == other.share
            if (shared and not headways) or not (jobs is None or (one.job, other.job) in jobs):
                continue
            key = one.entrance, other.entrance
            pair = pairs.get(key)
            if pair is None:
                pair = pairs[key] = Pair((one, other), frozenset((one.runs, other.runs)) - {TRUE})
            pair.loose = pair.loose or one.loose or other.loose
            for side, (ahead, behind) in enumerate(((one, other), (other, one))):
                if shared and headways:
                    _follow(pair.demands[side], ahead, behind, headways)
                else:
                    _exclude(pair.demands[side], ahead, behind)
                    pair.covers[side].update(ahead.covers)
        if len(pairs) > limit:
            raise TooLarge
    return pairs


def _exclude(demands: Demands, ahead: Hold, behind: Hold) -> None:
    """The hold ahead ends before the one behind begins."""
    for moment in ahead.ends:
        _demand(demands, moment, behind.start, 0)


def _follow(demands: Demands, ahead: Hold, behind: Hold, headways: tuple[int, int]) -> None:
    """Jobs of one class enter and leave in the same order, a headway apart."""
    starts = (hold.start.plus(hold.claim.lead) for hold in (ahead, behind))
    ends = (hold.ends[0].plus(-hold.claim.tail) for hold in (ahead, behind))
    for (first, second), headway in zip((starts, ends), headways, strict=True):
        _demand(demands, first, second, headway)


def _demand(demands: Demands, first: Moment, second: Moment, lag: int) -> None:
    """Of two demands between the same variables, the stronger implies the other."""
    first, key = first.plus(lag) if lag else first, (first.variable, second.variable)
    known = demands.get(key)
    if known is None or known[0].offset - known[1].offset < first.offset - second.offset:
        demands[key] = first, second
