"""A better run for one more train, where the others may be delayed a little."""

from collections.abc import Sequence

from attrs import evolve

from cpsched.base.run import Run
from cpsched.domain.railway import Train, TrainRun
from cpsched.domain.railway.rules import MEASURE_COSTS
from cpsched.studies.capacity.traffic import Traffic, with_runs
from cpsched.studies.paths.search import PathParameters
from cpsched.studies.replanning.decisions import keeping
from cpsched.translation.whole_railway import solve_railway

PRIORITY = 1000
"""A second of the new train's time weighs as much as so many of another train's."""


def solve_with_delays(
    traffic: Traffic,
    train: Train,
    window: tuple[int, int],
    allowance: int,
    run: Run,
    *,
    leave_late: bool,
    known: TrainRun | None,
) -> tuple[TrainRun, list[TrainRun]] | None:
    """The new train's run in this window, and the runs of the others, if the solver finds any.

    Only trains that run in the window may move, on their routes. Works stay as planned.
    """
    (after, by), margin = window, PathParameters().delay_margin
    railway, plan = traffic.excerpt(traffic.during(after - margin, by + allowance + margin))
    movable = set(traffic.during(after, by)) if allowance else set()
    movable -= {name for works in railway.works for name in works.trains}
    held, routed = keeping(railway, plan, "times"), keeping(railway, plan, "routes")
    trains = [
        _within(loose, plan.train(loose.name), allowance) if loose.name in movable else pinned
        for pinned, loose in zip(held.trains, routed.trains, strict=True)
    ]
    trains = [evolve(at, value=None, weight=1, early_weight=0, late_weight=1) for at in trains]
    rules = evolve(
        railway.rules,
        objective="outer" if leave_late else "total_delay",
        early_running=leave_late or railway.rules.may_run_early,
        order_change_cost=0,
        **dict.fromkeys(MEASURE_COSTS),  # type: ignore[arg-type]
    )
    wish = _wish(train, after, by, leave_late=leave_late)
    problem = evolve(held, trains=[*trains, wish], rules=rules)
    start = None if known is None else with_runs(plan, [known])
    found = solve_railway(problem, run, start, guide=plan).solution
    if found is None:
        return None
    return found.train(train.name), [at for at in found.trains if at.name in movable]


def delay(old: TrainRun, new: TrainRun) -> int:
    """The most by which a train leaves a stop later, or ends its run later."""
    calls = zip(old.calls[:-1], new.calls, strict=False)
    last = new.calls[-1].arrival - old.calls[-1].arrival
    return max(0, last, *(now.departure - was.departure for was, now in calls))


def needed(
    traffic: Traffic, train: Train, own: TrainRun, others: Sequence[TrainRun]
) -> list[TrainRun] | None:
    """The new run and those that must change for it, or None if the checker refuses them."""
    spare = {run.name: run for run in others if run.blocking != traffic.runs[run.name].blocking}
    moved: list[TrainRun] = []
    while faults := traffic.faults([train], runs := traffic.restated(train, [own, *moved])):
        if not (hit := [name for name in spare if any(name in at.trains for at in faults)]):
            return None
        moved += [spare.pop(name) for name in hit]
    return runs


def _within(train: Train, run: TrainRun, allowance: int) -> Train:
    """The train leaves no stop earlier than planned, and none more than the allowance later."""
    stops = []
    for at, (stop, call) in enumerate(zip(train.stops, run.calls, strict=True)):
        ends = at == len(train.stops) - 1
        latest = (call.arrival if ends else call.departure) + allowance
        latest = latest if stop.latest is None else min(latest, stop.latest)
        stops.append(
            evolve(stop, earliest=stop.earliest if ends else call.departure, latest=latest)
        )
    return evolve(train, stops=stops)


def _wish(train: Train, after: int, by: int, *, leave_late: bool) -> Train:
    """The new train pays for its last arrival only, or for leaving earlier than it could."""
    first, *between, last = (evolve(stop, weight=0) for stop in train.stops)
    first = evolve(first, earliest=max(after, first.earliest or 0))
    last = evolve(last, latest=by if last.latest is None else min(by, last.latest))
    if leave_late:
        first = evolve(first, departure=by, weight=1)
    else:
        last = evolve(last, weight=1)
    return evolve(train, stops=[first, *between, last], weight=PRIORITY, early_weight=1)
