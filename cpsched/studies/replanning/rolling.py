"""Runs a day as a dispatcher would: plan ahead, let time pass, and plan again."""

from collections import defaultdict
from collections.abc import Collection

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.results import Progress, Result, Status
from cpsched.base.run import Run
from cpsched.base.times import clock
from cpsched.domain.railway import Plan, Railway, Train
from cpsched.solving.gate import explained
from cpsched.solving.kinds.railway import KIND
from cpsched.studies.replanning.decisions import Keep, keeping
from cpsched.studies.replanning.situation import advance
from cpsched.translation.railway import NoRouteError

_SHARE_FOR_FIRST_PLAN = 0.5
_CLOSING = 4
"""Joining and checking the day's plan takes up to so many times as long as compiling the day."""


def roll_day(railway: Railway, run: Run, horizon: int, period: int, keep: Keep) -> Result[Plan]:
    """Plan every `period` seconds, for the trains that start within `horizon`.

    A train and its primary delay are unknown before then. The result claims no bound.
    """
    if not 0 < period <= horizon:
        raise InputError("the period must be above 0, and no longer than the horizon")
    before = run.seconds()
    try:
        compiled = KIND.compile(railway)
    except NoRouteError as error:
        return run.result(None, infeasible=True, notes=(error.cause,))
    day = run.part(1, run.strategy)
    day.deadline -= min(_CLOSING * (run.seconds() - before), run.time_left() / 3)
    starts = {train.name: _start(railway, train) for train in railway.trains}
    first = min(starts.values(), default=0) if railway.now is None else railway.now
    rounds = sorted({0, *(max(0, (at - horizon - first) // period + 1) for at in starts.values())})
    plan = Plan([])
    for number, at in enumerate(rounds):
        limits = day.part(1 / (len(rounds) - number), run.strategy)
        limits.work_limit = run.work_limit / len(rounds)
        now = first + at * period
        part = _part(railway, _in_view(railway, plan, starts, now, horizon))
        problem = keeping(advance(part, plan, now), plan, keep) if number else part
        result = _solve(problem, plan, limits, run)
        if result.solution is None:
            proven = result.status is Status.INFEASIBLE and len(rounds) == 1
            reason = "exists" if result.status is Status.INFEASIBLE else "was found"
            why = explained(problem, run, result).notes
            notes = (f"No plan {reason} for the trains in view at {clock(now)}.", *why)
            return run.result(None, infeasible=proven, notes=notes)
        plan = _updated(plan, result.solution, problem)
    plan = compiled.decode(compiled.encode(plan))
    run.report(KIND.check(railway, plan).objective, source="rolling horizon")
    note = f"Planned {len(rounds)} times, each for {horizon / 60:g} minutes ahead."
    return run.result(plan, notes=(note,))


def _solve(problem: Railway, last: Plan, limits: Run, whole: Run) -> Result[Plan]:
    """Fit the new trains around the last plan first, since trains under way can block each other.

    A round borrows time from the later ones until it has a plan.
    """
    found = _first_plan(keeping(problem, last, "times"), whole) if last.trains else None
    if found is None or found.solution is None:
        found = _first_plan(problem, whole)
        if found.status is not Status.FEASIBLE:
            return found
    return found if limits.is_over() else KIND.solve(problem, limits, found.solution)


def _first_plan(problem: Railway, whole: Run) -> Result[Plan]:
    run = whole.part(_SHARE_FOR_FIRST_PLAN)
    run.workers = 1

    def stop_if_found(progress: Progress) -> None:
        if progress.objective is not None:
            run.deadline = run.started

    run.on_progress = stop_if_found
    return KIND.solve(problem, run, None)


def _start(railway: Railway, train: Train) -> int:
    """When a train first wants the track, by its timetable."""
    if train.stands_from is not None:
        return train.stands_from
    return railway.network.unhindered(train)[0][0] - train.primary_delay(0)


def _in_view(
    railway: Railway, plan: Plan, starts: dict[str, int], now: int, horizon: int
) -> set[str]:
    """The trains that start within the horizon and may still matter, and those they wait for."""
    since = now - _longest_lead(railway)
    over = {run.name for run in plan.trains if max(use.end for use in run.blocking) < since}
    over |= {name for name in plan.dropped if starts[name] < now}
    names = {name for name, start in starts.items() if start < now + horizon}
    names -= set() if railway.works else over
    names.update(name for works in railway.works for name in works.trains)
    awaited = defaultdict(list)
    for connection in railway.connections:
        awaited[connection.departing].append(connection.arriving)
    for order in railway.orders:
        awaited[order.second].append(order.first)
    while True:
        more = railway.network.with_partners(
            [*names, *(at for name in names for at in awaited[name])]
        )
        if more == names:
            return names
        names = more


def _longest_lead(railway: Railway) -> int:
    """How long before one of its entries a train can need a section."""
    network = railway.network
    reservations = (
        network.formation_time(block) + (aspects - 2) * network.approach_time(block)
        for aspects in [max(map(network.aspects, network.blocks))]
        for block in network.blocks
    )
    dwell = max((train.stops[0].shortest_dwell for train in railway.trains), default=0)
    return max(reservations) + dwell + railway.rules.buffer


def _part(railway: Railway, names: Collection[str]) -> Railway:
    return evolve(
        railway,
        trains=[train for train in railway.trains if train.name in names],
        turns=[turn for turn in railway.turns if turn.arriving[0] in names],
        connections=[
            at for at in railway.connections if at.arriving in names and at.departing in names
        ],
        orders=[at for at in railway.orders if at.first in names and at.second in names],
    )


def _updated(old: Plan, new: Plan, problem: Railway) -> Plan:
    planned = problem.network.trains
    return evolve(
        new,
        trains=[*(run for run in old.trains if run.name not in planned), *new.trains],
        dropped=[*(name for name in old.dropped if name not in planned), *new.dropped],
    )
