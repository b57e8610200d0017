"""Finds a cheap route for one block among the trips that are already there.

The search runs from both ends. Going forwards from the arrival, a train moves on as soon as it
can; going back from the departure, as late as it can. The two halves meet at the stop where it
waits. Probes try one time after another, cheapest first, and jump to the next moment at which a
train in the way has cleared.
"""

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.random_numbers import RandomNumbers
from cpsched.base.kernels.records import native
from cpsched.translation.depot.kernel.gates import sweep
from cpsched.translation.depot.kernel.records import (
    ALL_GATES,
    CELL,
    DISTANCE,
    FAR_COST,
    MAX_HOPS,
    MAX_STAYS,
    NONE,
    TIME,
    Label,
    Option,
    Pad,
    Probe,
    Site,
    State,
)
from cpsched.translation.depot.kernel.stays import (
    coupling_time,
    dwell_cost,
    end_of,
    is_barred,
    join_convoy,
    longest_dwell,
    service_start,
    shortest_stay,
    through_cost,
    unwanted,
    work_time,
)
from cpsched.translation.depot.kernel.tracks import FREE, FULL, has_room, obstacle, set_halt
from cpsched.translation.depot.kernel.trips import mate_of


@native
def find_route(
    site: Site, state: State, pad: Pad, random: RandomNumbers, option: Option, limit: Float
) -> Bool:
    """Whether a route costs less than `limit`. The best one is left in `pad.tally`."""
    tally, ledger = pad.tally, state.ledger
    prepare(site, state, pad, random, option)
    tally.best, tally.closed = limit, NONE
    for way in range(1 if option.departure == NONE else 2):
        if not find_platforms(site, state, pad, option, way):
            tally.closed = way
            return False
    stay_on_platform(site, state, pad, option)
    for way in range(1 if option.departure == NONE else 2):
        start_probes(site, state, pad, option, way)
    for _ in range(site.parameters.probings):
        least: Float
        chosen, least = NONE, tally.best - 2 * ledger.move_price * (option.departure != NONE)
        for index in range(tally.probes):
            if pad.probes[index].cost < least:
                chosen, least = index, pad.probes[index].cost
        if chosen == NONE:
            break
        if pad.probes[chosen].label == NONE:
            leave_platforms(site, state, pad, option, pad.probes[chosen])
        else:
            leave_label(site, state, pad, option, pad.probes[chosen])
    return tally.platform != NONE or tally.forward != NONE


@native
def prepare(site: Site, state: State, pad: Pad, random: RandomNumbers, option: Option) -> Void:
    """Note the block's length and where it may go, and forget the last search."""
    tally, ledger = pad.tally, state.ledger
    tally.labels, tally.probes, tally.length = 0, 0, 0
    tally.forward, tally.backward, tally.platform = NONE, NONE, NONE
    for train in range(option.train, option.train + option.size):
        category = state.units[train].category
        series = site.series[category]
        tally.length += series.length
        tally.distance_service, tally.time_service = series.distance_service, series.time_service
        for place in range(site.terms.places):
            earlier = 1 if train == option.train else pad.admitted[place]
            pad.admitted[place] = earlier & site.admits[category][place]
    for stop in range(site.terms.stops):
        pad.taste[stop] = ledger.noise * random.uniform() * site.parameters.stop_noise
        for way in range(2):
            pad.platform_side[way][stop], pad.last_label[way][stop] = NONE, NONE
            for kind in range(8):
                pad.label_count[way][8 * stop + kind] = 0
    ledger.work += 2 + site.terms.stops // 16


@native
def find_platforms(site: Site, state: State, pad: Pad, option: Option, way: Int) -> Bool:
    """Mark the platforms that one end's fixed sequence can use, each with the side that it uses."""
    journey = site.journeys[end_of(option, way)]
    if journey.home != NONE:
        return pad.admitted[journey.home] != 0
    sign, found, only = 1 - 2 * way, False, NONE
    mate = mate_of(journey, state.trip_of)
    fan = site.fans[journey.fan]
    if mate == NONE:
        sweep(
            site, state, pad, journey.fan, ALL_GATES, journey.time - sign * journey.approach, sign
        )
    else:
        only = state.halts[mate * MAX_STAYS + way * (state.trips[mate].stays - 1)].stop
        for index in range(fan.first_node, fan.end_node):
            if not pad.admitted[site.nodes[index].place]:
                return False
    for index in range(fan.first_leaf, fan.end_leaf):
        leaf = site.nodes[index]
        usable: Bool = (
            pad.reach[leaf.parent] & leaf.gates != 0 if mate == NONE else leaf.place == only
        )
        if usable and pad.admitted[leaf.place]:
            pad.platform_side[way][leaf.place] = leaf.side
            found = True
    return found


@native
def blocked(site: Site, state: State, pad: Pad, option: Option) -> Int:
    """What stands in the way of the trial stay."""
    halt, length = pad.trial, pad.tally.length
    state.ledger.work += 1
    return obstacle(site, state, halt, length, option.size)


@native
def stay_on_platform(site: Site, state: State, pad: Pad, option: Option) -> Void:
    """Try the route that never leaves the first platform."""
    terms, tally, halt = site.terms, pad.tally, pad.trial
    leaves: Bool
    train, leaves = site.journeys[option.train], option.departure != NONE
    dwell = through_cost(terms, site.journeys, option)
    if dwell >= tally.best:
        return
    end = site.journeys[option.departure].time if leaves else terms.end
    for stop in range(terms.stops):
        comes, goes = pad.platform_side[0][stop], pad.platform_side[1][stop]
        if (comes == NONE and stop != train.home) or (leaves and goes == NONE):
            continue
        count = unwanted(site.prefers, option.train, option.size, stop)
        if leaves:
            count += unwanted(site.prefers, option.departure, option.size, stop)
        cost = dwell + terms.other_platform * count + pad.taste[stop]
        needed = shortest_stay(terms, site.ports, stop, comes, goes)
        if cost < tally.best and end - train.time >= needed and (leaves or train.home == NONE):
            set_halt(halt, stop, train.time, comes, end, goes)
            join_convoy(halt, site.journeys, option.train, 0)
            if leaves:
                join_convoy(halt, site.journeys, option.departure, 1)
            if blocked(site, state, pad, option) == FREE:
                tally.best, tally.platform = cost, stop


@native
def add_probe(
    pad: Pad, way: Int, label: Int, side: Int, wait: Int, drift: Int, cost: Float
) -> Void:
    """Queue a probe, if there is room."""
    if pad.tally.probes < pad.tally.most_probes:
        probe = pad.probes[pad.tally.probes]
        pad.tally.probes += 1
        probe.way, probe.label, probe.side, probe.tries = way, label, side, 0
        probe.wait, probe.drift, probe.cost = wait, drift, cost


@native
def start_probes(site: Site, state: State, pad: Pad, option: Option, way: Int) -> Void:
    """Start from an initial train's stop, or from the platforms around the ideal dwell."""
    terms, first = site.terms, end_of(option, way)
    journey = site.journeys[first]
    if journey.home != NONE:
        label = pad.labels[pad.tally.labels]
        label.way, label.stop, label.side, label.time, label.cost = way, journey.home, NONE, 0, 0.0
        label.services, label.turned, label.hops, label.parent, label.leaf = 0, 0, 0, NONE, NONE
        add_label(site, state, pad, option)
        return
    least = max(terms.min_stay, coupling_time(terms, journey, option.size, way))
    most = longest_dwell(site.journeys, first, option.size)
    ideal = max(least, min(most, journey.ideal_dwell))
    for other in range(2):
        for drift in range(-1, 2, 2):
            wait = ideal if drift > 0 else ideal - site.parameters.shortest_jump
            if least <= wait <= most:
                cost = dwell_cost(terms, site.journeys, first, option.size, wait)
                add_probe(pad, way, NONE, other, wait, drift, cost + other * terms.other_platform)


@native
def leave_platforms(site: Site, state: State, pad: Pad, option: Option, probe: Probe) -> Void:
    """Try one dwell time on all the preferred platforms at once, or on all the others."""
    terms, tally, halt, way = site.terms, pad.tally, pad.trial, probe.way
    first = end_of(option, way)
    journey, sign = site.journeys[first], 1 - 2 * way
    time = journey.time + sign * probe.wait
    tally.later, tally.earlier = site.parameters.longest_jump, site.parameters.longest_jump
    hope: Bool
    hope, fans = False, 0
    for stop in range(terms.stops if 0 <= time <= terms.end else 0):
        fixed = pad.platform_side[way][stop]
        if fixed == NONE or (unwanted(site.prefers, first, option.size, stop) > 0) != probe.side:
            continue
        for side in range(2):
            port = site.ports[2 * stop + side]
            if port.first_outlet == port.end_outlet:
                continue
            if probe.wait < shortest_stay(terms, site.ports, stop, fixed, side):
                hope |= probe.drift > 0
                continue
            if way:
                set_halt(halt, stop, time, side, journey.time, fixed)
            else:
                set_halt(halt, stop, journey.time, fixed, time, side)
            join_convoy(halt, site.journeys, first, way)
            hindrance = blocked(site, state, pad, option)
            hope |= hindrance != FULL or probe.drift < 0
            if hindrance == FREE:
                outlet, slot = site.outlets[port.first_outlet], 0
                while slot < fans and pad.source_fans[slot] != 2 * outlet.fan + side:
                    slot += 1
                if slot == fans:
                    pad.source_fans[slot], pad.source_gates[slot] = 2 * outlet.fan + side, 0
                    fans += 1
                pad.source_gates[slot] |= outlet.gates
    for slot in range(fans):
        fan, side, gates = (
            pad.source_fans[slot] // 2,
            pad.source_fans[slot] % 2,
            pad.source_gates[slot],
        )
        spread(site, state, pad, option, probe, fan, side, gates, time)
    jump = tally.later if sign * probe.drift > 0 else tally.earlier
    probe.wait += probe.drift * max(site.parameters.shortest_jump, jump)
    probe.cost = dwell_cost(terms, site.journeys, first, option.size, probe.wait)
    probe.cost += probe.side * terms.other_platform
    least = max(terms.min_stay, coupling_time(terms, journey, option.size, way))
    if not (hope and least <= probe.wait <= longest_dwell(site.journeys, first, option.size)):
        probe.cost = FAR_COST


@native
def services_after(site: Site, option: Option, label: Label) -> Int:
    """The maintenance done once the train has left a label's stop."""
    return label.services | site.places[label.stop].service & option.services


@native
def leads_on(site: Site, pad: Pad, option: Option, label: Label, side: Int) -> Bool:
    """Whether one side of a label's stop leads somewhere new and worth a further move."""
    services, port = services_after(site, option, label), site.ports[2 * label.stop + side]
    roams: Bool = site.journeys[option.train].home != NONE and label.way == 0
    roams |= services != 0 and (option.services == DISTANCE | TIME or option.departure == NONE)
    for outlet in range(port.first_outlet, port.end_outlet):
        fan = site.fans[site.outlets[outlet].fan]
        for index in range(fan.first_leaf, fan.end_leaf):
            leaf = site.nodes[index]
            if (
                (roams or site.places[leaf.place].depth > site.places[label.stop].depth)
                and pad.admitted[leaf.place]
                and not pad.label_count[label.way][8 * leaf.place + 2 * services + leaf.side]
            ):
                return True
    return False


@native
def leave_label(site: Site, state: State, pad: Pad, option: Option, probe: Probe) -> Void:
    """Try one time to move on from a stop, after any maintenance that it offers."""
    terms, tally, halt, label = site.terms, pad.tally, pad.trial, pad.labels[probe.label]
    place, sign = site.places[label.stop], 1 - 2 * probe.way
    time = label.time + sign * probe.wait
    if (
        probe.tries == site.parameters.tries_per_label
        or not in_time(site, option, time)
        or (place.is_platform and probe.wait > terms.platform_stay)
        or not leads_on(site, pad, option, label, probe.side)
    ):
        probe.cost = FAR_COST
        return
    if probe.way:
        set_halt(halt, label.stop, time, probe.side, label.time, label.side)
    else:
        set_halt(halt, label.stop, label.time, label.side, time, probe.side)
    if label.side == NONE:
        join_convoy(halt, site.journeys, option.train, 0)
    hindrance = blocked(site, state, pad, option)
    tally.later = tally.earlier = site.parameters.longest_jump << probe.tries
    if hindrance == FREE:
        port = site.ports[2 * label.stop + probe.side]
        for index in range(port.first_outlet, port.end_outlet):
            outlet = site.outlets[index]
            spread(site, state, pad, option, probe, outlet.fan, probe.side, outlet.gates, time)
    probe.wait += max(site.parameters.shortest_jump, tally.earlier if probe.way else tally.later)
    probe.tries += 1
    probe.cost += (
        FAR_COST if hindrance == FULL else site.parameters.retry_share * state.ledger.move_price
    )


@native
def in_time(site: Site, option: Option, time: Int) -> Bool:
    """Whether a moment lies between the two ends of the trip."""
    end = site.terms.end if option.departure == NONE else site.journeys[option.departure].time
    return site.journeys[option.train].time <= time <= end


@native
def spread(
    site: Site,
    state: State,
    pad: Pad,
    option: Option,
    probe: Probe,
    fan: Int,
    side: Int,
    gates: Int,
    time: Int,
) -> Void:
    """Label each stop that a move from these gates can reach."""
    tally, way, sign = pad.tally, probe.way, 1 - 2 * probe.way
    services, turned, hops = 0, 0, 0
    if probe.label != NONE:
        parent = pad.labels[probe.label]
        services, turned, hops = services_after(site, option, parent), parent.turned, parent.hops
    sweep(site, state, pad, fan, gates, time, sign)
    for index in range(site.fans[fan].first_leaf, site.fans[fan].end_leaf):
        leaf = site.nodes[index]
        reached = time + sign * leaf.offset
        if (
            pad.reach[leaf.parent] & leaf.gates
            and pad.admitted[leaf.place]
            and pad.label_count[way][8 * leaf.place + 2 * services + leaf.side]
            < site.parameters.labels_per_port
            and in_time(site, option, reached)
            and tally.labels < tally.most_labels
        ):
            label = pad.labels[tally.labels]
            label.way, label.stop, label.side, label.time = way, leaf.place, leaf.side, reached
            label.cost = probe.cost + state.ledger.move_price
            label.services, label.turned = services, turned != (side == leaf.side)
            label.hops, label.parent, label.leaf, label.gates = hops + 1, probe.label, index, gates
            add_label(site, state, pad, option)


@native
def add_label(site: Site, state: State, pad: Pad, option: Option) -> Void:
    """Keep the next label if its stop has room, match it with the other way, and probe onwards."""
    terms, tally = site.terms, pad.tally
    index = tally.labels
    label = pad.labels[index]
    way, stop, place = label.way, label.stop, site.places[label.stop]
    cell = max(0, label.time - way) // CELL
    if not has_room(state.room[stop][cell], tally.length, option.size):
        return
    tally.labels += 1
    pad.label_count[way][8 * stop + 2 * label.services + max(0, label.side)] += 1
    label.earlier, pad.last_label[way][stop] = pad.last_label[way][stop], index
    if option.departure == NONE:
        meet(site, state, pad, option, index, NONE)
    other = pad.last_label[1 - way][stop]
    while other != NONE:
        if label.cost + pad.labels[other].cost + pad.taste[stop] < tally.best:
            meet(site, state, pad, option, other if way else index, index if way else other)
        other = pad.labels[other].earlier
    serves = place.service & option.services & ~label.services
    if (
        label.hops == MAX_HOPS
        or pad.label_count[way][8 * stop + 2 * label.services + max(0, label.side)]
        >= site.parameters.labels_per_port
    ):
        return
    if not serves and is_barred(site, stop, label.side):
        return
    for side in range(2):
        if site.ports[2 * stop + side].first_outlet < site.ports[2 * stop + side].end_outlet:
            wait = shortest_stay(terms, site.ports, stop, label.side, side)
            wait = max(wait, work_time(tally, place) if serves else 0)
            add_probe(pad, way, index, side, wait, 1, label.cost + pad.taste[stop] * 0.5)


@native
def meet(site: Site, state: State, pad: Pad, option: Option, forward: Int, backward: Int) -> Void:
    """Keep the route that waits between two labels, or until the end, if it is the best so far."""
    terms, tally, halt, first = site.terms, pad.tally, pad.trial, pad.labels[forward]
    place = site.places[first.stop]
    cost, services, turned = first.cost + pad.taste[first.stop], first.services, first.turned
    end, side = terms.end, NONE
    if backward != NONE:
        last = pad.labels[backward]
        cost, services, turned = cost + last.cost, services | last.services, turned ^ last.turned
        end, side = last.time, last.side
        if first.services & last.services and not terms.workshop_parking:
            return
    duration, missing = end - first.time, option.services & ~services
    if (
        cost >= tally.best
        or missing & ~place.service
        or (not missing and is_barred(site, first.stop, first.side))
        or (backward != NONE and option.size > 1 and turned != option.turned)
        or duration < shortest_stay(terms, site.ports, first.stop, first.side, side)
        or (place.is_platform and duration > terms.platform_stay)
    ):
        return
    set_halt(halt, first.stop, first.time, first.side, end, side)
    if first.side == NONE:
        join_convoy(halt, site.journeys, option.train, 0)
    needed = work_time(tally, place)
    if missing and service_start(state.quota, halt, needed, option.size) == NONE:
        return
    if blocked(site, state, pad, option) == FREE:
        tally.best, tally.forward, tally.backward, tally.platform = cost, forward, backward, NONE
