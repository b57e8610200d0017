"""Derives the sections, blocks and stations of lines."""

import math
from collections.abc import Sequence
from itertools import pairwise

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.domain.railway.infrastructure import Block, Section, Station
from cpsched.domain.railway.lines.assumptions import assumptions
from cpsched.domain.railway.lines.description import USUAL, Direction, Line
from cpsched.domain.railway.lines.profiles import Part, overrides
from cpsched.domain.railway.lines.spans import Span, spans_of
from cpsched.domain.railway.lines.stations import (
    DIRECTIONS,
    Lane,
    StationLayout,
    lanes_of,
    other_way,
    station_layouts,
)

MAX_BLOCKS = 200_000
"""The most blocks that lines may come to."""


@frozen
class Tracks:
    """All that follows from some lines, with a phrase for each thing that was assumed."""

    lines: tuple[Line, ...]
    sections: tuple[Section, ...]
    blocks: tuple[Block, ...]
    stations: tuple[Station, ...]
    assumptions: tuple[str, ...]


def derive(lines: tuple[Line, ...]) -> Tracks:
    """Lay the tracks of these lines. Bad data raises `InputError`."""
    spans = spans_of(lines)
    layouts = station_layouts(lines, spans)
    _check_size(spans, layouts)
    builder = _Builder(layouts)
    for layout in layouts.values():
        builder.add_station(layout)
    for span in spans:
        builder.add_span(span)
    kms = _diagram_kms(lines)
    return Tracks(
        lines,
        tuple(builder.sections.values()),
        tuple(builder.blocks),
        tuple(layout.station(kms[name]) for name, layout in layouts.items()),
        tuple(assumptions(lines, spans, list(layouts.values()))),
    )


def _check_size(spans: Sequence[Span], layouts: dict[str, StationLayout]) -> None:
    blocks = 0.0
    for span in spans:
        blocks += 2 * (len(span.signals) + (span.end - span.start) / _longest_block(span))
        ends = (layouts[span.origin(way)] for way in DIRECTIONS)
        blocks += 2 * span.tracks * sum(len(end.platforms) for end in ends)
    if blocks > MAX_BLOCKS:
        cause = f"they come to some {blocks:,.0f} blocks, more than the limit of {MAX_BLOCKS:,}"
        raise InputError(f"{cause}; `km` is in kilometres", place="lines")


def _longest_block(span: Span) -> float:
    return span.block_length or (USUAL.block_length if span.tracks == 2 else math.inf)


def _diagram_kms(lines: Sequence[Line]) -> dict[str, float]:
    """Each line's kilometres, counted on from the first station that it shares with another."""
    kms: dict[str, float] = {}
    for line in lines:
        shift = next((kms[at.name] - at.km for at in line.stations if at.name in kms), 0)
        for station in line.stations:
            kms.setdefault(station.name, round(station.km + shift, 4))
    return kms


def _label(lane: Lane, direction: Direction) -> str:
    """What tells a lane's blocks from others between the same stations."""
    return lane.span.suffix + (" wrong line" if lane.usual == other_way(direction) else "")


class _Builder:
    def __init__(self, layouts: dict[str, StationLayout]) -> None:
        self.layouts = layouts
        self.sections: dict[str, Section] = {}
        self.blocks: list[Block] = []

    def add_section(self, section: Section) -> None:
        if self.sections.setdefault(section.name, section) is not section:
            cause = f"two sections would be called {section.name!r}; rename a station"
            raise InputError(cause, place="lines")

    def add_station(self, layout: StationLayout) -> None:
        """Its tracks and points, and at a dead end the blocks in which trains start."""
        for track, platform in enumerate(layout.platforms):
            speed = min(layout.speed, layout.turnout_speed if layout.is_loop(track) else math.inf)
            self.add_section(Section(layout.track(track), layout.length, speed))
            for end in DIRECTIONS:
                if not layout.lanes[end]:
                    entry = f"{layout.name} {platform} end"
                    starter = layout.starter(track, other_way(end))
                    name = f"{layout.name} {platform} start"
                    self.blocks.append(Block(entry, starter, layout.track(track), name=name))
        for end, lanes in layout.lanes.items():
            for at, lane in enumerate(lanes):
                points = layout.points(end, at)
                self.add_section(Section(points, layout.throat_length, lane.span.speed))

    def add_span(self, span: Span) -> None:
        first, last = (self.layouts[span.origin(way)] for way in DIRECTIONS)
        start = span.start + first.length / 2 + first.throat_length
        end = span.end - last.length / 2 - last.throat_length
        cuts, is_signalled = _cuts(span, start, end)
        for lane in lanes_of(span):
            stem = f"{first.name}-{last.name}{span.suffix} {lane.usual or ''}".rstrip()
            parts = []
            for number, (one, other) in enumerate(pairwise(cuts), 1):
                name = f"{stem} {number}" if len(cuts) > 2 else stem
                parts.append(Part(name, one, other, round(other - one, 1)))
                # Nothing stops at a distant signal, which stands at each end of this section.
                no_stop = not is_signalled and len(cuts) == 4 and number == 2
                self.add_section(Section(name, parts[-1].length, span.speed, no_stop=no_stop))
            back = [part._replace(start=part.end, end=part.start) for part in reversed(parts)]
            for direction, run in zip(DIRECTIONS, (parts, back), strict=True):
                is_wrong = lane.usual == other_way(direction)
                if is_wrong and not span.line.wrong_line:
                    continue
                if is_signalled and not is_wrong:
                    self.add_run(lane, direction, [[part] for part in run])
                else:
                    self.add_run(lane, direction, [each for each in (run[:-1], run[-1:]) if each])

    def add_run(self, lane: Lane, direction: Direction, blocks: list[list[Part]]) -> None:
        """The blocks over a lane in one direction, from station tracks to station tracks."""
        span, label = lane.span, _label(lane, direction)
        origin = self.layouts[span.origin(direction)]
        destination = self.layouts[span.destination(direction)]
        stem = f"{origin.name} to {destination.name}{label}"
        home = f"{destination.name} home from {origin.name}{label}"
        signals = [*(f"{stem} signal {number}" for number in range(1, len(blocks))), home]
        sign = 1 if direction == "down" else -1

        def add(name: str, entry: str, exit: str, parts: list[Part], cost: int = 0) -> None:
            keys = overrides(parts, span, direction, self.sections)
            sections = [part.section for part in parts]
            self.blocks.append(Block(entry, exit, sections, name=name, cost=cost, **keys))

        way = origin.own_way(span, direction)
        cost = span.line.wrong_line_cost if lane.usual == other_way(direction) else 0
        edge = blocks[0][0].start - sign * origin.throat_length
        for track, points, diverges in origin.routes(lane, way, way):
            throat = _throat(origin, points[::-1], edge, sign, diverges=diverges)
            name = f"{origin.name} {origin.platforms[track]} to {destination.name}{label}"
            add(name, origin.starter(track, way), signals[0], throat + blocks[0], cost)
        for number, (entry, exit) in enumerate(pairwise(signals), 1):
            add(f"{stem} block {number}", entry, exit, blocks[number])
        way = destination.own_way(span, direction)
        for track, points, diverges in destination.routes(lane, other_way(way), way):
            throat = _throat(destination, points, blocks[-1][-1].end, sign, diverges=diverges)
            edge, length = throat[-1].end, destination.length
            cap = destination.turnout_speed if destination.is_loop(track) else None
            platform = Part(destination.track(track), edge, edge + sign * length, length, cap)
            name = f"{destination.name} {destination.platforms[track]} from {origin.name}{label}"
            add(name, home, destination.starter(track, way), [*throat, platform])


def _cuts(span: Span, start: float, end: float) -> tuple[list[float], bool]:
    """Where the open line is cut into sections, and whether block signals stand there.

    Without them, the cuts are the distant signals. They let a train set off while the far
    station's throat is still in use.
    """
    inner: list[float] = []
    for place in sorted(span.signals):
        if (inner[-1] if inner else start) + 1 <= place <= end - 1:
            inner.append(place)
    if not span.line.signals:
        count = math.ceil((end - start) / _longest_block(span))
        inner = [start + (end - start) * number / count for number in range(1, count)]
    if inner:
        return [start, *inner, end], True
    reach = USUAL.distant_signal
    return [start, *((start + reach, end - reach) if end - start > 2.5 * reach else ()), end], False


def _throat(
    layout: StationLayout, points: list[str], start: float, sign: int, *, diverges: bool
) -> list[Part]:
    """A route's run over these points, which share the throat's length."""
    count = len(points)
    step = sign * layout.throat_length / count
    length = round((layout.throat_length + USUAL.crossover_length * (count - 1)) / count, 1)
    cap = layout.turnout_speed if diverges else None
    return [
        Part(name, start + step * at, start + step * (at + 1), length, cap)
        for at, name in enumerate(points)
    ]
