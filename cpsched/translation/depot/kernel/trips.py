"""Puts trips into a solution and takes them out, with their costs and their linked arrivals."""

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.records import Rows, native
from cpsched.translation.depot.kernel.gates import add_move, remove_move
from cpsched.translation.depot.kernel.records import (
    DAY,
    DISTANCE,
    MAX_MOVES,
    MAX_STAYS,
    MAX_TOUCHED,
    NONE,
    TIME,
    Journey,
    Ledger,
    Pad,
    Series,
    Site,
    State,
    Terms,
    Trip,
    Unit,
)
from cpsched.translation.depot.kernel.tracks import occupy


@native
def departure_of(trip: Trip, train: Int) -> Int:
    """The departure that one of a trip's trains takes."""
    if trip.departure == NONE:
        return NONE
    offset = train - trip.train
    return trip.departure + (trip.size - 1 - offset if trip.turned else offset)


@native
def mate_of(journey: Journey, trip_of: Rows[Int]) -> Int:
    """A trip that covers part of a journey's convoy."""
    for member in range(journey.convoy, journey.end_convoy):
        if trip_of[member] != NONE:
            return trip_of[member]
    return NONE


@native
def waste(terms: Terms, unit: Unit, services: Int) -> Float:
    """The over-maintenance cost (§5.2.1)."""
    cost = terms.unused_distance * unit.distance if services & DISTANCE else 0.0
    return cost + (terms.unused_time * unit.hours if services & TIME else 0.0)


@native
def service_time(series: Series, service: Int) -> Int:
    """How long one type of maintenance takes."""
    return series.distance_service if service == DISTANCE else series.time_service


@native
def can_take(series: Series, unit: Unit, services: Int, departure: Journey) -> Bool:
    """Whether a unit has the distance and the time for a departure (§4.2.2, §4.2.3)."""
    distance = series.max_distance if services & DISTANCE else unit.distance
    hours = series.max_hours if services & TIME else unit.hours
    return distance >= departure.distance and hours >= departure.hours


@native
def burden(ledger: Ledger, size: Int, services: Int, duration: Int) -> Float:
    """The price of the parking space and the maintenance slots that a trip takes from others."""
    operations = (services & 1) + (services >> 1)
    return size * (ledger.parking_price * duration + ledger.service_price * operations)


@native
def coupling_cost(site: Site, trip_of: Rows[Int], train: Int, departure: Int) -> Float:
    """Each further block of a convoy needs one more disjunction or junction (§2.5)."""
    cost = site.terms.disjunction if mate_of(site.journeys[train], trip_of) != NONE else 0.0
    if departure != NONE and mate_of(site.journeys[departure], trip_of) != NONE:
        cost += site.terms.junction
    return cost


@native
def book(site: Site, state: State, index: Int, stays: Int, moves: Int, sign: Int) -> Void:
    """Take or give back the resources of a trip's first so many stays and moves."""
    trip = state.trips[index]
    for stay in range(index * MAX_STAYS, index * MAX_STAYS + stays):
        halt = state.halts[stay]
        occupy(site, state, stay, trip, sign)
        if halt.service_start != NONE:
            state.quota[halt.service_start // DAY] -= sign * trip.size
    for move in range(index * MAX_MOVES, index * MAX_MOVES + moves):
        if sign > 0:
            add_move(site.places[state.moves[move].place], state.moves, state.buckets, move)
        else:
            remove_move(site.places[state.moves[move].place], state.moves, state.buckets, move)
    state.ledger.work += 2


@native
def enrol(site: Site, state: State, pad: Pad, index: Int, sign: Int) -> Void:
    """Make a trip cover its journeys if `sign` is 1, and uncover them if it is -1."""
    terms, ledger, trip = site.terms, state.ledger, state.trips[index]
    trip.active = sign > 0
    cost: Float = trip.cost
    if sign > 0:
        cost += coupling_cost(site, state.trip_of, trip.train, trip.departure)
    for train in range(trip.train, trip.train + trip.size):
        departure = departure_of(trip, train)
        state.trip_of[train] = index if sign > 0 else NONE
        cost -= terms.uncovered
        if departure != NONE:
            state.trip_of[departure] = index if sign > 0 else NONE
            cost -= terms.uncovered + terms.broken_reuse * (site.journeys[train].reuse == departure)
    if sign < 0:
        cost += coupling_cost(site, state.trip_of, trip.train, trip.departure)
    ledger.cost += sign * cost
    taken = burden(ledger, trip.size, trip.services, trip.end - trip.start)
    ledger.burden += sign * (taken + ledger.move_price * (trip.stays - 1))
    for train in range(trip.train, trip.train + trip.size):
        unit = state.units[train]
        ledger.cost -= unit.waste
        unit.waste = waste(terms, unit, trip.services) if sign > 0 else 0.0
        ledger.cost += unit.waste
        pass_on(site, state, pad, train if sign > 0 else NONE, departure_of(trip, train))


@native
def pass_on(site: Site, state: State, pad: Pad, train: Int, departure: Int) -> Void:
    """Hand a train's category and wear down the chain of linked arrivals (§2.3, §2.6).

    With no train, the arrival gets its own values back. Trains in use that change are noted in
    `pad.touched`, since their trips may no longer suit them.
    """
    tally = pad.tally
    while departure != NONE and site.journeys[departure].linked != NONE:
        journey = site.journeys[departure]
        heir, given = state.units[journey.linked], site.journeys[journey.linked]
        heir.category, heir.distance, heir.hours = given.category, given.distance, given.hours
        if train != NONE:
            unit, services = state.units[train], state.trips[state.trip_of[train]].services
            series = site.series[unit.category]
            distance = series.max_distance if services & DISTANCE else unit.distance
            heir.category, heir.distance = unit.category, distance - journey.distance
            heir.hours = (series.max_hours if services & TIME else unit.hours) - journey.hours
        train = journey.linked
        if state.trip_of[train] == NONE:
            return
        trip = state.trips[state.trip_of[train]]
        state.ledger.cost -= heir.waste
        heir.waste = waste(site.terms, heir, trip.services)
        state.ledger.cost += heir.waste
        if tally.touched < MAX_TOUCHED:
            pad.touched[tally.touched] = train
            tally.touched += 1
        departure = departure_of(trip, train)


@native
def switch(site: Site, state: State, pad: Pad, index: Int, sign: Int) -> Void:
    """Put a routed trip in or take it out, with no checks."""
    book(site, state, index, state.trips[index].stays, state.trips[index].moves, sign)
    enrol(site, state, pad, index, sign)


@native
def suits_convoy(site: Site, state: State, departure: Int, group: Int) -> Bool:
    """Whether the trains on a joint departure are all in this category group (§4.2.5)."""
    for member in range(site.journeys[departure].convoy, site.journeys[departure].end_convoy):
        if state.trip_of[member] != NONE:
            trip = state.trips[state.trip_of[member]]
            for train in range(trip.train, trip.train + trip.size):
                if site.series[state.units[train].category].group != group:
                    return False
    return True


@native
def is_sound(site: Site, state: State, index: Int) -> Bool:
    """Whether a trip still suits its trains, whose category and wear may have changed."""
    trip = state.trips[index]
    length = 0
    for train in range(trip.train, trip.train + trip.size):
        unit, departure = state.units[train], departure_of(trip, train)
        series = site.series[unit.category]
        length += series.length
        if departure != NONE and not (
            site.accepts[unit.category][departure]
            and can_take(series, unit, trip.services, site.journeys[departure])
            and suits_convoy(site, state, departure, series.group)
        ):
            return False
        for stay in range(index * MAX_STAYS, index * MAX_STAYS + trip.stays):
            halt = state.halts[stay]
            needed = service_time(series, site.places[halt.stop].service)
            if not site.admits[unit.category][halt.stop] or (
                halt.service_start != NONE and halt.service_time != needed
            ):
                return False
        for move in range(index * MAX_MOVES, index * MAX_MOVES + trip.moves):
            if not site.admits[unit.category][state.moves[move].place]:
                return False
    return length <= trip.length


@native
def reprice(site: Site, state: State) -> Void:
    """Add the cost up afresh, which rids it of the rounding errors of a long search."""
    cost: Float
    terms, cost = site.terms, 0.0
    for index in range(site.terms.journeys):
        journey, number = site.journeys[index], state.trip_of[index]
        departure = NONE
        if number == NONE:
            cost += terms.uncovered
        else:
            trip = state.trips[number]
            further: Bool = mate_of(journey, state.trip_of) != number
            if index == trip.train:
                cost += trip.cost + terms.disjunction * further
            elif index == trip.departure:
                cost += terms.junction * further
            if index < terms.trains:
                cost += state.units[index].waste
                departure = departure_of(trip, index)
        cost += terms.broken_reuse * (journey.reuse != NONE and journey.reuse != departure)
    state.ledger.cost = cost
