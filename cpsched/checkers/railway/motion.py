"""The fastest run over one leg, by docs/running-times.md, in metres, m/s and real seconds.

The square of the speed is linear in the distance, piece by piece. A run is the lowest of three
such lines: the limit, what the train can reach, and what it can brake from.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cpsched.checkers.railway.traction import KMH, Traction

_STEP = 10


class Piece(NamedTuple):
    """Track with one limit and one gradient."""

    metres: float
    limit: float
    gradient: float


Trailing = tuple[tuple[float, float], ...]
"""Limits that are still under the train, each after the metres until the tail has left it."""


class Stall(Exception):
    """The train comes to rest on a gradient."""


class _Step(NamedTuple):
    """Over `metres`, the squared speed grows from `start` by `slope` a metre, up to `most`."""

    metres: float
    start: float
    slope: float
    most: float


class Profile:
    """The speed and the time at each point where the acceleration changes."""

    def __init__(self, points: Sequence[tuple[float, float]]) -> None:
        self.metres = [metres for metres, _ in points]
        self.speeds = [math.sqrt(max(0, square)) for _, square in points]
        self._times = [0.0]
        for (here, there), (old, new) in zip(
            pairwise(self.metres), pairwise(self.speeds), strict=True
        ):
            self._times.append(self._times[-1] + 2 * (there - here) / (old + new or math.inf))
        self.seconds = self._times[-1]

    def time_at(self, metres: float) -> float:
        """The seconds from the leg's start until the head is this far."""
        at = bisect_right(self.metres, metres) - 1
        if at >= len(self.metres) - 1:
            return self.seconds
        if at < 0 or not (run := metres - self.metres[at]):
            return self._times[max(0, at)]
        old, new = self.speeds[at : at + 2]
        share = run / (self.metres[at + 1] - self.metres[at])
        speed = math.sqrt(old * old + share * (new * new - old * old))
        return self._times[at] + 2 * run / (old + speed or math.inf)


class Stretch:
    """A leg as one train meets it, given the limits that its tail is still under."""

    def __init__(self, traction: Traction, pieces: Sequence[Piece], behind: Trailing) -> None:
        self._traction = traction
        self.pieces: list[Piece] = []
        length, head = traction.stock.length, 0.0
        under = list(behind)
        for metres, own, gradient in pieces:
            end = head + metres
            while head < end:
                under = [each for each in under if each[0] > head + 1e-9]
                limit = min([own, *(speed for _, speed in under)])
                lifts = [until for until, speed in under if speed == limit < own]
                until = min(end, max(lifts, default=end))
                self.pieces.append(Piece(until - head, limit, gradient))
                head = until
            under = [*(each for each in under if each[1] < own), (end + length, own)]
        self.trailing: Trailing = tuple(
            (round(until - head, 9), speed) for until, speed in under if until > head + 1e-9
        )
        self._reached: dict[float, tuple[list[_Step], float]] = {}
        self._braked: dict[float, tuple[float, float]] = {}
        self._profiles: dict[tuple[float, float], Profile] = {}

    def hands_on(self, entry: float) -> float:
        """The speed that the forward pass gives to the next leg."""
        return self._forward(entry)[1]

    def hands_back(self, exit_speed: float) -> float:
        """The speed that the backward pass gives to the leg before."""
        if exit_speed not in self._braked:
            square = exit_speed**2
            for metres, limit, _ in reversed(self.pieces):
                square = min(limit**2, square + 2 * self._traction.braking * metres)
            self._braked[exit_speed] = square, _whole_kmh(math.sqrt(square))
        return self._braked[exit_speed][1]

    def profile(self, entry: float, exit_speed: float) -> Profile:
        """The run between the speeds that the two passes hand to this leg."""
        if (entry, exit_speed) not in self._profiles:
            steps = self._forward(entry)[0]
            fall, square, ends = 2 * self._traction.braking, exit_speed**2, []
            for step in reversed(steps):
                ends.append(min(square, step.most))
                square = min(step.most, ends[-1] + fall * step.metres)
            points, head = [], 0.0
            for step, end in zip(steps, reversed(ends), strict=True):
                points += [(head + at, square) for at, square in _corners(step, end, fall)]
                head += step.metres
            self._profiles[entry, exit_speed] = Profile(
                points or [(0, min(entry, exit_speed) ** 2)]
            )
        return self._profiles[entry, exit_speed]

    def _forward(self, entry: float) -> tuple[list[_Step], float]:
        if entry not in self._reached:
            by_force = self._traction.by_force
            steps, square = [], entry**2
            for metres, limit, gradient in self.pieces:
                count = max(1, math.ceil(metres / _STEP - 1e-6)) if by_force else 1
                most = limit**2
                for _ in range(count):
                    steps.append(self._step(metres / count, min(square, most), most, gradient))
                    square = min(most, steps[-1].start + steps[-1].slope * steps[-1].metres)
                    if square <= 0:
                        raise Stall
            speed = math.sqrt(square)
            self._reached[entry] = steps, _tenth_kmh(speed) if by_force else _whole_kmh(speed)
        return self._reached[entry]

    def _step(self, metres: float, square: float, most: float, gradient: float) -> _Step:
        rate, speed = self._traction.acceleration, math.sqrt(square)
        guess = math.sqrt(min(most, max(0, square + 2 * metres * rate(speed, gradient))))
        return _Step(metres, square, 2 * rate((speed + guess) / 2, gradient), most)


def _corners(step: _Step, end: float, fall: float) -> Iterator[tuple[float, float]]:
    """The squared speed at a step's ends, and where two of its three lines cross."""
    metres, start, slope, most = step
    brakes_from = end + fall * metres
    crossings = [(brakes_from - most) / fall]
    crossings += [(most - start) / slope] if slope else []
    crossings += [(brakes_from - start) / (slope + fall)] if slope + fall else []
    for at in (0, *sorted(at for at in crossings if 0 < at < metres), metres):
        yield at, min(most, start + slope * at, end + fall * (metres - at))


def _whole_kmh(speed: float) -> float:
    return speed if speed == math.inf else math.ceil(speed * KMH - 1e-6) / KMH


def _tenth_kmh(speed: float) -> float:
    return speed if speed == math.inf else math.floor(10 * speed * KMH + 0.5 + 1e-6) / 10 / KMH
