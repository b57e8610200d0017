"""How a train gains and loses speed, by docs/running-times.md. Speeds are in m/s."""

import math
from bisect import bisect_right

from cpsched.domain.railway import RollingStock

KMH = 3.6
_AT_ONCE = 1e6
_GRAVITY = 9.81


class Traction:
    """The rates of one type of rolling stock. `by_force` says that gradients act on it."""

    def __init__(self, stock: RollingStock) -> None:
        self.stock = stock
        self.by_force = bool(stock.tractive_effort)
        self.braking = stock.braking or _AT_ONCE
        self._most = stock.acceleration or _AT_ONCE
        self._speeds = [speed for speed, _ in stock.tractive_effort]

    def acceleration(self, speed: float, gradient: float) -> float:
        """The rate at full power, which is negative where the train cannot keep its speed."""
        if not self.by_force:
            return self._most
        stock, kmh = self.stock, speed * KMH
        mass = stock.mass or 1
        drag = sum(factor * kmh**power for power, factor in enumerate(stock.resistance))
        force = self._effort(kmh) - drag - _GRAVITY * mass * gradient / 1000
        return min(self._most, force / (mass * stock.rotating_mass_factor))

    def _effort(self, kmh: float) -> float:
        points = self.stock.tractive_effort
        above = bisect_right(self._speeds, kmh)
        if not above:
            return points[0][1]
        speed, force = points[above - 1]
        if above == len(points):
            return force * speed / kmh if speed else force
        return force + (points[above][1] - force) * (kmh - speed) / (points[above][0] - speed)

    def braking_loss(self, low: float, high: float, limit: float) -> float:
        """The time lost against running at the limit, while braking from `high` to `low`."""
        return _lost_speed(low, high, limit) / self.braking

    def starting_loss(self, low: float, high: float, limit: float, gradient: float) -> float:
        """The same for gaining speed, as far as the train can on this gradient."""
        if not self.by_force:
            return _lost_speed(low, high, limit) / self._most
        reached = 0
        while reached < limit * KMH and self.acceleration((reached + 1) / KMH, gradient) > 0:
            reached += 1
        limit, high = min(limit, reached / KMH), min(high, reached / KMH)
        if high <= low:
            return 0
        count = max(1, math.ceil((high - low) * KMH - 1e-6))
        step = (high - low) / count
        middles = (low + (number + 0.5) * step for number in range(count))
        rates = ((speed, self.acceleration(speed, gradient)) for speed in middles)
        return sum(step * (1 - speed / limit) / rate for speed, rate in rates if rate > 0)


def _lost_speed(low: float, high: float, limit: float) -> float:
    """The integral of 1 - speed / limit between two speeds."""
    return (high - low) * (1 - (high + low) / (2 * limit)) if low < high < math.inf else 0
