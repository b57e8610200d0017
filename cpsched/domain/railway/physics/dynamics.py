"""The fastest run over a stretch of track with one speed limit, in metres and seconds."""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

KMH = 1 / 3.6
"""One km/h in m/s."""

AT_ONCE = 1e6
"""The rate in m/s² of rolling stock that states none."""


class Stretch(NamedTuple):
    """A train may enter at up to `entry` and leave at up to `exit`, neither above `limit`."""

    length: float
    limit: float
    entry: float
    exit: float
    acceleration: float
    braking: float

    def time_to(self, distance: float) -> float:
        """The time to cover the first `distance` metres: accelerate, cruise, then brake."""
        length, limit, entry, exit_, acceleration, braking = self
        if entry == limit == exit_:
            return distance / limit
        cruise_from = (limit**2 - entry**2) / (2 * acceleration)
        brake_from = length - (limit**2 - exit_**2) / (2 * braking)
        if cruise_from > brake_from:
            peak = (exit_**2 + 2 * braking * length - entry**2) / (2 * (acceleration + braking))
            cruise_from = brake_from = min(max(peak, 0.0), length)
        time = (speed_after(entry, acceleration, min(distance, cruise_from)) - entry) / acceleration
        time += max(0.0, min(distance, brake_from) - cruise_from) / limit
        if distance > brake_from:
            before = speed_after(exit_, braking, length - brake_from)
            time += (before - speed_after(exit_, braking, max(0.0, length - distance))) / braking
        return time

    def braked(self, speed: float) -> "Stretch":
        """The same, for a train that must leave at no more than this speed."""
        length, limit, entry, exit_, acceleration, braking = self
        return (
            self if speed == exit_ else Stretch(length, limit, entry, speed, acceleration, braking)
        )


class Step(NamedTuple):
    """Like `Stretch`, but a gradient may outweigh the engine: `acceleration` has either sign."""

    length: float
    limit: float
    entry: float
    exit: float
    acceleration: float
    braking: float

    def time_to(self, distance: float) -> float:
        """The time to cover the first `distance` metres.

        The square of the speed is the lowest of three straight lines: pulling, the limit and
        braking. Between their crossings, the acceleration is steady.
        """
        length, limit, entry, exit_, acceleration, braking = self
        pulled = entry**2 + 2 * acceleration * distance
        if max(entry**2, pulled) <= limit**2 and min(entry**2, pulled) > 0:
            braked = exit_**2 + 2 * braking * length
            if entry**2 <= braked and pulled <= braked - 2 * braking * distance:
                return 2 * distance / (entry + math.sqrt(pulled))
        lines = [
            (entry**2, 2 * acceleration),
            (limit**2, 0.0),
            (exit_**2 + 2 * braking * length, -2 * braking),
        ]
        crossings = (
            (other - one) / (slope - other_slope)
            for (one, slope), (other, other_slope) in combinations(lines, 2)
            if slope != other_slope
        )
        places = sorted({0.0, distance, *(at for at in crossings if 0 < at < distance)})
        run = [
            (at, math.sqrt(max(0.0, min(start + slope * at for start, slope in lines))))
            for at in places
        ]
        return sum(2 * (end - start) / (u + v) for (start, u), (end, v) in pairwise(run) if u + v)

    def braked(self, speed: float) -> "Step":
        """The same, for a train that must leave at no more than this speed."""
        return self if speed == self.exit else self._replace(exit=speed)


def speed_after(speed: float, rate: float, distance: float) -> float:
    """The speed that a steady acceleration reaches over this distance."""
    return math.sqrt(speed**2 + 2 * rate * distance)


def time_lost(low: float, high: float, rate: float) -> float:
    """How much longer a steady change between two speeds takes than running at the higher."""
    return (high - low) ** 2 / (2 * rate * high)
