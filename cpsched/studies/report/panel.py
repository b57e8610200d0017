"""A track diagram with trains on it, and what it shows at one moment.

The page does the same in `panel.js` as its time moves.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from attrs import frozen

from cpsched.studies.report.lettering import Pixel

Line = Sequence[Pixel]


class Step(NamedTuple):
    """A way over one section. `lamp` is that of the signal before it, if there is one.

    A train that starts or reverses here has no part of itself on the steps before (`is_first`).
    """

    line: Line
    metres: float
    lamp: Pixel | None
    is_first: bool


class Movement(NamedTuple):
    """A train, until it `vanishes`. Each sequence of times has one for each of its steps.

    Its head `enters` a step and `reaches` its end, and its route there is `set` and `released`.
    """

    train: str
    length: float
    steps: Sequence[int]
    enters: Sequence[int]
    reaches: Sequence[int]
    set: Sequence[int]
    released: Sequence[int]
    vanishes: int
    details: tuple[tuple[str, str], ...]


class Area(NamedTuple):
    """Track that is marked for a time. `path` is SVG path data."""

    kind: Literal["closed", "slow", "conflict"]
    path: str
    start: float
    end: float
    title: str


@frozen(kw_only=True)
class Panel:
    """`elements` are the SVG of all that never changes, and lie in `box`: left, top, right, bottom.

    It opens on the `focus` at `time`, and can show any time in `span`. With none, nothing moves.
    """

    name: str
    title: str
    caption: str
    box: tuple[float, float, float, float]
    elements: Sequence[str]
    stations: Mapping[str, Pixel]
    focus: Pixel | None = None
    steps: Sequence[Step]
    movements: Sequence[Movement]
    areas: Sequence[Area]
    span: tuple[int, int] | None
    time: int

    def routes(self) -> Iterator[tuple[Step, bool]]:
        """Each step whose route is set, and whether its signal is still clear."""
        for each in self.movements:
            times = zip(each.steps, each.set, each.enters, each.released, strict=True)
            for step, start, entry, end in times:
                if start <= self.time < end:
                    yield self.steps[step], self.time < entry

    def trains(self) -> Iterator[tuple[str, list[Pixel]]]:
        """Each train that is on the track, with the line from its head to its tail."""
        for each in self.movements:
            if each.enters[0] <= self.time < each.vanishes:
                yield each.train, self._body(each)

    def _body(self, movement: Movement) -> list[Pixel]:
        at = bisect_right(movement.enters, self.time) - 1
        entry, reached = movement.enters[at], movement.reaches[at]
        front = min(1, (self.time - entry) / (reached - entry)) if reached > entry else 1
        left, body = max(movement.length, 1), []
        for number in reversed(movement.steps[: at + 1]):
            line, metres, _, is_first = self.steps[number]
            body += _part(line, max(0, front - left / metres), front)[::-1]
            left, front = left - front * metres, 1
            if left <= 0 or is_first:
                break
        return body


def _part(line: Line, start: float, end: float) -> list[Pixel]:
    """The part of a line between two shares of its length."""
    whole, done, points = sum(math.dist(*pair) for pair in pairwise(line)), 0.0, []
    for (x0, y0), (x1, y1) in pairwise(line):
        size = math.hypot(x1 - x0, y1 - y0)
        if size and done <= end * whole and start * whole <= done + size:
            shares = (min(1, max(0, (share * whole - done) / size)) for share in (start, end))
            points += [(x0 + (x1 - x0) * share, y0 + (y1 - y0) * share) for share in shares]
        done += size
    return points or [line[-1]]
