"""A double-track main line with mixed traffic, of the size in Arenas (2016), §3.6.1.

Four of its ten stations have passing loops, and trains may use either track between the two
stations in the middle. The requests take no account of each other, so they conflict.
"""

import random
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from cpsched.domain.railway import (
    Block,
    Railway,
    RollingStock,
    Rules,
    Section,
    Signalling,
    Station,
    Stop,
    Train,
)
from cpsched.studies.generators.timetables import check_size, timetabled

STATIONS = ("Aby", "Bro", "Cott", "Dale", "Eske", "Ford", "Garth", "Holm", "Ings", "Juby")
TWO_WAY_GAP = 5
"""Gap n lies before station n, counted from 0. This one is signalled both ways on both tracks."""

_LONG_LOOPS, _SHORT_LOOPS = (2, 7), (4, 5)
_LENGTH, _THROAT, _PLATFORM = 70_000, 120, 760
_BLOCKS_IN_GAP, _SECTIONS_IN_BLOCK = 5, 4
_LINE_SPEED, _WRONG_LINE_SPEED, _TURNOUT_SPEED = 160, 100, 60
_TRAINS_AN_HOUR, _FULL_DAY, _LONGEST_DAY = 19, 200, 18
_DWELL, _MIN_DWELL = 60, 30

_STOCK = (
    RollingStock("intercity", length=260, max_speed=160, acceleration=0.5, braking=0.6),
    RollingStock("regional", length=110, max_speed=140, acceleration=0.9, braking=0.8),
    RollingStock("freight", length=600, max_speed=100, acceleration=0.25, braking=0.4),
)


class _Service(NamedTuple):
    """A kind of train. A local one starts or ends at the last station that it calls at."""

    prefix: str
    stock: str
    calls: tuple[int, ...]
    share: int
    local: bool = False


_SERVICES = (
    _Service("IC", "intercity", (), 2),
    _Service("IR", "intercity", (2, 7), 3),
    _Service("RE", "regional", (2, 4, 5, 7), 4),
    _Service("RB", "regional", tuple(range(10)), 2),
    _Service("LW", "regional", (0, 1, 2, 3, 4), 2, local=True),
    _Service("LE", "regional", (9, 8, 7, 6, 5), 2, local=True),
    _Service("FR", "freight", (), 4),
)


def generate_corridor(*, trains: int = 76, hours: float | None = None, seed: int = 0) -> Railway:
    """Requests from 06:00 on: 19 trains an hour, or a day of 18 hours for 200 trains or more."""
    if hours is None:
        hours = trains / _TRAINS_AN_HOUR if trains < _FULL_DAY else _LONGEST_DAY
    check_size(trains, 1, hours)
    rng = random.Random(seed)
    railway = _infrastructure(rng)
    services: list[_Service] = []
    requests = []
    for number in range(trains):
        if not services:
            services = [service for service in _SERVICES for _ in range(service.share)]
            rng.shuffle(services)
        start = 6 * 3600 + hours * 3600 * (number + rng.uniform(0, 1.2)) / trains
        train = _train(services.pop(), 101 + number, eastbound=number % 2 == 0)
        requests.append(timetabled(railway, train, int(start) // 30 * 30, _DWELL))
    return evolve(railway, name=f"Generated corridor, seed {seed}", trains=requests)


def _train(service: _Service, number: int, *, eastbound: bool) -> Train:
    track = "e" if eastbound else "w"
    stops = [
        Stop(STATIONS[at], platform="1" if eastbound else "2", min_dwell=_MIN_DWELL)
        for at in sorted(service.calls, reverse=not eastbound)
    ]
    stops = [Stop(f"{track}-in"), *stops, Stop(f"{track}-out")]
    if service.local:
        stops = stops[:-1] if (service.calls[0] == 0) == eastbound else stops[1:]
    return Train(f"{service.prefix}{number}", stops, stock=service.stock)


def _infrastructure(rng: random.Random) -> Railway:
    shares = [rng.uniform(0.85, 1.15) for _ in range(len(STATIONS) + 1)]
    open_line = _LENGTH - len(STATIONS) * (_PLATFORM + 2 * _THROAT)
    count = _BLOCKS_IN_GAP * _SECTIONS_IN_BLOCK
    lengths = [round(open_line * share / sum(shares) / count) for share in shares]
    sections = [
        Section(name, length, _LINE_SPEED)
        for track in "ew"
        for gap, length in enumerate(lengths)
        for name in _line(track, gap)
    ]
    stations = []
    for at, name in enumerate(STATIONS):
        platforms = {**_platforms("e", at), **_platforms("w", at)}
        metres = count * sum(lengths[: at + 1]) + (at + 0.5) * (_PLATFORM + 2 * _THROAT)
        stations.append(Station(name, dict(sorted(platforms.items())), km=round(metres / 1000, 1)))
        for track in "ew":
            main, *loops = _platforms(track, at).values()
            barred = ("intercity", "freight") if at in _SHORT_LOOPS else ()
            sections += [Section(_throat(track, at, end), _THROAT, _LINE_SPEED) for end in "ab"]
            sections.append(Section(main, _PLATFORM, _LINE_SPEED))
            sections += [Section(loop, _PLATFORM, _TURNOUT_SPEED, barred=barred) for loop in loops]
    return Railway(
        rules=Rules(mode="timetabling"),
        signalling=Signalling(approach_time=30),
        sections=sections,
        blocks=[*_blocks("e"), *_blocks("w")],
        stations=stations,
        rolling_stock=_STOCK,
    )


def _line(track: str, gap: int) -> list[str]:
    """The sections of one track between two stations, in its usual running order."""
    return [f"{track}{gap}.{at + 1}" for at in range(_BLOCKS_IN_GAP * _SECTIONS_IN_BLOCK)]


def _throat(track: str, station: int, end: str) -> str:
    """The switches before (`a`) or after (`b`) a station's platforms."""
    return f"{STATIONS[station]}.{track}{end}"


def _platforms(track: str, station: int) -> dict[str, str]:
    names = ("13" if track == "e" else "24")[: 1 + (station in _LONG_LOOPS + _SHORT_LOOPS)]
    return {name: f"{STATIONS[station]}.{name}" for name in names}


def _blocks(track: str) -> Iterator[Block]:
    """A starting signal has its platform's name, after an S."""
    order = list(range(len(STATIONS)))[:: 1 if track == "e" else -1]
    for before, after in pairwise([None, *order, None]):
        if track == "e":
            gap = 0 if before is None else before + 1
        else:
            gap = 0 if after is None else after + 1
        yield from _gap_blocks(track, track, gap, before, after)
        if gap == TWO_WAY_GAP:
            yield from _gap_blocks(track, "w" if track == "e" else "e", gap, before, after)


def _gap_blocks(
    track: str, used: str, gap: int, before: int | None, after: int | None
) -> Iterator[Block]:
    """From the platforms of one station, along the track `used`, to those of the next."""
    wrong = used != track
    line = _line(used, gap)[:: -1 if wrong else 1]
    parts = [line[at : at + _SECTIONS_IN_BLOCK] for at in range(0, len(line), _SECTIONS_IN_BLOCK)]
    signals = [f"{track.upper()}{gap}{'x' * wrong}.{at + 1}" for at in range(_BLOCKS_IN_GAP)]
    signals[-1] = f"{track}-out" if after is None else signals[-1]
    speeds = [_WRONG_LINE_SPEED] * _SECTIONS_IN_BLOCK if wrong else []
    crossover = [_TURNOUT_SPEED] * 2
    if before is None:
        yield Block(f"{track}-in", signals[0], parts[0])
    else:
        throat = [_throat(track, before, "b"), _throat(used, before, "a")][: 1 + wrong]
        for platform in _platforms(track, before).values():
            limits = crossover + speeds if wrong else []
            yield Block(f"S{platform}", signals[0], throat + parts[0], speeds=limits)
    for (entry, exit_), sections in zip(pairwise(signals), parts[1:], strict=True):
        yield Block(entry, exit_, sections, speeds=speeds)
    if after is not None:
        throat = [_throat(used, after, "b"), _throat(track, after, "a")][1 - wrong :]
        for platform in _platforms(track, after).values():
            limits = [*crossover, _TURNOUT_SPEED] if wrong else []
            yield Block(signals[-1], f"S{platform}", [*throat, platform], speeds=limits)
