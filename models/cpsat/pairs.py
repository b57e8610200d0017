"""Finds the pairs of steps that compete for a resource, and what each order demands."""

from collections.abc import Container, Iterator

from attrs import define, field

from cpsched.models.cpsat.builder import TRUE, Moment
from cpsched.models.cpsat.holds import Hold
from cpsched.models.cpsat.routes import Routes

Demands = dict[tuple[Moment, Moment], int]
"""The least lag from one moment to another."""


class TooLarge(Exception):
    """The scope has more competing holds than the caller allows."""


@define(eq=False)
class Pair:
    """Two steps of different jobs, the lower-numbered first.

    A claim covers its step's start, so the step that starts first has every shared resource first.
    """

    steps: tuple[int, int]
    when: frozenset[int]
    """Literals that say that both steps run."""
    demands: tuple[Demands, Demands] = field(factory=lambda: ({}, {}))
    """What must hold if the first step goes first, and if the second does."""
    covers: tuple[set[int], set[int]] = field(factory=lambda: (set(), set()))
    """For each side, the steps that start before it has freed what the other needs."""
    loose: bool = False
    literal: int = TRUE
    """Whether the first step goes first."""


def rivals(holds: list[Hold]) -> Iterator[tuple[Hold, Hold]]:
    """The holds of one resource that can meet, and that are not both fixed."""
    waiting: list[Hold] = []
    for hold in holds:
        waiting = [other for other in waiting if other.high >= hold.low]
        for other in waiting:
            if other.job != hold.job and (hold.movable or other.movable):
                yield (other, hold) if other.step < hold.step else (hold, other)
        waiting.append(hold)


def find_pairs(
    routes: Routes,
    holds: dict[int, list[Hold]],
    jobs: Container[tuple[int, int]] | None,
    limit: float,
) -> dict[tuple[int, int], Pair]:
    """The competing steps of these pairs of jobs, or of all."""
    pairs: dict[tuple[int, int], Pair] = {}
    for resource, users in holds.items():
        routes.builder.checkpoint()
        headways = routes.layout.headways[resource]
        for one, other in rivals(users):
            shared = 0 < one.share == other.share
            if (shared and not headways) or not (jobs is None or (one.job, other.job) in jobs):
                continue
            key = one.step, other.step
            pair = pairs.get(key)
            if pair is None:
                pair = pairs[key] = Pair(key, frozenset((one.runs, other.runs)) - {TRUE})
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
    for moment, tail in ahead.ends:
        _demand(demands, moment, behind.start, tail + behind.lead)


def _follow(demands: Demands, ahead: Hold, behind: Hold, headways: tuple[int, int]) -> None:
    """Jobs of one class enter and leave in the same order, a headway apart."""
    _demand(demands, ahead.start, behind.start, headways[0])
    _demand(demands, ahead.ends[0][0], behind.ends[0][0], headways[1])


def _demand(demands: Demands, first: Moment, second: Moment, lag: int) -> None:
    if demands.get((first, second), -1) < lag:
        demands[first, second] = lag
