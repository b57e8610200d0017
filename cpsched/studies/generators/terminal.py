"""A terminal station in its peak, of the size in Pellegrini et al. (2014), §6.2.

Seven double-track lines reach 17 platforms through a throat of eight tracks, which has three
zones of crossovers. The timetable keeps trains apart on the lines and at the platforms, but not
in the throat, and a fifth of the trains are 5 to 15 minutes late.
"""

import random
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from attrs import evolve

from cpsched.domain.railway import (
    Block,
    Railway,
    RollingStock,
    Section,
    Signalling,
    Station,
    Stop,
    Train,
    Turn,
)
from cpsched.studies.generators.timetables import check_size, timetabled

_STATION = "Central"
_LINES = "ABCDEFG"
_PLATFORMS, _TRACKS, _ZONES, _COLUMNS = 17, 8, 3, 4
_LINE_BLOCKS, _LINE_SECTIONS = 3, 4
_HIGH_SPEED_PLATFORMS = 4
_TRAINS_AN_HOUR = 45
_HEADWAY, _PLATFORM_GAP, _RUN_IN = 180, 240, 300
_TURN_TIMES = {"turnaround": 300, "join": 420, "split": 360}

_STOCK = (
    RollingStock("high-speed", length=200, max_speed=160, acceleration=0.5, braking=0.6),
    RollingStock("regional", length=100, max_speed=140, acceleration=0.8, braking=0.8),
)


def generate_terminal(*, trains: int = 45, hours: float | None = None, seed: int = 0) -> Railway:
    """Arrivals from 07:00 on, and the departures that they form: 45 trains an hour by default."""
    hours = trains / _TRAINS_AN_HOUR if hours is None else hours
    check_size(trains, 2, hours)
    rng = random.Random(seed)
    couplings = (trains + 25) // _TRAINS_AN_HOUR
    singles = trains - 6 * couplings
    shapes = [(2, 1), (1, 2)] * couplings + [(1, 1)] * (singles // 2) + [(0, 1)] * (singles % 2)
    rng.shuffle(shapes)
    traffic = _Traffic(_infrastructure(), rng)
    for number, (arriving, departing) in enumerate(shapes):
        time = 7 * 3600 + hours * 3600 * (number + rng.random()) / len(shapes)
        traffic.add(arriving, departing, int(time) // 60 * 60)
    late = set(rng.sample(range(trains), round(trains / 5)))
    return evolve(
        traffic.railway,
        name=f"Generated terminal, seed {seed}",
        trains=[
            evolve(train, delay=rng.randint(300, 900)) if at in late else train
            for at, train in enumerate(traffic.trains)
        ],
        turns=traffic.turns,
    )


class _Traffic:
    """Builds the timetable one platform visit at a time."""

    def __init__(self, railway: Railway, rng: random.Random) -> None:
        self.railway = railway
        self.trains: list[Train] = []
        self.turns: list[Turn] = []
        self._rng = rng
        self._free_from = [0] * _PLATFORMS
        self._slots: dict[str, list[int]] = defaultdict(list)

    def add(self, arriving: int, departing: int, time: int) -> None:
        """Trains that enter from `time` on, and those that they form at one platform."""
        rng = self._rng
        line = rng.randrange(len(_LINES))
        near = [at for at in range(_PLATFORMS) if -1 <= _track_of(at) - line <= 2]
        near = near[:_HIGH_SPEED_PLATFORMS] if line == 0 else near
        free = [at for at in near if self._free_from[at] <= time + _RUN_IN]
        platform = rng.choice(free) if free else min(near, key=self._free_from.__getitem__)
        time = max(time, self._free_from[platform] - _RUN_IN)
        others = [str(at + 1) for at in (platform - 1, platform + 1) if at in near]
        stop = Stop(_STATION, platform=str(platform + 1), other_platforms=others)
        stock = "regional" if line else "high-speed"
        names = []
        for _ in range(arriving):
            time = self._run([Stop(f"{_LINES[line]}-in"), stop], stock, f"{_LINES[line]}-in", time)
            names.append(self.trains[-1].name)
        turn = Turn(names, [""] * departing)
        ready = self.trains[-1].stops[-1].arrival if arriving else None
        stands_from = None if arriving else time + _RUN_IN
        time = (ready or time + _RUN_IN) + _TURN_TIMES[turn.kind] + rng.randint(120, 660)
        for _ in range(departing):
            signal = f"{_LINES[line]}-out"
            time = self._run([stop, Stop(signal)], stock, signal, time // 60 * 60, stands_from)
        self._free_from[platform] = time + _PLATFORM_GAP
        if arriving:
            formed = [train.name for train in self.trains[-departing:]]
            self.turns.append(Turn(names, formed, _TURN_TIMES[turn.kind]))

    def _run(
        self, stops: list[Stop], stock: str, line: str, time: int, stands_from: int | None = None
    ) -> int:
        """Add a train in the first free slot of its line, and give that time."""
        while any(abs(time - other) < _HEADWAY for other in self._slots[line]):
            time += 60
        self._slots[line].append(time)
        train = Train(
            f"{line[0]}{101 + len(self.trains)}", stops, stock=stock, stands_from=stands_from
        )
        self.trains.append(timetabled(self.railway, train, time))
        return time


def _track_of(platform: int) -> int:
    return platform * _TRACKS // _PLATFORMS


def _infrastructure() -> Railway:
    sections = [
        Section(name, 250, 90 if at < 2 * _LINE_SECTIONS else 60)
        for line in _LINES
        for way in "io"
        for at, name in enumerate(_line(line, way))
    ]
    sections += [
        Section(_cell(track, zone, column), 45, 30)
        for track in range(_TRACKS)
        for zone in range(_ZONES)
        for column in range(_COLUMNS)
    ]
    for number in range(1, _PLATFORMS + 1):
        barred = "high-speed" if number > _HIGH_SPEED_PLATFORMS else ()
        sections += [Section(f"f{number}", 60, 30), Section(f"p{number}", 400, 30, barred=barred)]
    return Railway(
        signalling=Signalling(approach_time=40),
        sections=sections,
        blocks=[*_line_blocks(), *_throat_blocks()],
        stations=[Station(_STATION, {str(at): f"p{at}" for at in range(1, _PLATFORMS + 1)})],
        rolling_stock=_STOCK,
    )


def _line(line: str, way: str) -> list[str]:
    """The sections of a line's inward or outward track, from the far end."""
    return [f"{line}{way}{at + 1}" for at in range(_LINE_BLOCKS * _LINE_SECTIONS)]


def _cell(track: int, zone: int, column: int) -> str:
    return f"t{track + 1}.{zone * _COLUMNS + column + 1}"


def _signal(way: str, track: int, border: int) -> str:
    """The inward or outward signal on a throat track, at the outer end of a zone."""
    return f"{way}{track + 1}.{border}"


def _line_blocks() -> Iterator[Block]:
    for track, line in enumerate(_LINES):
        between = range(1, _LINE_BLOCKS)
        inward = [f"{line}-in", *(f"{line}I{at}" for at in between), _signal("I", track, 0)]
        outward = [_signal("O", track + 1, 0), *(f"{line}O{at}" for at in between), f"{line}-out"]
        for signals, sections in ((inward, _line(line, "i")), (outward, _line(line, "o")[::-1])):
            for at, (entry, exit_) in enumerate(pairwise(signals)):
                yield Block(entry, exit_, sections[at * _LINE_SECTIONS :][:_LINE_SECTIONS])


def _throat_blocks() -> Iterator[Block]:
    """The outer zones have crossovers both ways. In the middle zone, they alternate."""
    for zone in range(_ZONES):
        for outer in range(_TRACKS):
            for inner in range(max(outer - 1, 0), min(outer + 2, _TRACKS)):
                if zone == 1 and inner != outer and outer % 2:
                    continue
                cells = [_cell(outer, zone, 0), _cell(outer, zone, 1)]
                cells += [_cell(inner, zone, 1)] if inner != outer else []
                cells += [_cell(inner, zone, column) for column in range(2, _COLUMNS)]
                entry, exit_ = _signal("I", outer, zone), _signal("O", outer, zone)
                if zone + 1 < _ZONES:
                    yield Block(entry, _signal("I", inner, zone + 1), cells)
                    yield Block(_signal("O", inner, zone + 1), exit_, cells[::-1])
                    continue
                for number in (at + 1 for at in range(_PLATFORMS) if _track_of(at) == inner):
                    yield Block(entry, f"Stop{number}", [*cells, f"f{number}", f"p{number}"])
                    yield Block(f"P{number}", exit_, [f"f{number}", *cells[::-1]])
    for number in range(1, _PLATFORMS + 1):
        yield Block(f"End{number}", f"P{number}", [f"p{number}"])
