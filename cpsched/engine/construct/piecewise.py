"""The least cost of reaching a step, as a piecewise linear function of time."""

import math
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from cpsched.core.problem import Cost
from cpsched.engine.construct.cost_to_go import Outlook

Piece = tuple[int, int, float, int, Any]
"""`(low, high, base, slope, origin)`: from `low` to `high`, a time t costs `base + slope * t`.

`origin` is None at a job's first step, and else `(step, low, high, slope, origin)` for the start
of the step before. Plain tuples keep the inner loop fast.
"""


def charged(pieces: list[Piece], cost: Cost) -> Iterator[Piece]:
    """The pieces with an event's cost added."""
    due = cost.time
    for low, high, base, slope, origin in pieces:
        if low < due:
            yield low, min(high, due - 1), base + cost.early * due, slope - cost.early, origin
        if high >= due:
            yield (
                max(low, due),
                high,
                base + cost.fixed - cost.late * due,
                slope + cost.late,
                origin,
            )


def within_budget(pieces: list[Piece], outlook: Outlook, budget: float) -> Iterator[Piece]:
    """The parts of the pieces from which a job with this outlook might end within budget."""
    rate, rest, late, late_from, early, early_to = outlook
    lines = {(0.0, 0.0), (-late * late_from, late), (early * early_to, -early)}
    for low, high, base, slope, origin in pieces:
        for offset, rise in lines:
            spare, gain = budget - base - rest - offset, slope + rate + rise
            if gain > 0:
                high = min(high, math.floor(spare / gain))
            elif gain < 0:
                low = max(low, math.ceil(spare / gain))
            elif spare < 0:
                high = low - 1
        if low <= high:
            yield low, high, base, slope, origin


def undominated(pieces: list[Piece]) -> list[Piece]:
    """The least of the pieces at each time, in time order.

    Mostly one piece covers the next at no more cost, or ends before it. That needs no sweep.
    """
    pieces.sort(key=itemgetter(0, 2))
    kept, apart = [pieces[0]], True
    for piece in pieces[1:]:
        _, high, base, slope, _ = kept[-1]
        if piece[1] > high or piece[3] != slope or piece[2] < base:
            apart = apart and high < piece[0]
            kept.append(piece)
    return kept if apart else _sweep(kept[::-1])


def _sweep(pieces: list[Piece]) -> list[Piece]:
    """The lower envelope of pieces that are given latest first."""
    kept: list[Piece] = []
    active: list[Piece] = []
    time, last = pieces[-1][0], None
    while pieces or active:
        time = time if active else pieces[-1][0]
        while pieces and pieces[-1][0] <= time:
            active.append(pieces.pop())
        best = active[0]
        if len(active) > 1:
            # A piece that only ties in its last second would split another in two, for nothing.
            best = min(active, key=lambda p: (p[2] + p[3] * time, p[1] == time, p[3]))
        _, high, base, slope, origin = best
        if pieces and pieces[-1][0] <= high:
            high = pieces[-1][0] - 1
        for _, its_high, its_base, its_slope, _ in active:
            if its_slope < slope and its_high > time:
                high = min(high, max(time, int((its_base - base) // (slope - its_slope))))
        kept.append((kept.pop()[0] if best is last else time, high, base, slope, origin))
        time, last = high + 1, best
        active = [piece for piece in active if piece[1] >= time]
    return kept


def cheapest(piece: Piece) -> tuple[float, int]:
    """A piece's least cost, and the first time that has it."""
    low, high, base, slope, _ = piece
    time = low if slope >= 0 else high
    return base + slope * time, time
