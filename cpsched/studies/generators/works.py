"""The generated corridor with one track closed, at the sizes in Arenas (2016), §4.6.

As in the thesis, the timetable is free of conflicts, the possession lies in the middle of it, the
track beside the works is limited to 40 km/h, and a works train runs to the site and from it.
"""

import random
from collections import defaultdict
from collections.abc import Iterator

from attrs import evolve

from cpsched.checkers.railway import as_given
from cpsched.domain.railway import Railway, Rules, SpeedLimit, Stop, Train, Works
from cpsched.studies.generators.corridor import TWO_WAY_GAP, generate_corridor
from cpsched.studies.generators.timetables import check_size

_HOUR = 3600
_DAY_STARTS = 6 * _HOUR
_TRAINS_AN_HOUR = 12.2
_SECTIONS_IN_GAP, _CLOSED = 20, 8
_LIMIT = 40
_SLOT = 30


def generate_corridor_works(
    *, trains: int | None = None, hours: float = 2, seed: int = 0
) -> Railway:
    """A possession of `hours`, in a timetable twice as long with about 12 trains an hour."""
    check_size(1 if trains is None else trains, 1, 2 * hours)
    if trains is None:
        trains = max(1, 2 * round(hours * _TRAINS_AN_HOUR))
    railway = generate_corridor(trains=trains, hours=2 * hours, seed=seed)
    duration = max(60, round(hours * 60) * 60)
    start = _DAY_STARTS + duration // 2 + _HOUR // 4
    first = random.Random(seed).choice((5, 9))
    closed = [f"e{TWO_WAY_GAP}.{at}" for at in range(first, first + _CLOSED)]
    beside = [f"w{TWO_WAY_GAP}.{_SECTIONS_IN_GAP + 1 - at}" for at in range(first, first + _CLOSED)]
    site = closed[_CLOSED // 2 - 1]
    inbound = [Stop("e-in", earliest=start - _HOUR), Stop(site)]
    works_trains = [
        Train("WT1", inbound, stock="freight", weight=0),
        Train("WT2", [site, "e-out"], stock="freight", weight=0),
    ]
    works = Works(
        "renewal",
        closed,
        start,
        duration,
        speed_limits=[SpeedLimit(beside[::-1], _LIMIT)],
        inbound="WT1",
        outbound="WT2",
    )
    return evolve(
        railway,
        name=f"Generated corridor with works, seed {seed}",
        rules=Rules(green_wave=True),
        trains=[*_without_conflicts(railway), *works_trains],
        works=[works],
    )


def _without_conflicts(railway: Railway) -> Iterator[Train]:
    """Each request in turn, in the first free path at or after the one that it asks for."""
    taken: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for train, run in zip(railway.trains, as_given(railway).trains, strict=True):
        clashing = sorted(
            (start - use.end, end - use.start)
            for use in run.blocking
            for start, end in taken[use.section]
            if end > use.start
        )
        shift = 0
        for after, before in clashing:
            if after < shift < before:
                shift = -(-before // _SLOT) * _SLOT
        for use in run.blocking:
            taken[use.section].append((use.start + shift, use.end + shift))
        yield evolve(train, stops=[_later(stop, shift) for stop in train.stops])


def _later(stop: Stop, shift: int) -> Stop:
    arrival, departure = (time and time + shift for time in (stop.arrival, stop.departure))
    return evolve(stop, arrival=arrival, departure=departure)
