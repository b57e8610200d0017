"""Runs the chosen strategy, and reports what the works cost the trains."""

import time
from collections.abc import Callable
from functools import partial

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.names import unknown
from cpsched.base.results import Result, Status
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.phase import Phase
from cpsched.translation.rounds import RoundParameters, Rounds
from cpsched.translation.works import published
from cpsched.translation.works.baseline import without_works
from cpsched.translation.works.compiled import CompiledWorks, compile_works
from cpsched.translation.works.parameters import PARAMETERS
from cpsched.translation.works.planner import Planner
from cpsched.translation.works.search import search
from cpsched.translation.works.summary import Summary

STRATEGIES: dict[str, Callable[[Planner], None]] = {
    "auto": search,
    "exact": published.full,
    "plain": partial(Planner.solve_whole, strategy="plain"),
    "full": published.full,
    "batteries": published.batteries,
    "batteries-full": published.batteries_then_full,
    "greedy-full": published.greedy_then_full,
    "iterative": published.iterative,
    "random": published.random_starts,
    "sequential": published.sequential,
}


def solve_works(
    railway: Railway,
    run: Run,
    start_from: Plan | None = None,
    guide: Plan | None = None,
    *,
    explains: bool = True,
) -> Result[Plan]:
    """Plan the trains and the works. If it `explains`, notes say which trains the works affect."""
    if run.strategy not in STRATEGIES:
        raise InputError(unknown("strategy", run.strategy, STRATEGIES))
    spare = min(PARAMETERS.baseline_share * run.time_left(), PARAMETERS.baseline_effort) * explains
    searching = Phase.of(run, proves=True, spare=spare)

    def compiler(restricted: Railway, limits: Run | None) -> CompiledWorks:
        """The summary compiles the plan's routes again, so it needs the time of the first round."""
        began, first = time.monotonic(), explains and searching.spare == spare
        with collector_paused():
            compiled = compile_works(restricted, limits)
        searching.spare += first * PARAMETERS.summary_effort * (time.monotonic() - began)
        return compiled

    def solve_whole(compiled: CompiledWorks, start: Plan | None) -> Result[Plan]:
        planner = Planner(compiled, searching)
        if start is not None:
            planner.offer(start, planner.timing(start).objective, "the given plan")
        STRATEGIES[run.strategy](planner)
        notes = tuple(planner.notes)
        return searching.result(planner.best, infeasible=planner.infeasible, notes=notes)

    with collector_paused():
        summary = Summary(railway) if explains else None
    drafted = any(works.speeds_after for works in railway.works)
    rounds = RoundParameters(small=PARAMETERS.drafted_legs) if drafted else None
    result = Rounds(railway, searching, compiler, solve_whole, start_from, guide, rounds).solve()
    if result.solution is None or summary is None:
        infeasible = result.status is Status.INFEASIBLE
        return run.result(result.solution, infeasible=infeasible, notes=result.notes)
    plan = result.solution
    notes = summary.lines(plan, without_works(railway, plan, run))
    return run.result(plan, notes=(*result.notes, *notes))
