"""Orders straight tracks from top to bottom, so that few connections cross a track."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from attrs import frozen


class Crossing(NamedTuple):
    """It costs `weight` if the track `between` lies between the two others."""

    one: int
    other: int
    between: int
    weight: int


@frozen
class Effort:
    """How long the search goes on. It is counted in work, so a railway always looks the same."""

    starts: int = 4
    """The most orders that are built from nothing and improved. One that is no better is last."""
    work: int = 80_000
    """The crossings that are weighed to improve each."""
    patience: int = 150
    """The attempts in a row that may gain nothing."""
    most_moved: int = 14
    """The tracks that one attempt takes out and puts back."""


EFFORT = Effort()


def stack(
    widths: Sequence[float], links: Iterable[tuple[int, int]], crossings: Sequence[Crossing]
) -> list[int]:
    """The tracks, by number, from top to bottom. `links` are the pairs that points connect."""
    search = _Search(widths, links, crossings)
    best: dict[int, float] = {}
    least = math.inf
    for _ in range(EFFORT.starts):
        search.build()
        search.improve()
        if (cost := search.cost(crossings)) >= least:
            break
        best, least = dict(search.heights), cost
    return sorted(best, key=best.__getitem__)


class _Search:
    """Takes out the tracks around a crossing, and puts each back where it crosses least."""

    def __init__(
        self,
        widths: Sequence[float],
        links: Iterable[tuple[int, int]],
        crossings: Sequence[Crossing],
    ) -> None:
        self._widths, self._crossings = widths, crossings
        self._random = random.Random(0)
        self._linked: dict[int, list[int]] = defaultdict(list)
        for one, other in links:
            self._linked[one].append(other)
            self._linked[other].append(one)
        self._involved: dict[int, list[Crossing]] = defaultdict(list)
        for crossing in crossings:
            for track in crossing[:3]:
                self._involved[track].append(crossing)
        self.heights: dict[int, float] = {}
        self._work = 0

    def cost(self, crossings: Iterable[Crossing]) -> int:
        return sum(crossing.weight for crossing in self._broken(crossings))

    def build(self) -> None:
        self.heights = {}
        self._put_back(range(len(self._widths)))

    def improve(self) -> None:
        self._work = fruitless = 0
        broken = self._broken(self._crossings)
        while broken and self._work < EFFORT.work and fruitless < EFFORT.patience:
            (crossing,) = self._random.choices(broken, [each.weight for each in broken])
            moved = self._around(self._random.choice(crossing[:3]))
            touched = {each for track in moved for each in self._involved[track]}
            before = self.cost(touched)
            old = {track: self.heights.pop(track) for track in moved}
            self._put_back(moved)
            now = self._broken(touched)
            gain = before - sum(each.weight for each in now)
            fruitless = 0 if gain > 0 else fruitless + 1
            if gain < 0:
                self.heights |= old
            else:
                broken = [each for each in broken if each not in touched] + sorted(now)
                self._renumber()

    def _broken(self, crossings: Iterable[Crossing]) -> list[Crossing]:
        at = self.heights
        return [c for c in crossings if (at[c[0]] < at[c[2]]) == (at[c[2]] < at[c[1]])]

    def _renumber(self) -> None:
        ranked = sorted(self.heights, key=self.heights.__getitem__)
        self.heights = {track: rank for rank, track in enumerate(ranked)}

    def _around(self, track: int) -> list[int]:
        """A track and some that hang on it. A much longer one is what they all hang on."""
        found, size = [track], self._random.randint(1, EFFORT.most_moved)
        longest = self._widths[track] * self._random.choice((1, 2, 8))
        for each in found:
            linked = self._linked[each]
            for other in self._random.sample(linked, min(len(linked), EFFORT.most_moved)):
                if len(found) < size and other not in found and self._widths[other] <= longest:
                    found.append(other)
        return found

    def _put_back(self, tracks: Iterable[int]) -> None:
        """Long tracks go first, and each after one that it is connected to."""
        waiting = {track: self._widths[track] * self._random.uniform(0.3, 1) for track in tracks}
        near = {each for each in waiting if any(o in self.heights for o in self._linked[each])}
        while waiting:
            track = max(near or waiting, key=waiting.__getitem__)
            del waiting[track]
            near.discard(track)
            near.update(other for other in self._linked[track] if other in waiting)
            self.heights[track] = self._best_height(track, self.heights)
            if len(waiting) % 16 == 15:
                self._spread()

    def _spread(self) -> None:
        """Heights that are halved again and again would run out of digits."""
        if len(self.heights) < len(self._widths) - EFFORT.most_moved:
            self._renumber()

    def _best_height(self, track: int, at: Mapping[int, float]) -> float:
        changes: dict[float, int] = defaultdict(int)
        self._work += len(self._involved[track]) + 1
        for one, other, between, weight in self._involved[track]:
            if between == track:
                if one in at and other in at:
                    sign = weight if at[one] < at[other] else -weight
                    changes[at[one]] += sign
                    changes[at[other]] -= sign
            elif between in at and (end := other if one == track else one) in at:
                changes[at[between]] += weight if at[end] < at[between] else -weight
        for other in self._linked[track]:
            if other in at:
                changes[at[other]] += 0
        edges = sorted(changes) or [0.0]
        edges = [edges[0] - 1, *edges, edges[-1] + 1]
        cost, options = 0, []
        for slot, top in enumerate(edges[:-1]):
            cost += changes.get(top, 0)
            options.append((cost, self._random.random(), top, edges[slot + 1]))
        _, _, top, bottom = min(options)
        return top + (bottom - top) * self._random.uniform(0.3, 0.7)
