"""Finds overlapping blocking times, and trains that swap places in one instant."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise

from cpsched.base.results import Violation
from cpsched.base.times import clock
from cpsched.checkers.railway.journey import BlockingTime, Journey, turnaround_chains
from cpsched.domain.railway import Railway

MOST_RIVALS = 50
"""A blocking time is paired with at most so many others, so hopeless plans stay quick to check."""

_Entry = tuple[str, int]
_Pair = tuple[BlockingTime, BlockingTime]


def holds_by_section(journeys: Mapping[str, Journey]) -> dict[str, list[BlockingTime]]:
    """Each section's blocking times, in order."""
    sections: dict[str, list[BlockingTime]] = defaultdict(list)
    for journey in journeys.values():
        for hold in journey.holds:
            sections[hold.section].append(hold)
    for holds in sections.values():
        holds.sort(key=lambda hold: (hold.start, hold.end))
    return sections


def meetings(
    railway: Railway, journeys: Mapping[str, Journey], sections: Mapping[str, list[BlockingTime]]
) -> Iterator[_Pair]:
    """The blocking times of different rolling stock that are no more than the buffer apart."""
    buffer = railway.rules.buffer
    sharing = _Sharing(railway, journeys)
    for holds in sections.values():
        for index, first in enumerate(holds):
            rivals = 0
            for later in range(index + 1, len(holds)):
                second = holds[later]
                if second.start > first.end + buffer or rivals == MOST_RIVALS:
                    break
                if not sharing.allows(first, second):
                    rivals += 1
                    yield first, second


def check_conflicts(
    railway: Railway, journeys: Mapping[str, Journey], sections: Mapping[str, list[BlockingTime]]
) -> Iterator[Violation]:
    """A conflict for each stretch on which two trains clash, and each instant with a swap."""
    buffer = railway.rules.buffer
    clashes: dict[tuple[str, str], list[_Pair]] = defaultdict(list)
    handovers: list[_Pair] = []
    for first, second in meetings(railway, journeys, sections):
        if second.start < first.end + buffer:
            pair = (first, second) if first.train < second.train else (second, first)
            clashes[pair[0].train, pair[1].train].append(pair)
        elif not buffer and first.start < second.end:
            handovers.append((first, second))
    for pairs in clashes.values():
        pairs.sort(key=lambda pair: pair[0].position)
        for _, stretch in groupby(enumerate(pairs), lambda item: item[1][0].position - item[0]):
            yield _conflict([pair for _, pair in stretch], buffer)
    yield from _check_swaps(handovers)


class _Sharing:
    """Which blocking times may overlap, because the trains are the same rolling stock."""

    def __init__(self, railway: Railway, journeys: Mapping[str, Journey]) -> None:
        self._chain = turnaround_chains(railway)
        self._turns: dict[_Entry, set[int]] = defaultdict(set)
        for number, turn in enumerate(railway.turns):
            if turn.kind == "turnaround":
                continue
            ends = [(name, -1) for name in turn.arriving] + [(name, 0) for name in turn.departing]
            for journey, end in ((journeys[name], end) for name, end in ends if name in journeys):
                platform, block = journey.platform(end), journey.passages[end].block
                for position, passage in enumerate(journey.passages):
                    if passage.block == block and passage.section in platform:
                        self._turns[journey.name, position].add(number)

    def allows(self, one: BlockingTime, other: BlockingTime) -> bool:
        if self._chain[one.train] == self._chain[other.train]:
            return True
        turns = self._turns.get((one.train, one.position), set())
        return not turns.isdisjoint(self._turns.get((other.train, other.position), ()))


def _conflict(stretch: list[_Pair], buffer: int) -> Violation:
    """One finding for neighbouring sections, placed where the two trains overlap longest."""

    def overlap(pair: _Pair) -> int:
        return min(hold.end for hold in pair) - max(hold.start for hold in pair)

    worst = max(stretch, key=overlap)
    first, second = sorted(worst, key=lambda hold: hold.start)
    seconds = overlap(worst)
    if seconds > 0 or not buffer:
        finding = f"both need {first.section} for {seconds} s from {clock(second.start)}"
    else:
        finding = (
            f"use {first.section} {-seconds} s apart at {clock(second.start)}, "
            f"but the buffer is {buffer} s"
        )
    others = [hold.section for hold, _ in stretch if hold is not worst[0]]
    if others:
        named = ", ".join(others[:3]) + (f" and {len(others) - 3} more" if others[3:] else "")
        finding += f" (also on {named})"
    return Violation(
        "conflict",
        f"{first.train} and {second.train} {finding}",
        trains=(first.train, second.train),
        resource=first.section,
        time=min(second.start, first.end),
        duration=seconds if seconds > 0 else seconds + buffer,
    )


def _check_swaps(handovers: list[_Pair]) -> Iterator[Violation]:
    """The entries of one second have an order in which each section is freed before it is taken."""
    seconds: dict[int, dict[_Entry, dict[_Entry, str]]] = defaultdict(lambda: defaultdict(dict))
    for old, new in handovers:
        if old.freed_at_once and new.taken_at_once:
            seconds[old.end][new.train, new.taken_by][old.train, old.freed_by] = old.section
    for time, waits_for in seconds.items():
        sorter = TopologicalSorter(waits_for)
        entries = sorted({*waits_for, *(entry for own in waits_for.values() for entry in own)})
        for earlier, later in pairwise(entries):
            if earlier[0] == later[0]:
                sorter.add(later, earlier)
        try:
            sorter.prepare()
        except CycleError as error:
            ring: list[_Entry] = error.args[1]
            trains = tuple(dict.fromkeys(train for train, _ in ring))
            places = [s for entry in ring[1:] for by, s in waits_for[entry].items() if by in ring]
            yield Violation(
                "swap",
                f"{' and '.join(trains)} swap places between {' and '.join(places)} "
                f"in one instant, at {clock(time)}",
                trains=trains,
                resource=places[0],
                time=time,
            )
