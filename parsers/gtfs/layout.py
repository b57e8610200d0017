"""Lays out lines for a day's trains. A feed says nothing of tracks, so all of this is assumed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, count, pairwise

from cpsched.base.errors import InputError
from cpsched.domain.railway import Line, LineStation, LineStretch
from cpsched.domain.railway.lines.description import MAX_STATION_TRACKS
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.gtfs.day import Day
from cpsched.parsers.gtfs.network import FeedNetwork
from cpsched.parsers.gtfs.selection import Selection, matching
from cpsched.parsers.gtfs.traffic import Traffic
from cpsched.parsers.naming import Names
from cpsched.parsers.text import shown

MAX_STATIONS = 500
"""The most stations that lines are laid out for."""

_DENSE, _SHORT_BLOCK = 300, 1000
"""Where trains follow each other within so many seconds, blocks are at most so many metres."""


def lay_out(day: Day, selection: Selection, findings: Findings) -> list[Line]:
    """Lines on which the day's trains can run."""
    patterns = [tuple(call.names[0] for call in run.service.visits) for run in day.runs]
    names = dict.fromkeys(name for pattern in patterns for name in pattern)
    if len(names) > MAX_STATIONS:
        raise InputError(
            f"{len(names):,} stations are more than the limit of {MAX_STATIONS} for laying out "
            "lines; choose some with --route or --stop",
            findings.file,
        )
    positions = {name: position for name in names if (position := day.positions[name])}
    if missing := [name for name in names if name not in positions]:
        cause = f"lines cannot be laid out with no coordinates for {listed(missing)}"
        raise InputError(cause, findings.file, "stops.txt")
    network = FeedNetwork(patterns, positions)
    single = _single_links(day, network, selection, findings.file)
    planner = _Planner(day, network, single)
    lines = [planner.line(chain) for chain in planner.chains]
    findings.found.append(f"{counted(len(names), 'station')} on {counted(len(lines), 'line')}")
    findings.assumed += _assumptions(lines, single, planner.with_loops)
    return lines


def _single_links(
    day: Day, network: FeedNetwork, selection: Selection, file: object
) -> set[frozenset[str]]:
    if selection.single_track:
        return {frozenset((one, other)) for one, own in network.links.items() for other in own}
    labels: dict[str, set[str]] = defaultdict(set)
    for run in day.runs if selection.single_between else ():
        for call in run.service.visits:
            labels[call.names[0]].update(call.names)
    single = set()
    for pair in selection.single_between:
        one, other = (min(matching("station", name, labels, file)) for name in pair)
        way = network.way(one, other)
        if way is None or one == other:
            raise InputError(f"no line leads from {shown(one)} to {shown(other)}", file)
        single |= set(map(frozenset, pairwise(way)))
    return single


def _assumptions(
    lines: Sequence[Line], single: set[frozenset[str]], with_loops: Sequence[str]
) -> list[str]:
    links = sum(len(line.stations) - 1 for line in lines)
    if len(single) == links:
        tracks = "single track throughout"
    elif single:
        tracks = "single track where it was marked, and double track elsewhere"
    else:
        tracks = "double track throughout (--single-track and --single-between change that)"
    speeds = listed(f"{line.speed:g} km/h on {line.name}" for line in lines)
    loops = (
        f"only where the timetable needs them: {listed(with_loops)}" if with_loops else "nowhere"
    )
    dense = listed(line.name for line in lines if line.block_length)
    blocks = f"blocks of up to {_SHORT_BLOCK:,} m, since trains follow closely, on {dense}"
    return [
        "ALL THE TRACKS, since a feed has none: correct `lines` before you rely on a plan",
        "straight lines between stations, which non-stop trains follow too",
        tracks,
        f"the speeds that the fastest trains need: {speeds}",
        f"loops and further station tracks {loops}",
        *([blocks] if dense else []),
    ]


class _Planner:
    def __init__(self, day: Day, network: FeedNetwork, single: set[frozenset[str]]) -> None:
        self._day, self._network, self._single = day, network, single
        self._traffic = Traffic(day.runs, network)
        self._needed = self._traffic.tracks(single)
        self._line_names = Names()
        self._described: set[str] = set()
        self.chains = network.lines()
        self.with_loops: list[str] = []
        self._down_end: dict[str, bool] = {}
        for chain in self.chains:
            for at, station in enumerate(chain):
                self._down_end.setdefault(station, self._network.heading(chain, at))
        self._turning: set[str] = set()
        self._codes: dict[str, dict[bool, Counter[str]]] = defaultdict(
            lambda: {True: Counter(), False: Counter()}
        )
        for path in self._traffic.paths:
            stations = [presence.station for presence in path]
            self._turning |= {stations[0], stations[-1]}
            self._turning |= {
                b for a, b, c in zip(stations, stations[1:], stations[2:], strict=False) if a == c
            }
            for at, presence in enumerate(path):
                if presence.platform:
                    is_down = (
                        self._network.heading(stations, at) == self._down_end[presence.station]
                    )
                    self._codes[presence.station][is_down][presence.platform] += 1

    def line(self, chain: Sequence[str]) -> Line:
        """A line through these stations."""
        links = list(pairwise(chain))
        metres = accumulate((self._network.links[a][b] for a, b in links), initial=0.0)
        singles = [link for link in links if frozenset(link) in self._single]
        is_single = len(singles) == len(links)
        is_dense = self._traffic.headway(chain) < _DENSE
        return Line(
            self._line_names.claim(f"{chain[0]} - {chain[-1]}"),
            [self._station(chain, at, km / 1000) for at, km in enumerate(metres)],
            tracks=1 if is_single else 2,
            speed=self._traffic.speed(chain),
            block_length=_SHORT_BLOCK if is_dense else None,
            stretches=[] if is_single else [LineStretch(between=at, tracks=1) for at in singles],
            wrong_line=False,
        )

    def _station(self, chain: Sequence[str], at: int, km: float) -> LineStation:
        name = chain[at]
        if name in self._described:
            opposite = self._network.heading(chain, at) != self._down_end[name]
            return LineStation(name, km, opposite=opposite)
        self._described.add(name)
        neighbours = self._network.links[name]
        is_single = all(frozenset((name, other)) in self._single for other in neighbours)
        is_plain = len(neighbours) == 2 and name not in self._turning
        least = 1 if is_single and is_plain else 2
        down, up = self._codes[name][True], self._codes[name][False]
        tracks = max(least, min(self._needed[name], MAX_STATION_TRACKS), len(down | up))
        if tracks > least:
            self.with_loops.append(name)
        platforms = _platforms(down, up, tracks) if down or up else []
        keeps_sides = set(down) <= set(platforms[:1]) and set(up) <= set(platforms[1:2])
        latitude, longitude = self._day.positions[name] or (None, None)
        return LineStation(
            name,
            km,
            tracks=None if platforms else tracks,
            platforms=platforms,
            crossovers=is_single or not (is_plain and tracks == 2 and keeps_sides),
            latitude=latitude,
            longitude=longitude,
        )


def _platforms(down: Counter[str], up: Counter[str], tracks: int) -> list[str]:
    """Each platform code on the side of the trains that use it most, with numbers for the rest."""
    codes = [code for code, _ in (down + up).most_common()]
    sides = [
        [code for code in codes if (down[code] >= up[code]) == is_down] for is_down in (True, False)
    ]
    spare = (str(number) for number in count(1) if str(number) not in codes)
    names = []
    for number in range(tracks):
        own, other = sides[number % 2], sides[1 - number % 2]
        is_full = len(other) >= tracks - number
        names.append(own.pop(0) if own else other.pop() if is_full else next(spare))
    return names
