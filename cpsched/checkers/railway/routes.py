"""Checks that a train may take its route."""

import math
from collections.abc import Iterator

from cpsched.base.results import Violation
from cpsched.checkers.railway.journey import Journey


def check_route(journey: Journey) -> Iterator[Violation]:
    """Every reason why the train may not take this route."""
    yield from _check_track(journey)
    yield from _check_choice(journey)
    yield from _check_platforms(journey)
    yield from _check_suitability(journey)
    yield from _check_fit(journey)


def _check_track(journey: Journey) -> Iterator[Violation]:
    """No closed section from now on, nothing barred to the stock, and no halt on a main track."""
    network, stock = journey.railway.network, journey.train.stock
    closed, now, past = set(journey.railway.closed), journey.railway.now, journey.train.past
    done = [time for time in past.entries if time < now] if past and now is not None else []
    for position, (passage, time) in enumerate(zip(journey.passages, journey.entries, strict=True)):
        name, section = passage.section, network.sections[passage.section]
        if name in closed and position >= len(done):
            yield journey.breach(
                "closed", f"uses {name}, which is closed", resource=name, time=time
            )
        if stock in section.barred:
            cause = f"uses {name}, which is barred to {stock}"
            yield journey.breach("barred", cause, resource=name, time=time)
        if passage.halts and section.no_stop:
            cause = f"halts on {name}, where no train may stop"
            yield journey.breach("no stop", cause, resource=name, time=time)
    for block in journey.route.blocks:
        if stock in network.blocks[block].barred:
            yield journey.breach("barred", f"uses block {block}, which is barred to {stock}")


def _check_choice(journey: Journey) -> Iterator[Violation]:
    """The route is the timetable's if that is pinned, one of those listed, and true to the past."""
    railway, train, route = journey.railway, journey.train, journey.route
    if train.pin_route or railway.rules.routes == "timetable":
        planned = railway.network.timetable_route(train)
        if (route.blocks, route.platforms) != (planned.blocks, planned.platforms):
            yield journey.breach("route", "must keep its timetable route, but takes another")
    elif train.routes and route.blocks not in (train.route, *train.routes):
        yield journey.breach("route", "takes a route that is not among those listed for it")
    if train.past is not None:
        if route.blocks[: len(train.past.blocks)] != train.past.blocks:
            blocks = ", ".join(train.past.blocks)
            yield journey.breach(
                "past", f"has already taken {blocks}, but its route starts otherwise"
            )
        for stop, was, now in zip(train.stops, train.past.platforms, route.platforms, strict=False):
            if was and was != now:
                yield journey.breach("past", f"has already used platform {was} at {stop.at}")


def _check_platforms(journey: Journey) -> Iterator[Violation]:
    """A train keeps its timetable platform, or changes to one that is allowed."""
    railway, train = journey.railway, journey.train
    planned = railway.network.timetable_platforms(train)
    stays = train.stands_from is not None and not (train.past and any(train.past.platforms[:1]))
    calls = zip(train.stops, planned, journey.route.platforms, strict=True)
    for at, (stop, own, used) in enumerate(calls):
        if own is None:
            allowed = stop.other_platforms or None
        elif not railway.rules.platform_changes or (stays and not at and not stop.other_platforms):
            allowed = (own,)
        else:
            allowed = None if stop.other_platforms is None else (own, *stop.other_platforms)
        if allowed is not None and used not in allowed:
            names = " or ".join(dict.fromkeys(allowed))
            yield journey.breach("platform", f"uses platform {used} at {stop.at}, not {names}")


def _check_suitability(journey: Journey) -> Iterator[Violation]:
    """A train is moved only to a track that has a platform, and is long enough for it."""
    network, train = journey.railway.network, journey.train
    past = train.past.platforms if train.past else ()
    calls = zip(train.stops, journey.booked.route.platforms, journey.route.platforms, strict=True)
    for at, (stop, usual, used) in enumerate(calls):
        if used == usual or used in past[at : at + 1] or not journey.booked.halts[at]:
            continue
        station = network.stations[network.place(stop).name]
        lengths = {
            platform: sum(
                math.inf if (metres := network.sections[name].length) is None else metres
                for name in sections
            )
            for platform, sections in station.platforms.items()
        } | dict(station.platform_lengths)
        if used in station.no_platform and usual not in station.no_platform:
            cause = f"halts on track {used} at {stop.at}, which has no platform"
        elif (has := lengths[used or ""]) < min(journey.length, lengths[usual or ""]):
            cause = f"is {journey.length:g} m long, but platform {used} at {stop.at} has {has:g} m"
        else:
            continue
        yield journey.breach("platform", cause, time=journey.times[at][0])


def _check_fit(journey: Journey) -> Iterator[Violation]:
    """A train that is joined or split stands wholly on its platform."""
    turn = journey.railway.network.turn_after.get(journey.name)
    if turn is None or turn.kind == "turnaround":
        return
    platform = journey.platform(-1)
    moved = 0
    for passage in reversed(journey.passages):
        if passage.section not in platform and passage.clearing > moved:
            cause = f"is too long for its {turn.kind}: it still stands on {passage.section}"
            yield journey.breach("turn", cause, resource=passage.section, time=journey.arrival)
            return
        moved += passage.running
