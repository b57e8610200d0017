"""The fastest run over a stretch of track with one speed limit, in metres and seconds."""

import math
from typing import NamedTuple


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


def speed_after(speed: float, rate: float, distance: float) -> float:
    """The speed that a steady acceleration reaches over this distance."""
    return math.sqrt(speed**2 + 2 * rate * distance)
