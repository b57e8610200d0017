"""The routes and works times to which the published strategies keep a problem."""

import random
from bisect import bisect_left
from collections.abc import Iterable

from attrs import evolve

from cpsched.domain.railway import Plan, Possession, Railway, Train, Works
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.works.conditions import run_legs
from cpsched.translation.works.timetabled import booked_uses

_CLOSED, _OTHER_PLATFORM = 1e9, 1e4
"""What a closed section and a change of platform count for, against one other section."""


def plan_routes(railway: Railway, plan: Plan) -> dict[str, frozenset[Leg]]:
    """The legs that each train runs in a plan."""
    return {run.name: frozenset(at.leg for at in run_legs(railway, run)) for run in plan.trains}


def battery_routes(railway: Railway) -> dict[str, frozenset[Leg]]:
    """Each train's timetable route or, if works close it, the most similar open one.

    A train with no open route keeps its own, and waits (Arenas 2016, §4.5).
    """
    return {train.name: _battery_route(railway, train) for train in railway.trains}


def _battery_route(railway: Railway, train: Train) -> frozenset[Leg]:
    network = railway.network
    graph, usual = network.graph(train), network.timetable_route(train)
    legs = set(network.legs(train, usual.blocks, usual.platforms))
    sections = {passage.section for passage in usual.passages}

    def most_similar(closed: set[str]) -> frozenset[Leg]:
        def difference(leg: Leg) -> float:
            moved = leg.stop is not None and leg.platform != usual.platforms[leg.stop]
            return (
                _CLOSED * len(closed.intersection(leg.sections))
                + _OTHER_PLATFORM * moved
                + len(set(leg.sections) - sections)
                + (leg not in legs) / 2
            )

        return frozenset(graph.nodes[at] for at in graph.shortest_path(difference))

    closed = _closed_to(railway, train)
    route = most_similar(closed)
    return route if all(closed.isdisjoint(leg.sections) for leg in route) else most_similar(set())


def _closed_to(railway: Railway, train: Train) -> set[str]:
    """The sections of the works that may be under way when the punctual train gets there."""
    closed = {section for works in railway.works for section in works.sections}
    uses = list(booked_uses(railway.network, train, closed))
    taken = {works.name: works.start - _run_in(railway, works) for works in railway.works}
    return {
        section
        for works in railway.works
        if train.name not in works.trains
        if any(
            name in works.sections
            and start < works.last_start + works.duration
            and end > taken[works.name]
            for name, start, end, _, _ in uses
        )
        for section in works.sections
    }


def _run_in(railway: Railway, works: Works) -> int:
    """How long before the works their trains are on the way, and may hold up those behind."""
    network = railway.network
    runs = (network.unhindered(network.trains[name]) for name in works.inbound)
    return max((times[-1][0] - times[0][1] for times in runs), default=0)


def fixed(works: Iterable[Works], times: Iterable[Possession]) -> list[Works]:
    """The works, at exactly these times."""
    return [
        evolve(
            each, start=at.start, duration=at.end - at.start, latest_start=None, max_duration=None
        )
        for each, at in zip(works, times, strict=True)
    ]


def earliest(works: tuple[Works, ...]) -> list[Possession] | None:
    """The earliest starts and ends at which adjacent works touch, if they can at all."""
    start = {each.name: each.start for each in works}
    end = {each.name: each.start + each.duration for each in works}
    for _ in works:
        for each in works:
            for other in each.adjacent:
                end[each.name] = max(end[each.name], start[other])
                end[other] = max(end[other], start[each.name])
        for each in works:
            if each.longest is not None:
                start[each.name] = max(start[each.name], end[each.name] - each.longest)
    if any(start[each.name] > each.last_start for each in works):
        return None
    return [Possession(name, start[name], end[name]) for name in start]


def at_random(works: tuple[Works, ...], seed: int) -> list[Possession] | None:
    """Each start drawn evenly, in turn, from those that still let adjacent works touch.

    Works last longer than their least duration only to reach adjacent ones (Zhang et al., §6.3).
    """
    rng = random.Random(seed)
    for at, each in enumerate(works):
        if (first := earliest(works)) is None:
            return None

        starts = range(first[at].start, each.last_start + 1)
        count = bisect_left(starts, True, key=lambda start: not earliest(_pinned(works, at, start)))
        works = _pinned(works, at, rng.choice(starts[:count]))
    return earliest(works)


def _pinned(works: tuple[Works, ...], at: int, start: int) -> tuple[Works, ...]:
    pinned = evolve(works[at], start=start, latest_start=start, max_duration=works[at].longest)
    return (*works[:at], pinned, *works[at + 1 :])
