"""How long a block may stand where, and what its time on a platform costs.

`way` is 0 for the arrival's end of a trip and 1 for the departure's.
"""

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.records import Int32, Rows, native
from cpsched.translation.depot.kernel.records import (
    DAY,
    DISTANCE,
    FAR,
    FAR_COST,
    NONE,
    Halt,
    Journey,
    Option,
    Place,
    Port,
    Site,
    Tally,
    Terms,
)


@native
def end_of(option: Option, way: Int) -> Int:
    """The first of a block's trains, or of its departures."""
    return option.departure if way else option.train


@native
def shortest_stay(terms: Terms, ports: Rows[Port], stop: Int, one: Int, other: Int) -> Int:
    """Between using two sides of a stop (§4.1.8, §4.3.4)."""
    return ports[2 * stop + one].turn if one == other and one != NONE else terms.min_stay


@native
def coupling_time(terms: Terms, journey: Journey, size: Int, way: Int) -> Int:
    """The time on the platform that splits a block from its convoy, or joins it (§4.4.2)."""
    others = journey.end_convoy - journey.convoy - size
    if way == 0:
        return others * terms.disjunction_time
    return others * terms.junction_time + terms.assembled_time if others else 0


@native
def longest_dwell(journeys: Rows[Journey], first: Int, size: Int) -> Int:
    """The least of a block's maximum dwell times (§4.3.3)."""
    longest = FAR
    for member in range(first, first + size):
        longest = min(longest, journeys[member].max_dwell)
    return longest


@native
def dwell_cost(terms: Terms, journeys: Rows[Journey], first: Int, size: Int, dwell: Int) -> Float:
    """For a platform used by an arrival alone, or a departure alone (§5.2.3)."""
    seconds: Int = 0
    for member in range(first, first + size):
        seconds += abs(dwell - journeys[member].ideal_dwell)
    return terms.dwell * seconds


@native
def through_cost(terms: Terms, journeys: Rows[Journey], option: Option) -> Float:
    """The dwell cost of a block that never leaves its platform, or `FAR` if it cannot stay."""
    first = journeys[option.train]
    needed = coupling_time(terms, first, option.size, 0)
    dwell = terms.end - first.time
    if option.departure != NONE:
        dwell = journeys[option.departure].time - first.time
        needed += coupling_time(terms, journeys[option.departure], option.size, 1)
        needed = max(needed, terms.assembled_time if option.size > 1 else 0)
    if option.services or option.turned or dwell < needed:
        return FAR_COST
    seconds: Int = 0
    for offset in range(option.size):
        train = journeys[option.train + offset]
        ideal, longest = train.ideal_dwell, train.max_dwell
        if option.departure != NONE:
            ideal += journeys[option.departure + offset].ideal_dwell
            longest = max(longest, journeys[option.departure + offset].max_dwell)
        if dwell > longest:
            return FAR_COST
        seconds += abs(dwell - ideal)
    return terms.dwell * seconds


@native
def unwanted(prefers: list[Rows[Int32]], first: Int, size: Int, platform: Int) -> Int:
    """How many journeys of a block would rather have another platform (§5.2.4)."""
    count = 0
    for member in range(first, first + size):
        count += 0 if prefers[platform][member] else 1
    return count


@native
def join_convoy(halt: Halt, journeys: Rows[Journey], member: Int, way: Int) -> Void:
    """Give the stay at one end of a trip its place in its convoy, or among the initial trains."""
    journey = journeys[member]
    if way:
        halt.exit_key += member - journey.convoy
        halt.goes_with = journey.convoy
    elif journey.home == NONE:
        halt.entry_key += member - journey.convoy
        halt.came_with = journey.convoy
    else:
        halt.entry_key += member
        halt.came_with = FAR


@native
def work_time(tally: Tally, place: Place) -> Int:
    """How long the block in hand takes to maintain in this facility."""
    return tally.distance_service if place.service == DISTANCE else tally.time_service


@native
def service_start(quota: Rows[Int], halt: Halt, duration: Int, size: Int) -> Int:
    """When to start maintenance in a stay: on its day with most operations left (§4.3.7)."""
    best, most = NONE, size - 1
    if halt.end - halt.start >= duration:
        for day in range(halt.start // DAY, (halt.end - duration) // DAY + 1):
            if quota[day] > most:
                best, most = max(halt.start, day * DAY), quota[day]
    return best


@native
def is_barred(site: Site, stop: Int, from_side: Int) -> Bool:
    """Whether a block that comes to a stop may stand there only to be maintained."""
    return not site.terms.workshop_parking and site.places[stop].service != 0 and from_side != NONE
