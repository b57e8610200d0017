"""Puts the events of each second in an order where resources are freed before they are taken."""

from collections.abc import Callable, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from typing import NamedTuple

from cpsched.core.problem import Claim
from cpsched.core.timing import Timing


class Handover(NamedTuple):
    """The step `giver` frees a resource in the same second as the step `taker` takes it."""

    giver: int
    taker: int
    resource: int


class Deadlock(Exception):
    """Handovers that wait for each other in a circle, as when trains swap places."""

    def __init__(self, handovers: list[Handover]) -> None:
        self.handovers = handovers


Referee = Callable[[Handover], bool]
"""Says whether the giver goes first, where two steps both hold a resource for no time at all."""


def sequence(
    timing: Timing, seconds: set[int] | None = None, referee: Referee | None = None
) -> Timing:
    """Reorder the events within these seconds, or within all. Raises `Deadlock`."""
    preceding = {after: step for step, after in timing.following.items()}
    decide = referee or (lambda handover: handover.giver < handover.taker)
    order: list[int] = []
    for second, group in groupby(timing.order, timing.start.__getitem__):
        events = list(group)
        if len(events) > 1 and (seconds is None or second in seconds):
            events = _sort_second(timing, events, preceding, decide)
        order += events
    return Timing(timing.layout, order, timing.times)


def _sort_second(
    timing: Timing, events: list[int], preceding: dict[int, int], referee: Referee
) -> list[int]:
    handovers = dict(_handovers(timing, events, preceding, referee))
    if not handovers:
        return events
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for event in events:
        sorter.add(event, *([preceding[event]] if preceding.get(event) in events else []))
    for freeing, taking in handovers:
        sorter.add(taking, freeing)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        cycle = error.args[1]
        arcs = pairwise(cycle)
        raise Deadlock([handovers[arc] for arc in arcs if arc in handovers]) from None


def _handovers(
    timing: Timing, events: list[int], preceding: dict[int, int], referee: Referee
) -> Iterable[tuple[tuple[int, int], Handover]]:
    """Each handover of one second, after the events that free and take its resource."""
    layout, second = timing.layout, timing.start[events[0]]
    freed: dict[int, list[tuple[int, int, Claim]]] = {}
    for event in events:
        ending = [(event, claim) for claim in layout.claims[event] if not claim.until_end]
        if event in preceding:
            before = preceding[event]
            ending += [(before, claim) for claim in layout.claims[before] if claim.until_end]
        for giver, claim in ending:
            if not claim.tail:
                freed.setdefault(claim.resource, []).append((event, giver, claim))
    for taker in events:
        for claim in layout.claims[taker]:
            for event, giver, held in () if claim.lead else freed.get(claim.resource, ()):
                if layout.job_of[giver] == layout.job_of[taker] or 0 < held.share == claim.share:
                    continue
                handover = Handover(giver, taker, claim.resource)
                either_way = timing.span(giver, held) == timing.span(taker, claim) == (second,) * 2
                if not either_way or referee(handover):
                    yield (event, taker), handover
