"""Lays track sections out along lines, to give time–distance diagrams their distance axis.

A railway has no coordinates, so a line starts from the longest run. Other runs are fitted to it
at the sections and stations that they share. Parallel tracks thus lie over each other, and a
branch with stations of its own gets a line of its own.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

import numpy as np

Course = tuple[str, ...]
"""The sections that a train passes without reversing."""

_Anchor = tuple[float, float]
"""A distance along a course, and the position on the line that it has."""


class Line:
    """`extent` gives the two ends of each section, and `stations` the middle of each station."""

    def __init__(self, lengths: Mapping[str, float], station_of: Mapping[str, str]) -> None:
        self._lengths = lengths
        self._station_of = station_of
        self.extent: dict[str, tuple[float, float]] = {}
        self.stations: dict[str, float] = {}

    def heading(self, course: Sequence[str]) -> int:
        """1 or -1 as a course runs down or up the line, and 0 if it touches one place at most."""
        known = [middle for name in course if (middle := self._middle(name)) is not None]
        return (known[-1] > known[0]) - (known[-1] < known[0]) if known else 0

    def touches(self, course: Course) -> bool:
        """Whether a course shares a section or a station with the line."""
        return any(self._middle(name) is not None for name in course)

    def fit(self, course: Course) -> None:
        """Add a course's sections, but for ends that branch off to other stations."""
        if all(name in self.extent for name in course):
            return
        heading = self.heading(course) or self._guess(course)
        course = course[::heading]
        edges = [0.0, *accumulate(self._lengths[name] for name in course)]
        anchors = self._anchors(course, edges) or [(0.0, 0.0)]
        (first, top), (last, bottom) = anchors[0], anchors[-1]
        anchors = [
            (-1.0, top - first - 1),
            *anchors,
            (edges[-1] + 1, bottom + edges[-1] + 1 - last),
        ]
        along, on_line = np.array(anchors).T
        positions = np.interp(edges, along, on_line).tolist()

        known = [at for at, name in enumerate(course) if self._middle(name) is not None]
        start, end = 0, len(course)
        if known and self.stations:
            if self._has_new_station(course[: known[0]]) and top > min(self.stations.values()):
                start = known[0]
            if self._has_new_station(course[known[-1] :]) and bottom < max(self.stations.values()):
                end = known[-1] + 1
        platforms: dict[str, list[float]] = {}
        for at in range(start, end):
            ends = self.extent.setdefault(course[at], (positions[at], positions[at + 1]))
            if course[at] in self._station_of:
                platforms.setdefault(self._station_of[course[at]], []).extend(ends)
        for station, points in platforms.items():
            self.stations.setdefault(station, (min(points) + max(points)) / 2)

    def orient(self, stations: Iterable[str]) -> None:
        """Turn the line over if these stations would run up it."""
        positions = [self.stations[name] for name in stations if name in self.stations]
        if positions and positions[0] > positions[-1]:
            self.extent = {name: (-bottom, -top) for name, (top, bottom) in self.extent.items()}
            self.stations = {name: -middle for name, middle in self.stations.items()}

    def _middle(self, section: str) -> float | None:
        if section in self.extent:
            return sum(self.extent[section]) / 2
        return self.stations.get(self._station_of.get(section, ""))

    def _has_new_station(self, course: Course) -> bool:
        return any(name in self._station_of and self._middle(name) is None for name in course)

    def _guess(self, course: Course) -> int:
        """A course that touches one place leads on to new stations, or else back along the line."""
        for at, name in enumerate(course):
            if (middle := self._middle(name)) is not None:
                ends = [end for ends in self.extent.values() for end in ends]
                leaves_it = 2 * at < len(course) - 1
                outward = 1 if leaves_it == (2 * middle > min(ends) + max(ends)) else -1
                if at in (0, len(course) - 1):
                    return outward if self._has_new_station(course) else -outward
                return -1
        return 1

    def _anchors(self, course: Course, edges: list[float]) -> list[_Anchor]:
        """The places that a course shares with the line, as far as they come in order."""
        anchors: list[_Anchor] = []
        for at, name in enumerate(course):
            found: Iterable[_Anchor] = ()
            if name in self.extent:
                found = zip(edges[at : at + 2], self.extent[name], strict=True)
            elif (middle := self._middle(name)) is not None:
                station = self._station_of[name]
                own = [
                    n for n, other in enumerate(course) if self._station_of.get(other) == station
                ]
                found = [((edges[own[0]] + edges[own[-1] + 1]) / 2, middle)]
            for along, position in found:
                if not anchors or (along > anchors[-1][0] and position > anchors[-1][1]):
                    anchors.append((along, position))
        return anchors


def lay_out(
    courses: Iterable[Course], lengths: Mapping[str, float], station_of: Mapping[str, str]
) -> list[Line]:
    """Lines that between them hold every section of these courses, the longest first."""
    ranked = sorted(dict.fromkeys(courses), key=lambda c: -sum(lengths[name] for name in c))
    lines: list[Line] = []
    placed: set[str] = set()
    for longest in ranked:
        if placed.issuperset(longest):
            continue
        line, waiting, fitting = Line(lengths, station_of), ranked, [longest]
        while fitting:
            for course in fitting:
                line.fit(course)
            done = set(fitting)
            waiting = [course for course in waiting if course not in done]
            fitting = [course for course in waiting if line.heading(course)]
            fitting = fitting or [course for course in waiting if line.touches(course)][:1]
        lines.append(line)
        placed.update(line.extent)
    return lines
