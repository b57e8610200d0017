"""Each resource as a no-overlap constraint over optional intervals."""

from collections import Counter

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER
from cpsched.models.cpsat.builder import Builder
from cpsched.models.cpsat.holds import Hold


def add_capacity(builder: Builder, layout: Layout, holds: dict[int, list[Hold]]) -> None:
    """Exclusive holds on a resource do not overlap.

    This alone allows swaps, and knows no sharing classes: the order literals see to both. A job
    with several holds on a resource must not collide with itself, so those lose their offsets.
    Holds that may take no time are left out: CP-SAT can loop on them, deaf to a stop.
    """
    for users in holds.values():
        exclusive = [hold for hold in users if not hold.share]
        per_job = Counter(hold.job for hold in exclusive)
        if len(per_job) < 2:
            continue
        intervals = []
        for hold in exclusive:
            end, tail = hold.ends[-1]
            lead, tail = (hold.lead, tail) if per_job[hold.job] == 1 else (0, 0)
            lasts = lead or tail or (end != hold.start and layout.min_duration[hold.step])
            if lasts and max(end.high, tail, lead) < FOREVER // 2:
                intervals.append(builder.interval(hold.start, lead, end, tail, hold.runs))
        builder.no_overlap(intervals)
