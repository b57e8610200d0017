"""Gives every section its place in pixels, and every joint its line."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from cpsched.domain.railway import Railway
from cpsched.models.flows import Gap, spaced
from cpsched.studies.report.lettering import Pixel
from cpsched.studies.report.schematic.connections import Connections, Joint
from cpsched.studies.report.schematic.levels import Levels
from cpsched.studies.report.schematic.sizes import SIZES
from cpsched.studies.report.schematic.straights import Straights


class Place(NamedTuple):
    """The level part of a section. At points, it has no length."""

    left: float
    right: float
    y: float


class Layout:
    """`places` has every section. `arms[a, b]` is the line from a's place to its joint with b.

    Sections are first spaced from left to right, which tells what lies beside what. Once that has
    given them their levels, they are spaced again, with room for the diagonals.
    """

    def __init__(self, railway: Railway) -> None:
        self.connections = Connections(railway)
        self.straights = Straights(railway, self.connections)
        self._level = dict.fromkeys(self.straights.track_of, 0)
        self._half = {name: self._half_width(name) for name in self._level}
        self._x = self._middles(spaced(list(self._gaps())))
        levels = Levels(self.straights, self._x, self._half)
        self._level = levels.of_section
        for one, other in self.connections.scissors:
            self._half[one] = max(self._half[one], self._run(one, other) // 2)
        positions = spaced([*self._gaps(), *self._clearances(levels), *self._bend_gaps(levels)])
        self._x = self._middles(positions)
        self._bends = {
            joint: (positions["before", number], positions["after", number])
            for number, joints in enumerate(levels.bends)
            for joint in joints
            if self._run(*joint)
        }
        self.places = self._places()
        self.arms: dict[Joint, list[Pixel]] = {}
        for joint in self.connections.joints:
            self._add_arms(*joint)
        self._add_loose()

    def _half_width(self, name: str) -> int:
        straights = self.straights
        if name in straights.station_of:
            return SIZES.platform
        if name in straights.across:
            return SIZES.slant
        lefts, rights = len(straights.lefts[name]), len(straights.rights[name])
        if name in straights.slanting or (lefts + rights > 2 and lefts and rights):
            return SIZES.signalled // 2 if name in straights.signalled else 0
        length = straights.railway.network.sections[name].length
        if length is None or not (lefts and rights):
            return SIZES.signalled
        least = SIZES.signalled if name in straights.signalled else SIZES.plain
        return least + min(20, round(length / 100))

    def _run(self, left: str, right: str) -> int:
        """How far the diagonal between two sections runs to the right."""
        return SIZES.slant * abs(self._level[left] - self._level[right])

    def _middles(self, positions: Mapping[Hashable, int]) -> dict[str, int]:
        return {name: positions[self.connections.column[name]] for name in self._level}

    def _gaps(self) -> Iterator[Gap]:
        """Sections keep apart, diagonals are short, and a station's platforms line up."""
        straights, column, half = self.straights, self.connections.column, self._half
        yield from (Gap(("start",), column[name], 0) for name in self._level)
        links = set(straights.links)
        for left, right in self.connections.joints:
            room, weight = SIZES.joint, 1
            if (left, right) in links:
                room = self._run(left, right) or 2 * SIZES.slant
                room += SIZES.joint // 2 * (straights.ends(left) and bool(half[left]))
                room += SIZES.joint // 2 * (straights.starts(right) and bool(half[right]))
                weight = 2 if straights.ends(left) or straights.starts(right) else 8
            elif not half[left] + half[right]:
                room += SIZES.joint // 2
            yield Gap(column[left], column[right], half[left] + room + half[right], weight)
        for station in straights.railway.stations:
            first, last = ("first", station.name), ("last", station.name)
            yield Gap(first, last, 0, 6 * len(station.platforms))
            for sections in filter(None, station.platforms.values()):
                middle = column[sections[len(sections) // 2]]
                yield from (Gap(first, middle, 0), Gap(middle, last, 0))

    def _clearances(self, levels: Levels) -> Iterator[Gap]:
        """What follows on one level stays apart: tracks, and the diagonals that pass through it."""
        straights, x, column = self.straights, self._x, self.connections.column
        lefts, rights = straights.lefts, straights.rights
        rows: dict[tuple[int, int], list[tuple[float, float, str, str]]] = defaultdict(list)
        for piece in levels.pieces:
            own = piece.sections
            first = min(lefts[own[0]] or own[:1], key=x.__getitem__)
            last = max(rights[own[-1]] or own[-1:], key=x.__getitem__)
            rows[piece.zone, self._level[own[0]]].append((piece.left, piece.right, first, last))
        for link in straights.links:
            (top, bottom), at = sorted(map(self._level.__getitem__, link)), levels.turns_at(*link)
            for level in range(top + 1, bottom):
                rows[levels.zone(link[0]), level].append((at, at, *link))
        for row in rows.values():
            for (_, end, _, last), (start, _, first, _) in pairwise(sorted(row)):
                if end < start and x[last] < x[first]:
                    dead = [name for name in (last, first) if not (lefts[name] and rights[name])]
                    room = sum(self._half[name] + SIZES.clearance for name in dead)
                    yield Gap(column[last], column[first], room)

    def _bend_gaps(self, levels: Levels) -> Iterator[Gap]:
        """Lines bend side by side, with nothing else there."""
        for number, joints in enumerate(levels.bends):
            room = max(self._run(*joint) for joint in joints)
            yield Gap(("before", number), ("after", number), room, 1)
        for piece in levels.pieces:
            start, end = piece.sections[0], piece.sections[-1]
            if piece.zone:
                room = self._half[start] + SIZES.joint
                yield Gap(("after", piece.zone - 1), self.connections.column[start], room)
            if piece.zone < len(levels.bends):
                room = self._half[end] + SIZES.joint
                yield Gap(self.connections.column[end], ("before", piece.zone), room)

    def _places(self) -> dict[str, Place]:
        x, half = self._x, self._half
        places = {
            name: Place(x[name] - half[name], x[name] + half[name], level * SIZES.level)
            for name, level in self._level.items()
        }
        for track in self.straights.tracks:
            for (plain, _), run in groupby(
                track, lambda name: (self.straights.is_plain(name), self._level[name])
            ):
                if plain:
                    places |= self._spread(list(run))
        return places

    def _spread(self, run: list[str]) -> dict[str, Place]:
        """Plain sections share the room between the points, platforms or bends on either side."""
        x, half, edge = self._x, self._half, SIZES.joint / 2
        (before,), (after,) = self.straights.lefts[run[0]], self.straights.rights[run[-1]]
        start: float = x[before] + half[before] + (self._run(before, run[0]) or edge)
        end: float = x[after] - half[after] - (self._run(run[-1], after) or edge)
        start = self._bends.get((before, run[0]), (0, start))[1]
        end = self._bends.get((run[-1], after), (end, 0))[0]
        scale, places = (end - start) / sum(half[name] + edge for name in run), {}
        for name in run:
            width, y = (half[name] + edge) * scale, self._level[name] * SIZES.level
            places[name] = Place(start + edge, max(start + width - edge, start + edge), y)
            start += width
        return places

    def _add_arms(self, left: str, right: str) -> None:
        """A track that ends, or starts, stays level as far as the points that it leads to."""
        one, other = self.places[left], self.places[right]
        (x0, y0), (x1, y1) = (one.right, one.y), (other.left, other.y)
        run = min(self._run(left, right), x1 - x0)
        x, y = sum(self._bends.get((left, right), (x0, x1))) / 2, (y0 + y1) / 2
        ends, starts = self.straights.ends(left), self.straights.starts(right)
        if y0 == y1 and self._skips(left, right):
            y -= SIZES.level
            arms = [(x0 + SIZES.slant, y), (x, y)], [(x1 - SIZES.slant, y), (x, y)]
        elif y0 == y1:
            arms = [(x, y)], [(x, y)]
        elif ends and not starts:
            arms = [(x1 - run, y0)], [(x1 - run, y0)]
        elif starts and not ends:
            arms = [(x0 + run, y1)], [(x0 + run, y1)]
        else:
            arms = [(x - run / 2, y0), (x, y)], [(x + run / 2, y1), (x, y)]
        self.arms[left, right], self.arms[right, left] = [(x0, y0), *arms[0]], [(x1, y1), *arms[1]]

    def _skips(self, left: str, right: str) -> bool:
        """Whether a joint leads past other sections of the same straight."""
        track = self.straights.tracks[self.straights.track_of[left]]
        return right in track and track.index(right) > track.index(left) + 1

    def _add_loose(self) -> None:
        width = max([SIZES.loose_row, *(place.right for place in self.places.values())])
        top = max((place.y + 4 * SIZES.level for place in self.places.values()), default=0)
        start = min((place.left for place in self.places.values()), default=0)
        pitch = 2 * SIZES.platform
        columns = math.floor(width / pitch)
        for number, name in enumerate(self.straights.loose):
            row, column = divmod(number, columns)
            left = start + column * pitch
            self.places[name] = Place(left, left + pitch * 0.7, top + 2 * row * SIZES.level)

    def way(self, before: str | None, section: str, after: str | None, heading: int) -> list[Pixel]:
        """The line over a section from one neighbour to another, or from its own ends."""
        left, right, y = self.places[section]
        ends = []
        for other, side in ((before, -heading), (after, heading)):
            own = (right if side > 0 else left, y)
            if other is None or not (arm := self.arms.get((section, other))):
                arm = [own]
                if other is not None and other in self.straights.across.get(section, ()):
                    joint = ((left + right) / 2, (y + self.places[other].y) / 2)
                    arm = [(left + right - own[0], y), joint]
            ends.append(arm)
        return [point for point, _ in groupby([*reversed(ends[0]), *ends[1]])]
