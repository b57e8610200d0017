"""Builds a solution in order of time, then takes out a few related trips at a time and refills."""

import cython
from cython.cimports.libc.math import exp, log

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.random_numbers import RandomNumbers
from cpsched.base.kernels.records import copy_record, native
from cpsched.translation.depot.kernel.matching import cover, first_from
from cpsched.translation.depot.kernel.records import (
    DAY,
    FAR_COST,
    MAX_CHANGES,
    MAX_MOVES,
    MAX_PENDING,
    MAX_STAYS,
    MAX_TOUCHED,
    NONE,
    PERIOD,
    Ledger,
    Pad,
    Site,
    State,
    Trip,
)
from cpsched.translation.depot.kernel.tracks import listing
from cpsched.translation.depot.kernel.trips import is_sound, switch


@native
def whole_part(number: Float) -> Int:
    """A number rounded towards zero."""
    return cython.cast(Int, number)


@native
def advance(site: Site, state: State, pad: Pad, random: RandomNumbers, work: Int) -> Void:
    """Search until the ledger shows this much work, or the first solution is complete."""
    ledger, tally, count = state.ledger, pad.tally, site.terms.journeys
    building: Bool = ledger.built < count
    while ledger.work < work and (ledger.built < count or not building):
        tally.changes, tally.pending, tally.touched = 0, 0, 0
        ledger.work += 1
        if building:
            # Departures come first, so no trip is made before one that it is linked after.
            journey = (site.terms.trains + ledger.built) % count
            if state.trip_of[journey] == NONE:
                cover(site, state, pad, random, journey, FAR_COST, 0.0)
            ledger.built += 1
            if ledger.built == count:
                mend(site, state, pad)
        else:
            ledger.steps += 1
            rebuild(site, state, pad, random)


@native
def in_scope(ledger: Ledger, margin: Int, trip: Trip) -> Bool:
    """Whether a trip may change in this round."""
    return ledger.start + margin <= trip.start and trip.end <= ledger.end - margin


@native
def want(site: Site, state: State, pad: Pad, journey: Int) -> Void:
    """Note a journey that the step should try to cover."""
    tally, ledger, margin = pad.tally, state.ledger, site.terms.margin
    for index in range(tally.pending):
        if pad.pending[index] == journey:
            return
    inside: Bool = ledger.start + margin <= site.journeys[journey].time <= ledger.end - margin
    if inside and tally.pending < MAX_PENDING:
        pad.pending[tally.pending] = journey
        tally.pending += 1


@native
def take_out(site: Site, state: State, pad: Pad, index: Int) -> Bool:
    """Remove a trip, if this round and this step allow it, and want its journeys covered again."""
    tally = pad.tally
    if index == NONE or tally.changes >= MAX_CHANGES // 2:
        return False
    trip = state.trips[index]
    if not in_scope(state.ledger, site.terms.margin, trip):
        return False
    switch(site, state, pad, index, -1)
    pad.changes[tally.changes] = index
    tally.changes += 1
    for offset in range(trip.size):
        want(site, state, pad, trip.train + offset)
        if trip.departure != NONE:
            want(site, state, pad, trip.departure + offset)
    return True


@native
def neighbour_in_time(site: Site, random: RandomNumbers, journey: Int) -> Int:
    """A journey that uses the platforms and the station throat at about the same time."""
    reach = 1 + whole_part(site.parameters.neighbour_reach * random.uniform() * random.uniform())
    rank = site.journeys[journey].rank + (reach if random.uniform() < 0.5 else -reach)
    return site.timeline[rank] if 0 <= rank < site.terms.journeys else NONE


@native
def possible_partner(site: Site, state: State, random: RandomNumbers, journey: Int) -> Int:
    """A departure that a train could take, or a train for a departure; more often a near one."""
    terms, ledger, time = site.terms, state.ledger, site.journeys[journey].time
    is_train: Bool
    is_train, count = journey < terms.trains, site.terms.journeys
    other = first_from(site.journeys, 0, terms.trains, time) - 1
    if is_train:
        other = first_from(site.journeys, terms.trains, count, time + 1)
    skip = whole_part(exp(site.parameters.log_partner_reach * random.uniform())) - 1
    chosen = NONE
    for _ in range(site.parameters.partner_scan):
        if not 0 <= other < count or skip < 0:
            break
        train, departure = min(journey, other), max(journey, other)
        if site.accepts[state.units[train].category][departure]:
            chosen, skip = other, skip - 1
        other += 1 if is_train else -1
    ledger.work += 1
    return chosen


@native
def track_user(site: Site, state: State, random: RandomNumbers, journey: Int) -> Int:
    """A train that stands on some track at about a journey's time."""
    period = site.journeys[journey].time // PERIOD
    for _ in range(site.parameters.track_draws):
        stop = random.below(site.terms.stops)
        head = listing(site, stop, period)
        count = state.listed[head]
        if count and not site.places[stop].is_platform:
            halt = state.listed[head + 1 + random.below(count)]
            return state.trips[halt // MAX_STAYS].train
    return NONE


@native
def maintained_train(site: Site, state: State, random: RandomNumbers, journey: Int) -> Int:
    """A train that is maintained within a day of a journey."""
    time, trains = site.journeys[journey].time, site.terms.trains
    low = first_from(site.journeys, 0, trains, time - DAY)
    high = first_from(site.journeys, 0, trains, time + DAY // 2)
    for _ in range(site.parameters.maintained_draws if low < high else 0):
        train = low + random.below(high - low)
        if state.trip_of[train] != NONE and state.trips[state.trip_of[train]].services:
            return train
    return NONE


@native
def release(site: Site, state: State, pad: Pad, random: RandomNumbers, journey: Int) -> Void:
    """Uncover a journey, and often the rest of its convoy."""
    if journey == NONE:
        return
    whole: Bool = random.uniform() < site.parameters.whole_convoy_chance
    first = site.journeys[journey].convoy if whole else journey
    for member in range(first, site.journeys[journey].end_convoy if whole else journey + 1):
        if state.trip_of[member] == NONE:
            want(site, state, pad, member)
        else:
            take_out(site, state, pad, state.trip_of[member])


@native
def ruin(site: Site, state: State, pad: Pad, random: RandomNumbers) -> Void:
    """Release a random journey, and a few that compete with it for trains, tracks or time."""
    ledger, tally, trains = state.ledger, pad.tally, site.terms.trains
    low, high = 0, trains
    if random.uniform() < 0.5:
        low, high = trains, site.terms.journeys
    low = first_from(site.journeys, low, high, ledger.start)
    high = first_from(site.journeys, low, high, ledger.end)
    if low == high:
        return
    seed = low + random.below(high - low)
    for _ in range(site.parameters.seed_redraws):
        if state.trip_of[seed] != NONE:
            seed = low + random.below(high - low)
    want(site, state, pad, seed)
    release(site, state, pad, random, seed)
    mix = random.uniform()
    for _ in range(
        random.below(site.parameters.most_rivals) + random.below(2) if tally.pending else 0
    ):
        focus = (
            seed
            if random.uniform() < site.parameters.seed_focus_chance
            else pad.pending[random.below(tally.pending)]
        )
        draw = random.uniform()
        if draw < site.parameters.maintained_chance:
            other = maintained_train(site, state, random, focus)
        elif draw < site.parameters.maintained_chance + site.parameters.track_user_chance:
            other = track_user(site, state, random, focus)
        elif random.uniform() < mix:
            other = neighbour_in_time(site, random, focus)
        else:
            other = possible_partner(site, state, random, focus)
        release(site, state, pad, random, other)


@native
def refill(site: Site, state: State, pad: Pad, random: RandomNumbers, threshold: Float) -> Bool:
    """Cover the wanted journeys in random order. Gives up once `threshold` is out of reach."""
    ledger, tally, worth = state.ledger, pad.tally, site.terms.uncovered
    keep_first: Bool = random.uniform() < site.parameters.seed_first_chance
    done = 0
    while True:
        while done < tally.pending:
            pick = done if keep_first and done == 0 else done + random.below(tally.pending - done)
            journey = pad.pending[pick]
            pad.pending[pick], pad.pending[done] = pad.pending[done], journey
            if state.trip_of[journey] == NONE:
                allowance: Float = threshold - ledger.cost - ledger.burden
                for index in range(done, tally.pending):
                    allowance += worth * (state.trip_of[pad.pending[index]] == NONE)
                if allowance < -worth or tally.changes == MAX_CHANGES:
                    return False
                trip = cover(
                    site,
                    state,
                    pad,
                    random,
                    journey,
                    allowance,
                    site.parameters.early_service_chance,
                )
                if trip != NONE:
                    pad.changes[tally.changes] = trip
                    tally.changes += 1
            done += 1
        if ledger.cost + ledger.burden > threshold or not clear_unsound(site, state, pad):
            return False
        if done == tally.pending:
            return ledger.cost + ledger.burden <= threshold


@native
def clear_unsound(site: Site, state: State, pad: Pad) -> Bool:
    """Take out the trips that changes to linked arrivals have spoilt. False if one has to stay."""
    tally = pad.tally
    checked = 0
    while checked < tally.touched:
        index = state.trip_of[pad.touched[checked]]
        checked += 1
        if (
            index != NONE
            and not is_sound(site, state, index)
            and not take_out(site, state, pad, index)
        ):
            return False
    tally.touched = 0
    return checked < MAX_TOUCHED


@native
def rebuild(site: Site, state: State, pad: Pad, random: RandomNumbers) -> Void:
    """One step: ruin and refill, and go back unless simulated annealing accepts the outcome."""
    ledger, tally = state.ledger, pad.tally
    cost, burden = ledger.cost, ledger.burden
    threshold = cost + burden - ledger.temperature * log(random.uniform()) + 1e-6
    ruin(site, state, pad, random)
    if not refill(site, state, pad, random, threshold):
        for change in range(tally.changes - 1, -1, -1):
            index = pad.changes[change]
            switch(site, state, pad, index, -1 if state.trips[index].active else 1)
        ledger.cost, ledger.burden = cost, burden
    for change in range(tally.changes):
        index = pad.changes[change]
        repeated: Bool = False
        for earlier in range(change):
            repeated = repeated or pad.changes[earlier] == index
        if not repeated and not state.trips[index].active:
            discard(state, index)


@native
def discard(state: State, index: Int) -> Void:
    """Free the rows of a trip that is out for good."""
    state.spare[state.ledger.spare_trips] = index
    state.ledger.spare_trips += 1


@native
def adopt(site: Site, state: State, pad: Pad, other: State) -> Void:
    """Replace the trips in another worker's scope by that worker's."""
    ledger, scope, margin = state.ledger, other.ledger, site.terms.margin
    for index in range(site.terms.trips):
        if state.trips[index].active and in_scope(scope, margin, state.trips[index]):
            switch(site, state, pad, index, -1)
            discard(state, index)
    for source in range(site.terms.trips):
        trip = other.trips[source]
        if trip.active and in_scope(scope, margin, trip):
            ledger.spare_trips -= 1
            index = state.spare[ledger.spare_trips]
            copy_record(state.trips[index], other.trips[source])
            for stay in range(trip.stays):
                copy_record(
                    state.halts[index * MAX_STAYS + stay], other.halts[source * MAX_STAYS + stay]
                )
            for move in range(trip.moves):
                copy_record(
                    state.moves[index * MAX_MOVES + move], other.moves[source * MAX_MOVES + move]
                )
            switch(site, state, pad, index, 1)


@native
def mend(site: Site, state: State, pad: Pad) -> Void:
    """Drop every trip that no longer suits its trains."""
    dropped = True
    while dropped:
        dropped = False
        for train in range(site.terms.trains):
            index = state.trip_of[train]
            if index != NONE and not is_sound(site, state, index):
                switch(site, state, pad, index, -1)
                discard(state, index)
                dropped = True
