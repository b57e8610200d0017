"""A layout as a graph that a train can be walked along."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from cpsched.parsers.railml.layout import Layout, Move, Point, Span, Spot

_LONGEST_LOOK = 200


class Step(NamedTuple):
    """A way on from a spot: along a `piece` of its track, or by a `move` to another track."""

    to: Spot
    piece: Span | None = None
    move: Move | None = None


class Topology:
    """The tracks, cut into pieces at every joint, switch, signal, detector and extra point."""

    def __init__(self, layout: Layout, extra: Iterable[Point] = ()) -> None:
        self.layout = layout
        self.joints = [(move.source.point, move.target.point) for move in layout.moves]
        self.joints += layout.crossings
        cuts = {id: {0.0, track.length} for id, track in layout.tracks.items()}
        for track, position in (
            *(point for joint in self.joints for point in joint),
            *(signal.spot.point for signal in layout.signals),
            *layout.detectors.values(),
            *extra,
        ):
            cuts[track].add(position)
        self.cuts = {track: sorted(positions) for track, positions in cuts.items()}
        self._steps: dict[Spot, list[Step]] = defaultdict(list)
        for piece in self.pieces():
            track, begin, end = piece
            self._steps[Spot(track, begin, True)].append(Step(Spot(track, end, True), piece))
            self._steps[Spot(track, end, False)].append(Step(Spot(track, begin, False), piece))
        for move in {(move.source, move.target): move for move in layout.moves}.values():
            self._steps[move.source].append(Step(move.target, move=move))
        self._crossed = {
            point
            for joint in layout.crossings
            if any(self._is_inside(point) for point in joint)
            for point in joint
        }

    def pieces(self) -> Iterator[Span]:
        """Every piece, track by track."""
        for track, positions in self.cuts.items():
            yield from (Span(track, begin, end) for begin, end in pairwise(positions))

    def pieces_within(self, span: Span) -> list[Span]:
        """The pieces that a span overlaps, or the one at it if it has no length."""
        positions = self.cuts[span.track]
        first = max(min(bisect_right(positions, span.begin), len(positions) - 1) - 1, 0)
        last = max(bisect_left(positions, span.end), first + 1)
        return [Span(span.track, *ends) for ends in pairwise(positions[first : last + 1])]

    def steps(self, spot: Spot) -> list[Step]:
        """The ways on from a spot; none at the end of the line."""
        return self._steps.get(spot, [])

    def is_junction(self, point: Point) -> bool:
        """Whether tracks part, meet or cross at a point."""
        ways = (len(self.steps(Spot(*point, up))) for up in (True, False))
        return point in self._crossed or max(ways) > 1

    def look(self, spot: Spot, reach: float) -> Iterator[tuple[Spot, float]]:
        """The spots ahead and their distances, up to the first junction, this spot included."""
        distance = 0.0
        positions = self.cuts[spot.track]
        index = bisect_left(positions, spot.position)
        if positions[index] != spot.position:
            position = positions[index if spot.up else index - 1]
            spot, distance = spot._replace(position=position), abs(position - spot.position)
        for _ in range(_LONGEST_LOOK):
            if distance > reach:
                return
            yield spot, distance
            if not self.steps(spot) or self.is_junction(spot.point):
                return
            spot, piece, _ = self.steps(spot)[0]
            distance += piece.end - piece.begin if piece else 0.0

    def line_ends(self) -> Iterator[Spot]:
        """The spots from which a train cannot go on, facing outwards."""
        for id, track in self.layout.tracks.items():
            for spot in (Spot(id, 0.0, False), Spot(id, track.length, True)):
                if not self.steps(spot) and spot.point not in self._crossed:
                    yield spot

    def _is_inside(self, point: Point) -> bool:
        return 0 < point.position < self.layout.tracks[point.track].length
