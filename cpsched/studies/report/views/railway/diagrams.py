"""Time–distance diagrams with blocking-time stairways, planned paths, works and speed limits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate, groupby

from cpsched.studies.report import formats, styles
from cpsched.studies.report.distance import Line
from cpsched.studies.report.model import Axis, Chart, Details, Layer, Mark, Tick
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.parts import Wait
from cpsched.studies.report.views.railway.scene import DrawnRun, Path, Restriction, Scene

MAX_DIAGRAMS = 6
"""Further branches appear among the track sections only."""
MAX_CALLS = 12

Points = tuple[tuple[float, ...], tuple[float, ...]]


def time_distance(scene: Scene, waits: Mapping[str, list[Wait]]) -> Iterator[Chart]:
    """A diagram for the main line, and one for each branch."""
    for number, line in enumerate(scene.lines[:MAX_DIAGRAMS], 1):
        places = sorted(line.stations, key=line.stations.__getitem__)
        if len(places) < 2:
            places = sorted(line.extent, key=line.extent.__getitem__)
        title = f"Time–distance: {places[0]} to {places[-1]}"
        yield Chart(
            name="time-distance" + (f"-{number}" if number > 1 else ""),
            title=title if len(scene.lines) > 1 else "Time–distance diagram",
            caption="Each box is the time for which a section is blocked. Parallel tracks lie over "
            "each other: click a train to see its own track alone. A conflict is red.",
            x=scene.axis,
            y=_axis(line),
            layers=_layers(scene, line, waits),
            height=620 if len(line.extent) > 40 else 440,
        )


def _axis(line: Line) -> Axis:
    ends = [end for ends in line.extent.values() for end in ends]
    margin = (max(ends) - min(ends)) * 0.02
    parallel = defaultdict(list)
    for section, (top, bottom) in line.extent.items():
        parallel[round((top + bottom) / 2, 1)].append(section)
    ticks = [Tick(position, name) for name, position in line.stations.items()]
    ticks += [
        Tick(position, ", ".join(names) if len(names) <= 2 else f"{names[0]}, …", major=False)
        for position, names in sorted(parallel.items())
    ]
    return Axis("places", min(ends) - margin, max(ends) + margin, ticks=tuple(ticks))


def _layers(scene: Scene, line: Line, waits: Mapping[str, list[Wait]]) -> tuple[Layer, ...]:
    extent = {name: (round(a, 1), round(b, 1)) for name, (a, b) in line.extent.items()}
    marks: dict[str, list[Mark]] = defaultdict(list)
    for journey in scene.journeys:
        name, trains = journey.name, (journey.name,)
        for use in journey.run.blocking:
            if use.section in extent:
                details: Details = (("Section", use.section),)
                if use.speed_limit:
                    details += (("Speed limit", f"{formats.number(use.speed_limit)} km/h"),)
                xs = (min(use.start, use.end), max(use.start, use.end))
                box = Mark(xs, extent[use.section], trains, name, details, tracks=(use.section,))
                marks["blocking"].append(box)
        details = _details(journey, waits.get(name, []))
        paths = list(_points(line, journey.path))
        marks["paths"] += [Mark(*points, trains, name, details, name) for points in paths]
        if journey.planned and not _keeps_time(journey.path, journey.planned):
            title = f"{name} as timetabled"
            marks["planned"] += [Mark(*p, trains, title) for p in _points(line, journey.planned)]
        marks["slow"] += [
            Mark(*points, trains) for points in _points(line, journey.path, slow=journey)
        ]
    closures = scene.closures(scene.axis.start, scene.axis.end)
    return (
        Layer("Blocking time", styles.BLOCKING, marks["blocking"]),
        Layer("Speed limit", styles.SPEED_LIMIT, _areas(line, scene.speed_limits())),
        Layer("Closed", styles.WORKS, _areas(line, closures)),
        Layer("Runs slowly", styles.SLOW, marks["slow"]),
        Layer("Timetable", styles.PLANNED, marks["planned"]),
        Layer("Head of the train", styles.PATH, marks["paths"]),
        parts.conflict_layer(scene.conflicts, extent),
    )


def _keeps_time(path: Path, planned: Path) -> bool:
    def moving(one: Path) -> list[int]:
        return [t for t, passage in zip(one.entries, one.passages, strict=True) if passage.running]

    return moving(path) == moving(planned)


def _points(line: Line, path: Path, slow: DrawnRun | None = None) -> Iterator[Points]:
    """The head's way over each stretch of a line. With `slow`, only under that run's limits."""
    leaves = [*path.entries[1:], path.end]

    def is_shown(position: int) -> bool:
        limited = slow is None or bool(slow.run.blocking[position].speed_limit)
        return limited and path.passages[position].section in line.extent

    for start, course in path.pieces():
        heading = line.heading(course) or 1
        for shown, stretch in groupby(range(start, start + len(course)), is_shown):
            points: list[tuple[float, float]] = []
            for position in stretch if shown else ():
                passage, entry = path.passages[position], path.entries[position]
                near, far = line.extent[passage.section][::heading]
                if passage.standing:
                    points = [(entry, far), (leaves[position], far)]
                else:
                    reached = entry + passage.running if passage.running else leaves[position]
                    points += [(entry, near), (reached, far)]
                    points += [(leaves[position], far)] if slow is None else []
            if points:
                # Sections that were fitted to the line by other routes may overlap a little.
                onward = accumulate((round(y, 1) for _, y in points), max if heading > 0 else min)
                steady = zip((x for x, _ in points), onward, strict=True)
                xs, ys = zip(*dict.fromkeys(steady), strict=True)
                yield xs, ys


def _details(journey: DrawnRun, waits: list[Wait]) -> Details:
    details = []
    for call in journey.run.calls:
        times = " – ".join(dict.fromkeys(map(formats.clock, (call.arrival, call.departure))))
        if call.platform and call.platform != call.at:
            times += f", platform {call.platform}"
        if delay := call.departure_delay if call.arrival_delay is None else call.arrival_delay:
            times += f", {formats.duration(abs(delay))} {'late' if delay > 0 else 'early'}"
        details.append((call.at, times))
    if len(details) > MAX_CALLS:
        details[MAX_CALLS - 2 : -1] = [("…", f"{len(details) - MAX_CALLS + 1} more stops")]
    if journey.is_rerouted:
        details.append(("Route", "not the timetable's"))
    if waits:
        details.append(("Held by", parts.held_by(waits)))
    return tuple(details)


def _areas(line: Line, restrictions: Iterable[Restriction]) -> list[Mark]:
    """A box for each unbroken stretch of each restriction."""
    marks = []
    for sections, start, end, title, details, label in restrictions:
        stretches: list[tuple[float, float]] = []
        for top, bottom in sorted(line.extent[name] for name in sections if name in line.extent):
            if stretches and top <= stretches[-1][1] + 1:
                top, bottom = stretches[-1][0], max(bottom, stretches.pop()[1])
            stretches.append((top, bottom))
        xs = (min(start, end), max(start, end))
        marks += [Mark(xs, ys, (), title, details, label, tuple(sections)) for ys in stretches]
    return marks
