"""Puts trips into a solution and takes them out, with their costs and their linked arrivals."""

from cpsched.domain.depot.clock import DAY
from cpsched.translation.depot.kernel.gates import add_move, remove_move
from cpsched.translation.depot.kernel.records import (
    DISTANCE,
    MAX_MOVES,
    MAX_STAYS,
    NONE,
    TIME,
    Grid,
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


def departure_of(trip: Trip, train: int) -> int:
    """The departure that one of a trip's trains takes."""
    if trip.departure == NONE:
        return NONE
    offset = train - trip.train
    return trip.departure + (trip.size - 1 - offset if trip.turned else offset)


def mate_of(journey: Journey, trip_of: Grid) -> int:
    """A trip that covers part of a journey's convoy."""
    for member in range(journey.convoy, journey.end_convoy):
        if trip_of[member] != NONE:
            return int(trip_of[member])
    return NONE


def waste(terms: Terms, unit: Unit, services: int) -> float:
    """The over-maintenance cost (§5.2.1)."""
    cost = terms.unused_distance * unit.distance if services & DISTANCE else 0.0
    return cost + (terms.unused_time * unit.hours if services & TIME else 0.0)


def service_time(series: Series, service: int) -> int:
    """How long one type of maintenance takes."""
    return series.distance_service if service == DISTANCE else series.time_service


def can_take(series: Series, unit: Unit, services: int, departure: Journey) -> bool:
    """Whether a unit has the distance and the time for a departure (§4.2.2, §4.2.3)."""
    distance = series.max_distance if services & DISTANCE else unit.distance
    hours = series.max_hours if services & TIME else unit.hours
    return distance >= departure.distance and hours >= departure.hours


def burden(ledger: Ledger, size: int, services: int, duration: int) -> float:
    """The price of the parking space and the maintenance slots that a trip takes from others."""
    operations = (services & 1) + (services >> 1)
    return size * (ledger.parking_price * duration + ledger.service_price * operations)


def coupling_cost(site: Site, trip_of: Grid, train: int, departure: int) -> float:
    """Each further block of a convoy needs one more disjunction or junction (§2.5)."""
    cost = site.terms[0].disjunction if mate_of(site.journeys[train], trip_of) != NONE else 0.0
    if departure != NONE and mate_of(site.journeys[departure], trip_of) != NONE:
        cost += site.terms[0].junction
    return cost


def book(site: Site, state: State, index: int, stays: int, moves: int, sign: int) -> None:
    """Take or give back the resources of a trip's first so many stays and moves."""
    trip = state.trips[index]
    for stay in range(index * MAX_STAYS, index * MAX_STAYS + stays):
        halt = state.halts[stay]
        occupy(site.places[halt.stop], state.halts, state.room, state.listed, stay, trip, sign)
        if halt.service_start != NONE:
            state.quota[halt.service_start // DAY] -= sign * trip.size
    for move in range(index * MAX_MOVES, index * MAX_MOVES + moves):
        if sign > 0:
            add_move(site.places[state.moves[move].place], state.moves, state.buckets, move)
        else:
            remove_move(site.places[state.moves[move].place], state.moves, state.buckets, move)
    state.ledger[0].work += 2


def enrol(site: Site, state: State, pad: Pad, index: int, sign: int) -> None:
    """Make a trip cover its journeys if `sign` is 1, and uncover them if it is -1."""
    terms, ledger, trip = site.terms[0], state.ledger[0], state.trips[index]
    trip.active = int(sign > 0)
    cost = trip.cost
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


def pass_on(site: Site, state: State, pad: Pad, train: int, departure: int) -> None:
    """Hand a train's category and wear down the chain of linked arrivals (§2.3, §2.6).

    With no train, the arrival gets its own values back. Trains in use that change are noted in
    `pad.touched`, since their trips may no longer suit them.
    """
    tally = pad.tally[0]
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
        state.ledger[0].cost -= heir.waste
        heir.waste = waste(site.terms[0], heir, trip.services)
        state.ledger[0].cost += heir.waste
        if tally.touched < len(pad.touched):
            pad.touched[tally.touched] = train
            tally.touched += 1
        departure = departure_of(trip, train)


def switch(site: Site, state: State, pad: Pad, index: int, sign: int) -> None:
    """Put a routed trip in or take it out, with no checks."""
    book(site, state, index, state.trips[index].stays, state.trips[index].moves, sign)
    enrol(site, state, pad, index, sign)


def suits_convoy(site: Site, state: State, departure: int, group: int) -> bool:
    """Whether the trains on a joint departure are all in this category group (§4.2.5)."""
    for member in range(site.journeys[departure].convoy, site.journeys[departure].end_convoy):
        if state.trip_of[member] != NONE:
            trip = state.trips[state.trip_of[member]]
            for train in range(trip.train, trip.train + trip.size):
                if site.series[state.units[train].category].group != group:
                    return False
    return True


def is_sound(site: Site, state: State, index: int) -> bool:
    """Whether a trip still suits its trains, whose category and wear may have changed."""
    trip = state.trips[index]
    length = 0
    for train in range(trip.train, trip.train + trip.size):
        unit, departure = state.units[train], departure_of(trip, train)
        series = site.series[unit.category]
        length += series.length
        if departure != NONE and not (
            site.accepts[departure, unit.category]
            and can_take(series, unit, trip.services, site.journeys[departure])
            and suits_convoy(site, state, departure, series.group)
        ):
            return False
        for stay in range(index * MAX_STAYS, index * MAX_STAYS + trip.stays):
            halt = state.halts[stay]
            needed = service_time(series, site.places[halt.stop].service)
            if not site.admits[unit.category, halt.stop] or (
                halt.service_start != NONE and halt.service_time != needed
            ):
                return False
        for move in range(index * MAX_MOVES, index * MAX_MOVES + trip.moves):
            if not site.admits[unit.category, state.moves[move].place]:
                return False
    return length <= trip.length


def reprice(site: Site, state: State) -> None:
    """Add the cost up afresh, which rids it of the rounding errors of a long search."""
    terms, cost = site.terms[0], 0.0
    for index in range(len(site.journeys)):
        journey, number = site.journeys[index], state.trip_of[index]
        departure = NONE
        if number == NONE:
            cost += terms.uncovered
        else:
            trip = state.trips[number]
            further = mate_of(journey, state.trip_of) != number
            if index == trip.train:
                cost += trip.cost + terms.disjunction * further
            elif index == trip.departure:
                cost += terms.junction * further
            if index < terms.trains:
                cost += state.units[index].waste
                departure = departure_of(trip, index)
        cost += terms.broken_reuse * (journey.reuse != NONE and journey.reuse != departure)
    state.ledger[0].cost = cost
