"""Single-track lines."""

from itertools import combinations, pairwise

from attrs import evolve
from hypothesis import strategies as st

from cpsched.domain.single_track import Line, Pair, Segment, Station, Train, Window
from cpsched.studies.testing.strategies.draws import (
    after,
    maybe,
    pick,
    rarely,
    some_of,
    train_names,
)

_STATIONS = "ABCD"


@st.composite
def single_track_lines(draw: st.DrawFn, *, max_trains: int = 4) -> Line:
    """Two to four stations, with headways, station capacity, double track, windows and pairs."""
    count = draw(pick(2, 3, 3, 4))
    names = list(_STATIONS[:count])
    stations = [
        Station(name, tracks=draw(pick(None, 1, 1, 2)), meet_time=draw(maybe(0, 4)))
        for name in _STATIONS
    ]
    segments = [draw(_segments(pair)) for pair in pairwise(_STATIONS)]
    line = Line(
        departure_headway=draw(pick(0, 2, 5)),
        arrival_headway=draw(pick(0, 2, 5)),
        meet_time=draw(pick(0, 1, 3)),
        stations=stations[:count],
        segments=[segment for segment in segments[: count - 1] if segment],
        trains=draw(some_of([_trains(name, names) for name in train_names(max_trains)], 2)),
    )
    pairs = [draw(_pairs(line, *two)) for two in combinations(line.trains, 2) if draw(rarely(3))]
    return evolve(line, pairs=pairs)


@st.composite
def _pairs(draw: st.DrawFn, line: Line, one: Train, other: Train) -> Pair:
    """Safety times that may be longer or shorter than the line's."""
    routes, names = (line.route(one), line.route(other)), (one.name, other.name)
    shared = [line.stations[at].name for at in routes[0] if at in routes[1]]
    station, time = draw(pick(None, None, *shared)), draw(pick(0, 1, 9, 25))
    if routes[0].step != routes[1].step:
        return Pair(names, station=station, meet_time=time)
    return Pair(
        names, station=station, departure_headway=time, arrival_headway=draw(maybe(0, 12, one_in=2))
    )


@st.composite
def _segments(draw: st.DrawFn, between: tuple[str, str]) -> Segment | None:
    segment = Segment(
        between,
        double_track=draw(rarely(6)),
        departure_headway=draw(maybe(0, 6, one_in=10)),
        arrival_headway=draw(maybe(0, 6, one_in=10)),
    )
    return None if segment == Segment(between) else segment


@st.composite
def _trains(draw: st.DrawFn, name: str, stations: list[str]) -> Train:
    route = stations[::-1] if draw(st.booleans()) else stations
    part = draw(pick(route, route, route[1:], route[:-1]))
    route = part if len(part) > 1 else route
    runs = tuple(draw(pick(10, 4, 17)) for _ in _STATIONS[1:])[: len(route) - 1]
    slack, wait, start = draw(maybe(0, 3, one_in=2)), draw(pick(0, 0, 2)), draw(st.integers(0, 12))
    spare, held = draw(maybe(20, 5, 0, one_in=5)), draw(maybe(3, 12, one_in=5))
    windows = []
    if spare is not None:
        latest = start + sum(runs) + wait * len(runs) + spare
        windows.append(Window(route[-1], latest_arrival=latest))
    if held and len(route) > 2:
        windows.append(Window(route[1], earliest_departure=start + runs[0] + held))
    return Train(
        name,
        origin=route[0],
        destination=route[-1],
        min_run=runs,
        max_run=None if slack is None else tuple(run + slack for run in runs),
        min_wait=wait,
        max_wait=after(wait, draw(maybe(5, 0))),
        earliest_departure=start,
        latest_departure=after(start, draw(maybe(20, 5, 0, one_in=5))),
        windows=windows,
    )
