"""A depot plan: the trains on each track in their order, yard levels, and what is left out."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cpsched.base.results import Verdict
from cpsched.checkers.depot.convoys import check_convoys
from cpsched.checkers.depot.findings import Findings
from cpsched.checkers.depot.trains import follow_trains
from cpsched.domain.depot import Depot, DepotPlan, EventKind, Resource, ResourceKind, Stay
from cpsched.studies.report import formats, styles
from cpsched.studies.report.model import (
    Axis,
    Chart,
    Details,
    Fact,
    Layer,
    Mark,
    Row,
    Section,
    Table,
)
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.parts import View

OPERATIONS = {
    EventKind.BEGIN_MAINTENANCE: "Maintenance",
    EventKind.BEGIN_JUNCTION: "Junction",
    EventKind.BEGIN_DISJUNCTION: "Disjunction",
}
TRACKS = {
    ResourceKind.SINGLE_TRACK: ("tracks", "Single tracks"),
    ResourceKind.FACILITY: ("facilities", "Maintenance facilities"),
    ResourceKind.PLATFORM: ("platforms", "Platforms"),
}
"""The name and the title of the chart for each kind of track."""


class _TrackStay(NamedTuple):
    """A stay. Of the trains on a track at one time, a lower `rank` is nearer to side A."""

    train: str
    stay: Stay
    rank: tuple[int, int]


Visits = dict[str, list[_TrackStay]]


def view(depot: Depot, plan: DepotPlan | None, verdict: Verdict) -> View:
    """Tracks, yards and moves. Stays on unknown resources are left out."""
    if plan is None:
        return View()
    visits = _visits(depot, plan)
    axis = Axis("days", 0, depot.end + 1)
    charts = [_tracks(depot, visits, verdict, axis, kind) for kind in TRACKS]
    charts += [chart(depot, visits, verdict, axis) for chart in (_yards, _moves)]
    sections: list[Section] = [chart for chart in charts if chart.y.ticks]
    if (left_out := _left_out(depot, plan)).rows:
        sections.append(left_out)
    arrived = sum(bool(plan.schedules.get(one.train)) for one in depot.arrivals.values())
    covered = len(plan.departures.keys() & depot.departures.keys())
    maintained = sum(
        event.kind is EventKind.BEGIN_MAINTENANCE
        for events in plan.schedules.values()
        for event in events
    )
    facts = (
        Fact("Arrivals covered", f"{arrived:,} of {len(depot.arrivals):,}"),
        Fact("Departures covered", f"{covered:,} of {len(depot.departures):,}"),
        Fact("Maintenance visits", f"{maintained:,}"),
    )
    return View(sections, facts, least_costs=1)


def _visits(depot: Depot, plan: DepotPlan) -> Visits:
    """A train stands at the side by which it came, and coupled trains keep their order."""
    trains = follow_trains(depot, plan, Findings())
    check_convoys(depot, trains, Findings())
    convoys = {
        (name, visit.resource, visit.entry.time): visit.enters_with
        for name, train in trains.items()
        for visit in train.visits
    }
    initial = {name: index for index, name in enumerate(depot.initial_trains)}
    visits: Visits = defaultdict(list)
    for name in plan.schedules:
        for index, stay in enumerate(plan.stays(name)):
            convoy = convoys.get((name, stay.resource, stay.start), ())
            if name in initial and not index:
                rank = (0, initial[name])
            else:
                side = -1 if stay.entry_gate and stay.entry_gate.side == "A" else 1
                rank = (side * (stay.start + 1), convoy.index(name) if name in convoy else 0)
            visits[stay.resource].append(_TrackStay(name, stay, rank))
    return visits


def _periods(visits: list[_TrackStay]) -> Iterator[tuple[int, int, list[_TrackStay]]]:
    """Each time in which the same trains are present, with them in order from side A."""
    entering: dict[int, list[_TrackStay]] = defaultdict(list)
    for visit in visits:
        entering[visit.stay.start].append(visit)
    present: list[_TrackStay] = []
    for start, end in pairwise(sorted({*entering, *(visit.stay.end for visit in visits)})):
        present = [visit for visit in (*present, *entering[start]) if visit.stay.end > start]
        if present:
            yield start, end, sorted(present, key=lambda visit: visit.rank)


def _details(stay: Stay) -> Details:
    gates = (("Enters", stay.start, stay.entry_gate), ("Leaves", stay.end, stay.exit_gate))
    return (
        ("On", stay.resource),
        *(
            (verb, formats.day_clock(time) + (f" by gate {gate.label}" if gate else ""))
            for verb, time, gate in gates
        ),
        *(
            (
                OPERATIONS.get(kind, str(kind)),
                f"{event.complement}, {formats.day_clock(event.time)}",
            )
            for event in stay.events
            if (kind := event.kind) in (*OPERATIONS, EventKind.ARRIVAL, EventKind.DEPARTURE)
        ),
    )


def _rows(depot: Depot, visits: Visits, verdict: Verdict, kind: ResourceKind) -> dict[str, int]:
    """A row for each resource of this kind that is used."""
    used = {name for name, found in visits.items() if found}
    used |= {violation.resource or "" for violation in verdict.violations}
    names = [r.name for r in depot.resources.values() if r.kind is kind and r.name in used]
    return {name: row for row, name in enumerate(names)}


def _tracks(
    depot: Depot, visits: Visits, verdict: Verdict, axis: Axis, kind: ResourceKind
) -> Chart:
    rows = _rows(depot, visits, verdict, kind)
    standing: list[Mark] = []
    work: dict[str, list[Mark]] = defaultdict(list)
    most_lanes = 1
    for name, row in rows.items():
        periods = list(_periods(visits[name]))
        lanes = max((len(present) for _, _, present in periods), default=1)
        most_lanes = max(most_lanes, lanes)
        # Trains pile up against the side by which fewer of them enter.
        at_b = 2 * sum(visit.rank[0] < 0 for visit in visits[name]) > len(visits[name])
        for start, end, present in periods:
            order = (("From side A", ", ".join(visit.train for visit in present)),)
            for lane, (train, stay, _) in enumerate(present, at_b * (lanes - len(present))):
                top, bottom = (row + 0.08 + 0.84 * (lane + n) / lanes for n in (0.04, 0.96))
                details = (*_details(stay), *(order if len(present) > 1 else ()))
                standing.append(Mark((start, end), (top, bottom), (train,), train, details, train))
                for begin, finish in pairwise(stay.events):
                    xs = (max(start, begin.time), min(end, finish.time))
                    if begin.kind in OPERATIONS and xs[0] < xs[1]:
                        ys = ((top + 3 * bottom) / 4, bottom)
                        work[OPERATIONS[begin.kind]].append(Mark(xs, ys, (train,), train, details))
    closed = [
        parts.row_box(rows[closure.resource], closure.start, closure.end, (), closure.resource)
        for closure in depot.closures
        if closure.resource in rows
    ]
    return Chart(
        name=TRACKS[kind][0],
        title=TRACKS[kind][1],
        caption="In each row, the trains stand in their order from side A, at the top, to side B.",
        x=axis,
        y=Axis.rows(rows),
        layers=(
            Layer("Closed", styles.WORKS, closed),
            Layer("In this position", styles.OCCUPIED, standing),
            Layer("Maintenance", styles.HIGHLIGHT, work["Maintenance"]),
            Layer(
                "Junction or disjunction", styles.WAITING, work["Junction"] + work["Disjunction"]
            ),
            parts.conflict_layer(verdict.violations, parts.row_spans(rows)),
        ),
        row_height=min(8 + 14 * most_lanes, 92),
    )


def _yards(depot: Depot, visits: Visits, verdict: Verdict, axis: Axis) -> Chart:
    rows = _rows(depot, visits, verdict, ResourceKind.YARD)
    levels: list[Mark] = []
    closed: list[Mark] = []
    limits: list[Mark] = []
    labels = []
    for name, row in rows.items():
        periods = list(_periods(visits[name]))
        capacity = depot.resources[name].capacity or 0
        peak = max((len(present) for _, _, present in periods), default=0)
        floor, unit = row + 0.95, 0.82 / max(capacity, peak, 1)
        labels.append(f"{name} (peak {peak} of {capacity})")
        limits.append(Mark((axis.start, axis.end), (floor - capacity * unit,) * 2))
        for start, end, present in periods:
            trains = tuple(visit.train for visit in present)
            title = f"{name}: {len(trains)} of {capacity} places"
            ys = (floor - len(trains) * unit, floor)
            levels.append(Mark((start, end), ys, trains, title, (("Trains", ", ".join(trains)),)))
        for start, end, places in _closed_places(depot, depot.resources[name]):
            ys = (floor - capacity * unit, floor - (capacity - places) * unit)
            closed.append(
                Mark((start, end), ys, (), f"{name}: {places} of {capacity} places closed")
            )
    return Chart(
        name="yards",
        title="Yard levels",
        caption="The number of trains in each yard that is used.",
        x=axis,
        y=Axis.rows(labels),
        layers=(
            Layer("Closed places", styles.WORKS, closed),
            Layer("Level", styles.BAR, levels),
            Layer("Capacity", styles.LIMIT, limits),
            parts.conflict_layer(verdict.violations, parts.row_spans(rows)),
        ),
        row_height=64,
    )


def _closed_places(depot: Depot, yard: Resource) -> Iterator[tuple[int, int, int]]:
    changes: Counter[int] = Counter()
    for closure in depot.closures:
        if closure.resource == yard.name:
            changes[closure.start] += closure.places or 0
            changes[closure.end] -= closure.places or 0
    places = 0
    for start, end in pairwise(sorted(changes)):
        if places := places + changes[start]:
            yield start, end, min(places, yard.capacity or 0)


def _moves(depot: Depot, visits: Visits, verdict: Verdict, axis: Axis) -> Chart:
    rows = _rows(depot, visits, verdict, ResourceKind.TRACK_GROUP)
    moves = []
    for name, row in rows.items():
        for train, stay, _ in visits[name]:
            gates = " to ".join(gate.label for gate in (stay.entry_gate, stay.exit_gate) if gate)
            details = (("On", name), ("Gates", gates))
            moves.append(parts.row_box(row, stay.start, stay.end, (train,), train, details, train))
    return Chart(
        name="moves",
        title="Track groups",
        caption="Moves may overlap in time where their paths do not cross.",
        x=axis,
        y=Axis.rows(rows),
        layers=(
            Layer("Move", styles.OCCUPIED, moves),
            parts.conflict_layer(verdict.violations, parts.row_spans(rows)),
        ),
    )


def _left_out(depot: Depot, plan: DepotPlan) -> Table:
    covered = plan.departures
    entries = [
        *((0, one.name, "initial train", one.name) for one in depot.initial_trains.values()),
        *((one.time, one.name, "arrival", one.train) for one in depot.arrivals.values()),
    ]
    entries = [entry for entry in entries if not plan.schedules.get(entry[3])]
    entries += [
        (one.time, one.name, "departure", "")
        for one in depot.departures.values()
        if one.name not in covered
    ]
    return Table(
        name="left-out",
        title="Left out",
        caption=f"Each costs {formats.number(depot.costs.uncovered)}.",
        columns=("Name", "What", "Time", "Train"),
        rows=[
            Row((name, what, formats.day_clock(time), train), (train,) if train else ())
            for time, name, what, train in sorted(entries)
        ],
    )
