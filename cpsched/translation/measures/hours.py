"""Finds the hours of a long day that a blockade touches, so that measures are tried on those."""

from cpsched.domain.railway import Railway
from cpsched.domain.railway.service import part_of
from cpsched.translation.measures.estimates import Estimates


def touched_hours(railway: Railway, aftermath: int, largest_share: float) -> Railway | None:
    """The trains that run while others are held by closed track, or in the `aftermath` of that.

    It is None if none is held, or if they are more than a share of all.
    """
    estimates, trains = Estimates(railway), railway.trains
    spans = {at.name: (estimates.times(at)[0][0], estimates.times(at)[-1][0]) for at in trains}
    delays = {at.name: estimates.delays(at, 0, len(at.stops) - 1)[-1] for at in trains}
    held = [(spans[name][0], spans[name][1] + delay) for name, delay in delays.items() if delay]
    if not held or any(train.series for train in trains):
        return None
    since, until = min(start for start, _ in held), max(end for _, end in held) + aftermath
    names = [name for name, (start, end) in spans.items() if start <= until and since <= end]
    names += [name for works in railway.works for name in works.trains]
    touched = railway.network.with_partners(names)
    return part_of(railway, touched) if len(touched) <= largest_share * len(trains) else None
