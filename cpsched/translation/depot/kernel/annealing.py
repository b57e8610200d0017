"""Builds a solution in order of time, then takes out a few related trips at a time and refills."""

import math

from cpsched.domain.depot.clock import DAY
from cpsched.translation.depot.kernel.chance import below, uniform
from cpsched.translation.depot.kernel.matching import cover, first_from
from cpsched.translation.depot.kernel.records import (
    FAR,
    MAX_CHANGES,
    MAX_MOVES,
    MAX_STAYS,
    NONE,
    PERIOD,
    Ledger,
    Pad,
    Site,
    State,
    Trip,
)
from cpsched.translation.depot.kernel.rows import copy_row
from cpsched.translation.depot.kernel.trips import is_sound, switch


def advance(site: Site, state: State, pad: Pad, work: int) -> None:
    """Search until the ledger shows this much work, or the first solution is complete."""
    ledger, tally, count = state.ledger[0], pad.tally[0], len(site.journeys)
    building = ledger.built < count
    while ledger.work < work and (ledger.built < count or not building):
        tally.changes, tally.pending, tally.touched = 0, 0, 0
        ledger.work += 1
        if building:
            # Departures come first, so no trip is made before one that it is linked after.
            journey = (site.terms[0].trains + ledger.built) % count
            if state.trip_of[journey] == NONE:
                cover(site, state, pad, journey, float(FAR), 0.0)
            ledger.built += 1
            if ledger.built == count:
                mend(site, state, pad)
        else:
            ledger.steps += 1
            rebuild(site, state, pad)


def in_scope(ledger: Ledger, margin: int, trip: Trip) -> bool:
    """Whether a trip may change in this round."""
    return ledger.start + margin <= trip.start and trip.end <= ledger.end - margin


def want(site: Site, state: State, pad: Pad, journey: int) -> None:
    """Note a journey that the step should try to cover."""
    tally, ledger, margin = pad.tally[0], state.ledger[0], site.terms[0].margin
    for index in range(tally.pending):
        if pad.pending[index] == journey:
            return
    inside = ledger.start + margin <= site.journeys[journey].time <= ledger.end - margin
    if inside and tally.pending < len(pad.pending):
        pad.pending[tally.pending] = journey
        tally.pending += 1


def take_out(site: Site, state: State, pad: Pad, index: int) -> bool:
    """Remove a trip, if this round and this step allow it, and want its journeys covered again."""
    tally = pad.tally[0]
    if index == NONE or tally.changes >= MAX_CHANGES // 2:
        return False
    trip = state.trips[index]
    if not in_scope(state.ledger[0], site.terms[0].margin, trip):
        return False
    switch(site, state, pad, index, -1)
    pad.changes[tally.changes] = index
    tally.changes += 1
    for offset in range(trip.size):
        want(site, state, pad, trip.train + offset)
        if trip.departure != NONE:
            want(site, state, pad, trip.departure + offset)
    return True


def neighbour_in_time(site: Site, state: State, journey: int) -> int:
    """A journey that uses the platforms and the station throat at about the same time."""
    ledger = state.ledger[0]
    reach = 1 + int(14 * uniform(ledger) * uniform(ledger))
    rank = site.journeys[journey].rank + (reach if uniform(ledger) < 0.5 else -reach)
    return int(site.timeline[rank]) if 0 <= rank < len(site.timeline) else NONE


def possible_partner(site: Site, state: State, journey: int) -> int:
    """A departure that a train could take, or a train for a departure; more often a near one."""
    terms, ledger, time = site.terms[0], state.ledger[0], site.journeys[journey].time
    is_train, count = journey < terms.trains, len(site.journeys)
    other = first_from(site.journeys, 0, terms.trains, time) - 1
    if is_train:
        other = first_from(site.journeys, terms.trains, count, time + 1)
    skip = int(math.exp(4 * uniform(ledger))) - 1
    chosen = NONE
    for _ in range(400):
        if not 0 <= other < count or skip < 0:
            break
        train, departure = (journey, other) if is_train else (other, journey)
        if site.accepts[departure, state.units[train].category]:
            chosen, skip = other, skip - 1
        other += 1 if is_train else -1
    ledger.work += 1
    return chosen


def track_user(site: Site, state: State, journey: int) -> int:
    """A train that stands on some track at about a journey's time."""
    ledger, period = state.ledger[0], site.journeys[journey].time // PERIOD
    for _ in range(8):
        stop = below(ledger, site.terms[0].stops)
        count = int(state.listed[stop, period, 0])
        if count and not site.places[stop].is_platform:
            halt = state.listed[stop, period, 1 + below(ledger, count)]
            return state.trips[int(halt) // MAX_STAYS].train
    return NONE


def maintained_train(site: Site, state: State, journey: int) -> int:
    """A train that is maintained within a day of a journey."""
    ledger, time, trains = state.ledger[0], site.journeys[journey].time, site.terms[0].trains
    low = first_from(site.journeys, 0, trains, time - DAY)
    high = first_from(site.journeys, 0, trains, time + DAY // 2)
    for _ in range(20 if low < high else 0):
        train = low + below(ledger, high - low)
        if state.trip_of[train] != NONE and state.trips[state.trip_of[train]].services:
            return train
    return NONE


def release(site: Site, state: State, pad: Pad, journey: int) -> None:
    """Uncover a journey, and often the rest of its convoy."""
    if journey == NONE:
        return
    whole = uniform(state.ledger[0]) < 0.7
    first = site.journeys[journey].convoy if whole else journey
    for member in range(first, site.journeys[journey].end_convoy if whole else journey + 1):
        if state.trip_of[member] == NONE:
            want(site, state, pad, member)
        else:
            take_out(site, state, pad, int(state.trip_of[member]))


def ruin(site: Site, state: State, pad: Pad) -> None:
    """Release a random journey, and a few that compete with it for trains, tracks or time."""
    ledger, tally, trains = state.ledger[0], pad.tally[0], site.terms[0].trains
    low, high = (0, trains) if uniform(ledger) < 0.5 else (trains, len(site.journeys))
    low = first_from(site.journeys, low, high, ledger.start)
    high = first_from(site.journeys, low, high, ledger.end)
    if low == high:
        return
    seed = low + below(ledger, high - low)
    for _ in range(2):
        if state.trip_of[seed] != NONE:
            seed = low + below(ledger, high - low)
    want(site, state, pad, seed)
    release(site, state, pad, seed)
    mix = uniform(ledger)
    for _ in range(below(ledger, 4) + below(ledger, 2) if tally.pending else 0):
        focus = seed if uniform(ledger) < 0.6 else int(pad.pending[below(ledger, tally.pending)])
        draw = uniform(ledger)
        if draw < 0.05:
            other = maintained_train(site, state, focus)
        elif draw < 0.12:
            other = track_user(site, state, focus)
        elif uniform(ledger) < mix:
            other = neighbour_in_time(site, state, focus)
        else:
            other = possible_partner(site, state, focus)
        release(site, state, pad, other)


def refill(site: Site, state: State, pad: Pad, threshold: float) -> bool:
    """Cover the wanted journeys in random order. Gives up once `threshold` is out of reach."""
    ledger, tally, worth = state.ledger[0], pad.tally[0], site.terms[0].uncovered
    keep_first = uniform(ledger) < 0.7
    done = 0
    while True:
        while done < tally.pending:
            pick = done if keep_first and done == 0 else done + below(ledger, tally.pending - done)
            journey = int(pad.pending[pick])
            pad.pending[pick], pad.pending[done] = pad.pending[done], journey
            if state.trip_of[journey] == NONE:
                allowance = threshold - ledger.cost - ledger.burden
                for index in range(done, tally.pending):
                    allowance += worth * (state.trip_of[pad.pending[index]] == NONE)
                if allowance < -worth or tally.changes == MAX_CHANGES:
                    return False
                trip = cover(site, state, pad, journey, allowance, 0.03)
                if trip != NONE:
                    pad.changes[tally.changes] = trip
                    tally.changes += 1
            done += 1
        if ledger.cost + ledger.burden > threshold or not clear_unsound(site, state, pad):
            return False
        if done == tally.pending:
            return ledger.cost + ledger.burden <= threshold


def clear_unsound(site: Site, state: State, pad: Pad) -> bool:
    """Take out the trips that changes to linked arrivals have spoilt. False if one has to stay."""
    tally = pad.tally[0]
    checked = 0
    while checked < tally.touched:
        index = int(state.trip_of[pad.touched[checked]])
        checked += 1
        if (
            index != NONE
            and not is_sound(site, state, index)
            and not take_out(site, state, pad, index)
        ):
            return False
    tally.touched = 0
    return checked < len(pad.touched)


def rebuild(site: Site, state: State, pad: Pad) -> None:
    """One step: ruin and refill, and go back unless simulated annealing accepts the outcome."""
    ledger, tally = state.ledger[0], pad.tally[0]
    cost, burden = ledger.cost, ledger.burden
    threshold = cost + burden - ledger.temperature * math.log(uniform(ledger)) + 1e-6
    ruin(site, state, pad)
    if not refill(site, state, pad, threshold):
        for change in range(tally.changes - 1, -1, -1):
            index = int(pad.changes[change])
            switch(site, state, pad, index, -1 if state.trips[index].active else 1)
        ledger.cost, ledger.burden = cost, burden
    for change in range(tally.changes):
        index, repeated = int(pad.changes[change]), False
        for earlier in range(change):
            repeated |= pad.changes[earlier] == index
        if not repeated and not state.trips[index].active:
            discard(state, index)


def discard(state: State, index: int) -> None:
    """Free the rows of a trip that is out for good."""
    state.spare[state.ledger[0].spare_trips] = index
    state.ledger[0].spare_trips += 1


def adopt(site: Site, state: State, pad: Pad, other: State) -> None:
    """Replace the trips in another worker's scope by that worker's."""
    ledger, scope, margin = state.ledger[0], other.ledger[0], site.terms[0].margin
    for index in range(len(state.trips)):
        if state.trips[index].active and in_scope(scope, margin, state.trips[index]):
            switch(site, state, pad, index, -1)
            discard(state, index)
    for source in range(len(other.trips)):
        trip = other.trips[source]
        if trip.active and in_scope(scope, margin, trip):
            ledger.spare_trips -= 1
            index = int(state.spare[ledger.spare_trips])
            copy_row(state.trips, index, other.trips, source)
            for stay in range(trip.stays):
                copy_row(
                    state.halts, index * MAX_STAYS + stay, other.halts, source * MAX_STAYS + stay
                )
            for move in range(trip.moves):
                copy_row(
                    state.moves, index * MAX_MOVES + move, other.moves, source * MAX_MOVES + move
                )
            switch(site, state, pad, index, 1)


def mend(site: Site, state: State, pad: Pad) -> None:
    """Drop every trip that no longer suits its trains."""
    dropped = True
    while dropped:
        dropped = False
        for train in range(site.terms[0].trains):
            index = int(state.trip_of[train])
            if index != NONE and not is_sound(site, state, index):
                switch(site, state, pad, index, -1)
                discard(state, index)
                dropped = True
