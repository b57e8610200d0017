"""The kernel's one entry point, so that everything is compiled once."""

from cpsched.translation.depot.kernel.admission import admit, audit
from cpsched.translation.depot.kernel.annealing import adopt, advance, mend
from cpsched.translation.depot.kernel.matching import cover
from cpsched.translation.depot.kernel.records import FAR, Pad, Site, State
from cpsched.translation.depot.kernel.trips import book, reprice, switch

ADVANCE, ADOPT, MEND, PRICE, COVER, SWITCH, LIFT, SETTLE, ADMIT, AUDIT = range(10)


def act(task: int, site: Site, state: State, pad: Pad, other: State, number: int) -> int:
    """Do a task. `number` is the work to reach, a journey to cover, or a trip.

    A lifted trip holds no resources, but still covers its journeys.
    """
    if task == ADVANCE:
        advance(site, state, pad, number)
    elif task == ADOPT:
        adopt(site, state, pad, other)
    elif task == MEND:
        mend(site, state, pad)
    elif task == PRICE:
        reprice(site, state)
    elif task == COVER:
        pad.tally[0].pending = 0
        return cover(site, state, pad, number, float(FAR), 0.0)
    elif task == SWITCH:
        switch(site, state, pad, number, -1 if state.trips[number].active else 1)
    elif task == ADMIT:
        return int(admit(site, state, pad, number))
    elif task == AUDIT:
        return int(audit(site, state, pad))
    else:
        trip = state.trips[number]
        book(site, state, number, trip.stays, trip.moves, -1 if task == LIFT else 1)
    return 0
