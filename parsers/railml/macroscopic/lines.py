"""Turns tracks with operational points along them into the lines of the native format."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from attrs import Factory, define, evolve

from cpsched.domain.railway import Line, LineStation, LineStretch
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.naming import Names
from cpsched.parsers.railml.layout import Layout, Place, Point, Span
from cpsched.parsers.railml.macroscopic.stations import StationPlanner
from cpsched.parsers.railml.profiles import gradient_profile, speed_profile
from cpsched.parsers.timetables.services import Service

_CLOSEST_STATIONS = 10.0
_SHORTEST_BLOCK = 500.0
"""Signals that stand nearer together are mostly one for each direction, and count as one."""
_SAME_LENGTH = 0.1
"""Tracks between two stations are one double track if their lengths differ by less than this."""

_Mark = tuple[float, Place]


def is_macroscopic(layout: Layout) -> bool:
    """Whether stations are points with no switches, at which trains must still meet or branch."""
    if layout.is_coarse:
        return True
    if layout.switches or layout.crossings or not (layout.nodes or layout.places):
        return False
    marks = Counter(span.track for place in layout.places for span in place.tracks)
    marks.update(point.track for point in layout.nodes)
    is_bare = not (layout.signals or layout.detectors or any(p.platforms for p in layout.places))
    is_shared = len(set(layout.nodes.values())) < len(layout.nodes)
    has_loops = any(place.kind == "station" and place.tracks for place in layout.places)
    return max(marks.values(), default=0) > 1 and (
        is_shared or (is_bare and has_loops) or (bool(layout.nodes) and (is_bare or has_loops))
    )


@define
class _Link:
    """The open line between two neighbouring stations, in the direction of its first track."""

    first: Place
    last: Place
    tracks: list[tuple[Span, bool]] = Factory(list)
    """Each track, and whether it runs the same way."""

    @property
    def length(self) -> float:
        return self.tracks[0][0].end - self.tracks[0][0].begin


def read_lines(
    layout: Layout, services: Sequence[Service], line_speed: float, findings: Findings
) -> tuple[list[Line], list[Service]]:
    """The lines, and the trains without their passing times at block signals."""
    reader = _Reader(layout, services, line_speed, findings)
    lines = reader.lines()
    signals = {place.id for place in reader.signal_places}
    kept = [
        Service(s.name, [c for c in s.visits if c.names[-1] not in signals], s.vehicle, s.place)
        for s in services
    ]
    if dropped := sum(len(s.visits) for s in services) - sum(len(s.visits) for s in kept):
        findings.ignored.append(f"{counted(dropped, 'passing time')} at block signals")
    return lines, kept


class _Reader:
    def __init__(
        self, layout: Layout, services: Sequence[Service], line_speed: float, findings: Findings
    ) -> None:
        self.layout, self.services, self.findings = layout, services, findings
        self.line_speed = line_speed
        self.speeds, self.gradients = speed_profile(layout, line_speed), gradient_profile(layout)
        self.marks = self._marks()
        self.signals: dict[str, list[float]] = defaultdict(list)
        for signal in layout.signals:
            self.signals[signal.spot.track].append(signal.spot.position)
        self.signal_places = self._signal_places()
        self.station_tracks: dict[str, list[str]] = defaultdict(list)
        self.unlimited = 0.0

    def _marks(self) -> dict[str, list[_Mark]]:
        """The places along each track. An end that has none, but leads on, becomes one."""
        layout = self.layout
        places = {place.id: place for place in layout.places}
        found: dict[str, dict[str, _Mark]] = defaultdict(dict)
        for point, id in layout.nodes.items():
            found[point.track][id] = (point.position, places[id])
        for place in layout.places:
            for track, begin, end in [*place.tracks, *(span for _, span in place.platforms)]:
                found[track].setdefault(place.id, ((begin + end) / 2, place))
        joints = {move.source.point: min(move.source, move.target).point for move in layout.moves}
        for point in [*joints, *(point for point, end in layout.ends.items() if end.is_open)]:
            own = found[point.track]
            if all(abs(at - point.position) >= _CLOSEST_STATIONS for at, _ in own.values()):
                joint = min(point, joints.get(point, point))
                name = self._joint_name(joint) if point in joints else layout.ends[point].name
                place = places.setdefault(name, Place(name, name, kind="halt"))
                own[name] = (point.position, place)
        return {track: sorted(own.values(), key=lambda m: m[0]) for track, own in found.items()}

    def _joint_name(self, point: Point) -> str:
        return f"{self.layout.tracks[point.track].name} {'end' if point.position else 'begin'}"

    def _signal_places(self) -> list[Place]:
        """Block signals and block posts, unless trains halt there or a track ends there."""
        needed = {marks[at][1].id for marks in self.marks.values() for at in (0, -1) if marks}
        for service in self.services:
            ends = (*service.visits[:1], *service.visits[-1:])
            needed |= {c.names[-1] for c in (*ends, *service.visits) if c in ends or not c.passes}
        signals = {}
        for track, marks in self.marks.items():
            for position, place in marks:
                if place.kind == "signal" and place.id not in needed:
                    signals[place.id] = place
                    self.signals[track].append(position)
            marks[:] = [mark for mark in marks if mark[1].id not in signals]
        return list(signals.values())

    def lines(self) -> list[Line]:
        chains = self._chains()
        planner = StationPlanner(
            [[(link.first, link.last, len(link.tracks)) for link in chain] for chain in chains],
            self.services,
            self.station_tracks,
        )
        names = Names()
        lines = [
            self._line(names.claim(self.layout.tracks[chain[0].tracks[0][0].track].name), chain, at)
            for chain, at in zip(chains, planner.listings(), strict=True)
        ]
        planner.note(self.findings)
        if self.unlimited:
            self.findings.assumed.append(
                f"{self.line_speed:g} km/h on {self.unlimited / 2000:,.1f} km with no speed limit"
            )
        if any(line.signals for line in lines):
            self.findings.assumed.append(
                "that block signals serve both directions, and those less than "
                f"{_SHORTEST_BLOCK:g} m apart are one"
            )
        return lines

    def _chains(self) -> list[list[_Link]]:
        """The links, in runs along one track. A second track doubles the first."""
        layout, chains, closed = self.layout, [], []
        links: dict[frozenset[str], list[_Link]] = defaultdict(list)
        shut = defaultdict(list)
        for span in layout.closed:
            shut[span.track].append(span)
        for track in sorted(self.marks, key=lambda track: -layout.tracks[track].length):
            marks = self.marks[track]
            if len(marks) == 1 and not shut[track]:
                self.station_tracks[marks[0][1].id].append(layout.tracks[track].label)
            new: list[_Link | None] = []
            for (begin, first), (end, last) in pairwise(marks):
                link = None
                if any(span.begin < end and span.end > begin for span in shut[track]):
                    closed.append(f"{first.name}-{last.name}")
                else:
                    known = links[frozenset((first.id, last.id))]
                    link = _added(known, first, last, Span(track, begin, end))
                    if link and layout.tracks[track].is_double:
                        link.tracks *= 2
                new.append(link)
            chains += [list(filter(None, run)) for has, run in groupby(new, key=bool) if has]
        if closed:
            self.findings.ignored.append(f"track that is out of use: {listed(closed)}")
        if bare := [track.name for id, track in layout.tracks.items() if not self.marks.get(id)]:
            self.findings.ignored.append(f"tracks that lead to no station: {listed(bare)}")
        return chains

    def _limits(self, link: _Link, start: float, *, down: bool) -> list[tuple[float, float, float]]:
        """A direction's speeds, from each track of a link that gives any for it."""
        tracks = [self.speeds.along(span, along == down) for span, along in link.tracks]
        known = [parts for parts in tracks if any(speed for _, speed in parts)] or tracks[:1]
        self.unlimited += sum(metres for metres, speed in known[0] if speed is None)
        placed = []
        for parts in known:
            scale = link.length / max(sum(metres for metres, _ in parts), 1)
            placed += _placed(parts if down else parts[::-1], start, scale, self.line_speed)
        return placed

    def _line(self, name: str, chain: list[_Link], stations: list[LineStation]) -> Line:
        starts = [chain[0].tracks[0][0].begin]
        for link in chain:
            starts.append(starts[-1] + max(link.length, _CLOSEST_STATIONS + 1))
        speeds: dict[str, list[tuple[float, float, float]]] = {"down": [], "up": []}
        slopes, signals = [], []
        for link, start in zip(chain, starts, strict=False):
            for direction, placed in speeds.items():
                placed += self._limits(link, start, down=direction == "down")
            for span, along in link.tracks:
                scale = link.length / max(span.end - span.begin, 1)
                inside = (at for at in self.signals[span.track] if span.begin < at < span.end)
                signals += [
                    start + scale * (at - span.begin if along else span.end - at) for at in inside
                ]
            slopes += _placed(self.gradients.along(link.tracks[0][0], True), start, 1, 0)
        top = max((speed for _, _, speed in speeds["down"] + speeds["up"]), default=self.line_speed)
        down, up = ({*_merged(speeds[direction])} for direction in ("down", "up"))
        tracks = Counter(len(link.tracks) for link in chain).most_common(1)[0][0]
        stretches = [
            LineStretch(between=(one.name, other.name), tracks=len(link.tracks))
            for link, (one, other) in zip(chain, pairwise(stations), strict=True)
            if len(link.tracks) != tracks
        ]
        # Later stretches override earlier ones, so the lowest limits come last.
        stretches += [
            LineStretch(
                km=(limit[0] / 1000, limit[1] / 1000),
                speed=limit[2],
                direction=None
                if limit in down and limit in up
                else "down"
                if limit in down
                else "up",
            )
            for limit in sorted(down | up, key=lambda limit: (-limit[2], limit))
            if limit[2] < top
        ]
        stretches += [
            LineStretch(km=(begin / 1000, end / 1000), gradient=slope)
            for begin, end, slope in _merged(slopes)
            if slope
        ]
        return Line(
            name,
            [evolve(at, km=round(m / 1000, 3)) for at, m in zip(stations, starts, strict=True)],
            tracks=tracks,
            speed=top,
            signals=[round(metres / 1000, 3) for metres in _thinned(signals, starts)],
            stretches=stretches,
        )


def _added(known: list[_Link], first: Place, last: Place, span: Span) -> _Link | None:
    """The new link for a track between two stations; None if it doubles a known one."""
    for link in known:
        if len(link.tracks) == 1 and math.isclose(
            link.length, span.end - span.begin, rel_tol=_SAME_LENGTH
        ):
            link.tracks.append((span, link.first is first))
            return None
    known.append(_Link(first, last, [(span, True)]))
    return known[-1]


def _placed(
    parts: list[tuple[float, float | None]], start: float, scale: float, usual: float
) -> list[tuple[float, float, float]]:
    """Consecutive parts, as their ends in whole metres along the line and their value."""
    placed = []
    for metres, value in parts:
        begin, start = start, start + metres * scale
        if round(begin) < round(start):
            placed.append((float(round(begin)), float(round(start)), value or usual))
    return placed


def _merged(parts: list[tuple[float, float, float]]) -> list[tuple[float, float, float]]:
    merged: list[tuple[float, float, float]] = []
    for begin, end, value in sorted(parts, key=lambda part: (part[2], part)):
        if merged and merged[-1][2] == value and begin <= merged[-1][1]:
            begin, end = merged[-1][0], max(merged.pop()[1], end)
        merged.append((begin, end, value))
    return sorted(merged)


def _thinned(signals: list[float], stations: list[float]) -> list[float]:
    """One signal for each close group, and none that stands in a station."""
    groups: list[list[float]] = []
    for metres in sorted(set(signals)):
        at = bisect_left(stations, metres)
        if all(
            abs(metres - other) >= _SHORTEST_BLOCK for other in stations[max(at - 1, 0) : at + 1]
        ):
            if groups and metres - groups[-1][0] < _SHORTEST_BLOCK:
                groups[-1].append(metres)
            else:
                groups.append([metres])
    return [(group[0] + group[-1]) / 2 for group in groups]
