"""Finds a railway's lines, and lays each one's sections out along a distance axis.

A line is the busiest way through the railway, the best way back, and the loops and platforms beside
them. Those are fitted to it at the sections and stations that they share, so they lie over it.
Parallel running lines and branches are lines of their own.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, groupby

import numpy as np

Course = tuple[str, ...]
"""The sections that a train passes without reversing."""

LONGEST_LOOP = 2000
"""Metres. Track that keeps off a line for longer, or through two stations, is no part of it."""
LEAST_SHARE = 1 / 3
"""A train adds its loops and platforms to a line if so much of its way is on it."""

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
    courses: Iterable[Course],
    lengths: Mapping[str, float],
    station_of: Mapping[str, str],
    booked: Mapping[Course, Course] | None = None,
) -> list[Line]:
    """The lines of these courses, which are listed once for each train. The busiest is first.

    `booked` has the timetable's course for each that is only a diversion.
    """
    finder = _LineFinder(Counter(courses), lengths, station_of, booked or {})
    return list(iter(finder.next_line, None))


class _LineFinder:
    def __init__(
        self,
        trains: Counter[Course],
        lengths: Mapping[str, float],
        station_of: Mapping[str, str],
        booked: Mapping[Course, Course],
    ) -> None:
        self._lengths, self._station_of, self._booked = lengths, station_of, booked
        self._trains, self._unseen = trains, list(trains)
        self._load: dict[str, float] = dict.fromkeys(lengths, 0)
        for course, count in trains.items():
            for section in course:
                self._load[section] += count * lengths[section]
        self._placed: set[str] = set()
        self._stations: set[str] = set()

    def next_line(self) -> Line | None:
        """A line for the busiest course that goes anywhere new."""
        self._unseen = [course for course in self._unseen if self._is_new(course)]
        if not self._unseen:
            return None
        first = max(self._unseen, key=lambda each: (each not in self._booked, self._new_load(each)))
        self._unseen.remove(first)
        line = Line(self._lengths, self._station_of)
        line.fit(first)
        if back := self._ways_back(line):
            best = max(back, key=lambda course: self._likeness(first, course))
            line.fit(best)
            line.fit(self._booked.get(best, best))
        running = set(line.extent)
        for course in self._trains:
            shared = self._metres(section for section in course if section in running)
            if shared >= LEAST_SHARE * self._metres(course):
                for part in self._near(course, running):
                    line.fit(part)
        self._placed.update(line.extent)
        self._stations.update(line.stations)
        return line

    def _ways_back(self, line: Line) -> list[Course]:
        """Two tracks with no station may be known to belong together only from a diversion."""
        back = [course for course in self._trains if line.heading(course) < 0]
        if back or line.stations:
            return back
        own = set(line.extent)
        for diversion in filter(line.touches, self._booked):
            line.fit(diversion)
        return [
            course
            for course in self._trains
            if line.heading(course) < 0 or (line.touches(course) and own.isdisjoint(course))
        ]

    def _metres(self, sections: Iterable[str]) -> float:
        return sum(map(self._lengths.__getitem__, sections))

    def _new_load(self, course: Course) -> float:
        return sum(self._load[section] for section in course if section not in self._placed)

    def _calls(self, course: Iterable[str]) -> set[str]:
        return {self._station_of[section] for section in course if section in self._station_of}

    def _is_new(self, course: Course) -> bool:
        if self._placed.isdisjoint(course) or not self._calls(course) <= self._stations:
            return True
        return list(self._near(course, self._placed)) != [course]

    def _likeness(self, first: Course, back: Course) -> tuple[float, ...]:
        """The way back is booked, passes the same stations, shares a platform, and is busy."""
        own, its = self._calls(first), self._calls(back)
        alike = round(len(own & its) / (len(own | its) or 1), 1)
        shares = any(section in self._station_of for section in set(first).intersection(back))
        return back not in self._booked, alike, shares, self._trains[back] * self._new_load(back)

    def _near(self, course: Course, track: set[str]) -> Iterator[Course]:
        """The parts of a course that are never far from this track."""
        part: list[str] = []
        for is_on, group in groupby(course, track.__contains__):
            stretch = list(group)
            if is_on or (self._metres(stretch) <= LONGEST_LOOP and len(self._calls(stretch)) < 2):
                part += stretch
            elif part:
                yield tuple(part)
                part = []
        if part:
            yield tuple(part)
