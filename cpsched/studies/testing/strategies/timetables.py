"""Trains for a line of stations, and the connections, turns and orders between them."""

from collections.abc import Sequence
from itertools import permutations

from attrs import evolve
from hypothesis import strategies as st

from cpsched.domain.railway import Connection, Order, Railway, Station, Stop, Train, Turn
from cpsched.studies.testing.strategies.draws import (
    after,
    maybe,
    pick,
    rarely,
    some_of,
    sometimes,
    train_names,
)

START = 100
"""The earliest time of any timetable. It leaves room to run early."""


@st.composite
def timetables(draw: st.DrawFn, infrastructure: Railway, *, max_trains: int = 3) -> Railway:
    """The railway with trains that leave within a minute of each other.

    Its stations must lie along a line, in their listed order, with routes both ways.
    """
    trains = draw(some_of([_trains(name, infrastructure) for name in train_names(max_trains)], 2))
    turns = []
    if len(trains) > 1 and draw(rarely()):
        trains, turn = draw(_turned(trains, infrastructure))
        turns.append(turn)
    turned = {name for turn in turns for name in (*turn.arriving, *turn.departing)}
    pairs = [(a, b) for a, b in permutations(trains, 2) if not {a.name, b.name} <= turned]
    connections = [
        Connection(arriving.name, departing.name, stop.at, lag)
        for arriving, departing in pairs
        for stop in arriving.stops[1:]
        if stop.at in {other.at for other in departing.stops[:-1]}
        for lag in (10, 0, 45)
    ]
    orders = [
        Order(first.name, second.name, section.name)
        for first, second in pairs
        for section in infrastructure.sections
    ]
    connection = draw(maybe(*connections)) if connections else None
    order = draw(maybe(*orders, one_in=6)) if orders else None
    return evolve(
        infrastructure,
        trains=trains,
        turns=turns,
        connections=[connection] if connection else [],
        orders=[order] if order else [],
    )


@st.composite
def _trains(draw: st.DrawFn, name: str, railway: Railway) -> Train:
    way = list(railway.stations[::-1] if draw(st.booleans()) else railway.stations)
    part = draw(pick(way, way, [way[0], way[-1]], way[:2], way[1:]))
    way = part if len(part) > 1 else way
    reverses = draw(rarely(8)) and len(way) == 2
    stops = draw(_stops([*way, way[0]] if reverses else way, START + draw(st.integers(0, 40))))
    if reverses:
        stops[1] = evolve(stops[1], passes=False, reverses=True)
    if draw(rarely(8)) and not stops[0].pinned:
        stops[0] = evolve(stops[0], arrival=None, departure=None)
    if len(stops) > 2 and stops[1].passes and draw(rarely(2)):
        stops[1] = evolve(stops[1], arrival=None, departure=None, delay=0)
    stock = draw(pick(None, *(stock.name for stock in railway.rolling_stock)))
    stands = draw(maybe(START, one_in=3 if stock else 10))
    return Train(
        name,
        stops,
        stock=stock,
        pin_route=draw(rarely(8)),
        delay=draw(sometimes(0, 10, 25)),
        weight=draw(pick(1, 1, 2, 5)),
        value=draw(maybe(30, 5, one_in=8)),
        green_wave=draw(maybe(True, False, one_in=6)),
        stands_from=None if stops[0].passes else stands,
        recovery=draw(sometimes(0, 10, one_in=8)),
        late_weight=draw(maybe(0, 4, one_in=10)),
    )


@st.composite
def _stops(draw: st.DrawFn, way: Sequence[Station], time: int) -> list[Stop]:
    stops = []
    for index, station in enumerate(way):
        is_first, is_last = index == 0, index == len(way) - 1
        passes, pinned = draw(rarely(3)), draw(rarely(20)) and is_first
        dwell, least, most = draw(pick(0, 10)), draw(maybe(0, 5)), draw(maybe(10, 25, one_in=6))
        if passes:
            dwell, least, most = 0, None, None
        arrival = time - dwell if is_first else time + draw(pick(30, 20, 50, 80))
        time = arrival + dwell
        platform, platforms = draw(maybe(0, -1)), list(station.platforms)
        earliest = after(time, draw(maybe(-10, 5, one_in=10)))
        delay, weight = draw(sometimes(0, 15, one_in=8)), draw(sometimes(1, 0, 3, one_in=8))
        stops.append(
            Stop(
                station.name,
                None if is_first and not dwell else arrival,
                None if is_last and not dwell else time,
                platform=None if platform is None else platforms[platform],
                passes=passes,
                min_dwell=least,
                max_dwell=most,
                earliest=None if pinned else earliest,
                latest=after(time, draw(maybe(90, 30, one_in=10))),
                pinned=pinned,
                delay=0 if is_first or is_last else delay,
                weight=weight,
                early_arrival_weight=draw(maybe(0, 4, one_in=8)),
                late_departure_weight=draw(maybe(0, 4, one_in=8)),
            )
        )
    return stops


@st.composite
def _turned(draw: st.DrawFn, trains: list[Train], railway: Railway) -> tuple[list[Train], Turn]:
    """The first trains end at the last station, and their stock forms the others."""
    shapes = [(1, 1), (1, 1), (2, 1), (1, 2), (2, 2)]
    sizes = draw(pick(*(shape for shape in shapes if sum(shape) <= len(trains))))
    arriving, departing = trains[: sizes[0]], trains[sizes[0] : sum(sizes)]
    way, turned = railway.stations[-2:], []
    for train in arriving:
        stops = draw(_stops(way, START + draw(st.integers(0, 30))))
        stops[-1] = evolve(stops[-1], passes=False, platform=None)
        turned.append(evolve(train, stops=stops, stands_from=None))
    for train in departing:
        stops = draw(_stops(way[::-1], START + draw(st.integers(40, 90))))
        stops[0] = evolve(stops[0], passes=False, platform=None)
        turned.append(evolve(train, stops=stops, stands_from=None))
    names = [[train.name for train in side] for side in (arriving, departing)]
    return [*turned, *trains[sum(sizes) :]], Turn(names[0], names[1], draw(pick(0, 20)))
