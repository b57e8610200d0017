"""Every time at which one job can run through the gaps that fixed traffic leaves.

The engine's fitting gives one cheap path. This keeps all times, so that it also finds the latest
departure for an arrival, and can say that there is no path.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from cpsched.core import FOREVER, Claim, Step

Times: TypeAlias = list[tuple[int, int]]
"""Ranges of seconds with both ends, in order and apart."""


class Busy(NamedTuple):
    """When a resource is taken: spans in order, which do not overlap."""

    starts: list[int]
    ends: list[int]

    @classmethod
    def of(cls, spans: Iterable[tuple[int, int]]) -> "Busy":
        """From any spans."""
        starts: list[int] = []
        ends: list[int] = []
        for start, end in sorted(spans):
            if ends and start < ends[-1]:
                ends[-1] = max(ends[-1], end)
            else:
                starts.append(start)
                ends.append(max(end, ends[-1]) if ends else end)
        return cls(starts, ends)


class Gaps:
    """The starts of each step on the ways from `earliest` on that end by `latest`.

    `to_go` has the least time from each step's start to the end. The first step is the departure,
    and the last the arrival.
    """

    def __init__(
        self,
        steps: Sequence[Step],
        to_go: Sequence[int],
        busy: Mapping[int, Busy],
        earliest: int,
        latest: int,
    ) -> None:
        self._steps, self._busy = steps, busy
        self._starts: list[Times] = [[] for _ in steps]
        self._stays: dict[int, Times] = {}
        self._starts[0] = [(earliest, latest)]
        for number, step in enumerate(steps):
            bounds = step.earliest, min(step.latest, latest - to_go[number])
            starts = _common(_joined(self._starts[number]), [bounds])
            if starts and step.claims:
                brief = [claim for claim in step.claims if not claim.until_end]
                starts = _common(starts, self._free(brief, starts[0][0], starts[-1][1]))
            self._starts[number] = starts
            if not starts:
                continue
            lasting = [claim for claim in step.claims if claim.until_end]
            last = min(latest, starts[-1][1] + step.max_duration)
            self._stays[number] = stays = self._free(lasting, starts[0][0], last)
            ends = [
                (first + step.min_duration, min(until, final + step.max_duration))
                for since, until in stays
                for first, final in _common(starts, [(since, until - step.min_duration)])
            ]
            for successor in step.successors:
                self._starts[successor] += ends

    @property
    def arrivals(self) -> Times:
        """When the job can end."""
        return self._starts[-1]

    def leading_to(self, arrivals: Times) -> list[Times]:
        """Each step's starts from which the job can end at one of these times."""
        found: list[Times] = [[] for _ in self._steps]
        found[-1] = arrivals
        for number in reversed(range(len(self._steps) - 1)):
            step = self._steps[number]
            ends = [times for successor in step.successors for times in found[successor]]
            if ends and self._starts[number]:
                ends = _joined(ends)
                starts = [
                    (max(since, first - step.max_duration), final - step.min_duration)
                    for since, until in self._stays[number]
                    for first, final in _common(ends, [(since + step.min_duration, until)])
                ]
                found[number] = _common(_joined(starts), self._starts[number])
        return found

    def onward(self, number: int, start: int, starts: Times) -> Times:
        """Those of a successor's `starts` that a step which starts at this time can reach."""
        step = self._steps[number]
        until = max(until for since, until in self._stays[number] if since <= start)
        return _common(starts, [(start + step.min_duration, min(until, start + step.max_duration))])

    def _free(self, claims: Iterable[Claim], first: int, last: int) -> Times:
        """The ranges within which a step with these claims can start and end."""
        barred = []
        for resource, lead, tail, *_ in claims:
            if busy := self._busy.get(resource):
                starts, ends = busy
                for at in range(bisect_right(ends, first - lead), bisect_left(starts, last + tail)):
                    barred.append((starts[at] - tail, ends[at] + lead))
        free = []
        for start, end in sorted(barred):
            if first <= start:
                free.append((first, start))
            first = max(first, start, end)
        return [*free, (first, last)] if first <= last else free


def least_times(steps: Sequence[Step]) -> list[int]:
    """The least time from each step's start to that of the last."""
    to_go = [0] * len(steps)
    for number in reversed(range(len(steps) - 1)):
        rest = min((to_go[at] for at in steps[number].successors), default=FOREVER)
        to_go[number] = steps[number].min_duration + rest
    return to_go


def _joined(ranges: Times) -> Times:
    found: Times = []
    for first, last in sorted(ranges):
        if not found or first > found[-1][1] + 1:
            found.append((first, last))
        elif last > found[-1][1]:
            found[-1] = found[-1][0], last
    return found


def _common(one: Times, other: Times) -> Times:
    return [
        (max(a, c), min(b, d)) for a, b in one for c, d in other if c <= b and a <= d and c <= d
    ]
