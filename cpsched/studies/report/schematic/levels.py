"""Gives each section its level, counted from the top."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, groupby, pairwise
from typing import NamedTuple

from cpsched.models.flows import Gap, spaced
from cpsched.studies.report.formats import natural
from cpsched.studies.report.schematic.connections import Joint
from cpsched.studies.report.schematic.sizes import SIZES
from cpsched.studies.report.schematic.stacking import Crossing, stack
from cpsched.studies.report.schematic.straights import Straights


class Costs(NamedTuple):
    """What makes a picture worse. The first four decide the order, and the others the levels."""

    crossing: int = 20
    near_miss: int = 3
    detour: int = 1
    platform_out_of_order: int = 1
    diagonal: int = 2
    """For each level, like the next two."""
    bend: int = 4
    height: int = 1


COSTS = Costs()


class Piece(NamedTuple):
    """The part of a straight in one zone, and how far it reaches with its links."""

    sections: tuple[str, ...]
    zone: int
    left: float
    right: float


class Levels:
    """A wide station would hold the running lines apart all the way, if they could never bend.

    So the picture is cut into zones, at places with nothing but plain track. `bends` has the joints
    between each zone and the next. `x` and `half` give each section's middle and half its width.
    """

    def __init__(self, straights: Straights, x: Mapping[str, int], half: Mapping[str, int]) -> None:
        self._straights, self._x, self._half = straights, x, half
        self._links = [*straights.links, *straights.connections.scissors]
        self._borders: list[float] = []
        self.pieces = self._pieces()
        self._rank = self._ranks()
        self._borders = list(self._quiet_places())
        while True:
            self.pieces, self.bends = self._pieces(), self._bends()
            level = self.of_section = self._levels()
            moves = [[0, *(level[a] - level[b] for a, b in joints)] for joints in self.bends]
            sizes = [max(each) - min(each) for each in moves]
            least = min((size for size in sizes if size < SIZES.least_bend), default=None)
            if least is None:
                break
            self._borders = [
                at for at, size in zip(self._borders, sizes, strict=True) if size > least
            ]

    def zone(self, section: str) -> int:
        """The number of a section's zone, from the left."""
        return bisect_left(self._borders, self._x[section])

    def turns_at(self, left: str, right: str) -> float:
        """Where a link changes level: at the points, and not at the end of a track."""
        start, end = self._x[left] + self._half[left], self._x[right] - self._half[right]
        ends = self._straights.ends(left)
        if ends == self._straights.starts(right) or start > end:
            return (start + end) / 2
        return end - 1 if ends else start + 1

    def _pieces(self) -> list[Piece]:
        x, half, pieces = self._x, self._half, []
        reach: dict[str, list[float]] = {n: [x[n] - half[n], x[n] + half[n]] for n in x}
        for link in self._links:
            for name in link:
                reach[name].append(self.turns_at(*link))
        for track in self._straights.tracks:
            for zone, group in groupby(track, self.zone):
                sections = tuple(group)
                ends = [end for name in sections for end in reach[name]]
                left = min(ends) if sections[0] == track[0] else self._borders[zone - 1]
                right = max(ends) if sections[-1] == track[-1] else self._borders[zone]
                pieces.append(Piece(sections, zone, left, right))
        return pieces

    def _ranks(self) -> dict[int, int]:
        """The place of each straight from the top. Platforms count downwards if they can."""
        track_of = self._straights.track_of
        links = [(track_of[a], track_of[b], self.turns_at(a, b)) for a, b in self._links]
        links = [(min(one, other), max(one, other), at) for one, other, at in links if one != other]
        costs: dict[tuple[int, int, int], int] = defaultdict(int)
        for one, other, at in links:
            short = min(self.pieces[one], self.pieces[other], key=lambda p: p.right - p.left)
            middle = min(
                max((short.left + short.right) / 2, at - SIZES.platform), at + SIZES.platform
            )
            for track, (_, _, left, right) in enumerate(self.pieces):
                if left - SIZES.clearance < at < right + SIZES.clearance and one != track != other:
                    cost = COSTS.crossing if left < at < right else COSTS.near_miss
                    costs[one, other, track] += cost
                elif left < middle < right and one != track != other:
                    costs[one, other, track] += COSTS.detour
        stations = list(self._platform_tracks())
        for tracks in stations:
            for one, other in pairwise(tracks):
                for track in set(tracks) - {one, other}:
                    costs[one, other, track] += COSTS.platform_out_of_order
        order = stack(
            [piece.right - piece.left + 1 for piece in self.pieces],
            [(one, other) for one, other, _ in links],
            [Crossing(*tracks, cost) for tracks, cost in costs.items()],
        )
        rank = {track: at for at, track in enumerate(order)}
        pairs = [pair for tracks in stations for pair in pairwise(tracks)]
        pairs = pairs or list(pairwise(sorted(order)))
        turn = -1 if 2 * sum(rank[one] > rank[other] for one, other in pairs) > len(pairs) else 1
        return {track: at * turn for track, at in rank.items()}

    def _platform_tracks(self) -> Iterator[list[int]]:
        """The straights of each station, in the order of its platforms' names."""
        for station in self._straights.railway.stations:
            named = (station.platforms[name] for name in sorted(station.platforms, key=natural))
            yield list(dict.fromkeys(self._straights.track_of[each[0]] for each in named if each))

    def _quiet_places(self) -> Iterator[float]:
        """The middle of each stretch with no points, platforms or dead ends on any track."""
        straights, x, half = self._straights, self._x, self._half
        busy = [(x[n] - half[n], x[n] + half[n]) for n in x if not straights.is_plain(n)]
        busy += [(x[left], x[right]) for left, right in straights.links]
        joints = [(x[a], x[b]) for track in straights.tracks for a, b in pairwise(track)]
        reached = last = min((start for start, _ in busy), default=0.0)
        for start, end in sorted(busy):
            middle = (reached + start) / 2 + 0.25
            # Every track needs a section of its own between two bends.
            if start > reached + SIZES.joint and not any(
                a < last and middle < b for a, b in joints
            ):
                yield (last := middle)
            reached = max(reached, end)

    def _bends(self) -> list[list[Joint]]:
        bends: list[list[Joint]] = [[] for _ in self._borders]
        for track in self._straights.tracks:
            for left, right in pairwise(track):
                if self.zone(left) != self.zone(right):
                    bends[self.zone(left)].append((left, right))
        return bends

    def _levels(self) -> dict[str, int]:
        def rank(section: str) -> int:
            return self._rank[self._straights.track_of[section]]

        key = {name: piece.sections[0] for piece in self.pieces for name in piece.sections}
        station_of = self._straights.station_of
        named = set({station_of[n]: n for n in sorted(station_of, key=rank)[::-1]}.values())
        zones, gaps = defaultdict(list), []
        for piece in sorted(self.pieces, key=lambda piece: rank(piece.sections[0])):
            zones[piece.zone].append(piece)
            gaps.append(Gap(("top", piece.zone), piece.sections[0], 0))
            gaps.append(Gap(piece.sections[0], ("bottom", piece.zone), 0))
        for zone, pieces in zones.items():
            gaps.append(Gap(("top", zone), ("bottom", zone), 0, COSTS.height))
            for upper, lower in combinations(pieces, 2):
                if upper.left < lower.right + 2 and lower.left < upper.right + 2:
                    apart = self._apart(upper, lower, named)
                    gaps.append(Gap(upper.sections[0], lower.sections[0], apart))
        for link in self._links:
            above, below = sorted(link, key=rank)
            if key[above] != key[below]:
                gaps.append(Gap(key[above], key[below], 0, COSTS.diagonal))
        for joint in (joint for joints in self.bends for joint in joints):
            # The higher of a bend's two ends is a position of its own, pulled down towards both.
            gaps += [Gap(joint, key[name], 0, COSTS.bend) for name in joint]
        levels = spaced(gaps)
        return {name: levels[key[name]] for name in key}

    def _apart(self, upper: Piece, lower: Piece, named: set[str]) -> int:
        """The fewest levels between two tracks. The `named` platforms have a name above them."""
        if not self._straights.slanting.isdisjoint((upper.sections[0], lower.sections[0])):
            return 1
        room, places = SIZES.platform, (self._x[n] for n in named.intersection(lower.sections))
        return 4 if any(upper.left - room < x < upper.right + room for x in places) else 2
