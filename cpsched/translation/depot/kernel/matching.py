"""Chooses a partner for an uncovered train or departure, and the maintenance that it needs."""

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.random_numbers import RandomNumbers
from cpsched.base.kernels.records import Rows, copy_record, native
from cpsched.translation.depot.kernel.booking import book_route
from cpsched.translation.depot.kernel.records import (
    DAY,
    DISTANCE,
    FAR_COST,
    NONE,
    OPTION_ROWS,
    TIME,
    Journey,
    Option,
    Pad,
    Site,
    State,
)
from cpsched.translation.depot.kernel.routing import find_route
from cpsched.translation.depot.kernel.stays import through_cost
from cpsched.translation.depot.kernel.trips import (
    burden,
    can_take,
    coupling_cost,
    departure_of,
    suits_convoy,
    waste,
)


@native
def first_from(journeys: Rows[Journey], low: Int, high: Int, time: Int) -> Int:
    """The first journey in a range that is not before `time`."""
    while low < high:
        middle = (low + high) // 2
        if journeys[middle].time < time:
            low = middle + 1
        else:
            high = middle
    return low


@native
def cover(
    site: Site,
    state: State,
    pad: Pad,
    random: RandomNumbers,
    journey: Int,
    allowance: Float,
    care: Float,
) -> Int:
    """Cover a journey by the most promising match that can be routed, and return its trip.

    The route may cost `allowance` more than covering each journey of the trip is worth at par.
    `care` is the chance of maintaining a train early for the sake of its next visit.
    """
    terms, tally = site.terms, pad.tally
    list_options(site, state, pad, random, journey, care)
    for rank in range(tally.options):
        option = pad.options[rank + 1]
        limit = min(option.gain, option.gain + allowance - par(site, pad, option) * terms.uncovered)
        if limit <= 0:
            continue
        if find_route(site, state, pad, random, option, limit):
            index = book_route(site, state, pad, random, option)
            if index != NONE:
                return index
        elif tally.closed == journey >= terms.trains and option.size == 1:
            break  # No other partner would help this journey to a platform.
    return NONE


@native
def par(site: Site, pad: Pad, option: Option) -> Int:
    """How many of an option's journeys the step in hand has set out to cover."""
    count: Int = 0
    for index in range(pad.tally.pending):
        journey = pad.pending[index]
        count += option.train <= journey < option.train + option.size
        if option.departure != NONE:
            count += option.departure <= journey < option.departure + option.size
    return count


@native
def list_options(
    site: Site, state: State, pad: Pad, random: RandomNumbers, journey: Int, care: Float
) -> Void:
    """Leave the best few matches in `pad.options`, from the second row on."""
    terms, ledger, time = site.terms, state.ledger, site.journeys[journey].time
    pad.tally.options = 0
    is_train: Bool = journey < terms.trains
    if is_train:
        other, step = first_from(site.journeys, terms.trains, site.terms.journeys, time + 1), 1
        if ledger.end > terms.end + terms.margin:
            weigh_blocks(site, state, pad, random, journey, NONE, care)
    else:
        other, step = first_from(site.journeys, 0, terms.trains, time) - 1, -1
    found = 0
    for _ in range(site.parameters.match_scan):
        if not 0 <= other < site.terms.journeys or found == site.parameters.partners:
            break
        if state.trip_of[other] == NONE:
            if (
                not ledger.start + terms.margin
                <= site.journeys[other].time
                <= ledger.end - terms.margin
            ):
                break
            train, departure = min(journey, other), max(journey, other)
            if site.accepts[state.units[train].category][departure]:
                weigh_blocks(site, state, pad, random, train, departure, care)
                found += 1
        other += step
    ledger.work += 4 + found


@native
def is_free(site: Site, state: State, journey: Int, member: Int) -> Bool:
    """Whether `member` is an uncovered part of a journey's convoy."""
    convoy = site.journeys[journey]
    return convoy.convoy <= member < convoy.end_convoy and state.trip_of[member] == NONE


@native
def weigh_blocks(
    site: Site,
    state: State,
    pad: Pad,
    random: RandomNumbers,
    train: Int,
    departure: Int,
    care: Float,
) -> Void:
    """Weigh one train for a departure, alone and with the neighbours that can stay coupled."""
    option = pad.options[0]
    option.train, option.departure, option.size, option.turned = train, departure, 1, 0
    weigh(site, state, pad, random, care)
    for turned in range(1 + (site.terms.can_turn if departure != NONE else 0)):
        step, before, after = 1 - 2 * turned, 0, 0
        while is_free(site, state, train, train - before - 1) and (
            departure == NONE or is_free(site, state, departure, departure - step * (before + 1))
        ):
            before += 1
        while is_free(site, state, train, train + after + 1) and (
            departure == NONE or is_free(site, state, departure, departure + step * (after + 1))
        ):
            after += 1
        if before + after:
            option.train, option.size, option.turned = train - before, before + after + 1, turned
            option.departure = departure
            if departure != NONE:
                option.departure -= after if turned else before
            weigh(site, state, pad, random, care)


@native
def needs_ahead(site: Site, state: State, departure: Int, service: Int) -> Int:
    """The distance or time that a departure and the trips linked after it run unmaintained."""
    needed = 0
    while departure != NONE:
        journey = site.journeys[departure]
        needed += journey.distance if service == DISTANCE else journey.hours
        if journey.linked == NONE or state.trip_of[journey.linked] == NONE:
            break
        trip = state.trips[state.trip_of[journey.linked]]
        departure = NONE if trip.services & service else departure_of(trip, journey.linked)
    return needed


@native
def choose_services(
    site: Site, state: State, random: RandomNumbers, option: Option, care: Float
) -> Float:
    """Set the maintenance that a block gets. Returns how poorly it suits, or `FAR` if it cannot."""
    terms = site.terms
    first = site.series[state.units[option.train].category]
    option.services, misfit = 0, 0.0
    if option.departure == NONE:
        return misfit
    for offset in range(option.size):
        unit = state.units[option.train + offset]
        departure = option.departure + (option.size - 1 - offset if option.turned else offset)
        journey, series = site.journeys[departure], site.series[unit.category]
        if not site.accepts[unit.category][departure] or series.group != first.group:
            return FAR_COST
        needed: Int = DISTANCE * (unit.distance < journey.distance) + TIME * (
            unit.hours < journey.hours
        )
        if journey.linked != NONE:
            distance = needs_ahead(site, state, departure, DISTANCE)
            hours = needs_ahead(site, state, departure, TIME)
            short: Int = (
                DISTANCE * (unit.distance < distance) + TIME * (unit.hours < hours)
            ) & ~needed
            if random.uniform() < (site.parameters.foresight_chance if short else care):
                needed |= short if short else DISTANCE
            elif short:
                misfit += site.parameters.shortfall_share * terms.uncovered
        option.services |= needed
    for offset in range(option.size):
        unit = state.units[option.train + offset]
        departure = option.departure + (option.size - 1 - offset if option.turned else offset)
        series = site.series[unit.category]
        if (
            not can_take(series, unit, option.services, site.journeys[departure])
            or (option.services & DISTANCE and series.distance_service != first.distance_service)
            or (option.services & TIME and series.time_service != first.time_service)
        ):
            return FAR_COST
    return misfit if suits_convoy(site, state, option.departure, first.group) else FAR_COST


@native
def route_estimate(site: Site, state: State, option: Option) -> Float:
    """A guess at the cost of a block's route, or `FAR` if there is no time or slot for one."""
    terms, train = site.terms, site.journeys[option.train]
    if option.departure == NONE:
        return 0.0
    departure, series = (
        site.journeys[option.departure],
        site.series[state.units[option.train].category],
    )
    work = series.distance_service if option.services & DISTANCE else 0
    work += series.time_service if option.services & TIME else 0
    if option.services:
        slots = 0
        for day in range(train.time // DAY, departure.time // DAY + 1):
            slots += state.quota[day]
        if slots < option.size * ((option.services & 1) + (option.services >> 1)):
            return FAR_COST
    spare = departure.time - train.time - work
    if option.size > 1 and departure.time - train.time < terms.assembled_time:
        return FAR_COST
    if train.home != NONE:
        return 0.0 if spare > 0 else FAR_COST
    through = through_cost(terms, site.journeys, option)
    spare -= terms.shortest_loop
    if spare < 2 * terms.min_stay:
        return through
    rushed = max(0, train.ideal_dwell + departure.ideal_dwell - spare)
    return min(
        through,
        terms.dwell * option.size * (rushed + site.parameters.expected_dwell_error)
        + 2 * state.ledger.move_price,
    )


@native
def weigh(site: Site, state: State, pad: Pad, random: RandomNumbers, care: Float) -> Void:
    """Score the match in the first row of `pad.options`, and rank it among the others."""
    terms, ledger, tally, option = site.terms, state.ledger, pad.tally, pad.options[0]
    misfit: Float = choose_services(site, state, random, option, care)
    if misfit >= FAR_COST:
        return
    leaves: Bool = option.departure != NONE
    end = site.journeys[option.departure].time if leaves else terms.end
    gain: Float = -burden(
        ledger, option.size, option.services, end - site.journeys[option.train].time
    )
    gain -= coupling_cost(site, state.trip_of, option.train, option.departure)
    for offset in range(option.size):
        train = site.journeys[option.train + offset]
        gain += terms.uncovered - waste(terms, state.units[option.train + offset], option.services)
        if leaves:
            departure = option.departure + (option.size - 1 - offset if option.turned else offset)
            gain += terms.uncovered + terms.broken_reuse * (train.reuse == departure)
            misfit -= terms.uncovered * (train.wish == departure and ledger.steps == 0)
    estimate = route_estimate(site, state, option)
    if estimate >= FAR_COST or gain <= 0:
        return
    option.gain = gain
    option.score = (
        gain - estimate - misfit + site.parameters.match_noise * ledger.noise * random.uniform()
    )
    if option.size > 1 and random.uniform() < site.parameters.per_unit_chance:
        option.score /= option.size
    row = tally.options + 1
    while row > 1 and pad.options[row - 1].score < option.score:
        if row < OPTION_ROWS:
            copy_record(pad.options[row], pad.options[row - 1])
        row -= 1
    if row < OPTION_ROWS:
        copy_record(pad.options[row], pad.options[0])
        tally.options = min(tally.options + 1, OPTION_ROWS - 1)
