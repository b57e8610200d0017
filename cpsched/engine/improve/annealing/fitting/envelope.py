"""Piecewise linear costs over time, kept in one pool of pieces."""

import math

from cpsched.engine.improve.annealing.compiling import WORK, Array, compiled
from cpsched.engine.improve.annealing.fitting.tables import OFF, PIECES


@compiled
def add_piece(
    pieces: Array, counters: Array, low: int, high: int, base: float, slope: float, origin: int
) -> None:
    """Append a piece, unless it is empty or the pool is full."""
    index = counters[PIECES]
    if low <= high and index < len(pieces):
        piece = pieces[index]
        piece.low, piece.high, piece.base, piece.slope = low, high, base, slope
        piece.origin = origin
        counters[PIECES] = index + 1


@compiled
def at_most(low: int, high: int, base: float, slope: float, limit: float) -> tuple[int, int]:
    """The part of `low..high` in which `base + slope * t` stays within a limit."""
    if base + slope * low > limit:
        if base + slope * high > limit:
            return low, low - 1
        return math.ceil((limit - base) / slope), high
    if base + slope * high > limit:
        return low, math.floor((limit - base) / slope)
    return low, high


@compiled
def lower_envelope(pieces: Array, counters: Array, first: int) -> int:
    """Append the least of the pieces from `first` on, in time order. Returns where that begins."""
    end = counters[PIECES]
    ordered = True
    for index in range(first + 1, end):
        ordered = ordered and pieces[index - 1].high < pieces[index].low
    if ordered:
        return first
    time, last = OFF, -1
    while first < end:
        best, value, least_rise, until = -1, math.inf, math.inf, -OFF
        for index in range(first, end):
            piece = pieces[index]
            if piece.low > time:
                until = min(until, piece.low)
            elif piece.high >= time:
                own = piece.base + piece.slope * time
                # A piece that only ties in its last second would split another in two.
                rise = piece.slope if piece.high > time else math.inf
                if own < value or (own == value and rise < least_rise):
                    best, value, least_rise = index, own, rise
        if best >= 0:
            low = pieces[best]
            until = min(until, low.high + 1)
            for index in range(first, end):
                piece = pieces[index]
                if piece.slope < low.slope and piece.low <= time < piece.high:
                    lead = (piece.base + piece.slope * time - value) / (low.slope - piece.slope)
                    until = min(until, time + 1 + int(lead))
            if best == last and pieces[counters[PIECES] - 1].high == time - 1:
                pieces[counters[PIECES] - 1].high = until - 1
            elif counters[PIECES] < len(pieces):
                add_piece(pieces, counters, time, until - 1, low.base, low.slope, low.origin)
                last = best
        counters[WORK] += 1 + (end - first) // 16
        time = until
        while first < end and pieces[first].high < time:
            first += 1
    return int(end)
