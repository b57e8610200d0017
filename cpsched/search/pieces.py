"""The least cost of reaching a step, as a piecewise linear function of time."""

from collections.abc import Iterator
from typing import Any

from cpsched.core.problem import Cost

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


def undominated(pieces: list[Piece]) -> list[Piece]:
    """Drop the pieces, or the beginnings of pieces, that another undercuts."""
    pieces.sort(key=lambda piece: (piece[0], piece[2] + piece[3] * piece[0], -piece[1]))
    kept: list[Piece] = []
    for low, high, base, slope, origin in pieces:
        for its_low, its_high, its_base, its_slope, _ in kept:
            if its_low <= low <= its_high:
                last = its_high if its_high < high else high
                saving, gain = base - its_base, slope - its_slope
                if saving + gain * low >= 0 and saving + gain * last >= 0:
                    low = last + 1
                    if low > high:
                        break
        else:
            kept.append((low, high, base, slope, origin))
    return kept


def cheapest(piece: Piece) -> tuple[float, int]:
    """A piece's least cost, and the first time that has it."""
    low, high, base, slope, _ = piece
    time = low if slope >= 0 else high
    return base + slope * time, time
