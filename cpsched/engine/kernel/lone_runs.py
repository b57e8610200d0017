"""Finds each job's cheapest run with no other job about, which bounds its cost.

What it costs to reach a step is a function of time, kept as linear pieces.
"""

import cython

from cpsched.base.errors import InputError
from cpsched.base.kernels.arrays import Bool, Int, Ints, Void, filled_ints
from cpsched.base.kernels.records import native
from cpsched.core.layout import Layout
from cpsched.engine.kernel.estimates import estimate, is_open
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, OFF
from cpsched.engine.kernel.tables import Tables, last_step


def prepare(layout: Layout) -> Tables:
    """The complete tables of a problem. Raises `InputError` if its numbers are too large."""
    try:
        tables = Tables(layout)
    except OverflowError:
        raise InputError("a time or a weight is too large: it must fit in 64 bits") from None
    estimate(tables)
    tables.floor, tables.peak_floor = filled_ints(tables.jobs, NONE), filled_ints(tables.jobs)
    tables.lone_step = filled_ints(tables.place_from[tables.jobs], NONE)
    tables.lone_time = filled_ints(tables.place_from[tables.jobs])
    pieces = Pieces(tables, 4096)
    for job in range(tables.jobs):
        while not _run_alone(tables, pieces, job):
            pieces = Pieces(tables, 4 * pieces.capacity)
    if not tables.by_sum:
        _find_peak_floors(tables)
    return tables


@cython.final
@cython.cclass
class Pieces:
    """Starting `step` at a time in `low..high` costs `value` at `low`, and `slope` a second more.

    `origin` is the piece in which the step before started. Each step's pieces form a list.
    """

    capacity: Int
    count: Int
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
        self.sibling, self.step, self.origin = [filled_ints(capacity + 1) for _ in range(3)]
        self.low, self.high, self.value = [filled_ints(capacity + 1) for _ in range(3)]
        self.slope, self.detours = filled_ints(capacity + 1), filled_ints(capacity + 1)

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
def _arrive(tables: Tables, pieces: Pieces, piece: Int) -> Void:
    """List a new piece at its step, as far as it is in the window and the best there."""
    step, origin = pieces.step[piece], pieces.origin[piece]
    pieces.detours[piece] = tables.detour[step] + (0 if origin == NONE else pieces.detours[origin])
    pieces.high[piece] = min(pieces.high[piece], tables.latest[step], tables.horizon)
    pieces.start_from(piece, tables.earliest[step])
    rival = pieces.head[step]
    while rival != NONE:
        pieces.trim(piece, rival)
        rival = pieces.sibling[rival]
    if pieces.count == pieces.capacity:
        return
    if pieces.low[piece] > pieces.high[piece]:
        pieces.count -= 1
        return
    rival, kept = pieces.head[step], piece
    while rival != NONE:
        pieces.trim(rival, piece)
        if pieces.low[rival] <= pieces.high[rival]:
            pieces.sibling[kept], kept = rival, rival
        rival = pieces.sibling[rival]
    pieces.sibling[kept], pieces.head[step] = NONE, piece


@native
def _charge(tables: Tables, pieces: Pieces, piece: Int) -> Void:
    """Add its step's costs to a piece. What lies beyond a kink becomes the next in the list."""
    step, low = pieces.step[piece], pieces.low[piece]
    for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
        time, high = tables.cost_time[cost], pieces.high[piece]
        if low < time <= high and pieces.count < pieces.capacity:
            value, slope = pieces.at(piece, time), pieces.slope[piece]
            later = pieces.add(step, pieces.origin[piece], time, high, value, slope)
            pieces.detours[later], pieces.high[piece] = pieces.detours[piece], time - 1
            pieces.sibling[later], pieces.sibling[piece] = pieces.sibling[piece], later
    pieces.value[piece] += tables.slope[step] * low
    pieces.slope[piece] += tables.slope[step]
    for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
        pieces.value[piece] += cost_at(tables, cost, low)
        pieces.slope[piece] += (
            -tables.early[cost] if low < tables.cost_time[cost] else tables.late[cost]
        )


@native
def cost_at(tables: Tables, cost: Int, time: Int) -> Int:
    """What one cost charges for a start at this time."""
    lateness = time - tables.cost_time[cost]
    if lateness < 0:
        return -tables.early[cost] * lateness
    return tables.late[cost] * lateness + tables.fixed[cost]


@native
def _leave(tables: Tables, pieces: Pieces, piece: Int, after: Int) -> Void:
    """Wait for the next step from the cheapest start, or else from the nearest."""
    shortest, longest = tables.shortest[pieces.step[piece]], tables.longest[pieces.step[piece]]
    low, high = pieces.low[piece], pieces.high[piece]
    value, slope = pieces.value[piece], pieces.slope[piece]
    if slope and shortest < longest:
        best = high if slope < 0 else low
        least = pieces.at(piece, best)
        _arrive(tables, pieces, pieces.add(after, piece, best + shortest, best + longest, least, 0))
        shortest = longest = shortest if slope < 0 else longest
    _arrive(tables, pieces, pieces.add(after, piece, low + shortest, high + longest, value, slope))


@native
def _run_alone(tables: Tables, pieces: Pieces, job: Int) -> Bool:
    """Note a job's best run and its cost, if it has a run. False if the pieces ran out."""
    pieces.count = 0
    _arrive(tables, pieces, pieces.add(tables.first[job], NONE, -ENDLESS, ENDLESS, 0, 0))
    for step in range(tables.first[job], tables.first[job + 1]):
        piece = pieces.head[step]
        while piece != NONE and pieces.count < pieces.capacity:
            _charge(tables, pieces, piece)
            for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
                if tables.shortest[step] <= tables.longest[step]:
                    _leave(tables, pieces, piece, tables.successors[at])
            piece = pieces.sibling[piece]
    if pieces.count == pieces.capacity:
        return False
    _trace_back(tables, pieces, job)
    return True


@native
def _trace_back(tables: Tables, pieces: Pieces, job: Int) -> Void:
    piece, best, time, least = pieces.head[last_step(tables, job)], NONE, NEVER, NEVER
    while piece != NONE:
        when = pieces.high[piece] if pieces.slope[piece] < 0 else pieces.low[piece]
        better = least - pieces.at(piece, when)
        if not better:
            better = (pieces.detours[best] - pieces.detours[piece]) or time - when
        if better > 0:
            best, time, least = piece, when, pieces.at(piece, when)
        piece = pieces.sibling[piece]
    tables.floor[job] = NONE if best == NONE else least
    while best != NONE:
        step = pieces.step[best]
        tables.lone_step[tables.place[step]], tables.lone_time[tables.place[step]] = step, time
        if tables.wish[step] != OFF:
            tables.aim[step] = time
        best = pieces.origin[best]
        if best != NONE and pieces.slope[best] < 0:
            time = min(pieces.high[best], time - tables.shortest[pieces.step[best]])
        elif best != NONE:
            time = max(pieces.low[best], time - tables.longest[pieces.step[best]])


def _find_peak_floors(tables: Tables) -> None:
    """Every path has a step that costs this much, at whatever time in its window."""
    peak: Ints = filled_ints(tables.size, NEVER)
    for step in range(tables.size):
        job = tables.job[step]
        own = 0 if step == tables.first[job] else peak[step]
        for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
            if is_open(tables, step) and tables.earliest[step] >= tables.cost_time[cost]:
                own = max(own, cost_at(tables, cost, tables.earliest[step]))
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            if is_open(tables, step):
                peak[tables.successors[at]] = min(peak[tables.successors[at]], own)
        tables.peak_floor[job] = own
