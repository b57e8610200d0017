"""Says what the works do to the trains, against a plan without them."""

from collections.abc import Iterator

from cpsched.base.times import clock, duration
from cpsched.domain.railway import Plan, Railway, TrainRun
from cpsched.translation.works.conditions import run_legs
from cpsched.translation.works.speeds import slowed

_MOST_LISTED = 20


def summarise(railway: Railway, plan: Plan, baseline: Plan) -> Iterator[str]:
    """The works' times, and the trains that they delay, reroute, slow or displace."""
    for works in plan.works[:_MOST_LISTED]:
        yield f"Works {works.name}: {clock(works.start)} to {clock(works.end)}."
    own = {name for works in railway.works for name in works.trains}
    usual = {run.name: run for run in baseline.trains}
    runs = [run for run in plan.trains if run.name not in own]
    delays = {run.name: _delay(railway, run, usual.get(run.name)) for run in runs}
    speeds = {run.name: _felt_limit(railway, run) for run in runs}
    late = sorted(filter(delays.__getitem__, delays), key=delays.__getitem__, reverse=True)
    effects = {
        "Delayed": [f"{name} by {duration(delays[name])}" for name in late],
        "Rerouted": [
            run.name
            for run in runs
            if _is_rerouted(railway, plan, run, usual.get(run.name), delays[run.name] > 0)
        ],
        "Slowed": [f"{name} to {speed:g} km/h" for name, speed in speeds.items() if speed],
        "Dropped": [name for name in plan.dropped if name in usual],
    }
    for effect, trains in effects.items():
        if trains:
            more = f" and {len(trains) - _MOST_LISTED} more" if trains[_MOST_LISTED:] else ""
            yield f"{effect} by the works: {', '.join(trains[:_MOST_LISTED])}{more}."
    if not any(effects.values()):
        yield "The works delay, reroute and slow no train."


def _delay(railway: Railway, run: TrainRun, usual: TrainRun | None) -> int:
    """The time lost against both the unhindered train and the baseline."""
    if railway.rules.goal == "travel_time":
        alone = railway.network.unhindered(railway.network.trains[run.name])
        least = max(alone[-1][0] - alone[0][1], _travel_time(usual) if usual else 0)
        return max(0, _travel_time(run) - least)
    before = [call.secondary_delay or 0 for call in usual.calls] if usual else [0] * len(run.calls)
    return max(
        (call.secondary_delay or 0) - old for call, old in zip(run.calls, before, strict=True)
    )


def _travel_time(run: TrainRun) -> int:
    return run.calls[-1].arrival - run.calls[0].departure


def _is_rerouted(
    railway: Railway, plan: Plan, run: TrainRun, usual: TrainRun | None, delayed: bool
) -> bool:
    """Equal routes are chosen at will, so a change counts only if it costs time or avoids works."""
    route = railway.network.timetable_route(railway.network.trains[run.name])
    if run.route == route.blocks:
        return False
    if delayed and usual and run.route != usual.route:
        return True
    left = {at.section for at in route.passages} - {at.section for at in run.blocking}
    return any(
        times.start < run.calls[-1].arrival
        and run.calls[0].departure < times.end
        and left.intersection(works.sections).union(
            *(left.intersection(limit.sections) for limit in works.speed_limits)
        )
        for works, times in zip(railway.works, plan.works, strict=True)
    )


def _felt_limit(railway: Railway, run: TrainRun) -> float | None:
    """The lowest limit that makes the train take longer."""
    if not any(at.speed_limit for at in run.blocking):
        return None
    train = railway.network.trains[run.name]
    felt = (
        at.speed_limit
        for each in run_legs(railway, run)
        for at in each.blocking
        if at.speed_limit
        if slowed(railway, train, each.leg, {at.section: at.speed_limit}) != each.leg
    )
    return min(felt, default=None)
