"""The rules on how long and by how many trains a resource is used (§4.3)."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cpsched.checkers.depot.findings import Findings
from cpsched.checkers.depot.trains import Train, Trains, Visit
from cpsched.domain.depot import Closure, Depot, EventKind, Resource, ResourceKind
from cpsched.domain.depot.clock import DAY, format_duration, format_time


def visits_by_resource(trains: Trains) -> dict[str, list[Visit]]:
    """Each resource's visits in order of entry."""
    found = defaultdict(list)
    for train in trains.values():
        for visit in train.visits:
            found[visit.resource].append(visit)
    return {name: sorted(found[name], key=lambda visit: visit.entry.time) for name in found}


def until(visit: Visit) -> int:
    """The first second without the train, which uses the horizon's last second if it stays."""
    return visit.exit.time + (visit.to_side is None)


def check_resources(depot: Depot, trains: Trains, findings: Findings) -> None:
    """Check §4.3.1 to §4.3.7 and §4.3.12."""
    closures = defaultdict(list)
    for closure in depot.closures:
        closures[closure.resource].append(closure)
    for name, visits in visits_by_resource(trains).items():
        resource = depot.resources[name]
        for visit in visits:
            for rule, cause in _misuse(depot, resource, trains[visit.train], visit, closures[name]):
                findings.add(rule, f"{visit.train} {cause}", [visit.train], name, visit.entry.time)
        if resource.kind is not ResourceKind.TRACK_GROUP:
            _check_load(resource, visits, closures[name], trains, findings)
    _check_maintenance_limit(depot, trains, findings)


def _misuse(
    depot: Depot, resource: Resource, train: Train, visit: Visit, closures: list[Closure]
) -> Iterator[tuple[str, str]]:
    if train.category.name not in resource.categories:
        yield "resource category", f"is a {train.category.name}, which cannot come here"
    if resource.kind is ResourceKind.TRACK_GROUP:
        return
    stays = f"stays {format_duration(visit.duration)}"
    if visit.duration < depot.rules.min_stay:
        yield "minimum stay", f"{stays}, less than {format_duration(depot.rules.min_stay)}"
    idle = resource.maintenance and not visit.has(EventKind.BEGIN_MAINTENANCE)
    if idle and visit.from_side and not depot.rules.workshop_parking:
        yield "workshop parking", f"{stays} without being maintained, which the site forbids"
    if resource.kind is ResourceKind.PLATFORM:
        limits = []
        if train.arrival and visit.has(EventKind.ARRIVAL):
            limits.append(train.arrival.max_dwell)
        if train.departure and visit.has(EventKind.DEPARTURE):
            limits.append(train.departure.max_dwell)
        if visit.duration > (limit := max(limits, default=depot.rules.max_platform_stay)):
            yield "platform stay", f"{stays}, more than {format_duration(limit)}"
    for closure in closures if resource.is_track else ():
        if max(closure.start, visit.entry.time) < min(closure.end, until(visit)):
            span = f"{format_time(closure.start)} to {format_time(closure.end)}"
            yield "imposed consumption", f"is here while the track is closed, from {span}"


class _Change(NamedTuple):
    time: int
    places: int
    train: str


def _check_load(
    resource: Resource,
    visits: list[Visit],
    closures: list[Closure],
    trains: Trains,
    findings: Findings,
) -> None:
    """A yard or a single track holds so many trains, and a track so many metres."""
    changes = []
    for visit in visits:
        if until(visit) > visit.entry.time:
            changes.append(_Change(visit.entry.time, 1, visit.train))
            changes.append(_Change(until(visit), -1, visit.train))
    for closure in closures:
        if closure.places and closure.end > closure.start:
            changes.append(_Change(closure.start, closure.places, ""))
            changes.append(_Change(closure.end, -closure.places, ""))
    present: Counter[str] = Counter()
    for time, places, train in sorted(changes):
        present[train] += places
        if not present[train]:
            del present[train]
        names = [name for name in present if name]
        if places < 0 or not names:
            continue
        if resource.capacity is not None and present.total() > resource.capacity:
            rule = "track capacity" if resource.is_track else "yard capacity"
            cause = f"{present.total()} places are taken, of {resource.capacity}"
            findings.add(rule, cause, names, resource.name, time)
        length = sum(trains[name].category.length for name in names)
        if resource.length is not None and length > resource.length:
            cause = f"{', '.join(names)}: {length} m on a track of {resource.length} m"
            findings.add("track length", cause, names, resource.name, time)


def _check_maintenance_limit(depot: Depot, trains: Trains, findings: Findings) -> None:
    """Only so many maintenance operations start in a day."""
    started = defaultdict(list)
    for name, train in trains.items():
        for event in train.events:
            if event.kind is EventKind.BEGIN_MAINTENANCE:
                started[event.time // DAY].append((event.time, name))
    limit = depot.rules.maintenance_per_day
    for day, starts in sorted(started.items()):
        if excess := sorted(starts)[limit:]:
            cause = f"{len(starts)} maintenance operations start on day {day + 1}, not {limit}"
            names = [name for _, name in excess]
            findings.add("maintenance limit", cause, names, None, excess[0][0])
