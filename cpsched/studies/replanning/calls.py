"""The public calls. Their limits are those of `cpsched.solve`, and their plans are checked."""

import threading
from collections.abc import Callable
from typing import TypedDict, Unpack

from attrs import evolve

from cpsched.base.results import Progress, Result
from cpsched.base.run import Run
from cpsched.base.settings import start_run
from cpsched.base.times import TimeLike, seconds
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.railway.rules import Release
from cpsched.solving.gate import Solver, explained, solve_checked
from cpsched.solving.kinds.railway import KIND
from cpsched.studies.replanning.decisions import Keep, keeping
from cpsched.studies.replanning.rolling import roll_day
from cpsched.studies.replanning.situation import check_shape
from cpsched.translation.whole_railway import solve_railway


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
    for everything. The status and the bound speak of the plans that keep as much.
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


def keeper(plan: Plan, keep: Keep) -> Solver:
    """A solver that keeps decisions of this plan, and starts from it, or from what still fits."""

    def solve(railway: Railway, run: Run) -> Result[Plan]:
        check_shape(railway, plan)
        problem = keeping(railway, plan, keep)
        start = plan if KIND.check(problem, plan).valid else None
        return explained(problem, run, solve_railway(problem, run, start, guide=plan))

    return solve


def roller(horizon: int, period: int, keep: Keep) -> Solver:
    """A solver with a rolling horizon."""
    return lambda railway, run: roll_day(railway, run, horizon, period, keep)
