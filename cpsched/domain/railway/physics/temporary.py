"""The time that a train loses under a temporary speed limit, and in braking and speeding up."""

import math
from collections.abc import Iterable, Mapping, Sequence

from cpsched.domain.railway.infrastructure import Block, RollingStock, Section
from cpsched.domain.railway.physics.driver import Driver
from cpsched.domain.railway.physics.dynamics import AT_ONCE, KMH, time_lost
from cpsched.domain.railway.physics.neighbours import Neighbours
from cpsched.domain.railway.physics.profile import Piece, profile
from cpsched.domain.railway.physics.traction import Traction


def time_under_limit(
    pieces: Sequence[Piece], stock: RollingStock, usual: int, limited: float
) -> int:
    """The running time over a section that takes `usual` seconds, or `limited` all at the limit.

    The limit acts on each piece (Zhang et al., equation 39): none gets faster than it usually is.
    """
    top, metres = stock.max_speed or math.inf, sum(piece.length for piece in pieces)
    times = [piece.length / min(piece.speed or math.inf, top) for piece in pieces]
    if len(pieces) > 1 and all(times):
        shares = zip(pieces, times, strict=True)
        limited = sum(max(usual * t / sum(times), limited * p.length / metres) for p, t in shares)
    return max(usual, math.ceil(limited - 1e-9))


class Transitions:
    """Knows where temporary limits begin and end. `lowest` has each section's lowest, in km/h.

    A limit that runs on over the next section costs nothing at the joint.
    """

    def __init__(
        self,
        sections: Mapping[str, Section],
        blocks: Iterable[Block],
        lowest: Mapping[str, float],
    ) -> None:
        self._sections, self._lowest = sections, lowest
        self._beside = Neighbours(blocks)

    def time_lost(
        self, stock: RollingStock, block: Block, at: int, limit: float, *, usual: float, halts: bool
    ) -> float:
        """The seconds lost at the ends of a block's section, under a limit in km/h.

        `usual` is the train's speed there in m/s, where no limit is in force.
        """
        low, lost = limit * KMH, 0.0
        if usual <= low:
            return 0.0
        if self._is_faster(self._beside.before(block, at), limit):
            lost += time_lost(low, usual, stock.braking or AT_ONCE)
        if self._is_faster(self._beside.after(block, at), limit) and not halts:
            lost += stock.length * (1 / low - 1 / usual)
            if stock.tractive_effort:
                lost += Traction(stock).time_lost(low, usual)
            else:
                lost += time_lost(low, usual, stock.acceleration or AT_ONCE)
        return lost

    def usual_speed(
        self, stock: RollingStock, block: Block, at: int, metres: float, running: int
    ) -> float:
        """The speed in m/s of a train that takes `running` seconds, rounded, for these metres."""
        limit = max(map(Driver(stock).limit, profile(block, self._sections)[at]))
        if limit == math.inf:
            return metres / running
        return min(limit, metres / (running - 1)) if running > 1 else limit

    def _is_faster(self, sections: Iterable[str], limit: float) -> bool:
        return any(self._lowest.get(section, math.inf) > limit for section in sections)
