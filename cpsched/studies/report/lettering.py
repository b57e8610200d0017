"""Finds room for the labels of an exported diagram. The page does the same in `draw.js`."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

CHARACTER = 6.2
"""The width in pixels allowed for a character of a label."""
CELL = 6
"""Labels take their room in squares of so many pixels."""
MAX_LABEL = 30

Pixel = tuple[float, float]


def shortened(label: str) -> str:
    """A label cut to the longest that a diagram shows."""
    return label if len(label) <= MAX_LABEL else label[: MAX_LABEL - 1] + "…"


class Lettering:
    """Gives each label a place in the plot where no earlier one is, if it can."""

    def __init__(self, left: float, right: float, top: float) -> None:
        self._left, self._right, self._top = left, right, top
        self._taken: set[tuple[int, int]] = set()

    def in_box(self, text: str, xs: Sequence[float], ys: Sequence[float]) -> Pixel | None:
        """The middle of a label: in the middle of its box, or else at one end."""
        left, right = max(min(xs), self._left), min(max(xs), self._right)
        half, y = len(text) * CHARACTER / 2 + 2, sum(ys) / 2
        if right - left >= 2 * half and abs(ys[1] - ys[0]) >= 10:
            for x in ((left + right) / 2, left + half, right - half):
                if self._take((x - half, y), (x + half, y), room=0):
                    return x, y
        return None

    def along_line(
        self, text: str, xs: Sequence[float], ys: Sequence[float]
    ) -> tuple[float, float, float] | None:
        """The point of a line beside which its label stands, and the line's angle in degrees."""
        for (x0, y0), (x1, y1) in pairwise(_strides(xs, ys, len(text) * CHARACTER + 8)):
            angle = math.atan2(y1 - y0, x1 - x0)
            dx, dy = 8 * math.sin(angle), -8 * math.cos(angle)
            inside = x0 > self._left and x1 < self._right and min(y0, y1) > self._top + 14
            if inside and self._take((x0 + dx, y0 + dy), (x1 + dx, y1 + dy), room=2):
                return (x0 + x1) / 2, (y0 + y1) / 2, math.degrees(angle)
        return None

    def _take(self, start: Pixel, end: Pixel, room: int) -> bool:
        """Take the cells between two pixels if they are free, and `room` more on each side."""
        (x0, y0), (x1, y1) = start, end
        count = math.ceil(math.dist(start, end) / CELL) or 1
        cells = {
            (int(x0 + (x1 - x0) * n / count) // CELL, int(y0 + (y1 - y0) * n / count) // CELL)
            for n in range(count + 1)
        }
        if not cells.isdisjoint(self._taken):
            return False
        around = list(product(range(-room, room + 1), repeat=2))
        self._taken |= {(x + dx, y + dy) for x, y in cells for dx, dy in around}
        return True


def _strides(xs: Sequence[float], ys: Sequence[float], stride: float) -> Iterator[Pixel]:
    """Points along a line, `stride` apart."""
    ahead = stride / 2
    for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
        length = math.hypot(x1 - x0, y1 - y0)
        while ahead < length:
            yield x0 + (x1 - x0) * ahead / length, y0 + (y1 - y0) * ahead / length
            ahead += stride
        ahead -= length
