"""Solves depot problems: annealing over trips, then CP-SAT on windows or on a tiny whole."""

import math

from cpsched.base.errors import InputError
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.depot import Depot, DepotPlan
from cpsched.translation.depot.annealer import Annealer
from cpsched.translation.depot.best_plan import BestPlan
from cpsched.translation.depot.exact import is_tiny, solve_exactly
from cpsched.translation.depot.parameters import StageParameters
from cpsched.translation.depot.solution import Solution

__all__ = ["solve_depot"]

STRATEGIES = ("auto", "search", "windows", "exact", "plain")

STAGES = StageParameters()


def solve_depot(depot: Depot, run: Run, start_from: DepotPlan | None = None) -> Result[DepotPlan]:
    """The best plan within the run's limits. There always is one: trains can be left out."""
    if run.strategy not in STRATEGIES:
        raise InputError(
            f"the strategies for a depot are {', '.join(STRATEGIES)}, not {run.strategy}"
        )
    best = BestPlan(depot, run, start_from)
    if run.strategy in ("exact", "plain"):
        _report_matching(depot, run)
        solve_exactly(best, run, lifo=run.strategy == "exact", insist=True)
        return best.result()
    if run.time_left() > STAGES.seconds_per_train * len(depot.trains):
        _search(Solution(best, run, start_from.departures if start_from else {}), run)
    return best.result()


def _search(solution: Solution, run: Run) -> None:
    annealer, work = Annealer(solution), run.work_limit
    annealer.construct()
    if solution.is_over():
        return
    _report_matching(solution.depot, run)
    if run.strategy == "auto" and is_tiny(solution.depot):
        work -= annealer.anneal(min(work / 4, STAGES.warm_up_work))
        work -= solve_exactly(
            solution.best, run.part(STAGES.whole_model_share), lifo=True, insist=False
        )
    wants_bound = run.strategy == "auto"
    while work > 0 and not _is_done(solution):
        if run.strategy != "windows":
            share = STAGES.annealing_share if run.strategy == "auto" else 1.0
            work -= annealer.anneal(share * work, share)
        if wants_bound and not _is_done(solution):
            _report_throat(solution, work)
            wants_bound = False
        if run.strategy != "search" and not _is_done(solution):
            from cpsched.translation.depot.windows import Windows

            work -= Windows(solution).improve(work)
        # A small problem is through early. It starts again only to use a time limit.
        if math.isinf(run.deadline) or math.isfinite(work) or not solution.journeys:
            return


def _is_done(solution: Solution) -> bool:
    return solution.is_over() or solution.best.is_optimal


def _report_matching(depot: Depot, run: Run) -> None:
    from cpsched.translation.depot.bounds import matching_bound

    run.report(bound=matching_bound(depot, run), source="assignment")


def _report_throat(solution: Solution, work: float) -> None:
    from cpsched.translation.depot.bounds import throat_bound

    bound = throat_bound(solution.depot, solution.run, solution.troubled(), work)
    solution.run.report(bound=bound, source="station throat")
