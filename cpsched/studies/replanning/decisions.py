"""Pins the routes, the orders or the times of a plan in its problem."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, TypeAlias, get_args

from attrs import evolve

from cpsched.base.names import check_known
from cpsched.domain.railway import Order, Past, Plan, Railway, Train, TrainRun
from cpsched.studies.replanning.situation import held_to

Keep: TypeAlias = Literal["past", "routes", "orders", "times"]
"""Which decisions of a plan stay. Each choice includes those before it."""


def keeping(railway: Railway, plan: Plan, keep: Keep) -> Railway:
    """The problem in which the plan's trains keep these decisions. Other trains are free."""
    check_known("choice", [keep], get_args(Keep), "keep")
    if keep == "past":
        return railway
    runs = {run.name: run for run in plan.trains if run.name in railway.network.trains}
    trains = [
        _pinned(train, runs[train.name], times=keep == "times") if train.name in runs else train
        for train in railway.trains
    ]
    if keep == "times":
        held = {possession.name: possession for possession in plan.works}
        works = [held_to(at, held[at.name]) if at.name in held else at for at in railway.works]
        return evolve(railway, trains=trains, works=works)
    orders = _orders(railway, runs) if keep == "orders" else ()
    return evolve(railway, trains=trains, orders=dict.fromkeys([*railway.orders, *orders]))


def _pinned(train: Train, run: TrainRun, *, times: bool) -> Train:
    """A past pins the route and leaves the timetable route, from which delays count, as it is."""
    done = train.past.entries if train.past else ()
    past = Past(
        blocks=run.route,
        platforms=[call.platform or "" for call in run.calls],
        entries=[use.entry for use in run.blocking] if times else done,
    )
    return evolve(train, past=past)


def _orders(railway: Railway, runs: dict[str, TrainRun]) -> Iterator[Order]:
    """One order for each stretch on which two trains follow each other.

    Trains cannot change places between two sections that both cross in a row (Arenas §3.4.6).
    """
    successions = _successions(railway, runs)
    neighbours: dict[tuple[str, str], set[str]] = defaultdict(set)
    for run in runs.values():
        for one, other in pairwise(use.section for use in run.blocking):
            neighbours[run.name, one].add(other)
            neighbours[run.name, other].add(one)
    known: set[tuple[str, str, str]] = set()
    for run in runs.values():
        for section in dict.fromkeys(use.section for use in run.blocking):
            for first in successions.get((run.name, section), ()):
                beside = neighbours[first, section] & neighbours[run.name, section]
                if not any((first, run.name, other) in known for other in beside):
                    yield Order(first, run.name, section)
                known.add((first, run.name, section))


def _successions(railway: Railway, runs: dict[str, TrainRun]) -> dict[tuple[str, str], list[str]]:
    """For each train and section, the trains that were there last before it.

    There are several only where trains shared the section, as in a join.
    """
    spans: dict[str, dict[str, tuple[int, int]]] = defaultdict(dict)
    for run in runs.values():
        for use in run.blocking:
            start, end = spans[use.section].get(run.name, (use.start, use.end))
            spans[use.section][run.name] = min(start, use.start), max(end, use.end)
    found = {}
    for section, users in spans.items():
        last: list[str] = []
        by_end = iter(sorted(users, key=lambda name: users[name][::-1]))
        ended = next(by_end, None)
        for name in sorted(users, key=users.__getitem__):
            while ended is not None and ended != name and users[ended][1] <= users[name][0]:
                last = [other for other in last if users[other][1] > users[ended][0]] + [ended]
                ended = next(by_end, None)
            found[name, section] = [at for at in last if not _coupled(railway, at, name, section)]
    return found


def _coupled(railway: Railway, one: str, other: str, section: str) -> bool:
    """Whether two trains may share this section, so that a turn orders them instead."""
    network = railway.network
    if network.chain_number[one] == network.chain_number[other]:
        return True
    for turn in filter(None, (network.turn_before.get(one), network.turn_after.get(one))):
        platforms = network.place(network.trains[turn.departing[0]].stops[0]).platforms
        on_platform = any(section in sections for sections in platforms.values())
        if on_platform and other in turn.arriving + turn.departing:
            return True
    return False
