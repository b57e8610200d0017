"""Single-track lines."""

from itertools import pairwise

from hypothesis import strategies as st

from cpsched.single_track import Line, Segment, Station, Train, Window
from cpsched.testing.strategies.draws import after, maybe, pick, rarely


@st.composite
def single_track_lines(draw: st.DrawFn, *, max_trains: int = 4) -> Line:
    """Two to four stations, with headways, station capacity, double track and windows."""
    names = list("ABCD"[: draw(pick(2, 3, 3, 4))])
    stations = [
        Station(name, tracks=draw(maybe(2, 1, one_in=2)), meet_time=draw(maybe(0, 4)))
        for name in names
    ]
    segments = [
        Segment(
            pair,
            double_track=draw(st.booleans()),
            departure_headway=draw(maybe(0, 6)),
            arrival_headway=draw(maybe(0, 6)),
        )
        for pair in pairwise(names)
        if draw(rarely())
    ]
    count = draw(st.integers(min(2, max_trains), max_trains))
    return Line(
        departure_headway=draw(pick(0, 2, 5)),
        arrival_headway=draw(pick(0, 2, 5)),
        meet_time=draw(pick(0, 1, 3)),
        stations=stations,
        segments=segments,
        trains=[draw(_trains(f"T{number + 1}", names)) for number in range(count)],
    )


@st.composite
def _trains(draw: st.DrawFn, name: str, stations: list[str]) -> Train:
    route = stations[::-1] if draw(st.booleans()) else stations
    if len(route) > 2:
        route = draw(pick(route, route, route[1:], route[:-1]))
    runs = tuple(draw(pick(10, 4, 17)) for _ in route[1:])
    slack, wait, start = draw(maybe(0, 3, one_in=2)), draw(pick(0, 0, 2)), draw(st.integers(0, 12))
    windows = []
    if draw(rarely(5)):
        latest = start + sum(runs) + wait * len(runs) + draw(pick(20, 5, 0))
        windows.append(Window(route[-1], latest_arrival=latest))
    if len(route) > 2 and draw(rarely(5)):
        windows.append(Window(route[1], earliest_departure=start + runs[0] + draw(pick(3, 12))))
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
