"""Resources as no-overlap constraints over optional intervals."""

from cpsched.core.problem import FOREVER
from cpsched.models.cpsat.builder import Builder
from cpsched.models.cpsat.holds import Hold

_QUEUE = 3
"""For fewer jobs than this, the order literals say all that a no-overlap constraint does."""


def add_capacity(builder: Builder, holds: dict[int, list[Hold]]) -> None:
    """Where a queue can form, exclusive holds on a resource do not overlap.

    This alone allows swaps, and knows no sharing classes: the order literals see to both. A job
    may overlap itself, so only its first hold counts. Holds that may take no time are left out:
    CP-SAT can loop on them, deaf to a stop.
    """
    for users in holds.values():
        queue: dict[int, Hold] = {}
        for hold in users:
            if hold.shortest and not hold.share and hold.high - hold.low < FOREVER // 2:
                queue.setdefault(hold.job, hold)
        if len(queue) >= _QUEUE:
            builder.no_overlap(
                [builder.interval(hold.start, hold.ends[0], hold.runs) for hold in queue.values()]
            )
