"""The public calls. Their limits are those of `cpsched.solve`, and their plans are checked."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypedDict, Unpack

from attrs import evolve

from cpsched.base.cores import available_cores
from cpsched.base.memory import collector_paused
from cpsched.base.results import Progress, Result, Status
from cpsched.base.run import Run
from cpsched.base.settings import start_run
from cpsched.base.times import TimeLike, seconds
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.railway.rules import Release
from cpsched.solving.gate import OwnSolver, Solver, explained, solve_checked
from cpsched.solving.kinds.railway import KIND, plan_railway, refuse_choices
from cpsched.studies.replanning.actions import actions
from cpsched.studies.replanning.decisions import Keep, keeping
from cpsched.studies.replanning.rolling import roll_day
from cpsched.studies.replanning.situation import check_shape
from cpsched.translation.tidying import tidy

_SECONDS_PER_USE = 4e-5
"""What listing the actions takes, for each blocking time of the last plan."""

_NO_MEASURES = "No train may end short. To allow that, set short_turn_cost or part_cancel_cost."


class Limits(TypedDict, total=False):
    """The keyword arguments that these calls share with `cpsched.solve`."""

    time_limit: float | None
    work_limit: float | None
    workers: int | None
    seed: int
    strategy: str
    stop: threading.Event | None
    on_progress: Callable[[Progress], None] | None


def replan(
    railway: Railway, plan: Plan, *, keep: Keep = "past", **limits: Unpack[Limits]
) -> Result[Plan]:
    """The best plan for a railway, usually from `advance`, that keeps some of an old plan.

    `keep` is "past" for nothing more, "routes", "orders" for routes and train orders, or "times"
    for everything. The result's `actions` say what changes, and why. The status
    and the bound speak of the plans that keep as much.
    """
    return solve_checked(railway, start_run(**limits), keeper(plan, keep))[0]


def reevaluate(
    railway: Railway, plan: Plan, release: Release, **limits: Unpack[Limits]
) -> Result[Plan]:
    """The best times for a plan's routes and train orders under this release rule."""
    changed = evolve(railway, rules=evolve(railway.rules, release=release))
    return replan(changed, plan, keep="orders", **limits)


def roll(
    railway: Railway,
    *,
    horizon: TimeLike = 3600,
    period: TimeLike = 1800,
    keep: Keep = "past",
    **limits: Unpack[Limits],
) -> Result[Plan]:
    """Plan a whole day: every `period`, for the trains that start within `horizon`.

    The limits hold for the whole day.
    """
    solver = roller(seconds(horizon), seconds(period), keep)
    return solve_checked(railway, start_run(**limits), solver)[0]


def keeper(plan: Plan, keep: Keep, notes: Sequence[str] = ()) -> Solver:
    """A solver that keeps decisions of this plan, and starts from it, or from what still fits."""

    def solve(railway: Railway, run: Run) -> Result[Plan]:
        check_shape(railway, plan)
        run.workers = min(run.workers, available_cores())
        problem = keeping(railway, plan, keep)
        start = plan if _still_holds(problem, plan) else None
        return explained(problem, run, plan_railway(problem, run, start, guide=plan))

    def tidy_kept(railway: Railway, new: Plan, run: Run) -> Plan:
        return tidy(keeping(railway, plan, keep), new, run)

    def annotate(railway: Railway, result: Result[Plan]) -> Result[Plan]:
        with collector_paused():
            result = KIND.annotate(railway, result)
            changes = actions(railway, plan, result.solution) if result.solution else []
        new = (at for at in result.actions if at.kind != "cancel" or at.train not in plan.dropped)
        found = tuple(sorted([*new, *changes], key=lambda action: action.time))
        is_closed = railway.closed or any(works.sections for works in railway.works)
        is_stuck = is_closed and result.status is Status.INFEASIBLE
        hints = [_NO_MEASURES] if is_stuck and not railway.rules.measures else []
        return evolve(result, notes=(*notes, *result.notes, *hints), actions=found)

    uses = sum(len(each.blocking) for each in plan.trains)
    return OwnSolver(solve, tidy_kept, annotate, _SECONDS_PER_USE * uses)


def roller(horizon: int, period: int, keep: Keep) -> Solver:
    """A solver with a rolling horizon. Tidying saves it nothing, since that would be hindsight."""

    def solve(railway: Railway, run: Run) -> Result[Plan]:
        refuse_choices(railway, "roll")
        return roll_day(railway, run, horizon, period, keep)

    return OwnSolver(solve, partial(tidy, may_save=False), KIND.annotate)


def _still_holds(railway: Railway, plan: Plan) -> bool:
    """Whether a plan is valid. Most news shows without the checker that it is not."""
    for run in plan.trains:
        train = railway.network.trains.get(run.name)
        for at, (stop, call) in enumerate(
            zip(train.stops if train else (), run.calls, strict=False)
        ):
            delay = train.primary_delay(at) if train else 0
            if delay and stop.departure is not None and call.departure < stop.departure + delay:
                return False
    same_works = {works.name for works in railway.works} == {works.name for works in plan.works}
    return same_works and KIND.check(railway, plan).valid
