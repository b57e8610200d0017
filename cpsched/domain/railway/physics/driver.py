"""Drives a train as fast as the track behind it allows, and then brakes for the track ahead."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from cpsched.base.errors import InputError
from cpsched.domain.railway.infrastructure import RollingStock
from cpsched.domain.railway.physics.dynamics import AT_ONCE, KMH, Step, Stretch, speed_after
from cpsched.domain.railway.physics.profile import Piece
from cpsched.domain.railway.physics.traction import Traction

Run: TypeAlias = tuple[Stretch | Step, ...]

_SLACK = 1e-6


class Stalled(InputError):
    """A train cannot climb a gradient."""


class Motion(NamedTuple):
    """The speed in m/s, and the limits that still hold, each with the metres until the tail is out.

    By default, the train enters the railway at whatever speed it may.
    """

    speed: float = math.inf
    behind: tuple[tuple[float, float], ...] = ()


class Driver:
    """Drives one type of train."""

    def __init__(self, stock: RollingStock) -> None:
        self._stock = stock
        self._rates = (stock.acceleration or AT_ONCE, stock.braking or AT_ONCE)
        self._traction = Traction(stock) if stock.tractive_effort else None

    def limit(self, piece: Piece) -> float:
        """The highest speed in m/s that the track and the train allow."""
        return min(piece.speed or math.inf, self._stock.max_speed or math.inf) * KMH

    def drive(self, motion: Motion, pieces: Iterable[Piece]) -> tuple[Run, Motion]:
        """The run with no thought of braking. A limit holds until the tail has left it."""
        run: list[Stretch | Step] = []
        for piece in pieces:
            (speed, behind), own = motion, self.limit(piece)
            if self._traction:
                behind = tuple(each for each in behind if each[1] < own)
            ends = [left for left, _ in behind if left < piece.length]
            start = 0.0
            for end in (*sorted(ends), piece.length):
                if end == start:
                    continue
                limit = own
                for left, lower in behind:
                    if left > start and lower < limit:
                        limit = lower
                parts, speed = self._pull(piece, end - start, limit, min(speed, limit))
                run += parts
                start = end
            motion = Motion(speed, self._passed(behind, piece.length, own))
        return tuple(run), motion

    def place(self, motion: Motion, pieces: Iterable[Piece]) -> Motion:
        """The train at rest, with its head at the end of these pieces."""
        behind = motion.behind
        for piece in pieces:
            behind = self._passed(behind, piece.length, self.limit(piece))
        return Motion(0.0, behind)

    def rounded(self, motion: Motion) -> Motion:
        """Rounding speeds between legs keeps the number of different legs small."""
        if self._traction and motion.speed < math.inf:
            tenths = math.floor(10 * motion.speed / KMH + 0.5 + _SLACK)
            return motion._replace(speed=tenths / 10 * KMH)
        return motion._replace(speed=whole_kmh(motion.speed))

    def _pull(
        self, piece: Piece, length: float, limit: float, speed: float
    ) -> tuple[Sequence[Stretch | Step], float]:
        if self._traction is None:
            reached = min(limit, speed_after(speed, self._rates[0], length))
            return [Stretch(length, limit, speed, limit, *self._rates)], reached
        steps, reached = self._traction.run(length, limit, piece.gradient, speed)
        if not reached:
            fails = "stalls" if speed or steps else "cannot start"
            raise Stalled(
                f"rolling stock {self._stock.name!r} {fails} on the gradient of "
                f"{piece.gradient:g} ‰: it needs more tractive_effort, or less mass",
                place=f"section {piece.section!r}",
            )
        return steps, reached

    def _passed(
        self, behind: tuple[tuple[float, float], ...], length: float, own: float
    ) -> tuple[tuple[float, float], ...]:
        """The limits that still hold after `length` metres with the limit `own`."""
        kept = [(left - length, at) for left, at in behind if left > length and at < own]
        if self._stock.length and own < math.inf:
            kept.append((self._stock.length, own))
        return tuple(kept)


def brake(run: Run, speed: float) -> tuple[Run, float]:
    """The run that ends at no more than `speed`, and the highest speed at which it may start."""
    braked = []
    for part in reversed(run):
        speed = min(speed, part.limit)
        braked.append(part.braked(speed))
        speed = min(part.limit, speed_after(speed, part.braking, part.length))
    return tuple(reversed(braked)), speed


def whole_kmh(speed: float) -> float:
    """A speed in m/s, rounded up to a whole km/h."""
    return speed if speed == math.inf else math.ceil(speed / KMH - _SLACK) * KMH
