"""A made-up day on a single-track line."""

import math
import random
from itertools import accumulate

from cpsched.base.errors import InputError
from cpsched.domain.single_track import Line, Segment, Station, Train

_FIRST_DEPARTURE = 5 * 3600
_BRAKING_SECONDS = 45
"""What a halt adds to the running time before it."""

_SPEEDS = {"R": 80, "IC": 110, "F": 60}
"""Regional, intercity and freight trains, in km/h."""

_PATTERN = ("R", "IC", "R", "F", "R")


def generate_single_track(
    *, stations: int = 20, trains: int = 60, hours: float = 18, seed: int = 0
) -> Line:
    """Regional, intercity and freight trains that leave from both ends over `hours` hours.

    Stations lie 4–10 km apart and have two tracks. Every fifth is a town with three, where
    intercity trains stop and some regional trains end. About one segment in ten is double track.
    """
    for name, value, least, most in (
        ("stations", stations, 2, 200),
        ("trains", trains, 1, 2_000),
        ("hours", hours, 0, 24 * 30),
    ):
        if not least <= value <= most:
            raise InputError(f"{name} must be from {least} to {most:,}, not {value:g}")
    chance = random.Random(seed)
    marks = accumulate((chance.uniform(4, 10) for _ in range(stations - 1)), initial=0.0)
    line = [
        Station(f"S{index + 1:02}", km=round(km, 1), tracks=3 if _is_town(index) else 2)
        for index, km in enumerate(marks)
    ]
    doubled = sorted(chance.sample(range(stations - 1), (stations - 1 + 3) // 10))
    interval = hours * 3600 / math.ceil(trains / 2)
    return Line(
        name=f"Generated single-track line, seed {seed}",
        departure_headway=180,
        arrival_headway=120,
        meet_time=60,
        run_gain=15,
        stations=line,
        segments=[Segment((line[k].name, line[k + 1].name), double_track=True) for k in doubled],
        trains=[_train(number, line, interval, chance) for number in range(trains)],
    )


def _is_town(station: int) -> bool:
    return station % 5 == 0


def _train(number: int, line: list[Station], interval: float, chance: random.Random) -> Train:
    slot, backwards = divmod(number, 2)
    kind = _PATTERN[slot % len(_PATTERN)]
    route = list(range(len(line)))
    towns = [index for index in route[1:-1] if _is_town(index)]
    if kind == "R" and towns and chance.random() < 0.3:
        town = chance.choice(towns)
        route = route[: town + 1] if 2 * town >= len(line) else route[town:]
    if backwards:
        route.reverse()
    waits = [{"R": 45, "IC": 90 * _is_town(index), "F": 0}[kind] for index in route[1:-1]]
    runs = []
    for start, end, wait in zip(route, route[1:], [*waits, 1], strict=False):
        km = abs((line[end].km or 0) - (line[start].km or 0))
        runs.append(round(3600 * km / _SPEEDS[kind]) + (_BRAKING_SECONDS if wait else 0))
    departure = _FIRST_DEPARTURE + (slot + chance.uniform(0, 0.5)) * interval
    return Train(
        f"{kind}{number + 1}",
        origin=line[route[0]].name,
        destination=line[route[-1]].name,
        min_run=runs,
        max_run=[run + run // 4 for run in runs],
        min_wait=waits,
        earliest_departure=60 * round(departure / 60),
    )
