"""The order of a plan's trains on each section."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from cpsched.domain.railway.plan import Plan, TrainRun
from cpsched.domain.railway.problem import Railway
from cpsched.domain.railway.timetable import Order


class SectionUse(NamedTuple):
    """One or more blocking times in a row of one train on one section.

    In the first it runs toward the stop `since`, and in the last toward the stop `until`.
    """

    start: int
    end: int
    train: str
    since: int
    until: int


def section_uses(railway: Railway, runs: Iterable[TrainRun]) -> dict[str, list[SectionUse]]:
    """The uses of each section, in order. The runs must fit their trains."""
    found: dict[str, list[SectionUse]] = defaultdict(list)
    for run in runs:
        train, toward = railway.network.trains[run.name], 1
        route = railway.network.route(train, run.route, [call.platform for call in run.calls])
        for passage, use in zip(route.passages, run.blocking, strict=True):
            found[use.section].append(SectionUse(use.start, use.end, run.name, toward, toward))
            toward += bool(passage.stop)
    return {
        section: [_joined(list(own)) for _, own in groupby(sorted(uses), lambda use: use.train)]
        for section, uses in found.items()
    }


def orders_of(railway: Railway, plan: Plan, since: int | None = None) -> Iterator[Order]:
    """One order for each stretch on which two trains follow each other, unless both began `since`.

    Trains cannot change places between two sections that both cross in a row (Arenas §3.4.6).
    """
    runs = [run for run in plan.trains if since is None or run.blocking[-1].end > since]
    neighbours: dict[tuple[str, str], set[str]] = defaultdict(set)
    for run in runs:
        for one, other in pairwise(use.section for use in run.blocking):
            neighbours[run.name, one].add(other)
            neighbours[run.name, other].add(one)
    known: set[tuple[str, int, str, int, str]] = set()
    for section, uses in section_uses(railway, runs).items():
        latest = {use.train: use for use in uses}
        earliest = {use.train: use for use in reversed(uses)}
        for first, second in _successions(uses):
            if _coupled(railway, first.train, second.train, section):
                continue
            if since is not None and first.start < since:
                continue
            until = None if latest[first.train] is first else first.until
            start = None if earliest[second.train] is second else second.since
            pair = (first.train, until or 0, second.train, start or 0)
            beside = neighbours[first.train, section] & neighbours[second.train, section]
            if not any((*pair, other) in known for other in beside):
                yield Order(
                    first.train, second.train, section, first_until=until, second_from=start
                )
            known.add((*pair, section))


def reversed_orders(railway: Railway, plan: Plan, orders: Iterable[Order]) -> Iterator[Order]:
    """Those of the orders that a plan does not keep."""
    orders = list(orders)
    named = {name for order in orders for name in (order.first, order.second)}
    uses = section_uses(railway, (run for run in plan.trains if run.name in named))
    for order in orders:
        own, until, since = uses.get(order.section, ()), order.first_until, order.second_from or 0
        ends = [at.end for at in own if at.train == order.first and at.since <= (until or at.since)]
        starts = [at.start for at in own if at.train == order.second and at.until >= since]
        if ends and starts and max(ends) > min(starts):
            yield order


def _joined(uses: list[SectionUse]) -> SectionUse:
    return uses[0]._replace(end=max(use.end for use in uses), until=uses[-1].until)


def _successions(uses: list[SectionUse]) -> Iterator[tuple[SectionUse, SectionUse]]:
    """Each use with those last before it: several only where trains shared it, as in a join."""
    last: list[SectionUse] = []
    by_end = iter(sorted(uses, key=lambda use: (use.end, use.start)))
    ended = next(by_end, None)
    for use in uses:
        while ended is not None and ended is not use and ended.end <= use.start:
            last = [other for other in last if other.end > ended.start] + [ended]
            ended = next(by_end, None)
        yield from ((before, use) for before in last)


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
