"""Takes in a trip that CP-SAT has laid out, if it still fits among the others."""

from cpsched.base.kernels.arrays import Bool, Int
from cpsched.base.kernels.random_numbers import RandomNumbers
from cpsched.base.kernels.records import native
from cpsched.translation.depot.kernel.booking import book_stays, complete
from cpsched.translation.depot.kernel.gates import add_move, cross, gate_bit, gather
from cpsched.translation.depot.kernel.records import (
    MAX_MOVES,
    MAX_STAYS,
    MAX_TOUCHED,
    NONE,
    Pad,
    Site,
    State,
)
from cpsched.translation.depot.kernel.routing import prepare
from cpsched.translation.depot.kernel.stays import end_of
from cpsched.translation.depot.kernel.trips import book, is_sound, mate_of


@native
def admit(site: Site, state: State, pad: Pad, random: RandomNumbers, index: Int) -> Bool:
    """Check and book the trip that has been written to the next spare rows."""
    trip, option, tally = state.trips[index], pad.options[0], pad.tally
    option.train, option.departure, option.size = trip.train, trip.departure, trip.size
    option.turned, option.services = trip.turned, trip.services
    for way in range(1 if trip.departure == NONE else 2):
        for offset in range(trip.size):
            if state.trip_of[end_of(option, way) + offset] != NONE:
                return False
    prepare(site, state, pad, random, option)
    halts, moves = trip.stays, trip.moves
    trip.length, trip.stays, trip.moves = tally.length, 0, 0
    if not (
        book_stays(site, state, pad, option, index, halts)
        and book_crossings(site, state, pad, index, moves)
    ):
        book(site, state, index, trip.stays, trip.moves, -1)
        return False
    complete(site, state, pad, option, index)
    if tally.touched < MAX_TOUCHED:
        pad.touched[tally.touched] = trip.train
        tally.touched += 1
    return True


@native
def book_crossings(site: Site, state: State, pad: Pad, index: Int, count: Int) -> Bool:
    """Book each move that is clear of all others, or is the very move of its convoy."""
    trip = state.trips[index]
    arrived = state.halts[index * MAX_STAYS].next_move
    leaves = state.halts[index * MAX_STAYS + trip.stays - 1].next_move
    for step in range(count):
        move = state.moves[index * MAX_MOVES + step]
        group, mate = site.places[move.place], NONE
        if step < arrived or step >= leaves:
            journey = trip.train if step < arrived else trip.departure
            mate = mate_of(site.journeys[journey], state.trip_of)
        if mate == NONE:
            near = gather(
                group, state.moves, state.buckets, pad.crossing, pad.tally, move.time, move.side
            )
            if not cross(pad.crossing, near, 0, gate_bit(move.rank_a)) >> move.rank_b & 1:
                return False
        else:
            shift = 0 if step < arrived else state.trips[mate].moves - count
            shared = state.moves[mate * MAX_MOVES + step + shift]
            if shared.entry_gate != move.entry_gate or shared.exit_gate != move.exit_gate:
                return False
        add_move(group, state.moves, state.buckets, index * MAX_MOVES + step)
        trip.moves += 1
    return True


@native
def audit(site: Site, state: State, pad: Pad) -> Bool:
    """Whether every trip that was touched since the last audit still suits its trains."""
    count, pad.tally.touched = pad.tally.touched, 0
    for entry in range(count):
        index = state.trip_of[pad.touched[entry]]
        if index != NONE and not is_sound(site, state, index):
            return False
    return count < MAX_TOUCHED
