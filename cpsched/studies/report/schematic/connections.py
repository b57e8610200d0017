"""Which sections meet, and which of two lies to the left."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from cpsched.domain.railway import Block, Railway

Joint = tuple[str, str]
"""Two sections that meet, the left one first."""
_RIGHTWARD = ""
"""Stands for a block that runs to the right. No real block has this name."""


class _Sides:
    """Sorts names into groups, and each group into two sides. The first word on a pair counts."""

    def __init__(self) -> None:
        self._above: dict[str, tuple[str, int]] = {}

    def find(self, name: str) -> tuple[str, int]:
        """A name's group, and its side as 1 or -1."""
        passed, side = [], 1
        while name in self._above:
            passed.append((name, side))
            name, turn = self._above[name]
            side *= turn
        self._above |= {each: (name, side * own) for each, own in passed}
        return name, side

    def relate(self, one: str, other: str, sign: int) -> None:
        """Put two names on the same side if `sign` is 1, and on opposite sides if it is -1."""
        (first, side), (second, other_side) = self.find(one), self.find(other)
        if first != second:
            self._above[second] = first, side * other_side * sign


class Connections:
    """`heading` is 1 for each block that runs to the right, and -1 for the others.

    Trains can cross between the sections of a scissors crossover either way in one heading. Those
    share a `column`, and their joints are `scissors`. The `joints` lead from column to column and
    form no circle: one joint of each ring, or reversing loop, is among the `cuts` instead.
    """

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self.leaving: dict[str, list[Block]] = defaultdict(list)
        self.arriving: dict[str, list[Block]] = defaultdict(list)
        for block in railway.blocks:
            self.leaving[block.entry].append(block)
            self.arriving[block.exit].append(block)
        self.heading = self._headings()
        found: dict[Joint, None] = {}
        turning: dict[Joint, None] = {}
        for block, onward, one, other in self._moves():
            heading = self.heading[block.name]
            kept = found if heading == self.heading[onward.name] else turning
            kept[(one, other) if heading > 0 else (other, one)] = None
        self.scissors = [joint for joint in found if joint[::-1] in found]
        columns = _Sides()
        for left, right in self.scissors:
            columns.relate(left, right, 1)
        self.column = {each.name: columns.find(each.name)[0] for each in railway.sections}
        self.joints = self._without_circles(joint for joint in found if joint[::-1] not in found)
        drawn = {*self.joints, *self.scissors}
        self.cuts = [cut for cut in found | turning if drawn.isdisjoint((cut, cut[::-1]))]

    def _moves(self) -> Iterator[tuple[Block, Block, str, str]]:
        """Each step from one section to another, after the blocks that the two belong to."""
        for block in self._railway.blocks:
            yield from ((block, block, *pair) for pair in pairwise(block.sections))
            for onward in self.leaving[block.exit]:
                if block.sections[-1] != onward.sections[0]:
                    yield block, onward, block.sections[-1], onward.sections[0]

    def _headings(self) -> dict[str, int]:
        """The evidence is taken from the surest down: plain track, signals, points, stations."""
        moves, sides = list(self._moves()), _Sides()
        neighbours = defaultdict(set)
        for _, _, one, other in moves:
            neighbours[one].add(other)
            neighbours[other].add(one)
        first_user: dict[Joint, tuple[str, int]] = {}

        def compare(block: Block, one: str, other: str) -> None:
            sign = 1 if one < other else -1
            key = min(one, other), max(one, other)
            name, its_sign = first_user.setdefault(key, (block.name, sign))
            sides.relate(name, block.name, sign * its_sign)

        for block, onward, one, other in moves:
            if block is onward and min(len(neighbours[one]), len(neighbours[other])) <= 2:
                compare(block, one, other)
        for block, onward, _, _ in moves:
            sides.relate(block.name, onward.name, 1)
        for block, _, one, other in sorted(
            moves, key=lambda move: min(len(neighbours[name]) for name in move[2:])
        ):
            compare(block, one, other)
        blocks = self._railway.blocks
        ending = {each.sections[-1]: each.name for each in blocks if not self.leaving[each.exit]}
        for block in blocks:
            if not self.arriving[block.entry] and block.sections[0] in ending:
                sides.relate(ending[block.sections[0]], block.name, -1)
        steps: dict[str, dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
        for block, _, one, other in moves:
            group, side = sides.find(block.name)
            steps[group][one][other], steps[group][other][one] = side, -side
        places = self._station_places()
        for group, own in steps.items():
            if turn := _turn(own, places):
                sides.relate(_RIGHTWARD, group, turn)
        # Blocks that share track but no signal are taken to oppose each other.
        users: dict[str, str] = {}
        for block in blocks:
            for section in block.sections:
                sides.relate(users.setdefault(section, block.name), block.name, -1)
        for block in blocks:
            sides.relate(_RIGHTWARD, block.name, 1)
        return {
            block.name: sides.find(block.name)[1] * sides.find(_RIGHTWARD)[1] for block in blocks
        }

    def _station_places(self) -> dict[str, float]:
        """For each platform's section, its station's kilometre, or else its place in the file."""
        stations = self._railway.stations
        measured = all(station.km is not None for station in stations)
        return {
            section: (station.km or 0) if measured else number
            for number, station in enumerate(stations)
            for sections in station.platforms.values()
            for section in sections
        }

    def _without_circles(self, joints: Iterable[Joint]) -> list[Joint]:
        """A ring is cut across all its tracks at one place, the same for each if it can be."""
        between: dict[Joint, list[Joint]] = defaultdict(list)
        for left, right in joints:
            between[self.column[left], self.column[right]].append((left, right))
        rank = {section.name: number for number, section in enumerate(self._railway.sections)}
        while True:
            sorter: TopologicalSorter[str] = TopologicalSorter()
            for left, right in between:
                sorter.add(right, left)
            try:
                sorter.prepare()
            except CycleError as error:
                del between[min(pairwise(error.args[1]), key=lambda pair: rank[pair[1]])]
            else:
                return [joint for found in between.values() for joint in found]


def _turn(steps: dict[str, dict[str, int]], places: dict[str, float]) -> int:
    """1 or -1 as connected track has its stations from left to right or not, and 0 if unknown."""
    queue = [next(iter(steps))]
    along = {queue[0]: 0}
    for section in queue:
        for other, step in steps[section].items():
            if other not in along:
                along[other] = along[section] + step
                queue.append(other)
    found = [(at, places[name]) for name, at in along.items() if name in places]
    mean = sum(place for _, place in found) / (len(found) or 1)
    trend = sum(at * (place - mean) for at, place in found)
    return (trend > 1e-6) - (trend < -1e-6)
