"""Speeds and gradients along the tracks, from the spans and the points of change in a file."""

import heapq
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, pairwise

from cpsched.parsers.railml.layout import Change, Layout, Span, Spot, Stretch
from cpsched.parsers.railml.topology import Topology


class Profile:
    """A value along each track, for each direction. Where stretches overlap, the lowest holds."""

    def __init__(self, stretches: Iterable[Stretch]) -> None:
        groups = defaultdict(list)
        for stretch in stretches:
            groups[stretch.span.track, stretch.up].append(stretch)
        self._steps = {key: _lowest(group) for key, group in groups.items()}

    def along(self, span: Span, up: bool) -> list[tuple[float, float | None]]:
        """The metres and the value of each part of a span, in running order. None is unknown."""
        positions, values = self._steps.get((span.track, up), ([], []))
        first, last = bisect_right(positions, span.begin), bisect_right(positions, span.end)
        cuts = pairwise([span.begin, *positions[first:last], span.end])
        parts = [
            (end - begin, values[at - 1] if at else None)
            for at, (begin, end) in enumerate(cuts, first)
            if end > begin
        ]
        return parts if up else parts[::-1]


def speed_profile(layout: Layout, line_speed: float) -> Profile:
    """The lowest limit of all the file's speed profiles."""
    return Profile([*layout.speeds, *_carried(layout, layout.speed_changes, line_speed)])


def gradient_profile(layout: Layout) -> Profile:
    """The gradients in ‰, positive uphill."""
    carried = list(_carried(layout, layout.gradient_changes, -float("inf")))
    given = [*layout.gradients, *carried]
    return Profile([*given, *(Stretch(s.span, not s.up, -s.value) for s in given)])


def _lowest(stretches: list[Stretch]) -> tuple[list[float], list[float | None]]:
    """Each position at which a stretch begins or ends, and the lowest value from there on."""
    waiting = sorted(stretches, key=lambda stretch: -stretch.span.begin)
    positions = sorted({position for stretch in stretches for position in stretch.span[1:]})
    current: list[tuple[float, float]] = []
    values: list[float | None] = []
    for position in positions:
        while waiting and waiting[-1].span.begin <= position:
            stretch = waiting.pop()
            heapq.heappush(current, (stretch.value, stretch.span.end))
        while current and current[0][1] <= position:
            heapq.heappop(current)
        values.append(current[0][0] if current else None)
    return positions, values


def _carried(layout: Layout, changes: list[Change], into_branch: float) -> Iterator[Stretch]:
    """A change holds until the next of its profile, also beyond the end of its track.

    Only a value below `into_branch`, of a profile that is no restriction, follows a turnout.
    """
    if not changes:
        return
    topology = Topology(layout, (change.spot.point for change in changes))
    profiles: dict[tuple[str, bool], dict[Spot, float | None]] = defaultdict(dict)
    for change in changes:
        profile = profiles[change.profile, change.both_ways]
        values = (change.value, profile.get(change.spot))
        profile[change.spot] = min((v for v in values if v is not None), default=None)
    for (name, both_ways), starts in profiles.items():
        below = -float("inf") if name in layout.restrictions else into_branch
        for stretch in _flood(topology, starts, below):
            yield stretch
            if both_ways:
                yield Stretch(stretch.span, not stretch.up, stretch.value)


def _flood(topology: Topology, starts: dict[Spot, float | None], below: float) -> Iterator[Stretch]:
    """Where two ways meet, the value that has passed fewer turnouts goes on."""
    order = count()
    queue = [(0, value, next(order), spot) for spot, value in starts.items() if value is not None]
    heapq.heapify(queue)
    reached: set[Spot] = set()
    while queue:
        turnouts, value, _, spot = heapq.heappop(queue)
        if spot in reached:
            continue
        reached.add(spot)
        for to, piece, move in topology.steps(spot):
            if piece:
                yield Stretch(piece, to.up, value)
            turn = move.turn if move else None
            if to not in starts and (turn is None or (turn == "facing" and value < below)):
                heapq.heappush(queue, (turnouts + bool(turn), value, next(order), to))
