"""Time–distance diagrams with blocking-time stairways, planned paths, works and speed limits."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, groupby, pairwise

from cpsched.studies.report import formats, styles
from cpsched.studies.report.distance import Line
from cpsched.studies.report.model import Axis, Chart, Details, Layer, Mark, Tick
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.parts import Wait
from cpsched.studies.report.views.railway.scene import DrawnRun, Path, Restriction, Scene

MAX_DIAGRAMS = 24
"""Further lines appear among the track sections only."""
MAX_CALLS = 12

Points = tuple[tuple[float, ...], tuple[float, ...]]


def time_distance(scene: Scene, details: Mapping[str, Details]) -> Iterator[Chart]:
    """A diagram for each line, of which a page shows one at a time."""
    lines = scene.lines[:MAX_DIAGRAMS]
    for number, (line, name) in enumerate(zip(lines, _names(scene, lines), strict=True), 1):
        yield Chart(
            name="time-distance" + (f"-{number}" if number > 1 else ""),
            title=f"Time–distance: {name}" if len(lines) > 1 else "Time–distance diagram",
            caption="Each box is the time for which a section is blocked. Both directions "
            "and the loops lie over each other: click a train to see its own track alone. A "
            "conflict is red.",
            x=scene.axis,
            y=_axis(line),
            layers=_layers(scene, line, details),
            height=620 if len(line.extent) > 40 else 440,
            group="Time–distance" if len(lines) > 1 else "",
            choice=name,
        )


def _names(scene: Scene, lines: Sequence[Line]) -> Iterator[str]:
    """Each line by its ends. Of those with the same ends, each also by tracks of its own."""
    ends = []
    for line in lines:
        places = sorted(line.stations, key=line.stations.__getitem__)
        if len(places) < 2:
            places = sorted(line.extent, key=line.extent.__getitem__)
        ends.append(f"{places[0]} to {places[-1]}")
    for line, name in zip(lines, ends, strict=True):
        rivals = [o for o, its in zip(lines, ends, strict=True) if its == name and o is not line]
        own = line.extent.keys() - {section for other in rivals for section in other.extent}
        tracks = Counter(
            platform
            for station in scene.railway.stations
            for platform, sections in station.platforms.items()
            if not own.isdisjoint(sections)
        )
        usual = sorted((track for track, _ in tracks.most_common(2)), key=formats.natural)
        by = usual or sorted(own, key=formats.natural)[:1]
        yield f"{name}, by {' and '.join(by)}" if rivals and by else name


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


def _layers(scene: Scene, line: Line, details: Mapping[str, Details]) -> tuple[Layer, ...]:
    extent = {name: (round(a, 1), round(b, 1)) for name, (a, b) in line.extent.items()}
    closures = _areas(line, scene.closures(scene.axis.start, scene.axis.end))
    plotter = _Plotter(line, extent)
    marks: dict[str, list[Mark]] = defaultdict(list)
    places = {name: (ys, (("Section", name),), (name,)) for name, ys in extent.items()}
    for journey in scene.journeys:
        name, trains, path = journey.name, (journey.name,), journey.path
        slow, stands = set(), []
        for at, use in enumerate(journey.run.blocking):
            if use.section in places:
                about: Details
                ends, about, tracks = places[use.section]
                if use.speed_limit:
                    slow.add(at)
                    about += (("Speed limit", f"{formats.number(use.speed_limit)} km/h"),)
                if use.stands:
                    stands.append(at)
                times = (use.start, use.end) if use.start <= use.end else (use.end, use.start)
                marks["blocking"].append(Mark(times, ends, trains, name, about, "", tracks))
        beside = _beside_closures(journey, extent, closures)
        clear = set(range(len(path.passages))) - beside if beside else None
        for xs, ys in plotter.lines(path, clear):
            marks["paths"].append(Mark(xs, ys, trains, name, details[name], name))
        for xs, ys in plotter.lines(path, beside) if beside else ():
            marks["beside"].append(Mark(xs, ys, trains, name, details[name]))
        if slow:
            marks["slow"] += [Mark(*points, trains) for points in plotter.lines(path, slow)]
        for at in stands:
            for xs, ys in plotter.lines(path, {at}):
                stand = (("Stands", " – ".join(map(formats.clock, (path.reached[at], xs[-1])))),)
                marks["stands"].append(Mark((path.reached[at],), ys[-1:], trains, name, stand))
        if journey.planned and not journey.keeps_time:
            title = f"{name} as timetabled"
            marks["planned"] += [Mark(*p, trains, title) for p in plotter.lines(journey.planned)]
    return (
        Layer("Blocking time", styles.BLOCKING, marks["blocking"]),
        Layer("Speed limit", styles.SPEED_LIMIT, _areas(line, scene.speed_limits())),
        Layer("Closed", styles.WORKS, closures),
        Layer("Runs slowly", styles.SLOW, marks["slow"]),
        Layer("Timetable", styles.PLANNED, marks["planned"]),
        Layer("Head of the train", styles.PATH, marks["paths"]),
        Layer("Passes on another track", styles.PASSING, marks["beside"]),
        Layer("Stands at a signal", styles.STAND, marks["stands"]),
        parts.conflict_layer(scene.conflicts, extent),
    )


def _beside_closures(
    journey: DrawnRun, extent: Mapping[str, tuple[float, float]], closures: Sequence[Mark]
) -> set[int]:
    """The passages that the diagram would show inside a closure of other track."""
    path, found = journey.path, set()
    for (start, end), (top, bottom), *_, tracks in closures:
        if start < path.end and path.entries[0] < end:
            times = pairwise([*path.entries, path.end])
            for at, (passage, (entry, leaves)) in enumerate(zip(path.passages, times, strict=True)):
                middle = sum(extent.get(passage.section, (top, top))) / 2
                is_there = top < middle < bottom and start < leaves and entry < end
                if is_there and passage.section not in tracks:
                    found.add(at)
    return found


class _Plotter:
    """Draws the way of a train's head along a line."""

    def __init__(self, line: Line, extent: Mapping[str, tuple[float, float]]) -> None:
        self._line, self._extent = line, extent
        self._known: dict[int, list[list[tuple[int, float, float]]]] = {}

    def lines(self, path: Path, shown: set[int] | None = None) -> Iterator[Points]:
        """A line for each unbroken stretch of the path, or of its passages at some positions."""
        passages, entries, reached, end = path
        leaves, stretches = [*entries[1:], end], self._stretches(path)
        if shown is not None:
            runs = (run for each in stretches for run in groupby(each, lambda one: one[0] in shown))
            stretches = [list(part) for is_shown, part in runs if is_shown]
        for stretch in stretches:
            xs: list[float] = []
            ys: list[float] = []
            for at, near, far in stretch:
                if passages[at].standing:
                    xs, ys = [entries[at]], [far]
                else:
                    if not ys or near != ys[-1]:
                        xs.append(entries[at])
                        ys.append(near)
                    xs.append(reached[at])
                    ys.append(far)
                if leaves[at] != xs[-1]:
                    xs.append(leaves[at])
                    ys.append(far)
            yield tuple(xs), tuple(ys)

    def _stretches(self, path: Path) -> list[list[tuple[int, float, float]]]:
        """The position and the two ends of each passage, for each stretch on the line."""
        key = id(path.passages)
        if key not in self._known:
            self._known[key] = []
            for start, course in path.pieces():
                heading = self._line.heading(course) or 1
                for is_on, group in groupby(
                    enumerate(course, start), lambda s: s[1] in self._extent
                ):
                    if is_on:
                        positions, names = zip(*group, strict=True)
                        edges = (edge for name in names for edge in self._extent[name][::heading])
                        # Sections that other routes fitted to the line may overlap a little.
                        onward = list(accumulate(edges, max if heading > 0 else min))
                        self._known[key].append(
                            [*zip(positions, onward[::2], onward[1::2], strict=True)]
                        )
        return self._known[key]


def train_details(journey: DrawnRun, waits: Sequence[Wait] = ()) -> Details:
    """What the pointer shows of a train."""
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
