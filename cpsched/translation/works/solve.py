"""Runs the chosen strategy, and reports what the works cost the trains."""

import math
import time
from collections.abc import Callable
from functools import partial

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.names import unknown
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.works import published
from cpsched.translation.works.baseline import without_works
from cpsched.translation.works.planner import Planner
from cpsched.translation.works.search import search
from cpsched.translation.works.summary import summarise

STRATEGIES: dict[str, Callable[[Planner], None]] = {
    "auto": search,
    "exact": published.full,
    "plain": partial(Planner.solve_whole, strategy="plain"),
    "full": published.full,
    "batteries": published.batteries,
    "batteries-full": published.batteries_then_full,
    "greedy-full": published.greedy_then_full,
    "iterative": published.iterative,
    "sequential": published.sequential,
}

_BASELINE_SHARE, _BASELINE_EFFORT = 0.05, 1.0
"""The plan without works, for the summary, gets this share of the run, up to this effort."""


def solve_works(railway: Railway, run: Run, start_from: Plan | None = None) -> Result[Plan]:
    """Plan the trains and the works. The notes say which trains the works affect."""
    if run.strategy not in STRATEGIES:
        raise InputError(unknown("strategy", run.strategy, STRATEGIES))
    planner = Planner(railway, evolve(run))
    began = time.monotonic()
    compiled, greedy = planner.compiled, planner.greedy
    decoding = (time.monotonic() - began) / 2
    spare = min(_BASELINE_SHARE * run.time_left(), _BASELINE_EFFORT)
    planner.run.deadline -= spare + 2 * decoding
    if start_from is not None:
        planner.offer(start_from, planner.timing(start_from).objective, "the given plan")
    STRATEGIES[run.strategy](planner)
    plan = planner.best
    if plan is not None:
        timing = planner.timing(plan)
        if any(works.inbound for works in railway.works):
            plan = compiled.decode(greedy.just_in_time(timing).to_schedule())
        deadline = run.deadline - decoding
        if math.isfinite(deadline):
            deadline = min(deadline, time.monotonic() + 2 * _BASELINE_EFFORT)
        part = Run(
            deadline=deadline,
            work_limit=min(_BASELINE_SHARE * run.work_limit, _BASELINE_EFFORT),
            stop=run.stop,
        )
        planner.notes += summarise(railway, plan, without_works(planner, timing, part))
    return run.result(plan, infeasible=planner.infeasible, notes=tuple(planner.notes))
