"""How a train with a tractive effort gains speed, in metres and seconds."""

import math
from bisect import bisect_right

from cpsched.domain.railway.infrastructure import RollingStock
from cpsched.domain.railway.physics.dynamics import AT_ONCE, KMH, Step

_GRAVITY = 9.81
_LONGEST_STEP = 10.0
_FASTEST_KMH = 1000
_SLACK = 1e-6

LONGEST_SECTION = 1_000_000
"""The most metres of one section that are run step by step."""


class Traction:
    """The forces on one type of train. In kN and tonnes, their ratio is in m/s²."""

    def __init__(self, stock: RollingStock) -> None:
        self._speeds = [speed for speed, _ in stock.tractive_effort]
        self._efforts = [effort for _, effort in stock.tractive_effort]
        self._resistance = stock.resistance or (0.0, 0.0, 0.0)
        self._mass = stock.mass or 1.0
        self._inertia = self._mass * stock.rotating_mass_factor
        self._cap = stock.acceleration or AT_ONCE
        self._braking = stock.braking or AT_ONCE

    def acceleration(self, speed: float, gradient: float) -> float:
        """At full effort. It is negative where the train loses speed."""
        kmh = speed / KMH
        constant, linear, square = self._resistance
        against = constant + (linear + square * kmh) * kmh + _GRAVITY * self._mass * gradient / 1000
        return min(self._cap, (self._effort(kmh) - against) / self._inertia)

    def _effort(self, kmh: float) -> float:
        """Linear between the points, and at constant power beyond the last."""
        speeds, efforts = self._speeds, self._efforts
        at = bisect_right(speeds, kmh)
        if at == 0:
            return efforts[0]
        if at == len(speeds):
            return efforts[-1] * speeds[-1] / kmh if speeds[-1] else efforts[-1]
        share = (kmh - speeds[at - 1]) / (speeds[at] - speeds[at - 1])
        return efforts[at - 1] + share * (efforts[at] - efforts[at - 1])

    def run(
        self, length: float, limit: float, gradient: float, speed: float
    ) -> tuple[list[Step], float]:
        """The steps over an even piece of track, and the speed at its end, by the midpoint rule.

        If the train stalls, the steps end there and the speed is 0.
        """
        number = max(1, math.ceil(length / _LONGEST_STEP - _SLACK))
        metres = length / number
        steps = []
        for done in range(number):
            guess = speed**2 + 2 * metres * self.acceleration(speed, gradient)
            middle = (speed + min(limit, math.sqrt(max(0.0, guess)))) / 2
            rate = self.acceleration(middle, gradient)
            if speed == limit and rate >= 0:
                steps.append(Step((number - done) * metres, limit, limit, limit, 0, self._braking))
                break
            square = speed**2 + 2 * metres * rate
            if square <= 0:
                return steps, 0.0
            steps.append(Step(metres, limit, speed, limit, rate, self._braking))
            speed = min(limit, math.sqrt(square))
        return steps, speed

    def time_lost(self, low: float, high: float) -> float:
        """How much longer it takes to gain speed on the level than to run at the higher speed.

        That speed is at most the one that the train can reach.
        """
        top = 0
        while top < min(high / KMH, _FASTEST_KMH) and self.acceleration((top + 1) * KMH, 0) > 0:
            top += 1
        high = min(high, top * KMH)
        number = math.ceil((high - low) / KMH - _SLACK)
        lost = 0.0
        for step in range(number):
            speed = low + (step + 0.5) * (high - low) / number
            if (rate := self.acceleration(speed, 0)) > 0:
                lost += (1 - speed / high) * (high - low) / number / rate
        return lost
