"""The railway as it stands at one moment of a plan (Pellegrini et al., 2014, §5.4)."""

import warnings
from collections.abc import Mapping

from attrs import evolve

from cpsched.base.errors import InputError, InputWarning
from cpsched.base.names import check_known
from cpsched.base.times import TimeLike, clock, seconds
from cpsched.domain.railway import Past, Plan, Possession, Railway, Train, TrainRun, Works


def advance(
    railway: Railway, plan: Plan, now: TimeLike, *, delays: Mapping[str, TimeLike] | None = None
) -> Railway:
    """The problem at `now`, in which all that the plan did before then is fixed.

    `delays` gives trains a new primary delay at their next halt, or at their origin.
    """
    time = seconds(now)
    check_shape(railway, plan)
    if railway.now is not None and time < railway.now:
        raise InputError(f"the time is already {clock(railway.now)}, not {clock(time)}")
    delays = delays or {}
    check_known("train", delays, railway.network.trains, "delays")
    runs = {run.name: run for run in plan.trains}
    trains = []
    for train in railway.trains:
        run = runs.get(train.name)
        if train.name in delays:
            train = _delayed(railway, train, run, time, seconds(delays[train.name]))
        trains.append(_with_past(railway, train, run, time) if run else train)
    possessions = {possession.name: possession for possession in plan.works}
    works = [_works_at(each, possessions.get(each.name), time) for each in railway.works]
    return evolve(railway, now=time, trains=trains, works=works)


def check_shape(railway: Railway, plan: Plan) -> None:
    """Refuse a plan for another railway. Its times may be out of date, and its trains gone."""
    for run in (run for run in plan.trains if run.name in railway.network.trains):
        platforms = [call.platform for call in run.calls]
        route = railway.network.route(railway.network.trains[run.name], run.route, platforms)
        if [at.section for at in route.passages] != [at.section for at in run.blocking]:
            raise InputError(
                "its blocking times do not match its route", place=f"train {run.name!r}"
            )


def _with_past(railway: Railway, train: Train, run: TrainRun, now: int) -> Train:
    """A block belongs to the past as soon as it is reserved."""
    platforms = [call.platform for call in run.calls]
    uses = list(
        zip(railway.network.route(train, run.route, platforms).passages, run.blocking, strict=True)
    )
    blocks = max((passage.block + 1 for passage, use in uses if use.start < now), default=0)
    if not blocks:
        return train
    stops = max(passage.stop or 0 for passage, _ in uses if passage.block < blocks) + 1
    origin = run.calls[0]
    past = Past(
        blocks=run.route[:blocks],
        platforms=[platform or "" for platform in platforms[:stops]],
        entries=[use.entry for _, use in uses if use.entry < now and origin.departure < now],
    )
    formed = train.name in railway.network.turn_before
    if not formed and origin.arrival < now <= origin.departure:
        train = evolve(train, stands_from=max(0, origin.arrival))
    return evolve(train, past=past)


def _delayed(railway: Railway, train: Train, run: TrainRun | None, now: int, delay: int) -> Train:
    """Where the timetable has no departure, the delay counts from the plan's."""
    if delay < 0:
        raise InputError(f"the delay of train {train.name!r} is negative")
    for at, stop in enumerate(train.stops[:-1]):
        if (run and run.calls[at].departure < now) or (at and not railway.network.halts(stop)):
            continue
        if stop.departure is not None:
            stop = evolve(stop, delay=delay)
        else:
            stop = evolve(stop, earliest=(run.calls[at].departure if run else now) + delay)
        stops = [*train.stops[:at], stop, *train.stops[at + 1 :]]
        return evolve(train, stops=stops, delay=train.delay if at else 0)
    cause = f"ignored the delay of train {train.name!r}: it has no departure left at {clock(now)}"
    warnings.warn(InputWarning(cause), stacklevel=3)
    return train


def _works_at(works: Works, possession: Possession | None, now: int) -> Works:
    """Works keep a start or an end that has passed."""
    if possession is None:
        return works
    if possession.start >= now:
        return evolve(works, start=max(works.start, now))
    if possession.end < now:
        return held_to(works, possession)
    return evolve(
        works,
        start=possession.start,
        latest_start=possession.start,
        duration=max(works.duration, now - possession.start),
        max_duration=works.longest,
    )


def held_to(works: Works, possession: Possession) -> Works:
    """The works, with no other choice than these times."""
    length = possession.end - possession.start
    return evolve(
        works, start=possession.start, latest_start=None, duration=length, max_duration=None
    )
