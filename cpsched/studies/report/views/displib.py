"""A DISPLIB plan: who holds each resource, and each train's delay."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from attrs import evolve

from cpsched.base.results import Verdict, Violation
from cpsched.domain.displib import DisplibProblem, DisplibSolution, Event
from cpsched.solving.kinds.displib import KIND
from cpsched.studies.report import formats, styles
from cpsched.studies.report.model import Axis, Chart, Layer, Mark
from cpsched.studies.report.ordering import line_up
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.parts import Delay, View, Wait


class _Use(NamedTuple):
    """A train holds a resource through consecutive operations. An exit's use has no `end`."""

    resource: str
    start: int
    end: int | None
    free: int
    operations: tuple[int, int]


def view(problem: DisplibProblem, solution: DisplibSolution | None, verdict: Verdict) -> View:
    """Occupation and delays. Events that name no operation of the problem are left out."""
    runs: dict[int, list[Event]] = defaultdict(list)
    for event in sorted(solution.events if solution else (), key=lambda event: event.train):
        _, train, operation = event
        if 0 <= train < len(problem.trains) and 0 <= operation < len(problem.trains[train]):
            runs[train].append(event)
    if not runs:
        return View()
    waits = None
    if verdict.valid:
        by_job = parts.waits_by_train(KIND.compile(problem), solution)
        waits = {job.removeprefix("train "): found for job, found in by_job.items()}
    uses = {str(train): list(_uses(problem, run)) for train, run in runs.items()}
    delays = list(_delays(problem, runs, uses))
    caption = (
        "The most by which a train passes one of its thresholds, and by how much it would with no "
        "other train on its route."
    )
    table = parts.delay_table(delays, waits, caption, ("Even alone", "Cost"))
    return View((_occupation(uses, waits or {}, verdict), table), parts.delay_facts(delays))


def _uses(problem: DisplibProblem, run: list[Event]) -> Iterator[_Use]:
    held: dict[str, _Use] = {}
    ends = [*(event.time for event in run[1:]), None]
    done: list[_Use] = []
    for (time, train, index), end in zip(run, ends, strict=True):
        kept: dict[str, _Use] = {}
        for resource, release_time in problem.trains[train][index].resources:
            free = (time if end is None else end) + release_time
            use = kept.get(resource) or held.pop(resource, None)
            use = use or _Use(resource, time, end, free, (index, index))
            operations = (use.operations[0], index)
            kept[resource] = _Use(resource, use.start, end, max(free, use.free), operations)
        done += held.values()
        held = kept
    yield from sorted([*done, *held.values()], key=lambda use: use.operations[0])


def _occupation(
    uses: dict[str, list[_Use]], waits: dict[str, list[Wait]], verdict: Verdict
) -> Chart:
    order = line_up([use.resource for use in run] for run in uses.values())
    rows = {name: row for row, name in enumerate(order)}
    times = (time for run in uses.values() for use in run for time in (use.start, use.free))
    axis = parts.time_axis("seconds", times)
    occupied: list[Mark] = []
    released: list[Mark] = []
    held: list[Mark] = []
    for train, run in uses.items():
        trains, title = (train,), f"Train {train}"
        for resource, start, end, free, (first, last) in run:
            row, until = rows[resource], axis.end if end is None else end
            operations = f"{first}" if first == last else f"{first} to {last}"
            details = (("Resource", resource), ("Operation", operations))
            occupied.append(parts.row_box(row, start, until, trains, title, details, train))
            if free > until:
                released.append(parts.row_box(row, until, free, trains, title, details))
        for time, seconds, reason in waits.get(train, ()):
            standing = [use for use in run if use.start <= time < (use.end or 0)]
            if standing:
                row, cause = rows[standing[-1].resource], (("Held by", reason),)
                held.append(
                    Mark((time, time + seconds), (row + 0.7, row + 1), trains, title, cause)
                )
    conflicts = [_measured(found, uses, axis) for found in verdict.violations]
    return Chart(
        name="occupation",
        title="Resource occupation",
        caption="Resources are lined up in the order in which trains pass them.",
        x=axis,
        y=Axis.rows(order),
        layers=(
            Layer("Release time", styles.RESERVED, released),
            Layer("Occupied", styles.OCCUPIED, occupied),
            Layer("Waiting for another train", styles.WAITING, held),
            parts.conflict_layer(conflicts, parts.row_spans(rows)),
        ),
    )


def _measured(found: Violation, uses: dict[str, list[_Use]], axis: Axis) -> Violation:
    """A violation with the place where its train is, and the time for which two trains overlap."""
    if found.time is None or found.duration is not None:
        return found
    current = [
        use
        for train in found.trains
        for use in uses.get(train, ())
        if use.start <= found.time and (use.end is None or found.time <= use.end)
    ]
    if found.resource is None:
        return evolve(found, resource=current[-1].resource if current else None)
    ends = [u.free for u in current if u.resource == found.resource and u.end is not None]
    return evolve(found, duration=int(min(ends, default=axis.end)) - found.time)


def _delays(
    problem: DisplibProblem, runs: dict[int, list[Event]], uses: dict[str, list[_Use]]
) -> Iterator[Delay]:
    starts = {(train, operation): time for run in runs.values() for time, train, operation in run}
    earliest = {}
    for run in runs.values():
        ready = 0
        for _, train, index in run:
            operation = problem.trains[train][index]
            earliest[train, index] = max(ready, operation.start_lb)
            ready = earliest[train, index] + operation.min_duration
    late: dict[int, int] = defaultdict(int)
    alone: dict[int, int] = defaultdict(int)
    cost: dict[int, int] = defaultdict(int)
    for train, index, threshold, coeff, increment in problem.objective:
        start = starts.get((train, index))
        if start is not None and start >= threshold:
            cost[train] += coeff * (start - threshold) + increment
            # A threshold of zero with no price a second is the price of a route.
            if coeff or (increment and threshold):
                late[train] = max(late[train], start - threshold)
                alone[train] = max(alone[train], earliest[train, index] - threshold)
    for train, run in runs.items():
        first = min((use.start for use in uses[str(train)]), default=run[0].time)
        extra = (formats.duration(alone[train]), formats.number(cost[train]))
        yield Delay(str(train), late[train], (first, run[-1].time), extra)
