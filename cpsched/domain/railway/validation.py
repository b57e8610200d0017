"""Refuses a railway whose parts do not fit together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError
from cpsched.base.field_limits import check_fields
from cpsched.base.names import check_known, check_unique
from cpsched.base.times import clock
from cpsched.domain.railway import works
from cpsched.domain.railway.physics.validation import check_physics
from cpsched.domain.railway.routing.index import Index
from cpsched.domain.railway.timetable import Past, Stop, Train, Turn

if TYPE_CHECKING:
    from cpsched.domain.railway.problem import Railway

_HALF_A_DAY = 12 * 3600


def validate(railway: Railway) -> None:
    """Raise `InputError` for a bad value, an unknown name or a contradiction."""
    check_fields(railway)
    check_unique("section", (part.name for part in railway.sections), "sections")
    check_unique("block", (part.name for part in railway.blocks), "blocks")
    check_unique("signal", (part.name for part in railway.signals), "signals")
    check_unique("rolling stock", (part.name for part in railway.rolling_stock), "rolling_stock")
    check_unique("train", (part.name for part in railway.trains), "trains")
    stations = (name for at in railway.stations for name in {at.name, at.code or at.name})
    check_unique("station", stations, "stations")
    index = railway.network
    _check_infrastructure(railway, index)
    for train in railway.trains:
        _check_train(train, index)
    _check_turns(railway, index)
    _check_links(railway, index)
    if railway.works:
        works.check_works(railway)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, place=place) from None


def _check_infrastructure(railway: Railway, index: Index) -> None:
    for section in railway.sections:
        place = f"section {section.name!r}"
        for stock in (section.barred, section.running_time, section.clearing_time):
            if isinstance(stock, tuple | Mapping):
                check_known("rolling stock", stock, index.stock, place)
    for block in railway.blocks:
        place = f"block {block.name!r}"
        if not block.sections:
            raise InputError("needs at least one section", place=place)
        check_known("section", block.sections, index.sections, place)
        check_known("rolling stock", block.barred, index.stock, place)
        for key in ("lengths", "speeds", "running_times", "clearing_times"):
            given = getattr(block, key)
            if isinstance(given, Mapping):
                check_known("rolling stock", given, index.stock, place)
            for values in given.values() if isinstance(given, Mapping) else [given]:
                if values and len(values) != len(block.sections):
                    cause = f"{key} has {len(values)} values for {len(block.sections)} sections"
                    raise InputError(cause, place=place)
    signals = dict.fromkeys(name for block in railway.blocks for name in (block.entry, block.exit))
    check_known("signal", (signal.name for signal in railway.signals), signals, "signals")
    check_known("section", railway.closed, index.sections, "closed")
    for station in railway.stations:
        place = f"station {station.name!r}"
        if not station.platforms or not all(station.platforms.values()):
            raise InputError("needs platforms, each with a section", place=place)
        check_unique("platform", station.platforms, place)
        for sections in station.platforms.values():
            check_known("section", sections, index.sections, place)
    check_physics(index.sections, railway.blocks, railway.stations, railway.rolling_stock)


def _check_train(train: Train, index: Index) -> None:
    place = f"train {train.name!r}"
    if len(train.stops) < 2:
        raise InputError("needs at least two stops: where it starts and ends", place=place)
    if train.stock is not None:
        check_known("rolling stock", [train.stock], index.stock, place)
    if not all(train.routes):
        raise InputError("one of its routes is empty", place=place)
    for route in (train.route, *train.routes, train.past.blocks if train.past else ()):
        check_known("block", route, index.blocks, place)
    if train.announced:
        check_known("block", train.announced.route, index.blocks, place)
    if train.past:
        _check_past(train.past, place)
    latest = 0
    for at, stop in enumerate(train.stops):
        with _at(f"{place}, stop {at + 1}"):
            _check_stop(train, at, index)
            for time in (stop.arrival, stop.departure):
                if time is not None and time < latest:
                    raise InputError(
                        f"{clock(time)} at {stop.at!r} is before the previous time, "
                        f"{clock(latest)}; after midnight, count on from 24:00"
                    )
                latest = latest if time is None else time
    if train.stands_from is not None:
        if not index.halts(train.stops[0]):
            raise InputError("stands_from needs a halt at the first stop", place=place)
        if train.name in index.turn_before:
            raise InputError("has stands_from, but a turn forms it", place=place)


def _check_past(past: Past, place: str) -> None:
    if any(at >= len(past.blocks) for at in past.stands):
        raise InputError("past.stands names a block that past.blocks does not have", place=place)
    if any(each.position >= len(past.entries) for each in past.breakdowns):
        raise InputError("it breaks down on a section that it has not entered", place=place)


def _check_stop(train: Train, at: int, index: Index) -> None:
    stop: Stop = train.stops[at]
    place = index.place(stop)
    platforms = [*([] if stop.platform is None else [stop.platform]), *(stop.other_platforms or ())]
    if platforms and place.kind == "signal":
        raise InputError(f"signal {stop.at!r} has no platforms")
    check_known("platform", platforms, place.platforms, "")
    last = at == len(train.stops) - 1
    if stop.reverses and (at == 0 or last or not index.halts(stop)):
        raise InputError("a train reverses only where it halts, between its first and last stop")
    if stop.min_dwell and not index.halts(stop):
        raise InputError(f"has a min_dwell, but the train passes {stop.at!r}")
    if stop.max_dwell is not None and stop.max_dwell < stop.shortest_dwell:
        raise InputError(f"max_dwell is below the shortest dwell, {stop.shortest_dwell} s")
    if stop.earliest is not None and stop.latest is not None and stop.latest < stop.earliest:
        raise InputError("latest is before earliest")
    implied = at == 0 and any(
        (each.arrival, each.departure) != (None, None) for each in train.stops
    )
    if train.primary_delay(at) and (last or (stop.departure is None and not implied)):
        raise InputError("a delay needs a departure time, at a stop before the last")
    arrival = None if at == 0 else stop.arrival
    if stop.pinned and arrival is None and (last or stop.departure is None):
        raise InputError("is pinned, but has no time to pin")


def _check_links(railway: Railway, index: Index) -> None:
    for number, connection in enumerate(railway.connections, 1):
        with _at(f"connection {number}"):
            _check_pair(connection.arriving, connection.departing, index)
            feeds, leaves = index.connected_stops(connection)
            arrival = index.trains[connection.arriving].stops[feeds].arrival
            departure = index.trains[connection.departing].stops[leaves].departure
            _check_same_day(connection.departing, departure, "the train it waits for", arrival)
    for kind, orders in (("order", railway.orders), ("announced order", railway.announced_orders)):
        for number, order in enumerate(orders, 1):
            with _at(f"{kind} {number}"):
                _check_pair(order.first, order.second, index)
                check_known("section", [order.section], index.sections, "")


def _check_pair(one: str, other: str, index: Index) -> None:
    _check_trains([one, other], index)
    if index.chain_number[one] == index.chain_number[other]:
        raise InputError(f"turnarounds already link {one!r} and {other!r}; set their min_time")


def _check_trains(names: list[str], index: Index) -> None:
    check_known("train", names, index.trains, "")
    check_unique("train", names, "")


def _check_turns(railway: Railway, index: Index) -> None:
    for number, turn in enumerate(railway.turns, 1):
        with _at(f"turn {number}"):
            _check_turn(turn, index)
    check_unique("arriving train", (name for at in railway.turns for name in at.arriving), "turns")
    check_unique(
        "departing train", (name for at in railway.turns for name in at.departing), "turns"
    )
    feeders = {name: len(turn.arriving) for name, turn in index.turn_before.items()}
    formed = [name for name in index.trains if name not in feeders]
    for name in formed:
        for successor in index.turn_after[name].departing if name in index.turn_after else ():
            feeders[successor] -= 1
            if not feeders[successor]:
                formed.append(successor)
    for name, missing in feeders.items():
        if missing:
            raise InputError(f"train {name!r} is formed by a circle of turns", place="turns")


def _check_turn(turn: Turn, index: Index) -> None:
    _check_trains([*turn.arriving, *turn.departing], index)
    if not turn.arriving or not turn.departing:
        raise InputError("needs at least one train on each side")
    ends = [(name, "ends", index.trains[name].stops[-1]) for name in turn.arriving]
    ends += [(name, "starts", index.trains[name].stops[0]) for name in turn.departing]
    for name, verb, stop in ends:
        if not index.halts(stop):
            raise InputError(f"train {name!r} does not halt at {stop.at!r}, where it {verb}")
        if index.place(stop) is not index.place(ends[0][2]):
            first = f"{ends[0][0]!r} ends at {ends[0][2].at!r}"
            raise InputError(f"train {first}, but {name!r} {verb} at {stop.at!r}")
    arrival = max(index.trains[name].stops[-1].arrival or 0 for name in turn.arriving)
    for name in turn.departing:
        departure = index.trains[name].stops[0].departure
        _check_same_day(name, departure, "its rolling stock", arrival)


def _check_same_day(train: str, departure: int | None, awaited: str, arrival: int | None) -> None:
    if departure is not None and arrival is not None and arrival - departure > _HALF_A_DAY:
        raise InputError(
            f"train {train!r} leaves at {clock(departure)}, but {awaited} arrives at "
            f"{clock(arrival)}; after midnight, count on from 24:00"
        )
