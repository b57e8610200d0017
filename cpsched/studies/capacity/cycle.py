"""The shortest time in which trains can repeat, given how far apart they must be."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


class Separation(NamedTuple):
    """`second` is moved at least `lag` later than `first` is.

    Where it `closes` the cycle, that is asked of the second train's run in the next cycle.
    """

    first: str
    second: str
    lag: int
    closes: bool = False
    section: str | None = None


class Cycle(NamedTuple):
    """The least cycle time, how far each train is moved for it, and the ring that sets it.

    `eased` are the separations that had to be shortened, because they contradict each other.
    """

    seconds: int
    shifts: dict[str, int]
    critical: list[Separation]
    eased: list[Separation]


def shortest_cycle(earliest: Mapping[str, int], separations: Iterable[Separation]) -> Cycle:
    """Lengthen the cycle until no ring of separations asks for more than it allows.

    `earliest` has each train's least shift, in order of time.
    """
    binding: dict[tuple[str, str, bool], Separation] = {}
    for each in separations:
        key = each.first, each.second, each.closes
        if key not in binding or each.lag > binding[key].lag:
            binding[key] = each
    rank = {train: number for number, train in enumerate(earliest)}
    binding = dict(sorted(binding.items(), key=lambda item: rank[item[1].first]))
    eased: list[Separation] = []
    within = {key: each for key, each in binding.items() if not each.closes}
    shifts = dict.fromkeys(earliest, 0)
    while ring := _push(shifts, list(within.values()), 0):
        worst = max(ring, key=lambda each: each.lag)
        lag = max(0, worst.lag - sum(each.lag for each in ring))
        within[worst.first, worst.second, False] = worst._replace(lag=lag)
        eased.append(worst)
    every = list((binding | within).values())
    seconds, critical = 0, list[Separation]()
    while ring := _push(shifts := dict(earliest), every, seconds):
        cycles = sum(each.closes for each in ring)
        seconds, critical = -(-sum(each.lag for each in ring) // cycles), ring
    first = min(range(len(critical)), key=lambda at: rank[critical[at].first], default=0)
    return Cycle(seconds, shifts, critical[first:] + critical[:first], eased)


def _push(shifts: dict[str, int], separations: list[Separation], cycle: int) -> list[Separation]:
    """Move trains later until all are apart, or return a ring in which each pushes the next."""
    pushed_by: dict[str, Separation] = {}
    while True:
        moved = False
        for each in separations:
            first, second, lag, closes, _ = each
            least = shifts[first] + (lag - cycle if closes else lag)
            if least > shifts[second]:
                shifts[second], pushed_by[second], moved = least, each, True
        if not moved:
            return []
        if ring := _ring(pushed_by):
            return ring


def _ring(pushed_by: Mapping[str, Separation]) -> list[Separation]:
    reached_from: dict[str, str] = {}
    for origin in pushed_by:
        train = origin
        while train in pushed_by and train not in reached_from:
            reached_from[train], train = origin, pushed_by[train].first
        if reached_from.get(train) == origin:
            ring = [pushed_by[train]]
            while ring[-1].first != train:
                ring.append(pushed_by[ring[-1].first])
            return ring[::-1]
    return []
