"""Chooses a partner for an uncovered train or departure, and the maintenance that it needs."""

from cpsched.domain.depot.clock import DAY
from cpsched.translation.depot.kernel import stays
from cpsched.translation.depot.kernel.booking import book_route
from cpsched.translation.depot.kernel.chance import uniform
from cpsched.translation.depot.kernel.records import (
    DISTANCE,
    FAR,
    NONE,
    TIME,
    Journey,
    Option,
    Pad,
    Site,
    State,
)
from cpsched.translation.depot.kernel.routing import find_route
from cpsched.translation.depot.kernel.rows import copy_row
from cpsched.translation.depot.kernel.trips import (
    burden,
    can_take,
    coupling_cost,
    departure_of,
    suits_convoy,
    waste,
)

MAX_PARTNERS = 24
"""The uncovered partners, nearest in time, that are weighed for one journey."""

MAX_SCAN = 1200


def first_from(journeys: list[Journey], low: int, high: int, time: int) -> int:
    """The first journey in a range that is not before `time`."""
    while low < high:
        middle = (low + high) // 2
        if journeys[middle].time < time:
            low = middle + 1
        else:
            high = middle
    return low


def cover(site: Site, state: State, pad: Pad, journey: int, allowance: float, care: float) -> int:
    """Cover a journey by the most promising match that can be routed, and return its trip.

    The route may cost `allowance` more than covering each journey of the trip is worth at par.
    `care` is the chance of maintaining a train early for the sake of its next visit.
    """
    terms, tally = site.terms[0], pad.tally[0]
    list_options(site, state, pad, journey, care)
    for rank in range(tally.options):
        option = pad.options[rank + 1]
        limit = min(option.gain, option.gain + allowance - par(site, pad, option) * terms.uncovered)
        if limit <= 0:
            continue
        if find_route(site, state, pad, option, limit):
            index = book_route(site, state, pad, option)
            if index != NONE:
                return index
        elif tally.closed == int(journey >= terms.trains) and option.size == 1:
            break  # No other partner would help this journey to a platform.
    return NONE


def par(site: Site, pad: Pad, option: Option) -> int:
    """How many of an option's journeys the step in hand has set out to cover."""
    count = 0
    for index in range(pad.tally[0].pending):
        journey = pad.pending[index]
        count += option.train <= journey < option.train + option.size
        if option.departure != NONE:
            count += option.departure <= journey < option.departure + option.size
    return count


def list_options(site: Site, state: State, pad: Pad, journey: int, care: float) -> None:
    """Leave the best few matches in `pad.options`, from the second row on."""
    terms, ledger, time = site.terms[0], state.ledger[0], site.journeys[journey].time
    pad.tally[0].options = 0
    is_train = journey < terms.trains
    if is_train:
        other, step = first_from(site.journeys, terms.trains, len(site.journeys), time + 1), 1
        if ledger.end > terms.end + terms.margin:
            weigh_blocks(site, state, pad, journey, NONE, care)
    else:
        other, step = first_from(site.journeys, 0, terms.trains, time) - 1, -1
    found = 0
    for _ in range(MAX_SCAN):
        if not 0 <= other < len(site.journeys) or found == MAX_PARTNERS:
            break
        if state.trip_of[other] == NONE:
            if (
                not ledger.start + terms.margin
                <= site.journeys[other].time
                <= ledger.end - terms.margin
            ):
                break
            train, departure = (journey, other) if is_train else (other, journey)
            if site.accepts[departure, state.units[train].category]:
                weigh_blocks(site, state, pad, train, departure, care)
                found += 1
        other += step
    ledger.work += 4 + found


def is_free(site: Site, state: State, journey: int, member: int) -> bool:
    """Whether `member` is an uncovered part of a journey's convoy."""
    convoy = site.journeys[journey]
    return convoy.convoy <= member < convoy.end_convoy and state.trip_of[member] == NONE


def weigh_blocks(
    site: Site, state: State, pad: Pad, train: int, departure: int, care: float
) -> None:
    """Weigh one train for a departure, alone and with the neighbours that can stay coupled."""
    option = pad.options[0]
    option.train, option.departure, option.size, option.turned = train, departure, 1, 0
    weigh(site, state, pad, care)
    for turned in range(1 + (site.terms[0].can_turn if departure != NONE else 0)):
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
            weigh(site, state, pad, care)


def needs_ahead(site: Site, state: State, departure: int, service: int) -> int:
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


def choose_services(site: Site, state: State, option: Option, care: float) -> float:
    """Set the maintenance that a block gets. Returns how poorly it suits, or `FAR` if it cannot."""
    terms, ledger = site.terms[0], state.ledger[0]
    first = site.series[state.units[option.train].category]
    option.services, misfit = 0, 0.0
    if option.departure == NONE:
        return misfit
    for offset in range(option.size):
        unit = state.units[option.train + offset]
        departure = option.departure + (option.size - 1 - offset if option.turned else offset)
        journey, series = site.journeys[departure], site.series[unit.category]
        if not site.accepts[departure, unit.category] or series.group != first.group:
            return float(FAR)
        needed = DISTANCE * (unit.distance < journey.distance) + TIME * (unit.hours < journey.hours)
        if journey.linked != NONE:
            distance = needs_ahead(site, state, departure, DISTANCE)
            hours = needs_ahead(site, state, departure, TIME)
            short = (DISTANCE * (unit.distance < distance) + TIME * (unit.hours < hours)) & ~needed
            if uniform(ledger) < (0.5 if short else care):
                needed |= short if short else DISTANCE
            elif short:
                misfit += 0.3 * terms.uncovered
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
            return float(FAR)
    return misfit if suits_convoy(site, state, option.departure, first.group) else float(FAR)


def route_estimate(site: Site, state: State, option: Option) -> float:
    """A guess at the cost of a block's route, or `FAR` if there is no time or slot for one."""
    terms, train = site.terms[0], site.journeys[option.train]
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
            return float(FAR)
    spare = departure.time - train.time - work
    if option.size > 1 and departure.time - train.time < terms.assembled_time:
        return float(FAR)
    if train.home != NONE:
        return 0.0 if spare > 0 else float(FAR)
    through = stays.through_cost(terms, site.journeys, option)
    spare -= terms.shortest_loop
    if spare < 2 * terms.min_stay:
        return through
    rushed = max(0, train.ideal_dwell + departure.ideal_dwell - spare)
    return min(through, terms.dwell * option.size * (rushed + 120) + 2 * state.ledger[0].move_price)


def weigh(site: Site, state: State, pad: Pad, care: float) -> None:
    """Score the match in the first row of `pad.options`, and rank it among the others."""
    terms, ledger, tally, option = site.terms[0], state.ledger[0], pad.tally[0], pad.options[0]
    misfit = choose_services(site, state, option, care)
    if misfit >= FAR:
        return
    leaves = option.departure != NONE
    end = site.journeys[option.departure].time if leaves else terms.end
    gain = -burden(ledger, option.size, option.services, end - site.journeys[option.train].time)
    gain -= coupling_cost(site, state.trip_of, option.train, option.departure)
    for offset in range(option.size):
        train = site.journeys[option.train + offset]
        gain += terms.uncovered - waste(terms, state.units[option.train + offset], option.services)
        if leaves:
            departure = option.departure + (option.size - 1 - offset if option.turned else offset)
            gain += terms.uncovered + terms.broken_reuse * (train.reuse == departure)
            misfit -= terms.uncovered * (train.wish == departure and ledger.steps == 0)
    estimate = route_estimate(site, state, option)
    if estimate >= FAR or gain <= 0:
        return
    option.gain = gain
    option.score = gain - estimate - misfit + 4 * ledger.noise * uniform(ledger)
    if option.size > 1 and uniform(ledger) < 0.1:
        option.score /= option.size
    row = tally.options + 1
    while row > 1 and pad.options[row - 1].score < option.score:
        if row < len(pad.options):
            copy_row(pad.options, row, pad.options, row - 1)
        row -= 1
    if row < len(pad.options):
        copy_row(pad.options, row, pad.options, 0)
        tally.options = min(tally.options + 1, len(pad.options) - 1)
