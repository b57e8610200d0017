"""Running and clearing times, as given or computed. docs/running-times.md states the method.

A leg's times depend on the speeds before and after it. Two passes over the graph of routes split
a leg wherever they differ, so every path carries exactly the times of its own route.

Each step of a pass is computed once, whichever train or route asks for it. Equal results are one
object, so that the passes compare them by identity.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.domain.railway.infrastructure import Block, RollingStock, Section
from cpsched.domain.railway.physics.driver import Driver, Motion, Run, Stalled, brake, whole_kmh
from cpsched.domain.railway.physics.dynamics import KMH
from cpsched.domain.railway.physics.profile import Piece, profile, split, stopping_point
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg

T = TypeVar("T")

_SLACK = 1e-6


class _Track(NamedTuple):
    """What the data says of one section of a leg."""

    name: str
    length: float | None
    pieces: tuple[Piece, ...]
    running: int | None
    clearing: int | None


@frozen(eq=False)
class _Course:
    """What decides a leg's times. `unrun` is the track between a stopping point and its end."""

    tracks: tuple[_Track, ...]
    unrun: tuple[Piece, ...]
    standing: bool
    ends_at_rest: bool
    held: tuple[str, ...]


@frozen(eq=False)
class _Behind:
    """What a leg takes over from the one before it."""

    motion: Motion
    unrun: tuple[Piece, ...]


@frozen(eq=False)
class _Driven:
    """A leg with no thought of braking. It starts `early` metres before its first section."""

    course: _Course
    runs: tuple[Run, ...]
    early: float
    behind: _Behind


@frozen(eq=False)
class _Crossing:
    """The head's run over one section, from `early` metres before it.

    `times` are those of the parts of `run`. `pace` is in seconds a metre, and holds beyond the
    section if the route ends there.
    """

    length: float | None
    early: float
    running: int
    run: Run
    times: tuple[float, ...]
    pace: float

    def time_beyond(self, distance: float) -> int:
        """At the pace of the rounded running time, unless that errs by more than a second."""
        exact = math.ceil(distance * self.pace - _SLACK)
        rounded = math.ceil(distance * (self.running / self.length) - _SLACK) if self.length else 0
        return rounded if self.length and abs(rounded - exact) <= 1 else exact

    def time_to(self, distance: float) -> float:
        """The part of the running time that the first `distance` metres take."""
        if not self.run:
            return self.running * distance / (self.length or 1)
        part = 0.0
        for stretch, time in zip(self.run, self.times, strict=True):
            if distance < stretch.length:
                part += stretch.time_to(distance)
                break
            part += time
            distance -= stretch.length
        return self.running * part / sum(self.times)


_REVERSAL = _Crossing(0, 0, 0, (), (), 0)
"""Marks where a train reverses. Whatever it covers there takes its whole length to clear."""


@frozen(eq=False)
class _Ahead:
    """The top speed at a leg's start, and a train's length of track from there."""

    speed: float
    crossings: tuple[_Crossing, ...]


@frozen(eq=False)
class _Timed:
    """A leg's times, and what it hands to the leg before it."""

    running: tuple[int, ...]
    clearing: tuple[int, ...]
    ahead: _Ahead


class Timer:
    """Times the legs of all trains with one rolling stock and one recovery margin.

    Timers on the same tracks may share the blocks' `profiles`.
    """

    def __init__(
        self,
        sections: Mapping[str, Section],
        blocks: Mapping[str, Block],
        stock: RollingStock,
        recovery: float,
        profiles: dict[str, list[list[Piece]]] | None = None,
    ) -> None:
        self._profiles = {} if profiles is None else profiles
        self._sections, self._blocks, self._stock = sections, blocks, stock
        self._margin = 1 + recovery / 100
        self._driver = Driver(stock)
        self._entering = _Behind(Motion(), ())
        self._leaving = _Ahead(math.inf, ())
        self._courses: dict[Hashable, _Course] = {}
        self._driven: dict[tuple[_Behind, _Course], _Driven | Stalled] = {}
        self._braked: dict[tuple[_Driven, float], tuple[tuple[_Crossing, ...], float]] = {}
        self._timed: dict[tuple[_Driven, _Ahead], _Timed] = {}
        self._crossings: dict[Hashable, _Crossing] = {}
        self._values: dict[Hashable, Any] = {}

    def timed(self, legs: Graph[Leg]) -> Graph[Leg]:
        """The same routes with their times, less those on which the train would stall.

        If it would stall on all, that is an `InputError`.
        """
        courses = [self._course(leg) for leg in legs.nodes]
        stalls: list[Stalled] = []

        def forward(before: tuple[int, _Driven] | None, at: int) -> list[tuple[int, _Driven]]:
            key = (before[1].behind if before else self._entering, courses[at])
            driven = self._driven.get(key) or self._driven.setdefault(key, self._drive(*key))
            if isinstance(driven, Stalled):
                stalls.append(driven)
                return []
            return [(at, driven)]

        def backward(
            node: tuple[int, _Driven], after: tuple[int, _Timed] | None
        ) -> tuple[int, _Timed]:
            key = (node[1], after[1].ahead if after else self._leaving)
            return node[0], self._timed.get(key) or self._timed.setdefault(key, self._time(*key))

        def with_times(node: tuple[int, _Timed]) -> Leg:
            return legs.nodes[node[0]]._replace(running=node[1].running, clearing=node[1].clearing)

        driven = Graph(range(len(courses)), legs.successors, legs.starts).forward(forward)
        if stalls and not driven.starts:
            raise Stalled(stalls[-1].cause, place=stalls[-1].place)
        return driven.backward(backward).merged(with_times).shared()

    def _one(self, kind: Callable[..., T], *values: Hashable) -> T:
        """The one object of this kind with these values."""
        key = (kind, values)
        found: T = self._values.get(key) or self._values.setdefault(key, kind(*values))
        return found

    def _course(self, leg: Leg) -> _Course:
        held = leg.held
        key = (leg.block, leg.offset, len(leg.sections), leg.halts, leg.standing, leg.stands, held)
        if key not in self._courses:
            block = self._blocks[leg.block]
            if (profiles := self._profiles.get(leg.block)) is None:
                profiles = self._profiles[leg.block] = profile(block, self._sections)
            tracks = [
                self._track(block, at, length, profiles[at], standing=leg.standing)
                for at, length in enumerate(leg.lengths, leg.offset)
            ]
            last, unrun = tracks[-1], list[Piece]()
            short = stopping_point(block, self._sections, leg.offset + len(tracks) - 1)
            if short and last.length and (leg.halts or leg.standing):
                run, unrun = split(last.pieces, last.length - short)
                tracks[-1] = last._replace(length=last.length - short, pieces=tuple(run))
            rests = leg.halts or leg.stands
            self._courses[key] = _Course(tuple(tracks), tuple(unrun), leg.standing, rests, held)
        return self._courses[key]

    def _track(
        self, block: Block, at: int, length: float | None, pieces: list[Piece], *, standing: bool
    ) -> _Track:
        section = self._sections[block.sections[at]]
        given = (
            section.running_time,
            section.clearing_time,
            block.running_times,
            block.clearing_times,
        )
        if given == (None, None, (), ()) and length is not None and self._stock.max_speed:
            return _Track(section.name, length, tuple(pieces), 0 if standing else None, None)
        running_times = self._for_stock(block.running_times)
        clearing_times = self._for_stock(block.clearing_times)
        running = running_times[at] if running_times else self._for_stock(section.running_time)
        clearing = clearing_times[at] if clearing_times else self._for_stock(section.clearing_time)
        unlimited = [self._driver.limit(piece) == math.inf for piece in pieces]
        if running is None and not standing and (length is None or any(unlimited)):
            raise self._missing(section.name, "a running_time, or a length and a speed")
        if running and length:
            mean = None if standing else length / running / KMH
            pieces = [
                piece._replace(speed=mean if free else piece.speed, gradient=0)
                for piece, free in zip(pieces, unlimited, strict=True)
            ]
        return _Track(section.name, length, tuple(pieces), 0 if standing else running, clearing)

    def _for_stock(self, value: T | Mapping[str, T]) -> T | None:
        return value.get(self._stock.name) if isinstance(value, Mapping) else value

    def _missing(self, section: str, what: str) -> InputError:
        stock = f" for rolling stock {self._stock.name!r}" if self._stock.name else ""
        return InputError(f"needs {what}{stock}", place=f"section {section!r}")

    def _drive(self, behind: _Behind, course: _Course) -> _Driven | Stalled:
        motion = behind.motion
        unrun = () if course.standing else behind.unrun
        early = sum(piece.length for piece in unrun)
        runs: list[Run] = []
        for track in course.tracks:
            if course.standing:
                runs.append(())
                motion = self._driver.place(motion, track.pieces)
                continue
            try:
                run, motion = self._driver.drive(motion, (*unrun, *track.pieces))
            except Stalled as stalled:
                return stalled
            runs.append(run)
            unrun = ()
        motion = motion._replace(speed=0.0) if course.ends_at_rest else self._driver.rounded(motion)
        after = self._one(_Behind, motion, course.unrun)
        return self._one(_Driven, course, tuple(runs), early, after)

    def _time(self, driven: _Driven, after: _Ahead) -> _Timed:
        course = driven.course
        key = (driven, 0.0 if course.ends_at_rest else after.speed)
        crossings, speed = self._braked.get(key) or self._braked.setdefault(key, self._brake(*key))
        running = tuple(crossing.running for crossing in crossings)
        ahead = (*crossings, *after.crossings)
        clearing = []
        for at, track in enumerate(course.tracks):
            if track.clearing is None:
                time = self._clearing(track.name, ahead[at:])
            else:
                time = self._rounded(track.clearing)
            if track.name in course.held and not course.standing and at + 1 < len(crossings):
                time = max(time, sum(running[at + 1 :]) + 1)
            clearing.append(time)
        if course.standing:
            ahead = (_REVERSAL, *after.crossings)
        before = self._one(_Ahead, speed, self._under_train(ahead))
        return self._one(_Timed, running, tuple(clearing), before)

    def _brake(self, driven: _Driven, speed: float) -> tuple[tuple[_Crossing, ...], float]:
        """The crossings of a leg that ends at no more than this speed, and its top entry speed."""
        tracks, crossings = driven.course.tracks, []
        for at in reversed(range(len(tracks))):
            run, speed = brake(driven.runs[at], speed)
            rests = driven.course.ends_at_rest and at == len(tracks) - 1
            crossings.append(self._crossing(tracks[at], run, 0 if at else driven.early, rests))
        return tuple(reversed(crossings)), whole_kmh(speed)

    def _crossing(self, track: _Track, run: Run, early: float, rests: bool) -> _Crossing:
        """A section shorter than the train would multiply its rounding, so its pace is exact."""
        length = None if track.length is None else track.length + early
        if track.running is not None:
            running = self._rounded(track.running)
            pace = running / length if length else 0
            return self._one(_Crossing, length, early, running, (), (), pace)
        key = (length or track.pieces, early, run, rests)
        if (known := self._crossings.get(key)) is not None:
            return known
        times = tuple([stretch.time_to(stretch.length) for stretch in run])
        time = sum(times)
        running = max(1, self._rounded(time))
        if not length:
            pace = 0 if rests else self._margin / self._driver.limit(track.pieces[0])
        elif length < self._stock.length and not rests:
            pace = self._margin * time / length
        else:
            pace = running / length
        return self._crossings.setdefault(key, _Crossing(length, early, running, run, times, pace))

    def _rounded(self, time: float) -> int:
        return math.floor(time * self._margin + 0.5)

    def _clearing(self, section: str, crossings: Sequence[_Crossing]) -> int:
        """The time to run one train length beyond the first crossing's section."""
        left, time = self._stock.length + (crossings[1].early if crossings[1:] else 0), 0
        if not left:
            return 0
        for crossing in crossings[1:]:
            if crossing.length is None:
                raise self._missing(section, "a clearing_time, or lengths on the next sections")
            if left <= crossing.length:
                return time + math.ceil(crossing.time_to(left) - 1000 * _SLACK)
            left = self._stock.length if crossing is _REVERSAL else left - crossing.length
            time += crossing.running
        if crossings[-1].length is None:
            raise self._missing(section, "a clearing_time or a length")
        return time + max(1, crossings[-1].time_beyond(left))

    def _under_train(self, crossings: tuple[_Crossing, ...]) -> tuple[_Crossing, ...]:
        left, count = self._stock.length + crossings[0].early, 0
        while left > 0 and count < len(crossings):
            crossing = crossings[count]
            left -= math.inf if crossing.length is None else crossing.length
            left = self._stock.length if crossing is _REVERSAL else left
            count += 1
        return crossings[:count]
