"""Finds the ways through a train's stops, from block to block."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

from attrs import frozen

from cpsched.domain.railway.infrastructure import Block, Section
from cpsched.domain.railway.routing.graph import Graph, explore
from cpsched.domain.railway.routing.routes import Leg


@frozen
class Place:
    """What a stop's `at` names. A section is its own only platform, and a signal has none."""

    kind: Literal["station", "signal", "section"]
    name: str
    platforms: Mapping[str, tuple[str, ...]]


class Target(NamedTuple):
    """A stop as the search sees it: a signal, or else the platforms that it may use.

    Where a train reverses or ends, it `holds` the whole platform.
    """

    signal: str | None
    platforms: tuple[tuple[str, tuple[str, ...]], ...]
    halts: bool
    reverses: bool
    holds: bool = False


_Position: TypeAlias = tuple[int, int, int]
"""A leg's number, the next stop after it, and the number of its block on a listed route."""


class Topology:
    """The blocks of a railway, and how they follow each other.

    What follows a leg on the way to a target is worked out once, for all the trains that go there.
    """

    def __init__(self, sections: Mapping[str, Section], blocks: Mapping[str, Block]) -> None:
        self._sections = sections
        self._blocks = blocks
        self.from_signal: dict[str, list[Block]] = defaultdict(list)
        self.to_signal: dict[str, list[Block]] = defaultdict(list)
        self.over_section: dict[str, list[Block]] = defaultdict(list)
        for block in blocks.values():
            self.from_signal[block.entry].append(block)
            self.to_signal[block.exit].append(block)
            for section in dict.fromkeys(block.sections):
                self.over_section[section].append(block)
        self._parts: dict[tuple[str, int, int, bool], Leg] = {}
        self._legs: list[Leg] = []
        self._numbers: dict[Leg, int] = {}
        self._approaches: dict[Target, set[str]] = {}
        self._following: dict[Hashable, dict[int, list[int]]] = defaultdict(dict)

    def search(
        self,
        targets: Sequence[Target],
        *,
        route: Sequence[str] = (),
        usable: Callable[[Leg], bool] = lambda _: True,
    ) -> Graph[Leg]:
        """Every way through the targets over usable legs, along `route` if one is given."""
        legs, count = self._legs, len(targets)
        known = [
            self._following[stop, targets[stop], last.reverses and last]
            for stop, last in enumerate(targets[:-1], 1)
        ]

        def positions(numbers: list[int], next_stop: int, number: int) -> list[_Position]:
            found = []
            for option in numbers:
                leg = legs[option]
                at = number + leg.opens if route else 0
                if route and (at >= len(route) or route[at] != leg.block):
                    continue
                if usable(leg) and not (leg.stop == count - 1 and at < len(route) - 1):
                    found.append((option, next_stop if leg.stop is None else leg.stop + 1, at))
            return found

        def following(position: _Position) -> list[_Position] | None:
            leg, stop, number = position
            if stop == count:
                return None
            if (after := known[stop - 1].get(leg)) is None:
                after = known[stop - 1][leg] = self._numbered(self._after(legs[leg], targets, stop))
            return positions(after, stop, number)

        graph = explore(positions(self._numbered(self._first(targets)), 1, -1), following)
        found = Graph([legs[leg] for leg, _, _ in graph.nodes], graph.successors, graph.starts)
        return found.merged(lambda leg: leg) if route else found

    def serving(self, sections: tuple[str, ...]) -> Iterator[tuple[Block, int, int]]:
        """The blocks that have all of a platform, with where it starts and ends in each."""
        for block in self.over_section[sections[0]]:
            if span := _span(block, sections):
                yield block, *span

    def _numbered(self, legs: Iterable[Leg]) -> list[int]:
        numbers = []
        for leg in legs:
            numbers.append(self._numbers.setdefault(leg, len(self._legs)))
            if numbers[-1] == len(self._legs):
                self._legs.append(leg)
        return numbers

    def _approach(self, target: Target) -> set[str]:
        """The signals from which blocks lead to a target."""
        if target not in self._approaches:
            last = [at for _, sections in target.platforms for at, _, _ in self.serving(sections)]
            last += self.to_signal[target.signal] if target.signal is not None else ()
            signals = {block.entry for block in last}
            queue = list(signals)
            for signal in queue:
                for block in self.to_signal[signal]:
                    if block.entry not in signals:
                        signals.add(block.entry)
                        queue.append(block.entry)
            self._approaches[target] = signals
        return self._approaches[target]

    def _first(self, targets: Sequence[Target]) -> Iterator[Leg]:
        origin = targets[0]
        if origin.signal is not None:
            for block in self.from_signal[origin.signal]:
                yield from self._onward(block, 0, targets[1], 1, opens=True)
        for platform, sections in origin.platforms:
            for block, start, end in self.serving(sections):
                if origin.halts:
                    leg = self._leg(block, start, end, opens=True)
                    yield _standing(leg)._replace(stop=0, platform=platform, halts=True)
                else:
                    for leg in self._onward(block, start, targets[1], 1, opens=True):
                        yield leg._replace(entered_at=platform)

    def _after(self, leg: Leg, targets: Sequence[Target], stop: int) -> Iterator[Leg]:
        block = self._blocks[leg.block]
        end = leg.offset + len(leg.sections)
        if leg.stop and targets[leg.stop].reverses:
            sections = dict(targets[leg.stop].platforms)[leg.platform or ""]
            for other, start, end in self.serving(sections):
                if opposed(block, other):
                    yield _standing(self._leg(other, start, end, opens=True))
        elif leg.closes:
            for other in self.from_signal[block.exit]:
                yield from self._onward(other, 0, targets[stop], stop, opens=True)
        else:
            yield from self._onward(block, end, targets[stop], stop, opens=False)

    def _onward(
        self, block: Block, start: int, target: Target, stop: int, *, opens: bool
    ) -> Iterator[Leg]:
        """The legs from a point in a block: to the next stop, or on to the block's end."""
        for platform, sections in target.platforms:
            span = sections[0] in block.sections and _span(block, sections)
            if span and span[1] > start:
                leg = self._leg(block, start, span[1], opens=opens)
                held = sections if target.holds else ()
                yield leg._replace(stop=stop, platform=platform, halts=target.halts, held=held)
        if block.exit == target.signal:
            yield self._leg(block, start, len(block.sections), opens=opens)._replace(stop=stop)
        elif block.exit in self._approach(target):
            yield self._leg(block, start, len(block.sections), opens=opens)

    def _leg(self, block: Block, start: int, end: int, *, opens: bool) -> Leg:
        if (leg := self._parts.get(key := (block.name, start, end, opens))) is None:
            sections, closes = block.sections[start:end], end == len(block.sections)
            own = tuple(self._sections[at].length for at in sections)
            lengths = block.lengths[start:end] or own
            leg = Leg(block.name, sections, lengths, opens=opens, closes=closes, offset=start)
            self._parts[key] = leg
        return leg


def _standing(leg: Leg) -> Leg:
    return leg._replace(standing=True, held=leg.sections)


def _span(block: Block, sections: Collection[str]) -> tuple[int, int] | None:
    """Where a platform starts and ends in a block, if the block has all of it."""
    if not all(section in block.sections for section in sections):
        return None
    positions = [block.sections.index(section) for section in sections]
    return min(positions), max(positions) + 1


def opposed(one: Block, other: Block) -> bool:
    """Whether two blocks over a platform run opposite ways."""
    if one.entry == other.entry or one.exit == other.exit:
        return False
    common = [section for section in dict.fromkeys(one.sections) if section in other.sections]
    return len(common) == 1 or other.sections.index(common[0]) > other.sections.index(common[1])
