"""Follows each schedule: where the train is, what it is coupled to, and how worn it is."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from attrs import define, field

from cpsched.checkers.depot.findings import Findings
from cpsched.domain.depot import (
    Arrival,
    Category,
    Departure,
    Depot,
    DepotPlan,
    Event,
    EventKind,
    Gate,
)

Convoy = tuple[str, ...]
"""Coupled trains, in order from side A of their resource."""

OPERATIONS = {
    EventKind.BEGIN_JUNCTION: EventKind.END_JUNCTION,
    EventKind.BEGIN_DISJUNCTION: EventKind.END_DISJUNCTION,
    EventKind.BEGIN_MAINTENANCE: EventKind.END_MAINTENANCE,
}
_INSIDE = {EventKind.ARRIVAL, EventKind.DEPARTURE, *OPERATIONS, *OPERATIONS.values()}


@define(eq=False)
class Visit:
    """A train on a resource. A side is None where the horizon starts or ends the visit."""

    train: str
    entry: Event
    exit: Event
    inner: tuple[Event, ...]
    from_side: str | None
    to_side: str | None
    enters_with: Convoy = ()
    leaves_with: Convoy = ()

    @property
    def resource(self) -> str:
        return self.entry.resource

    @property
    def duration(self) -> int:
        return self.exit.time - self.entry.time

    def has(self, kind: EventKind) -> bool:
        return any(event.kind is kind for event in self.inner)


@define(eq=False)
class Train:
    """A train that is used. Its category and wear are those with which it entered the site."""

    name: str
    events: tuple[Event, ...]
    visits: list[Visit]
    arrival: Arrival | None
    departure: Departure | None
    category: Category = field(init=False)
    distance: int = field(init=False)
    time: int = field(init=False)

    def maintained(self, kind: str) -> bool:
        return any(
            event.kind is EventKind.BEGIN_MAINTENANCE and event.complement == kind
            for event in self.events
        )

    @property
    def final_distance(self) -> int:
        return self.category.max_distance if self.maintained("D") else self.distance

    @property
    def final_time(self) -> int:
        return self.category.max_time if self.maintained("T") else self.time


Trains = Mapping[str, Train]


def follow_trains(depot: Depot, plan: DepotPlan, findings: Findings) -> Trains:
    """The used trains, or nothing if a schedule is too malformed to follow."""
    arrivals = {arrival.train: arrival for arrival in depot.arrivals.values()}
    schedules = {name: tuple(events) for name, events in plan.schedules.items() if events}
    for name, events in schedules.items():
        if name not in arrivals and name not in depot.initial_trains:
            findings.add("solution format", f"unknown train {name}", [name], None, events[0].time)
        for rule, cause, event in (*_unknown_names(depot, events), *_misplaced(events)):
            findings.add(rule, f"{name} {cause}", [name], event.resource, event.time)
    if findings.violations:
        return {}
    trains = {}
    for name, events in schedules.items():
        taken = [event.complement for event in events if event.kind is EventKind.DEPARTURE]
        departure = depot.departures[taken[0]] if taken else None
        visits = list(_visits(name, events))
        if name not in arrivals:
            visits[0].from_side = None
        if departure is None:
            visits[-1].to_side = None
        trains[name] = Train(name, events, visits, arrivals.get(name), departure)
    _inherit(depot, trains)
    return trains


def _unknown_names(depot: Depot, events: tuple[Event, ...]) -> Iterator[tuple[str, str, Event]]:
    for event in events:
        if event.resource not in depot.resources:
            yield "solution format", "uses an unknown resource", event
        elif event.gate and (event.gate not in depot.gates or event.gate[0] != event.resource):
            yield "solution format", f"uses the unknown gate {event.gate.label}", event
        elif event.kind is EventKind.DEPARTURE and event.complement not in depot.departures:
            yield "solution format", f"takes the unknown departure '{event.complement}'", event


def _misplaced(events: tuple[Event, ...]) -> Iterator[tuple[str, str, Event]]:
    """Events that are out of order, in time or in kind (§4.1.1 to §4.1.6)."""
    if events[0].kind is not EventKind.ENTER_SYSTEM:
        yield "entrance", "does not begin with EnterSystem", events[0]
    if events[-1].kind is not EventKind.EXIT_SYSTEM:
        yield "exit", "does not end with ExitSystem", events[-1]
    for one, following in pairwise(events):
        if following.time < one.time:
            yield "solution format", "has events that are not sorted by time", following
        pair = f"has {following.kind} right after {one.kind}"
        if one.kind is EventKind.EXIT_SYSTEM:
            yield "exit", pair, following
        elif one.kind is EventKind.ENTER_SYSTEM:
            if following.kind is not EventKind.ENTER_RESOURCE:
                yield "entrance", pair, following
        elif one.kind is EventKind.EXIT_RESOURCE:
            if following.kind not in (EventKind.ENTER_RESOURCE, EventKind.EXIT_SYSTEM):
                yield "transition", pair, following
        elif following.kind not in _INSIDE and following.kind is not EventKind.EXIT_RESOURCE:
            yield "resource use", f"{pair}, with no ExitResource", following
        elif following.resource != one.resource:
            yield "resource use", f"has {following.kind} here while on {one.resource}", following
        elif OPERATIONS.get(one.kind, False) is not following.kind and (
            one.kind in OPERATIONS or following.kind in OPERATIONS.values()
        ):
            yield "maintenance" if "Maintenance" in pair else "coupling", pair, following


def _visits(name: str, events: tuple[Event, ...]) -> Iterator[Visit]:
    entries = [i for i, event in enumerate(events) if event.kind is EventKind.ENTER_RESOURCE]
    for first, following in pairwise([*entries, len(events) - 1]):
        entry, leaving = events[first], events[following - 1]
        inner = events[first + 1 : following - 1]
        yield Visit(name, entry, leaving, inner, _side(entry.gate), _side(leaving.gate))


def _side(gate: Gate | None) -> str | None:
    return gate.side if gate else None


def _inherit(depot: Depot, trains: Trains) -> None:
    """A linked arrival is the unit that left on its departure, if one did (§2.3, §2.6)."""
    gone: dict[str | None, Train] = {}
    for train in sorted(trains.values(), key=lambda one: one.arrival.time if one.arrival else -1):
        given = train.arrival or depot.initial_trains[train.name]
        earlier = gone.get(train.arrival.linked_departure) if train.arrival else None
        if earlier and earlier.departure:
            train.category = earlier.category
            train.distance = earlier.final_distance - earlier.departure.required_distance
            train.time = earlier.final_time - earlier.departure.required_time
        else:
            train.category = depot.categories[given.category]
            train.distance, train.time = given.remaining_distance, given.remaining_time
        if train.departure:
            gone[train.departure.name] = train
