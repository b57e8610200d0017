"""Turns a run along a span into a block, with the speeds and gradients of the line's stretches."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from cpsched.domain.railway.infrastructure import Section
from cpsched.domain.railway.lines.description import Direction
from cpsched.domain.railway.lines.spans import Span


class Part(NamedTuple):
    """A block's run over one section, from `start` to `end` in metres down the line.

    `length` is more than the distance between them on a crossover. `cap` is a turnout's speed.
    """

    section: str
    start: float
    end: float
    length: float
    cap: float | None = None


def overrides(
    parts: Sequence[Part], span: Span, direction: Direction, sections: Mapping[str, Section]
) -> dict[str, Any]:
    """The keys of a block over these parts, for whatever its sections do not say already."""
    speeds: list[tuple[float, float]] = []
    gradients: list[tuple[float, float]] = []
    by_part: list[set[float]] = []
    behind = 0.0
    for part in parts:
        by_part.append(set())
        for metres, speed, gradient in _profile(part, span, direction):
            by_part[-1].add(speed)
            _extend(speeds, round(behind + metres, 1), speed)
            _extend(gradients, round(behind + metres, 1), gradient)
        behind += part.length
    keys: dict[str, Any] = {}
    if any(part.length != sections[part.section].length for part in parts):
        keys["lengths"] = [part.length for part in parts]
    if any(len(own) > 1 for own in by_part):
        keys["speed_changes"] = speeds
    elif by_part != [{sections[part.section].speed} for part in parts]:
        keys["speeds"] = [min(own) for own in by_part]
    if any(gradient for _, gradient in gradients):
        keys["gradient_changes"] = gradients
    return keys


def _extend(changes: list[tuple[float, float]], metres: float, value: float) -> None:
    if changes and changes[-1][0] >= metres:
        metres = changes.pop()[0]
    if not changes or changes[-1][1] != value:
        changes.append((metres, value))


def _profile(part: Part, span: Span, direction: Direction) -> Iterator[tuple[float, float, float]]:
    """From each change on: the metres into the part, the speed and the gradient."""
    low, high = sorted((part.start, part.end))
    near = [each for each in span.stretches if each[0] < high and each[1] > low]
    inside = {place for start, end, _ in near for place in (start, end) if low < place < high}
    cuts = [part.start, *sorted(inside, reverse=direction == "up"), part.end]
    for one, other in pairwise(cuts):
        speed, gradient = span.speed, 0.0
        for start, end, stretch in near:
            is_inside = start < (one + other) / 2 < end
            # A speed between stations holds for those spans' own blocks, and for no others.
            applies = start <= span.start < end if stretch.between else is_inside
            if stretch.speed and applies and stretch.direction in (None, direction):
                speed = stretch.speed
            if stretch.gradient is not None and is_inside:
                gradient = stretch.gradient if direction == "down" else -stretch.gradient
        metres = abs(one - part.start) / (high - low) * part.length if high > low else 0.0
        yield metres, min(speed, part.cap or speed), gradient or 0.0
