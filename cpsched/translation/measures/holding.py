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
    waiting = [train for train in railway.trains if not (train.past and train.past.entries)]
    delays = {at.name: estimates.delays(at, 0, len(at.stops) - 1)[-1] for at in waiting}
    held = sorted(filter(delays.__getitem__, delays), key=delays.__getitem__, reverse=True)
    if not held:
        return guide
    guide = guide or Plan(())
    booked = {run.name: run for run in as_given(trains_alone(railway, held)).trains}
    runs = {run.name: run for run in guide.trains}
    for rank, name in enumerate(held):
        runs[name] = _later(booked[name], delays[name] + rank * _HEADWAY)
    dropped = [name for name in guide.dropped if name not in runs]
    return evolve(guide, trains=runs.values(), dropped=dropped)


def _later(run: TrainRun, by: int) -> TrainRun:
    calls = [evolve(at, arrival=at.arrival + by, departure=at.departure + by) for at in run.calls]
    uses = [
        evolve(at, entry=at.entry + by, start=at.start + by, end=at.end + by) for at in run.blocking
    ]
    return evolve(run, calls=calls, blocking=uses)
