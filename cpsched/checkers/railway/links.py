"""Checks connections, turns, pinned orders and the order of entry."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise, product

from cpsched.base.results import Violation
from cpsched.base.times import clock
from cpsched.checkers.railway.journey import BlockingTime, Journey
from cpsched.domain.railway import Connection, Order, Railway, Turn


def check_links(railway: Railway, journeys: Mapping[str, Journey]) -> Iterator[Violation]:
    """Every broken rule that names two trains, where both run."""
    for connection in railway.connections:
        if connection.arriving in journeys and connection.departing in journeys:
            arriving, departing = journeys[connection.arriving], journeys[connection.departing]
            yield from _check_connection(connection, arriving, departing)
    for order in railway.orders:
        if order.first in journeys and order.second in journeys:
            yield from _check_order(order, journeys[order.first], journeys[order.second])
    for turn in railway.turns:
        if all(name in journeys for name in turn.arriving + turn.departing):
            yield from _check_turn(turn, journeys)
            yield from _check_formation(turn, journeys)
    if railway.rules.keep_entry_order:
        yield from _check_entry_order(railway, journeys)


def _calls_at(journey: Journey, place: str) -> list[int]:
    network = journey.railway.network
    return [
        at
        for at, stop in enumerate(journey.train.stops)
        if network.place(stop) is network.place(place)
    ]


def _check_connection(
    connection: Connection, arriving: Journey, departing: Journey
) -> Iterator[Violation]:
    """Passengers have `min_time` to change trains."""
    last = len(departing.train.stops) - 1
    arrival = arriving.times[min(n for n in _calls_at(arriving, connection.at) if n)][0]
    departure = departing.times[max(n for n in _calls_at(departing, connection.at) if n < last)][1]
    if (short := arrival + connection.min_time - departure) > 0:
        yield Violation(
            "connection",
            f"{departing.name} leaves {connection.at} at {clock(departure)}, {short} s too soon "
            f"for its connection from {arriving.name}, which arrives at {clock(arrival)}",
            trains=(arriving.name, departing.name),
            time=departure,
            duration=short,
        )


def changed_orders(railway: Railway, journeys: Mapping[str, Journey]) -> int:
    """The number of pairs of trains that do not keep an announced order."""
    return len(
        {
            frozenset((order.first, order.second))
            for order in railway.announced_orders
            if order.first in journeys and order.second in journeys
            if any(_check_order(order, journeys[order.first], journeys[order.second]))
        }
    )


def _toward(journey: Journey, section: str) -> Iterator[tuple[BlockingTime, int]]:
    """A train's blocking times on a section, each with the stop that it is running toward."""
    for hold in journey.holds:
        if hold.section == section:
            yield hold, 1 + sum(bool(at.stop) for at in journey.passages[: hold.position])


def _check_order(order: Order, first: Journey, second: Journey) -> Iterator[Violation]:
    """The first train frees the section, and the buffer passes, before the second reserves it."""
    until = math.inf if order.first_until is None else order.first_until
    ends = [hold.end for hold, stop in _toward(first, order.section) if stop <= until]
    since = order.second_from or 0
    starts = [hold.start for hold, stop in _toward(second, order.section) if stop >= since]
    if ends and starts and (short := max(ends) + first.railway.rules.buffer - min(starts)) > 0:
        yield Violation(
            "order",
            f"{first.name} must use {order.section} before {second.name}, but holds it until "
            f"{clock(max(ends))}, and {second.name} reserves it at {clock(min(starts))}",
            trains=(first.name, second.name),
            resource=order.section,
            time=min(starts),
            duration=short,
        )


def _check_turn(turn: Turn, journeys: Mapping[str, Journey]) -> Iterator[Violation]:
    """The trains use one platform, the turn has its time, and the platform is held throughout."""
    first_arrival = min(journeys[name].arrival for name in turn.arriving)
    for names in product(turn.arriving, turn.departing):
        arriving, departing = (journeys[name] for name in names)
        about = f"{arriving.name} forms {departing.name} in a {turn.kind}"
        if arriving.platform(-1) != departing.platform(0):
            platforms = f"{arriving.route.platforms[-1]} and {departing.route.platforms[0]}"
            message = f"{about}, but they use platforms {platforms}"
            yield Violation("turn", message, trains=names, time=arriving.arrival)
        if (short := arriving.arrival + turn.min_time - departing.departure) > 0:
            message = (
                f"{about} of {turn.min_time} s, but arrives at {clock(arriving.arrival)}, "
                f"and {departing.name} leaves at {clock(departing.departure)}"
            )
            yield Violation("turn", message, trains=names, time=departing.departure, duration=short)
    for name in turn.departing:
        journey = journeys[name]
        due = journey.departure if turn.kind == "turnaround" else first_arrival
        if journey.entries[0] != due and due <= journey.departure:
            cause = (
                f"must take over its platform at {clock(due)} after its {turn.kind}, "
                f"not at {clock(journey.entries[0])}"
            )
            yield journey.breach("turn", cause, resource=journey.passages[0].section, time=due)


def _check_formation(turn: Turn, journeys: Mapping[str, Journey]) -> Iterator[Violation]:
    """All the trains of a join or a split fit on its platform together."""
    arriving = [journeys[name] for name in turn.arriving]
    last = max(arriving, key=lambda journey: journey.arrival)
    lengths = [last.railway.network.sections[name].length for name in sorted(last.platform(-1))]
    needs, has = sum(journey.length for journey in arriving), sum(filter(None, lengths))
    if turn.kind != "turnaround" and None not in lengths and needs > has + 1e-6:
        yield Violation(
            "turn",
            f"the {turn.kind} of {' and '.join(turn.arriving)} needs {needs:g} m, "
            f"but platform {last.route.platforms[-1]} at {last.train.stops[-1].at} has {has:g} m",
            trains=turn.arriving,
            resource=last.passages[-1].section,
            time=last.arrival,
        )


def _check_entry_order(railway: Railway, journeys: Mapping[str, Journey]) -> Iterator[Violation]:
    """Trains that come in on one line enter in the order in which they reach it."""
    serving = {name for works in railway.works for name in works.trains}
    queues: dict[tuple[str, str], list[Journey]] = defaultdict(list)
    for train in railway.trains:
        journey = journeys.get(train.name)
        if journey is None or train.name in serving or (train.past and train.past.entries):
            continue
        if not journey.booked.halts[0] and journey.booked.start is not None:
            place = railway.network.place(train.stops[0]).name
            queues[place, journey.booked.route.passages[0].section].append(journey)
    for (place, section), queue in queues.items():
        queue.sort(key=lambda journey: (journey.booked.ready(0), journey.booked.start))
        for ahead, behind in pairwise(queue):
            if behind.departure < ahead.departure:
                yield Violation(
                    "order",
                    f"{behind.name} enters at {place} at {clock(behind.departure)}, before "
                    f"{ahead.name}, which is ahead of it on that line",
                    trains=(ahead.name, behind.name),
                    resource=section,
                    time=behind.departure,
                    duration=ahead.departure - behind.departure,
                )
