"""Running and clearing times, as given or computed from the track and the rolling stock.

A leg's times depend on the speeds before and after it. Two passes over the graph of routes split
a leg wherever they differ, so every path carries exactly the times of its own route.
"""

import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple, TypeVar

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.domain.railway.infrastructure import Block, RollingStock, Section
from cpsched.domain.railway.physics.dynamics import Stretch, speed_after
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg

T = TypeVar("T")

_KMH = 1 / 3.6
_AT_ONCE = 1e6
_SLACK = 1e-6


class _Track(NamedTuple):
    """What the data says of one section of a leg. `limit` is in m/s."""

    length: float | None
    limit: float
    running: int | None
    clearing: int | None


class _Driven(NamedTuple):
    """A leg at the speeds that the track before it allows, with no thought of braking.

    `behind` has the limits that still hold at its end, each with the metres until the tail is out.
    """

    leg: Leg
    stretches: tuple[tuple[Stretch, ...], ...]
    speed: float
    behind: tuple[tuple[float, float], ...]


class _Crossing(NamedTuple):
    """The head's run over one section."""

    length: float | None
    running: int
    stretches: tuple[Stretch, ...]

    def time_to(self, distance: float) -> float:
        """The part of the running time that the first `distance` metres take."""
        if not self.stretches:
            return self.running * distance / (self.length or 1)
        part = whole = 0.0
        for stretch in self.stretches:
            part += stretch.time_to(min(max(distance, 0.0), stretch.length))
            whole += stretch.time_to(stretch.length)
            distance -= stretch.length
        return self.running * part / whole


class _Timed(NamedTuple):
    """A leg with its times, the top speed at its start, and a train's length of track from it."""

    leg: Leg
    speed: float
    ahead: tuple[_Crossing, ...]


@frozen
class Timer:
    """Times the legs of one train. `held` gives the sections of a leg's platform that it keeps."""

    sections: Mapping[str, Section]
    blocks: Mapping[str, Block]
    stock: RollingStock
    recovery: float
    held: Callable[[Leg], Collection[str]]

    def timed(self, legs: Graph[Leg]) -> Graph[Leg]:
        """The same routes, with running and clearing times."""
        tracks = {leg: self._tracks(leg) for leg in legs.nodes}
        driven: Graph[_Driven] = legs.forward(
            lambda before, leg: [self._accelerate(before, leg, tracks[leg])]
        )
        timed: Graph[_Timed] = driven.backward(
            lambda node, after: self._brake(node, after, tracks[node.leg])
        )
        return timed.merged(lambda node: node.leg).shared()

    def _tracks(self, leg: Leg) -> list[_Track]:
        block = self.blocks[leg.block]
        running_times = self._for_stock(block.running_times)
        clearing_times = self._for_stock(block.clearing_times)
        tracks = []
        for at, (name, length) in enumerate(
            zip(leg.sections, leg.lengths, strict=True), leg.offset
        ):
            section = self.sections[name]
            running = running_times[at] if running_times else self._for_stock(section.running_time)
            clearing = (
                clearing_times[at] if clearing_times else self._for_stock(section.clearing_time)
            )
            speeds = [block.speeds[at] if block.speeds else section.speed, self.stock.max_speed]
            limit = min((speed * _KMH for speed in speeds if speed), default=math.inf)
            if leg.standing:
                running = 0
            elif running is None and (length is None or limit == math.inf):
                raise self._missing(name, "a running_time, or a length and a speed")
            elif running and length and limit == math.inf:
                limit = length / running
            tracks.append(_Track(length, limit, running, clearing))
        return tracks

    def _for_stock(self, value: T | Mapping[str, T]) -> T | None:
        return value.get(self.stock.name) if isinstance(value, Mapping) else value

    def _missing(self, section: str, what: str) -> InputError:
        stock = f" for rolling stock {self.stock.name!r}" if self.stock.name else ""
        return InputError(f"needs {what}{stock}", place=f"section {section!r}")

    def _accelerate(self, before: _Driven | None, leg: Leg, tracks: list[_Track]) -> _Driven:
        """A train keeps to a limit until its tail has left the section."""
        speed, behind = (before.speed, before.behind) if before else (math.inf, ())
        rates = (self.stock.acceleration or _AT_ONCE, self.stock.braking or _AT_ONCE)
        stretches = []
        for track in tracks:
            length = track.length or 0.0
            cuts = sorted({length, *(left for left, _ in behind if left < length)} - {0.0})
            parts = []
            for start, end in zip([0.0, *cuts], () if leg.standing else cuts, strict=False):
                limit = min([track.limit, *(limit for left, limit in behind if left > start)])
                speed = min(speed, limit)
                parts.append(Stretch(end - start, limit, speed, limit, *rates))
                speed = min(limit, speed_after(speed, rates[0], end - start))
            stretches.append(tuple(parts))
            behind = tuple(
                (left - length, limit)
                for left, limit in behind
                if left > length and limit < track.limit
            )
            if self.stock.length and track.limit < math.inf:
                behind += ((self.stock.length, track.limit),)
        speed = 0.0 if leg.halts or leg.standing else _whole_kmh(speed)
        return _Driven(leg, tuple(stretches), speed, behind)

    def _brake(self, driven: _Driven, after: _Timed | None, tracks: list[_Track]) -> _Timed:
        leg = driven.leg
        speed, ahead = (after.speed, after.ahead) if after else (math.inf, ())
        speed = 0.0 if leg.halts else speed
        crossings: list[_Crossing] = []
        for track, stretches in zip(reversed(tracks), reversed(driven.stretches), strict=True):
            braked: list[Stretch] = []
            for stretch in reversed(stretches):
                speed = min(speed, stretch.limit)
                braked.insert(0, stretch._replace(exit=speed))
                speed = min(stretch.limit, speed_after(speed, stretch.braking, stretch.length))
            crossings.insert(0, self._crossing(track, tuple(braked)))
        running = tuple(crossing.running for crossing in crossings)
        ahead = (*crossings, *ahead)
        held = self.held(leg)
        clearing = []
        for at, (name, track) in enumerate(zip(leg.sections, tracks, strict=True)):
            if track.clearing is None:
                time = self._clearing(name, ahead[at:])
            else:
                time = self._with_recovery(track.clearing)
            if name in held and at + 1 < len(tracks):
                time = max(time, sum(running[at + 1 :]) + 1)
            clearing.append(time)
        timed = leg._replace(running=running, clearing=tuple(clearing))
        return _Timed(timed, _whole_kmh(speed), self._under_train(ahead))

    def _crossing(self, track: _Track, stretches: tuple[Stretch, ...]) -> _Crossing:
        if track.running is not None:
            return _Crossing(track.length, self._with_recovery(track.running), ())
        time = sum(stretch.time_to(stretch.length) for stretch in stretches)
        return _Crossing(track.length, max(1, self._with_recovery(time)), stretches)

    def _with_recovery(self, time: float) -> int:
        return math.floor(time * (1 + self.recovery / 100) + 0.5)

    def _clearing(self, section: str, crossings: tuple[_Crossing, ...]) -> int:
        """The time to run one train length beyond the first crossing.

        Past the route's end, the train keeps the mean speed of its last section.
        """
        left, time = self.stock.length, 0
        if not left:
            return 0
        for crossing in crossings[1:]:
            if crossing.length is None:
                raise self._missing(section, "a clearing_time, or lengths on the next sections")
            if left <= crossing.length:
                return time + math.ceil(crossing.time_to(left) - 1000 * _SLACK)
            left -= crossing.length
            time += crossing.running
        last = crossings[-1]
        if last.length is None:
            raise self._missing(section, "a clearing_time or a length")
        pace = last.running / last.length if last.length else 0
        return time + max(1, math.ceil(left * pace - _SLACK))

    def _under_train(self, crossings: tuple[_Crossing, ...]) -> tuple[_Crossing, ...]:
        left, count = self.stock.length, 0
        while left > 0 and count < len(crossings):
            length = crossings[count].length
            left -= math.inf if length is None else length
            count += 1
        return crossings[:count]


def _whole_kmh(speed: float) -> float:
    """Rounding speeds between legs keeps the number of different legs small."""
    return speed if speed == math.inf else math.ceil(speed / _KMH - _SLACK) * _KMH
