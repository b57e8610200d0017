"""Runs the chosen strategy, and reports what the works cost the trains."""

import time
from collections.abc import Callable
from functools import partial

from attrs import evolve

from cpsched.compiler import CompiledRailway
from cpsched.errors import InputError
from cpsched.names import unknown
from cpsched.railway import Plan, Railway
from cpsched.results import Result
from cpsched.run import Run
from cpsched.search import solve_core
from cpsched.works import published
from cpsched.works.planner import Planner
from cpsched.works.search import search
from cpsched.works.summary import summarise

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

_BASELINE_SHARE, _BASELINE_WORK = 0.2, 0.8


def solve_works(railway: Railway, run: Run, start_from: Plan | None = None) -> Result[Plan]:
    """Plan the trains and the works. The notes say which trains the works affect."""
    if run.strategy not in STRATEGIES:
        raise InputError(unknown("strategy", run.strategy, STRATEGIES))
    planner = Planner(railway, evolve(run))
    began = time.monotonic()
    greedy = planner.greedy
    planner.run.deadline -= (time.monotonic() - began) / 4  # for decoding and the summary
    if start_from is not None:
        planner.offer(start_from, planner.timing(start_from).objective, "the given plan")
    baseline = _without_works(
        railway, planner.phase(_BASELINE_SHARE, most=_BASELINE_WORK)
    )
    STRATEGIES[run.strategy](planner)
    plan = planner.best
    if plan is not None:
        if any(works.inbound for works in railway.works):
            plan = planner.compiled.decode(greedy.just_in_time(planner.timing(plan)).to_schedule())
        planner.notes += summarise(railway, plan, baseline)
    return run.result(plan, infeasible=planner.infeasible, notes=tuple(planner.notes))


def _without_works(railway: Railway, part: Run) -> Plan | None:
    """A quick plan of the trains alone."""
    compiled = CompiledRailway(railway)
    schedule = solve_core(compiled.problem, evolve(part, workers=1)).solution
    return None if schedule is None else compiled.decode(schedule)
