"""Where an exported diagram labels its axes. The page does the same in `axes.js` as it zooms."""

import math

from cpsched.studies.report import formats
from cpsched.studies.report.model import Axis, Tick

CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
LINE_HEIGHT = 12


def ticks(axis: Axis, pixels: float, gap: float) -> list[Tick]:
    """The labels that fit on an axis of this length, with numbers about `gap` pixels apart."""
    low, high = sorted((axis.start, axis.end))
    if axis.kind in ("places", "rows"):
        named = axis.ticks
        major = tuple(tick for tick in named if tick.major)
        if len(major) > 1 and (len(named) - len(major)) * LINE_HEIGHT > pixels:
            named = major
        return _thinned(named, pixels / (high - low))
    least = (high - low) * gap / pixels
    step = round_step(least)
    if axis.kind in ("clock", "days"):
        days = 86400 * math.ceil(round_step(least / 86400))
        step = next((step for step in CLOCK_STEPS if step >= least), days)
    positions = (n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1))
    return [Tick(position, _label(axis.kind, position, step)) for position in positions]


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def _label(kind: str, position: float, step: float) -> str:
    if kind not in ("clock", "days"):
        return f"{position:,.{max(0, -math.floor(math.log10(step)))}f}"
    text = formats.moment(kind, position)
    return text.rpartition(":")[0] if step >= 60 else text


def _thinned(named: tuple[Tick, ...], scale: float) -> list[Tick]:
    kept: list[Tick] = []
    for tick in sorted(named, key=lambda tick: not tick.major):
        if all(abs(tick.position - other.position) * scale >= LINE_HEIGHT for other in kept):
            kept.append(tick)
    return kept
