"""The railway as a signaller's panel, with the plan's trains, routes, closures and conflicts."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

from attrs import evolve

from cpsched.domain.railway.routing.network import Network
from cpsched.studies.report.lettering import Pixel
from cpsched.studies.report.markup import path_data
from cpsched.studies.report.model import Details
from cpsched.studies.report.panel import Area, Movement, Panel, Step
from cpsched.studies.report.schematic.drawing import Drawing
from cpsched.studies.report.schematic.layout import Layout
from cpsched.studies.report.views.railway.scene import DrawnRun, Scene

_DRAWINGS: WeakKeyDictionary[Network, Drawing] = WeakKeyDictionary()
"""A railway is laid out once, however often it is drawn."""
_MOMENTS = 200
"""The moments among which the busiest is looked for."""


class _Way(NamedTuple):
    """What decides a step."""

    before: str | None
    section: str
    after: str | None
    block: str
    opens_block: bool


def track_diagram(scene: Scene, details: Mapping[str, Details]) -> Panel:
    """It opens at the first conflict, or else when the most trains are under way."""
    railway = scene.railway
    if railway.network not in _DRAWINGS:
        _DRAWINGS[railway.network] = Drawing(railway, Layout(railway))
    drawing = _DRAWINGS[railway.network]
    steps = _Steps(scene, drawing)
    movements = [
        Movement(
            journey.name,
            railway.network.stock[journey.train.stock].length if journey.train.stock else 0,
            steps.of(journey),
            journey.path.entries,
            journey.path.reached,
            [use.start for use in journey.run.blocking],
            [use.end for use in journey.run.blocking],
            journey.path.end,
            details[journey.name],
        )
        for journey in scene.journeys
    ]
    areas = list(_areas(scene, drawing))
    span = (round(scene.axis.start), round(scene.axis.end)) if movements or scene.works else None
    conflicts = [round(area.start) for area in areas if area.kind == "conflict"]
    caption = "Laid out from the blocks, and not to scale. Point at a track or signal for its name."
    panel = Panel(
        name="tracks",
        title="Track diagram",
        caption=caption + " Click a train to follow it." * bool(movements),
        box=drawing.box,
        elements=drawing.elements,
        stations=drawing.stations,
        steps=steps.steps,
        movements=movements,
        areas=areas,
        span=span,
        time=min(conflicts) if conflicts else _busiest(scene),
    )
    return evolve(panel, focus=_focus(scene, drawing, panel))


def _focus(scene: Scene, drawing: Drawing, panel: Panel) -> Pixel | None:
    """The conflict that it opens at, or else the middle train, or the largest station."""
    for found in scene.conflicts:
        if found.time == panel.time and found.resource:
            return drawing.outlines[found.resource][0][0]
    if heads := sorted(body[0] for _, body in panel.trains()):
        return heads[len(heads) // 2]
    largest = max(scene.railway.stations, key=lambda each: len(each.platforms), default=None)
    return drawing.stations.get(largest.name) if largest else None


class _Steps:
    """Numbers the ways over sections, which most trains share."""

    def __init__(self, scene: Scene, drawing: Drawing) -> None:
        self._scene, self._drawing = scene, drawing
        self.steps: list[Step] = []
        self._numbers: dict[_Way, int] = {}
        self._routes: dict[int, list[int]] = {}

    def of(self, journey: DrawnRun) -> list[int]:
        key = id(journey.path.passages)
        if key not in self._routes:
            self._routes[key] = [self._number(way) for way in _ways(journey)]
        return self._routes[key]

    def _number(self, way: _Way) -> int:
        if way not in self._numbers:
            layout, lamp = self._drawing.layout, None
            block = self._scene.railway.network.blocks.get(way.block)
            if block and way.opens_block and block.sections[0] == way.section:
                lamp = self._drawing.signals.get(block.entry)
            line = layout.way(*way[:3], layout.connections.heading.get(way.block, 1))
            self._numbers[way] = len(self.steps)
            self.steps.append(Step(line, self._scene.lengths[way.section], lamp, not way.before))
        return self._numbers[way]


def _ways(journey: DrawnRun) -> Iterator[_Way]:
    passages, blocks = journey.path.passages, journey.run.route
    for start, course in journey.path.pieces():
        around = (None, *course, None)
        for at, section in enumerate(course):
            passage = passages[start + at]
            opens = not passage.standing and not (
                at and passages[start + at - 1].block == passage.block
            )
            block = blocks[passage.block] if blocks else ""
            yield _Way(around[at], section, around[at + 2], block, opens)


def _areas(scene: Scene, drawing: Drawing) -> Iterator[Area]:
    def path(sections: Iterable[str]) -> str:
        return path_data(line for name in sections for line in drawing.outlines[name])

    for each in scene.closures(scene.axis.start, scene.axis.end):
        yield Area("closed", path(each.sections), each.start, each.end, each.title)
    for each in scene.speed_limits():
        yield Area("slow", path(each.sections), each.start, each.end, each.title)
    for found in scene.conflicts:
        if found.time is not None and found.resource is not None:
            end = found.time + max(found.duration or 0, 0)
            yield Area("conflict", path([found.resource]), found.time, end, found.message)


def _busiest(scene: Scene) -> int:
    starts = sorted(journey.run.calls[0].departure for journey in scene.journeys)
    ends = sorted(journey.run.calls[-1].arrival for journey in scene.journeys)
    step = (scene.axis.end - scene.axis.start) / _MOMENTS
    moments = [round(scene.axis.start + step * number) for number in range(_MOMENTS)]
    counts = [bisect_left(starts, at) - bisect_right(ends, at) for at in moments]
    most = max(counts)
    best = [at for at, count in zip(moments, counts, strict=True) if count == most]
    return best[len(best) // 2]
