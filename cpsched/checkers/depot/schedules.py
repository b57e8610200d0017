"""The rules that one train's schedule must obey on its own (§4.1)."""

from collections.abc import Iterator
from itertools import pairwise

from cpsched.checkers.depot.findings import Findings
from cpsched.checkers.depot.trains import Train, Trains, Visit
from cpsched.domain.depot import Depot, Event, EventKind, ResourceKind
from cpsched.domain.depot.clock import format_duration, format_time

Faults = Iterator[tuple[str, Event]]


def check_schedules(depot: Depot, trains: Trains, findings: Findings) -> None:
    """Check §4.1.1 to §4.1.8."""
    rules = {
        "entrance": _entrance,
        "exit": _exit,
        "transition": _transitions,
        "maintenance": _maintenance,
        "coupling": _coupling,
        "travel time": _travel,
        "reversal": _reversals,
    }
    for name, train in trains.items():
        for rule, faults in rules.items():
            for cause, event in faults(depot, train):
                findings.add(rule, f"{name} {cause}", [name], event.resource, event.time)


def _same_spot(one: Event, other: Event) -> bool:
    return (one.time, one.resource) == (other.time, other.resource)


def _at_boundary(depot: Depot, event: Event) -> bool:
    return event.gate is not None and depot.gates[event.gate] is None


def _is_platform(depot: Depot, visit: Visit) -> bool:
    return depot.resources[visit.resource].kind is ResourceKind.PLATFORM


def _entrance(depot: Depot, train: Train) -> Faults:
    """A train starts on its initial resource, or runs its arrival sequence to a platform."""
    first, arrival = train.visits[0].entry, train.arrival
    stated = [event for event in train.events if event.kind is EventKind.ARRIVAL]
    if not _same_spot(train.events[0], first):
        yield "must enter its first resource when and where it enters the system", first
    if arrival is None:
        resource = depot.initial_trains[train.name].resource
        if (first.time, first.resource) != (0, resource):
            yield f"must start on {resource} at {format_time(0)}", first
        if stated:
            yield "is an initial train and cannot arrive", stated[0]
        return
    count = len(arrival.sequence)
    route = tuple(visit.resource for visit in train.visits[:count])
    if route != arrival.sequence or len(train.visits) == count:
        yield f"must come over {', '.join(arrival.sequence)} to a platform", first
        return
    if not _at_boundary(depot, first):
        yield "must enter through a gate at the boundary of the system", first
    platform = train.visits[count]
    if not _is_platform(depot, platform) or platform.entry.time != arrival.time:
        yield f"must reach a platform at {format_time(arrival.time)}", platform.entry
    elif [(event.time, event.complement) for event in stated] != [(arrival.time, arrival.name)] or (
        stated[0] not in platform.inner
    ):
        yield f"needs one Arrival event, for {arrival.name}, here", platform.entry


def _exit(depot: Depot, train: Train) -> Faults:
    """A train stays until the horizon ends, or runs its departure sequence from a platform."""
    last, departure = train.visits[-1].exit, train.departure
    if not _same_spot(train.events[-1], last):
        yield "must leave the system when and where it leaves its last resource", last
    if departure is None:
        if last.time != depot.end:
            yield f"has no departure, so it must stay until {format_time(depot.end)}", last
        if depot.resources[last.resource].kind is ResourceKind.TRACK_GROUP:
            yield "has no departure, and cannot stay on a track group", last
        return
    stated = [event for event in train.events if event.kind is EventKind.DEPARTURE]
    if len(stated) > 1:
        yield "departs twice", stated[1]
    count = len(train.visits) - len(departure.sequence)
    if count < 1 or tuple(visit.resource for visit in train.visits[count:]) != departure.sequence:
        yield f"must leave from a platform over {', '.join(departure.sequence)}", last
        return
    if not _at_boundary(depot, last):
        yield "must leave through a gate at the boundary of the system", last
    platform = train.visits[count - 1]
    if not (
        _is_platform(depot, platform)
        and stated[0] in platform.inner
        and stated[0].time == platform.exit.time == departure.time
    ):
        yield f"must depart from a platform at {format_time(departure.time)}", platform.exit


def _transitions(depot: Depot, train: Train) -> Faults:
    """A train passes at once from a gate to its neighbour."""
    for one, following in pairwise(train.visits):
        gate, entry = one.exit.gate, following.entry
        if gate is None or entry.gate is None:
            yield f"names no gate between {one.resource} and {entry.resource}", entry
        elif depot.gates[gate] != entry.gate:
            yield f"cannot reach {entry.gate.label} from {gate.label} of {one.resource}", entry
        if one.exit.time != entry.time:
            yield f"left {one.resource} at another time, {format_time(one.exit.time)}", entry


def _maintenance(depot: Depot, train: Train) -> Faults:
    """Each type of maintenance is done at most once, in its facility, and takes its time."""
    durations = {
        "D": train.category.distance_maintenance_time,
        "T": train.category.time_maintenance_time,
    }
    done = set()
    for begin, end in pairwise(train.events):
        if begin.kind is not EventKind.BEGIN_MAINTENANCE:
            continue
        kind = begin.complement
        if depot.resources[begin.resource].maintenance != kind or end.complement != kind:
            yield f"cannot have maintenance of type '{kind}' here", begin
        elif end.time - begin.time != durations[kind]:
            yield f"needs exactly {format_duration(durations[kind])} for its maintenance", begin
        if kind in done:
            yield f"has a second maintenance of type {kind}", begin
        done.add(kind)


def _coupling(depot: Depot, train: Train) -> Faults:
    """A junction or a disjunction takes its time, and is not made on a track group."""
    durations = {
        EventKind.BEGIN_JUNCTION: ("junction", depot.rules.junction_time),
        EventKind.BEGIN_DISJUNCTION: ("disjunction", depot.rules.disjunction_time),
    }
    for begin, end in pairwise(train.events):
        if begin.kind in durations:
            name, duration = durations[begin.kind]
            if depot.resources[begin.resource].kind is ResourceKind.TRACK_GROUP:
                yield f"cannot have a {name} on a track group", begin
            if end.time - begin.time != duration:
                yield f"needs exactly {format_duration(duration)} for a {name}", begin


def _travel(depot: Depot, train: Train) -> Faults:
    """A train crosses a track group from side to side in its travel time."""
    for visit in train.visits:
        group = depot.resources[visit.resource]
        if group.kind is not ResourceKind.TRACK_GROUP:
            continue
        if visit.duration != group.travel_time:
            yield f"must cross in exactly {format_duration(group.travel_time)}", visit.entry
        entry, leaving = visit.entry.gate, visit.exit.gate
        if not entry or not leaving or entry.side == leaving.side:
            yield "must leave by a gate on the opposite side", visit.entry


def _reversals(depot: Depot, train: Train) -> Faults:
    """A train that leaves the way it came stays for the reversal time."""
    for visit in train.visits:
        if (
            depot.resources[visit.resource].kind is not ResourceKind.TRACK_GROUP
            and visit.from_side is not None
            and visit.from_side == visit.to_side
            and visit.duration < depot.rules.reversal_time
        ):
            needed = format_duration(depot.rules.reversal_time)
            yield f"reverses in {format_duration(visit.duration)}, not {needed}", visit.entry
