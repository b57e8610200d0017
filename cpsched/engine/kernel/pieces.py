"""What it costs to reach each step of a job, as linear pieces of a function of time."""

import cython

from cpsched.base.kernels.arrays import Bool, Float, Int, Ints, Void, filled_ints, spare_ints
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.stamps import NONE, OFF
from cpsched.engine.kernel.tables import Tables

_MOST_PIECES = cython.declare(Int, 40)
"""A step keeps no more than these, so that many routes with slack cannot take long."""


@cython.final
@cython.cclass
class Pieces:
    """Starting `step` at a time in `low..high` costs `value` at `low`, and `slope` a second more.

    `origin` is the piece in which the step before started. Each step's pieces form a list.
    """

    capacity: Int
    count: Int
    budget: Float
    is_priced: Bool
    is_exact: Bool
    """Whether costs count, and whether no piece was left out for lack of room."""
    head: Ints
    sibling: Ints
    step: Ints
    origin: Ints
    low: Ints
    high: Ints
    value: Ints
    slope: Ints
    detours: Ints

    def __init__(self, tables: Tables, capacity: int) -> None:
        self.capacity, self.count, self.head = capacity, 0, filled_ints(tables.size, NONE)
        columns = [spare_ints(capacity + 1) for _ in range(8)]
        self.sibling, self.step, self.origin, self.low, self.high = columns[:5]
        self.value, self.slope, self.detours = columns[5:]

    @native
    def at(self, piece: Int, time: Int) -> Int:
        """A piece's cost at a time."""
        return self.value[piece] + self.slope[piece] * (time - self.low[piece])

    @native
    def add(self, step: Int, origin: Int, low: Int, high: Int, value: Int, slope: Int) -> Int:
        """A new piece, which is in no list yet. Once there is no room, all are the same."""
        piece = self.count
        self.count = min(piece + 1, self.capacity)
        self.step[piece], self.origin[piece], self.sibling[piece] = step, origin, NONE
        self.low[piece], self.high[piece] = low, high
        self.value[piece], self.slope[piece] = value, slope
        return piece

    @native
    def start_from(self, piece: Int, time: Int) -> Void:
        """Cut off a piece's times before this one."""
        if time > self.low[piece]:
            self.value[piece], self.low[piece] = self.at(piece, min(time, self.high[piece])), time

    @native
    def trim(self, piece: Int, rival: Int) -> Void:
        """Cut off an end of a piece at which a rival is no worse."""
        low, high = max(self.low[piece], self.low[rival]), min(self.high[piece], self.high[rival])
        if low > high:
            return
        handicap = 1 if self.detours[rival] > self.detours[piece] else 0
        lead_low = self.at(piece, low) - self.at(rival, low) - handicap
        lead_high = self.at(piece, high) - self.at(rival, high) - handicap
        if lead_low < 0 and lead_high < 0:
            return
        if lead_low < 0:
            low = high - lead_high // (self.slope[piece] - self.slope[rival])
        elif lead_high < 0:
            high = low + lead_low // (self.slope[rival] - self.slope[piece])
        if low == self.low[piece]:
            self.start_from(piece, high + 1)
        elif high == self.high[piece]:
            self.high[piece] = low - 1

    @native
    def limit(self, piece: Int, rate: Float, most: Float) -> Void:
        """Cut off the times t at which a piece costs more than `most` − `rate`·t."""
        low, high = self.low[piece], self.high[piece]
        spare, slope = most - self.value[piece] - rate * low, self.slope[piece] + rate
        if spare < 0 and spare < slope * (high - low):
            self.high[piece] = low - 1
        elif spare < 0:
            self.start_from(piece, low + cython.cast(Int, spare / slope))
        elif spare < slope * (high - low):
            self.high[piece] = low + cython.cast(Int, spare / slope)

    @native
    def offer(self, piece: Int, rate: Float) -> Void:
        """List the newest piece at its step, as far as it is the best there.

        If that makes too many, the dearest goes, counting `rate` for each second of its time.
        """
        rival = self.head[self.step[piece]]
        while rival != NONE and self.low[piece] <= self.high[piece]:
            self.trim(piece, rival)
            rival = self.sibling[rival]
        if self.count == self.capacity:
            return
        if self.low[piece] > self.high[piece]:
            self.count -= 1
            return
        rival, kept, before_worst = self.head[self.step[piece]], piece, piece
        worst: Float = OFF
        listed: Int = 1
        while rival != NONE:
            self.trim(rival, piece)
            if self.low[rival] <= self.high[rival]:
                low, high = self.low[rival], self.high[rival]
                least = min(self.value[rival] + rate * low, self.at(rival, high) + rate * high)
                if least > worst:
                    before_worst, worst = kept, least
                self.sibling[kept], kept = rival, rival
                listed += 1
            rival = self.sibling[rival]
        self.sibling[kept], self.head[self.step[piece]] = NONE, piece
        if listed > _MOST_PIECES and self.is_priced:
            self.sibling[before_worst] = self.sibling[self.sibling[before_worst]]
            self.is_exact = False
