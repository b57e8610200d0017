"""Refuses a depot that was built in code and does not hold together."""

from collections.abc import Container, Iterable, Iterator
from typing import Any

from attrs import asdict

from cpsched.base.errors import InputError
from cpsched.base.field_limits import LARGEST
from cpsched.domain.depot.problem import Depot, ResourceKind


def validate_depot(depot: Depot) -> None:
    """Raise `InputError` for the first unknown name, bad figure or contradiction."""
    for checks in (_figures, _references, _gates, _traffic):
        for place, cause in checks(depot):
            raise InputError(cause, place=place)


Faults = Iterator[tuple[str, str]]


def _figures(depot: Depot) -> Faults:
    if depot.days < 1:
        yield "days", "must be at least 1"
    parts: list[tuple[str, Any]] = [("rules", depot.rules), ("costs", depot.costs)]
    for table in (depot.resources, depot.categories, depot.initial_trains):
        parts += table.items()
    parts += [*depot.arrivals.items(), *depot.departures.items()]
    for key, part in parts:
        if getattr(part, "name", key) != key:
            yield key, f"is listed under this key, but named {part.name}"
        for name, value in asdict(part, recurse=False).items():
            if isinstance(value, int | float) and not 0 <= value <= LARGEST:
                yield key, f"{name} must be between 0 and {LARGEST:,}"
            if isinstance(value, float) and part is not depot.costs:
                yield key, f"{name} must be a whole number"
    for closure in depot.closures:
        if max(abs(closure.start), abs(closure.end)) > LARGEST:
            yield closure.resource, f"a closure's times must lie within ±{LARGEST:,}"
        if not 0 <= (closure.places or 0) <= LARGEST:
            yield closure.resource, f"a closure's places must be between 0 and {LARGEST:,}"


def _unknown(place: str, names: Iterable[str], known: Container[str], what: str) -> Faults:
    return ((place, f"unknown {what} {name}") for name in names if name not in known)


def _references(depot: Depot) -> Faults:
    kinds = {name: resource.kind for name, resource in depot.resources.items()}
    groups = {name for name in kinds if kinds[name] is ResourceKind.TRACK_GROUP}
    platforms = {name for name in kinds if kinds[name] is ResourceKind.PLATFORM}
    stops = kinds.keys() - groups
    for name, resource in depot.resources.items():
        yield from _unknown(name, resource.categories, depot.categories, "category")
        yield from _unknown(name, [resource.maintenance or "D"], ("D", "T"), "maintenance")
    for name, train in depot.initial_trains.items():
        yield from _unknown(name, [train.category], depot.categories, "category")
        yield from _unknown(name, [train.resource], stops, "track or yard")
    for name, arrival in depot.arrivals.items():
        linked = [arrival.linked_departure] if arrival.linked_departure else []
        yield from _unknown(name, [arrival.category], depot.categories, "category")
        yield from _unknown(name, linked, depot.departures, "departure")
    for name, departure in depot.departures.items():
        yield from _unknown(name, departure.categories, depot.categories, "category")
    for journeys in (depot.arrivals, depot.departures):
        for name, journey in journeys.items():
            yield from _unknown(name, journey.sequence, groups, "track group")
            yield from _unknown(name, journey.preferred_platforms, platforms, "platform")
            if not journey.sequence or journey.time > depot.end:
                yield name, "needs a sequence of track groups, and a time within the horizon"
    yield from _unknown("reuses", depot.reuses, depot.arrivals, "arrival")
    yield from _unknown("reuses", depot.reuses.values(), depot.departures, "departure")
    yield from _unknown(
        "closures", (one.resource for one in depot.closures), stops, "track or yard"
    )
    yield from _unknown("gates", (gate.resource for gate in depot.gates), kinds, "resource")


def _gates(depot: Depot) -> Faults:
    for gate, other in depot.gates.items():
        if gate.side not in ("A", "B") or (other and depot.gates.get(other) != gate):
            yield gate.resource, f"the gate {gate.label} is one-sided, or not on side A or B"
    for move in depot.imposed_moves:
        origin, end = move.origin, move.destination
        if not (
            origin in depot.gates
            and end in depot.gates
            and origin.resource == end.resource
            and origin.side != end.side
            and depot.resources[origin.resource].kind is ResourceKind.TRACK_GROUP
        ):
            yield origin.resource, "an imposed move needs gates on both sides of a track group"


def _traffic(depot: Depot) -> Faults:
    trains = depot.trains
    if len(set(trains)) < len(trains) or any("+" in name for name in trains):
        yield "trains", "each needs a name of its own, without '+'"
    returned = set()
    for name, arrival in depot.arrivals.items():
        if linked := arrival.linked_departure:
            if linked in returned or depot.departures[linked].time >= arrival.time:
                yield name, f"{linked} must leave earlier, and be linked to no other arrival"
            returned.add(linked)
    for joints, journeys, what in (
        (depot.joint_arrivals, depot.arrivals, "arrival"),
        (depot.joint_departures, depot.departures, "departure"),
    ):
        members = [member for names in joints.values() for member in names]
        if len(set(members)) < len(members):
            yield f"joint {what}s", "a member is listed twice"
        for joint, names in joints.items():
            yield from _unknown(joint, names, journeys, what)
            if len({(journeys[name].time, journeys[name].sequence) for name in names}) > 1:
                yield joint, "its members differ in time or sequence"
