"""Length, capacity and the order of trains at stops (§4.3.2, §4.3.5, §4.3.6, §4.3.8, §4.3.12).

Tables 1 to 3 come down to one rule. How trains enter puts them in an order along the track, and
how they leave needs an order too; for two trains that are there together, the two must agree.
"""

from cpsched.translation.depot.kernel.records import (
    CELL,
    MAX_STAYS,
    NONE,
    PERIOD,
    Grid,
    Halt,
    Place,
    Trip,
)

FREE, OUT_OF_ORDER, FULL = 0, 1, 2
_SPACING = 1 << 16
_NEVER = 1 << 30


def set_halt(halt: Halt, stop: int, start: int, from_side: int, end: int, to_side: int) -> None:
    """Describe a stay. Keys grow towards side B; a train that does not come or go has 0."""
    halt.stop, halt.start, halt.end = stop, start, end
    halt.from_side, halt.to_side = from_side, to_side
    halt.entry_key = 0 if from_side == NONE else (2 * from_side - 1) * (start + 1) * _SPACING
    halt.exit_key = 0 if to_side == NONE else (2 * to_side - 1) * (_NEVER - end) * _SPACING
    halt.came_with, halt.goes_with, halt.service_start = NONE, NONE, NONE


def last_cell(halt: Halt) -> int:
    """The last minute that a stay books."""
    return max(halt.start, halt.end - (halt.to_side != NONE)) // CELL


def in_order(one: Halt, other: Halt) -> bool:
    """Whether two stays on one track let both trains leave."""
    if one.start > other.end or other.start > one.end:
        return True
    if one.start == other.start and (one.came_with == NONE or one.came_with != other.came_with):
        return False
    if one.to_side == NONE and other.to_side == NONE:
        return True
    together = one.goes_with != NONE and one.goes_with == other.goes_with
    if one.end == other.end and one.to_side == other.to_side and not together:
        return False
    return (one.entry_key < other.entry_key) == (one.exit_key < other.exit_key)


def obstacle(
    place: Place, halts: list[Halt], room: Grid, listed: Grid, halt: Halt, length: int, size: int
) -> int:
    """What keeps a block of this length and size from making a stay, or `FREE`."""
    stop, first = halt.stop, halt.start // CELL
    if room[stop, 0, first] < length or room[stop, 1, first] < size:
        return FULL
    if place.is_track:
        for period in range(halt.start // PERIOD, halt.end // PERIOD + 1):
            count = listed[stop, period, 0]
            if count + MAX_STAYS >= listed.shape[2]:
                return FULL
            for index in range(1, count + 1):
                if not in_order(halt, halts[listed[stop, period, index]]):
                    return OUT_OF_ORDER
    for cell in range(first, last_cell(halt) + 1):
        if room[stop, 0, cell] < length or room[stop, 1, cell] < size:
            return FULL
    return FREE


def occupy(
    place: Place, halts: list[Halt], room: Grid, listed: Grid, index: int, trip: Trip, sign: int
) -> None:
    """Book a stay if `sign` is 1, and give it back if it is -1."""
    halt = halts[index]
    stop, length, size = halt.stop, sign * trip.length, sign * trip.size
    for cell in range(halt.start // CELL, last_cell(halt) + 1):
        room[stop, 0, cell] -= length
        room[stop, 1, cell] -= size
    if not place.is_track:
        return
    for period in range(halt.start // PERIOD, halt.end // PERIOD + 1):
        count = listed[stop, period, 0]
        if sign > 0:
            listed[stop, period, count + 1] = index
        else:
            slot = 1
            while listed[stop, period, slot] != index:
                slot += 1
            listed[stop, period, slot] = listed[stop, period, count]
        listed[stop, period, 0] = count + sign
