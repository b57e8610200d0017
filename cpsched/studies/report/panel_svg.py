"""Draws a track diagram at one moment as a stand-alone SVG picture."""

import math
from collections.abc import Iterator, Sequence

from cpsched.studies.report import formats
from cpsched.studies.report.lettering import CHARACTER, Pixel, shortened
from cpsched.studies.report.markup import path_data, plain
from cpsched.studies.report.panel import Panel
from cpsched.studies.report.styles import FONT, PANEL, PANEL_LINES, TRAIN_NAME_OFFSETS

_HEADING, _LEGEND, _LEAST_WIDTH = 30, 26, 560


def render_panel(panel: Panel) -> str:
    """The panel at its `time`, as an SVG document."""
    return "\n".join(_elements(panel)) + "\n"


def _elements(panel: Panel) -> Iterator[str]:
    left, top, right, bottom = panel.box
    top, width = top - _HEADING, max(right - left, _LEAST_WIDTH)
    height = bottom - top + (_LEGEND if panel.span else 0)
    title = f"{panel.title} at {formats.clock(panel.time)}" if panel.span else panel.title
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="{left} {top} {width} {height}" font-family="{FONT}" font-size="11" '
        f'text-anchor="middle" stroke-linejoin="round" role="img"><title>{plain(title)}</title>'
    )
    yield f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="{PANEL.ground}"/>'
    yield _text((left + 16, top + 24), title, 'font-size="14" font-weight="bold"')
    yield from panel.elements
    routes, trains = list(panel.routes()), list(panel.trains())
    paths = dict.fromkeys(PANEL_LINES, "")
    paths["route"] = path_data(step.line for step, _ in routes)
    paths["train"] = path_data(body for _, body in trains)
    for area in panel.areas:
        paths[area.kind] += area.path if area.start <= panel.time <= area.end else ""
    x = left + 16
    for kind, (name, look) in PANEL_LINES.items():
        if paths[kind]:
            swatch = f"M{x} {bottom + 8}h22" if panel.span else ""
            yield f'<path d="{paths[kind]}{swatch}" fill="none" {look}/>'
            yield _text((x + 32, bottom + 12), name) if panel.span else ""
            x += 52 + round(len(name) * CHARACTER)
    for lamp in sorted({step.lamp for step, is_clear in routes if is_clear and step.lamp}):
        yield f'<circle cx="{lamp[0]:.1f}" cy="{lamp[1]:.1f}" r="4" fill="{PANEL.clear}"/>'
    yield from (f'<path d="{_nose(body)}" fill="{PANEL.train}"/>' for _, body in trains)
    yield from _names(trains)
    yield "</svg>"


def _text(at: Pixel, text: str, look: str = "") -> str:
    place = f'x="{at[0]}" y="{at[1]}" text-anchor="start"'
    return f'<text {place} fill="{PANEL.text}" {look}>{plain(text)}</text>'


def _nose(body: Sequence[Pixel]) -> str:
    """An arrowhead at the front of a train."""
    x, y = body[0]
    behind = next((point for point in body if math.dist(point, body[0]) > 1e-6), (x - 1, y))
    dx, dy = (6 * (a - b) / math.dist(body[0], behind) for a, b in zip((x, y), behind, strict=True))
    x, y = x - dx, y - dy
    return path_data([[(x - dy, y + dx), (x + 1.7 * dx, y + 1.7 * dy), (x + dy, y - dx)]]) + "z"


def _names(trains: Sequence[tuple[str, Sequence[Pixel]]]) -> Iterator[str]:
    """Each train's name, across the track from its signals, unless another's is there."""
    taken: list[tuple[float, float, float]] = []
    for train, body in trains:
        name, (x, y) = shortened(train), body[0]
        half = len(name) * CHARACTER / 2 + 4
        heading = 1 if body[-1][0] <= x else -1
        x -= heading * half
        spots = [y + heading * offset for offset in TRAIN_NAME_OFFSETS]
        free = (
            spot
            for spot in spots
            if all(abs(x - at) > half + own or abs(spot - down) >= 13 for at, down, own in taken)
        )
        y = next(free, spots[0])
        taken.append((x, y, half))
        yield (
            f'<rect x="{x - half:.1f}" y="{y - 6.5:.1f}" width="{2 * half:.1f}" height="13" '
            f'fill="{PANEL.ground}" stroke="{PANEL.train}"/><text x="{x:.1f}" y="{y + 3.6:.1f}" '
            f'font-size="10" font-weight="bold" fill="{PANEL.train}">{plain(name)}</text>'
        )
