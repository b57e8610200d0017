"""Finds the first, second and further trains over a section after its works."""

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from cpsched.models.milp.linear import NEVER, Expr, Moment, total
from cpsched.models.milp.program import Program


class SiteEntry(NamedTuple):
    """Some rolling `stock` enters the section. `after` says whether that is after the works."""

    stock: Hashable
    entry: Moment
    after: Expr


def rank_passages(program: Program, passages: Sequence[SiteEntry], count: int) -> list[list[Expr]]:
    """For each passage, whether it has each of the first `count` places (Zhang et al., 29 to 38).

    The paper compares all pairs of trains. Here one time for each place divides the passages up to
    that place from the later ones. Passages in a row by the same stock share a place: so
    neighbouring places have different stock, and one more place closes the last that counts.
    """
    stocks = list(dict.fromkeys(passage.stock for passage in passages))
    repeats = len(stocks) < len(passages)
    places: list[list[Expr]] = [[] for _ in passages]
    previous = dict.fromkeys(stocks, NEVER)
    for place in range(count + repeats if passages else 0):
        for index, own in enumerate(places):
            own.append(program.binary("place", partial(_has_place, passages, index, place)))
        holders = {}
        for stock in stocks:
            mine = [own[-1] for own, p in zip(places, passages, strict=True) if p.stock == stock]
            holders[stock] = mine[0] if len(mine) == 1 else program.largest("place", mine)
            program.at_most(holders[stock] + previous[stock], 1)
        program.at_most(total(holders.values()), 1)
        previous = holders
        _fill(program, passages, places)
    for passage, own in zip(passages, places, strict=True):
        program.at_most(total(own), passage.after)
        program.at_most(total(own), passage.entry.happens)
    return places


def _fill(program: Program, passages: Sequence[SiteEntry], places: Sequence[list[Expr]]) -> None:
    """The newest place is taken if any passage is left, and by those that come first."""
    earliest = min(passage.entry.earliest for passage in passages)
    latest = max(passage.entry.latest for passage in passages)
    placed = [total(own) for own in places]
    entries = [
        entry.time - earliest - (entry.latest - earliest) * (1 - has_place)
        for (_, entry, _), has_place in zip(passages, placed, strict=True)
    ]
    divide = Moment(program.largest("place_ends", entries) + earliest, earliest, latest)
    taken = program.named("places", total(own[-1] for own in places), 0, len(places))
    for (_, entry, after), own, has_place in zip(passages, places, placed, strict=True):
        program.precede(divide, entry, has_place + 1 - after)
        program.at_most(after + entry.happens - 1 - total(own[:-1]), taken)


def _has_place(
    passages: Sequence[SiteEntry], index: int, place: int, values: Sequence[float]
) -> bool:
    later = sorted(
        (passage.entry.value(values), number)
        for number, passage in enumerate(passages)
        if passage.after.value(values) + passage.entry.happens.value(values) > 1.5
    )
    rows = [[n for _, n in row] for _, row in groupby(later, lambda item: passages[item[1]].stock)]
    return place < len(rows) and index in rows[place]
