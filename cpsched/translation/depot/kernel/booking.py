"""Turns the router's best route into a trip.

The router's two halves do not see each other, so each stay and move is checked again here as it
is booked. Nothing enters a solution unchecked.
"""

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.random_numbers import RandomNumbers
from cpsched.base.kernels.records import copy_record, native
from cpsched.translation.depot.kernel.gates import add_move, open_paths, trace
from cpsched.translation.depot.kernel.records import (
    DAY,
    MAX_MOVES,
    MAX_STAYS,
    NONE,
    Label,
    Option,
    Pad,
    Site,
    State,
)
from cpsched.translation.depot.kernel.stays import (
    dwell_cost,
    end_of,
    is_barred,
    join_convoy,
    service_start,
    shortest_stay,
    through_cost,
    unwanted,
    work_time,
)
from cpsched.translation.depot.kernel.tracks import FREE, obstacle, occupy, set_halt
from cpsched.translation.depot.kernel.trips import book, enrol, mate_of


@native
def book_route(site: Site, state: State, pad: Pad, random: RandomNumbers, option: Option) -> Int:
    """The new trip, or `NONE` if the route does not hold."""
    ledger = state.ledger
    index = state.spare[ledger.spare_trips - 1]
    trip = state.trips[index]
    trip.train, trip.departure, trip.size = option.train, option.departure, option.size
    trip.turned, trip.services, trip.length = option.turned, option.services, pad.tally.length
    trip.stays, trip.moves, trip.cost = 0, 0, 0.0
    count = lay_out(site, state, pad, random, option, index * MAX_STAYS)
    if not (count and book_stays(site, state, pad, option, index, count)) or not book_moves(
        site, state, pad, random, option, index
    ):
        book(site, state, index, trip.stays, trip.moves, -1)
        return NONE
    complete(site, state, pad, option, index)
    return index


@native
def complete(site: Site, state: State, pad: Pad, option: Option, index: Int) -> Void:
    """Make a trip of the next spare rows, whose stays and moves are booked."""
    trip = state.trips[index]
    trip.start = state.halts[index * MAX_STAYS].start
    trip.end = state.halts[index * MAX_STAYS + trip.stays - 1].end
    trip.cost = platform_cost(site, state, option, index)
    state.ledger.spare_trips -= 1
    enrol(site, state, pad, index, 1)


@native
def start_of_move(site: Site, label: Label) -> Int:
    """When the move to a label is at the root of its fan."""
    return label.time - (1 - 2 * label.way) * site.nodes[label.leaf].offset


@native
def port_before(site: Site, state: State, pad: Pad, random: RandomNumbers, label: Label) -> Int:
    """The port from which the move to a label starts. Among platforms, this chooses one."""
    sign = 1 - 2 * label.way
    gates = label.gates & open_paths(site, state, pad, label.leaf, start_of_move(site, label), sign)
    root = site.nodes[pad.path_nodes[0]]
    port, count = NONE, 0
    for index in range(root.first_link, root.end_link):
        link = site.links[index]
        if link.from_port == NONE or not gates >> link.from_rank & 1:
            continue
        if label.parent != NONE:
            if link.from_port // 2 == pad.labels[label.parent].stop:
                return link.from_port
        elif pad.platform_side[label.way][link.from_port // 2] != NONE:
            count += 1
            if random.uniform() * count < 1:
                port = link.from_port
    return port


@native
def lay_out(
    site: Site, state: State, pad: Pad, random: RandomNumbers, option: Option, base: Int
) -> Int:
    """Write the route's stays from `base` on, and return their number, or 0 if it fails.

    Each stay's `next_move` holds, for now, the label of the move that follows it.
    """
    tally, train, halts = pad.tally, site.journeys[option.train], state.halts
    end = site.terms.end if option.departure == NONE else site.journeys[option.departure].time
    middle, count = 0, 1
    halts[base].stop = tally.platform
    if tally.platform == NONE:
        middle = pad.labels[tally.forward].hops
        count += middle + (0 if tally.backward == NONE else pad.labels[tally.backward].hops)
        halts[base + middle].stop = pad.labels[tally.forward].stop
    for way in range(2 if tally.platform == NONE else 0):
        index, stay = tally.backward if way else tally.forward, base + middle
        while index != NONE and pad.labels[index].hops:
            label = pad.labels[index]
            port, time = port_before(site, state, pad, random, label), start_of_move(site, label)
            if port == NONE:
                return 0
            near, far = halts[stay], halts[stay + 2 * way - 1]
            far.stop = port // 2
            if way:
                near.end, near.to_side, near.next_move = label.time, label.side, index
                far.start, far.from_side = time, port % 2
            else:
                near.start, near.from_side = label.time, label.side
                far.end, far.to_side, far.next_move = time, port % 2, index
            index, stay = label.parent, stay + 2 * way - 1
    first, last = halts[base], halts[base + count - 1]
    first.start, first.from_side = train.time, pad.platform_side[0][first.stop]
    last.end, last.to_side = end, pad.platform_side[1][last.stop]
    for stay in range(base, base + count):
        halt = halts[stay]
        set_halt(halt, halt.stop, halt.start, halt.from_side, halt.end, halt.to_side)
    join_convoy(first, site.journeys, option.train, 0)
    if option.departure != NONE:
        join_convoy(last, site.journeys, option.departure, 1)
    return count


@native
def book_stays(site: Site, state: State, pad: Pad, option: Option, index: Int, count: Int) -> Bool:
    """Book each stay, and each maintenance in the first one that has the time for it."""
    trip, base = state.trips[index], index * MAX_STAYS
    turned: Int
    missing, turned = option.services, 0
    for stay in range(base, base + count):
        halt = state.halts[stay]
        place = site.places[halt.stop]
        needed = shortest_stay(site.terms, site.ports, halt.stop, halt.from_side, halt.to_side)
        if (
            halt.end - halt.start < needed
            or obstacle(site, state, halt, trip.length, trip.size) != FREE
        ):
            return False
        if place.service & missing:
            halt.service_time = work_time(pad.tally, place)
            halt.service_start = service_start(state.quota, halt, halt.service_time, trip.size)
            if halt.service_start != NONE:
                state.quota[halt.service_start // DAY] -= trip.size
                missing &= ~place.service
        if halt.service_start == NONE and is_barred(site, halt.stop, halt.from_side):
            return False
        occupy(site, state, stay, trip, 1)
        trip.stays += 1
        turned ^= stay > base and state.halts[stay - 1].to_side == halt.from_side
    return missing == 0 and (trip.size == 1 or trip.departure == NONE or turned == trip.turned)


@native
def book_moves(
    site: Site, state: State, pad: Pad, random: RandomNumbers, option: Option, index: Int
) -> Bool:
    """Choose and book the gates of every move, in order of time."""
    trip, base = state.trips[index], index * MAX_STAYS
    if site.journeys[option.train].home == NONE and not book_sequence(
        site, state, pad, random, option, index, 0
    ):
        return False
    for stay in range(base, base + trip.stays - 1):
        halt, following = state.halts[stay], state.halts[stay + 1]
        label = pad.labels[halt.next_move]
        halt.next_move = trip.moves
        port = (
            2 * following.stop + following.from_side if label.way else 2 * halt.stop + halt.to_side
        )
        time, sign = start_of_move(site, label), 1 - 2 * label.way
        if not book_path(site, state, pad, random, index, label.leaf, port, time, sign):
            return False
    state.halts[base + trip.stays - 1].next_move = trip.moves
    return option.departure == NONE or book_sequence(site, state, pad, random, option, index, 1)


@native
def book_path(
    site: Site,
    state: State,
    pad: Pad,
    random: RandomNumbers,
    index: Int,
    leaf: Int,
    port: Int,
    time: Int,
    sign: Int,
) -> Bool:
    """Add the moves from a port, or the boundary, to a leaf."""
    trip, depth = state.trips[index], site.nodes[leaf].depth
    first = index * MAX_MOVES + trip.moves
    if trip.moves + depth > MAX_MOVES or not trace(
        site, state, pad, random, leaf, port, time, sign, first
    ):
        return False
    for move in range(first, first + depth):
        add_move(site.places[state.moves[move].place], state.moves, state.buckets, move)
    trip.moves += depth
    state.ledger.work += 2 * depth
    return True


@native
def book_sequence(
    site: Site, state: State, pad: Pad, random: RandomNumbers, option: Option, index: Int, way: Int
) -> Bool:
    """Add the arrival's or the departure's fixed sequence; a convoy's blocks share one path."""
    trip, journey = state.trips[index], site.journeys[end_of(option, way)]
    platform = state.halts[index * MAX_STAYS + way * (trip.stays - 1)].stop
    leaf = site.fans[journey.fan].first_leaf
    while site.nodes[leaf].place != platform:
        leaf += 1
    mate, sign, depth = mate_of(journey, state.trip_of), 1 - 2 * way, site.nodes[leaf].depth
    if mate == NONE:
        time = journey.time - sign * journey.approach
        return book_path(site, state, pad, random, index, leaf, NONE, time, sign)
    if trip.moves + depth > MAX_MOVES:
        return False
    source = mate * MAX_MOVES + way * (state.trips[mate].moves - depth)
    for step in range(depth):
        move = index * MAX_MOVES + trip.moves
        copy_record(state.moves[move], state.moves[source + step])
        add_move(site.places[state.moves[move].place], state.moves, state.buckets, move)
        trip.moves += 1
    return True


@native
def platform_cost(site: Site, state: State, option: Option, index: Int) -> Float:
    """The dwell and preference costs of a booked route (§5.2.3, §5.2.4)."""
    terms, trip = site.terms, state.trips[index]
    cost = 0.0
    for way in range(1 if option.departure == NONE else 2):
        first = end_of(option, way)
        if site.journeys[first].home != NONE:
            continue
        halt = state.halts[index * MAX_STAYS + way * (trip.stays - 1)]
        cost += terms.other_platform * unwanted(site.prefers, first, trip.size, halt.stop)
        if trip.stays > 1:
            cost += dwell_cost(terms, site.journeys, first, trip.size, halt.end - halt.start)
    if trip.stays == 1 and (option.departure != NONE or site.journeys[option.train].home == NONE):
        cost += through_cost(terms, site.journeys, option)
    return cost
