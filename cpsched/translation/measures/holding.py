"""A guide in which the trains that must wait for closed track do so before they start.

Served as they come, they would run up to the closure, and shut in the trains that turn there.
"""

from attrs import evolve

from cpsched.checkers.railway import as_given
from cpsched.domain.railway import Plan, Railway, TrainRun
from cpsched.domain.railway.service import trains_alone
from cpsched.translation.measures.estimates import Estimates

_HEADWAY = 60
"""The seconds between the held trains, which keep their order."""


def holding_back(railway: Railway, guide: Plan | None) -> Plan | None:
    """The guide, with these trains timed to reach the closure as it ends."""
    estimates = Estimates(railway)
    delays = {at.name: estimates.delays(at, 0, len(at.stops) - 1) for at in railway.trains}
    held = [name for name, own in delays.items() if own[-1]]
    if not held:
        return guide
    guide = guide or Plan(())
    booked = {run.name: run for run in as_given(trains_alone(railway, held)).trains}
    runs = {run.name: run for run in guide.trains}
    for rank, name in enumerate(sorted(held, key=lambda name: -delays[name][-1])):
        past, run, since = railway.network.trains[name].past, booked[name], 0
        if past and name in runs:
            run = runs[name]
            since = run.calls[delays[name].count(0)].departure
        runs[name] = _later(run, since, delays[name][-1] + rank * _HEADWAY)
    dropped = [name for name in guide.dropped if name not in runs]
    return evolve(guide, trains=runs.values(), dropped=dropped)


def _later(run: TrainRun, since: int, by: int) -> TrainRun:
    def moved(time: int) -> int:
        return time + by if time >= since else time

    calls = [
        evolve(at, arrival=moved(at.arrival), departure=moved(at.departure)) for at in run.calls
    ]
    uses = [
        evolve(at, entry=moved(at.entry), start=moved(at.start), end=moved(at.end))
        for at in run.blocking
    ]
    return evolve(run, calls=calls, blocking=uses)
