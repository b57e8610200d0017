"""When the trains would meet the works if they kept to their timetable."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from cpsched.domain.railway import Train
from cpsched.domain.railway.routing.network import Network


class BookedUse(NamedTuple):
    """The head enters a section at `entry`, the tail has `cleared` it, and it is blocked longer."""

    section: str
    entry: int
    cleared: int
    start: int
    end: int


def booked_uses(network: Network, train: Train, sections: Container[str]) -> Iterator[BookedUse]:
    """A lone train's uses of these sections, on its timetable route and at its booked pace."""
    route = network.timetable_route(train)
    if not any(passage.section in sections for passage in route.passages):
        return
    entries = _entries(network, train)
    references: list[int] = []
    halted = entries[0]
    for passage, entry, left in zip(route.passages, entries, entries[1:], strict=False):
        block = route.blocks[passage.block]
        if passage.block == len(references):
            references.append(entry)
            sighted = references[max(0, passage.block - network.aspects(block) + 2)]
            start = max(sighted, halted) - network.formation_time(block)
        halted = left if passage.halts else halted
        if passage.section in sections:
            cleared = left + passage.clearing
            yield BookedUse(
                passage.section, entry, cleared, start, cleared + network.release_time(block)
            )


def _entries(network: Network, train: Train) -> list[int]:
    """The entry into each section of the timetable route, and when the train leaves the last."""
    booked, last = network.booked(train), len(train.stops) - 1
    time, start = booked.unhindered()[0]
    time = time if train.stands_from is None else train.stands_from
    entries, stop, done = [], 1, 0
    for passage in network.timetable_route(train).passages:
        entries.append(time)
        if passage.stop == 0:
            time = start
        elif passage.running:
            done, running = done + passage.running, booked.running[stop]
            time = start + done * max(running, (booked.arrivals[stop] or 0) - start) // running
        if passage.stop:
            time += train.stops[stop].shortest_dwell * passage.halts
            time = start = time if stop == last else max(time, booked.ready(stop) or 0)
            stop, done = stop + 1, 0
    turn = network.turn_after.get(train.name)
    formed = (network.unhindered(network.trains[name]) for name in (turn.departing if turn else ()))
    return [*entries, max([time, *(times[0][1] for times in formed)])]
