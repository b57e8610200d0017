"""Length, capacity and the order of trains at stops (§4.3.2, §4.3.5, §4.3.6, §4.3.8, §4.3.12).

Tables 1 to 3 come down to one rule. How trains enter puts them in an order along the track, and
how they leave needs an order too; for two trains that are there together, the two must agree.
"""

import cython

from cpsched.base.kernels.arrays import Bool, Int, Void
from cpsched.base.kernels.records import native
from cpsched.translation.depot.kernel.records import (
    CELL,
    MAX_STAYS,
    NONE,
    PERIOD,
    STAYS_PER_PERIOD,
    Halt,
    Room,
    Site,
    State,
    Trip,
)

FREE = cython.declare(Int, 0)
OUT_OF_ORDER = cython.declare(Int, 1)
FULL = cython.declare(Int, 2)
_SPACING = cython.declare(Int, 1 << 16)
_NEVER = cython.declare(Int, 1 << 30)


@native
def set_halt(halt: Halt, stop: Int, start: Int, from_side: Int, end: Int, to_side: Int) -> Void:
    """Describe a stay. Keys grow towards side B; a train that does not come or go has 0."""
    halt.stop, halt.start, halt.end = stop, start, end
    halt.from_side, halt.to_side = from_side, to_side
    halt.entry_key = 0 if from_side == NONE else (2 * from_side - 1) * (start + 1) * _SPACING
    halt.exit_key = 0 if to_side == NONE else (2 * to_side - 1) * (_NEVER - end) * _SPACING
    halt.came_with, halt.goes_with, halt.service_start = NONE, NONE, NONE


@native
def last_cell(halt: Halt) -> Int:
    """The last minute that a stay books."""
    return max(halt.start, halt.end - (halt.to_side != NONE)) // CELL


@native
def in_order(one: Halt, other: Halt) -> Bool:
    """Whether two stays on one track let both trains leave."""
    if one.start > other.end or other.start > one.end:
        return True
    if one.start == other.start and (one.came_with == NONE or one.came_with != other.came_with):
        return False
    if one.to_side == NONE and other.to_side == NONE:
        return True
    together: Bool = one.goes_with != NONE and one.goes_with == other.goes_with
    if one.end == other.end and one.to_side == other.to_side and not together:
        return False
    return (one.entry_key < other.entry_key) == (one.exit_key < other.exit_key)


@native
def has_room(room: Room, length: Int, size: Int) -> Bool:
    """Whether a block of this length and size fits."""
    return room.metres >= length and room.places >= size


@native
def listing(site: Site, stop: Int, period: Int) -> Int:
    """Where a track's stays of one hour begin in `State.listed`."""
    return (stop * site.terms.periods + period) * STAYS_PER_PERIOD


@native
def obstacle(site: Site, state: State, halt: Halt, length: Int, size: Int) -> Int:
    """What keeps a block of this length and size from making a stay, or `FREE`."""
    room, first = state.room[halt.stop], halt.start // CELL
    if not has_room(room[first], length, size):
        return FULL
    if site.places[halt.stop].is_track:
        for period in range(halt.start // PERIOD, halt.end // PERIOD + 1):
            head = listing(site, halt.stop, period)
            if state.listed[head] + MAX_STAYS >= STAYS_PER_PERIOD:
                return FULL
            for slot in range(head + 1, head + state.listed[head] + 1):
                if not in_order(halt, state.halts[state.listed[slot]]):
                    return OUT_OF_ORDER
    for cell in range(first, last_cell(halt) + 1):
        if not has_room(room[cell], length, size):
            return FULL
    return FREE


@native
def occupy(site: Site, state: State, index: Int, trip: Trip, sign: Int) -> Void:
    """Book a stay if `sign` is 1, and give it back if it is -1."""
    halt, listed = state.halts[index], state.listed
    room, length, size = state.room[halt.stop], sign * trip.length, sign * trip.size
    for cell in range(halt.start // CELL, last_cell(halt) + 1):
        room[cell].metres -= length
        room[cell].places -= size
    if not site.places[halt.stop].is_track:
        return
    for period in range(halt.start // PERIOD, halt.end // PERIOD + 1):
        head = listing(site, halt.stop, period)
        last = head + listed[head]
        if sign > 0:
            listed[last + 1] = index
        else:
            slot = head + 1
            while listed[slot] != index:
                slot += 1
            listed[slot] = listed[last]
        listed[head] += sign
