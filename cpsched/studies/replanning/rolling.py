"""Runs a day as a dispatcher would: plan ahead, let time pass, and plan again."""

import math
import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from attrs import evolve, field, frozen, validators

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Progress, Result, Status
from cpsched.base.run import Run
from cpsched.base.times import clock
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.domain.railway import Plan, Railway, Train
from cpsched.domain.railway.series import intervals
from cpsched.domain.railway.service import part_of, with_part
from cpsched.solving.gate import explained
from cpsched.studies.replanning.decisions import Keep, keeping
from cpsched.studies.replanning.situation import advance
from cpsched.translation.railway import NoRouteError
from cpsched.translation.whole_railway import compile_railway, solve_railway
from cpsched.translation.widening import on_routes


@frozen(kw_only=True)
class RollParameters:
    """How the rounds share the day's time limit.

    Attributes:
        crowding: A round's share grows with this power of the number of trains that start in it.
        stretch: A round that keeps improving may take so many times its share.
        floor: It leaves the later rounds this part of the shares that they had at the start.
        patience: It ends after this part of its share with no improvement.
        gain: The part of its cost that a plan must save, to count as an improvement.
        borrowing: The share of the day's time left that a round may take to find its first plan.
        closing: Joining the rounds takes so many times as long as compiling the day's timetable.
    """

    crowding: float = field(default=1.25, validator=validators.ge(0))
    stretch: float = field(default=3, validator=validators.ge(1))
    floor: float = field(default=0.8, validator=[validators.ge(0.0), validators.le(1.0)])
    patience: float = field(default=0.3, validator=validators.gt(0.0))
    gain: float = field(default=0.03, validator=validators.ge(0.0))
    borrowing: float = field(default=0.5, validator=[validators.gt(0), validators.le(1)])
    closing: float = field(default=4, validator=validators.ge(0))


_PARAMETERS = RollParameters()


def roll_day(railway: Railway, run: Run, horizon: int, period: int, keep: Keep) -> Result[Plan]:
    """Plan every `period` seconds, for the trains that start within `horizon`.

    A train and its primary delay are unknown before then. The result claims no bound.
    """
    if not 0 < period <= horizon:
        raise InputError("the period must be above 0, and no longer than the horizon")
    if interval := next(intervals(railway.trains), None):
        raise InputError(
            "a rolling horizon cannot keep the trains of a series to the same minutes; use solve",
            place=f"train {interval.first.name!r}",
        )
    day = run.part(1, run.strategy)
    day.deadline -= min(_closing_time(railway, run), run.time_left() / 3)
    starts = {train.name: _start(railway, train) for train in railway.trains}
    rounds = _rounds(starts.values(), railway.now, horizon, period)
    lead, plan = _longest_reservation(railway), Plan([])
    weight_left = total_weight = sum(rounds.values())
    least = _PARAMETERS.floor * day.time_left() / total_weight if day.deadline < math.inf else 0
    for number, (now, weight) in enumerate(rounds.items()):
        share, later = weight / max(weight, weight_left), least * (weight_left - weight)
        limits = _while_it_gains(day, share, later)
        limits.work_limit = run.work_limit * weight / total_weight
        weight_left -= weight
        with collector_paused():
            part = part_of(railway, _in_view(railway, plan, starts, now, horizon, lead))
            problem = keeping(_at(part, plan, now), plan, keep) if number else part
        result = _solve(problem, plan, limits, run)
        if result.solution is None:
            return _dead_end(part, problem, result, run, now, alone=len(rounds) == 1)
        plan = with_part(plan, result.solution, problem)
    compiled = compile_railway(on_routes(railway, plan))
    with collector_paused():
        schedule = compiled.encode(plan)
        objective = Timing.from_schedule(Layout(compiled.problem), schedule).objective
        plan = compiled.decode(schedule)
    run.report(objective, source="rolling horizon")
    note = f"Planned {len(rounds)} times, each for {horizon / 60:g} minutes ahead."
    return run.result(plan, notes=(note,))


def _while_it_gains(day: Run, share: float, later: float) -> Run:
    """A round's run, which ends once its plan stops improving. It spares `later` seconds."""
    limits, fair = day.part(1, day.strategy), share * day.time_left()
    longest = max(fair, min(_PARAMETERS.stretch * fair, day.time_left() - later))
    latest = limits.deadline = time.monotonic() + longest
    patience = _PARAMETERS.patience * fair
    to_beat = math.inf

    def extend(progress: Progress) -> None:
        nonlocal to_beat
        if progress.objective is not None and progress.objective < to_beat:
            to_beat = (1 - _PARAMETERS.gain) * progress.objective
            limits.deadline = min(latest, time.monotonic() + patience)

    limits.on_progress = extend
    return limits


def _at(part: Railway, plan: Plan, now: int) -> Railway:
    """The situation in a round. The day's changes count from its timetable, not the last round."""
    later = advance(part, plan, now)
    pairs = zip(later.trains, part.trains, strict=True)
    return evolve(later, trains=[evolve(new, announced=old.announced) for new, old in pairs])


def _closing_time(railway: Railway, run: Run) -> float:
    """The compiling that is timed here also serves every round, whose trains have these routes."""
    before = run.seconds()
    if math.isfinite(run.deadline):
        with suppress(NoRouteError):
            compile_railway(on_routes(railway, None))
    return _PARAMETERS.closing * (run.seconds() - before)


def _rounds(starts: Iterable[int], now: int | None, horizon: int, period: int) -> dict[int, float]:
    """The times at which new trains have come into view, each with its weight."""
    times = sorted(starts)
    first = min(times, default=0) if now is None else now
    numbers = sorted({0, *(max(0, (at - horizon - first) // period + 1) for at in times)})
    return {
        at: max(1, bisect_left(times, at + horizon) - bisect_left(times, at))
        ** _PARAMETERS.crowding
        for at in (first + number * period for number in numbers)
    }


def _solve(problem: Railway, last: Plan, limits: Run, whole: Run) -> Result[Plan]:
    """Carry the last plan on. A round that finds no plan borrows time from the later ones.

    At worst it fits the new trains around the last plan, as trains under way can block each other.
    It then searches for as long again.
    """
    began, work = time.monotonic(), limits.work_limit
    found = solve_railway(problem, limits, guide=last)
    if found.status is not Status.UNKNOWN:
        return found
    for each in [problem, *([keeping(problem, last, "times")] if last.trains else [])]:
        found = solve_railway(each, whole.part(_PARAMETERS.borrowing), guide=last, first_only=True)
        if found.solution is not None:
            again = whole.part(1, whole.strategy)
            again.deadline = min(again.deadline, 2 * time.monotonic() - began)
            again.work_limit = work
            return solve_railway(problem, again, found.solution)
        if found.status is Status.INFEASIBLE and each is problem:
            return found
    return whole.part(1).result(None)


def _dead_end(
    part: Railway, problem: Railway, result: Result[Plan], run: Run, now: int, *, alone: bool
) -> Result[Plan]:
    """That proves nothing about the day, unless it has one round or a train has no route at all."""
    infeasible = result.status is Status.INFEASIBLE
    if infeasible:
        try:
            compile_railway(part)
        except NoRouteError as error:
            return run.result(None, infeasible=True, notes=(error.cause,))
    reason, why = "exists" if infeasible else "was found", explained(problem, run, result).notes
    notes = (f"No plan {reason} for the trains in view at {clock(now)}.", *why)
    return run.result(None, infeasible=infeasible and alone, notes=notes)


def _start(railway: Railway, train: Train) -> int:
    """When a train first wants the track, by its timetable."""
    if train.stands_from is not None:
        return train.stands_from
    return railway.network.unhindered(train)[0][0] - train.primary_delay(0)


def _in_view(
    railway: Railway, plan: Plan, starts: dict[str, int], now: int, horizon: int, lead: int
) -> set[str]:
    """The trains that start within the horizon and may still matter, and those they wait for."""
    appeared = {run.name for run in plan.trains if run.calls[0].arrival < now}
    coming = (
        train
        for train in railway.trains
        if starts[train.name] < now + horizon and train.name not in appeared
    )
    formed = railway.network.turn_before
    dwells = (train.stops[0].shortest_dwell for train in coming if train.name not in formed)
    since = now - lead - max(dwells, default=0)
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


def _longest_reservation(railway: Railway) -> int:
    """How long before one of its entries a train can reserve a section."""
    network = railway.network
    reservations = (
        network.formation_time(block) + (aspects - 2) * network.approach_time(block)
        for aspects in [max(map(network.aspects, network.blocks))]
        for block in network.blocks
    )
    return max(reservations) + railway.rules.buffer
