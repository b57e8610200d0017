"""Solves depot problems: annealing over trips, then CP-SAT on windows or on a tiny whole."""

import time

from cpsched.base.errors import InputError
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.depot import Depot, DepotPlan
from cpsched.translation.depot.annealer import Annealer
from cpsched.translation.depot.exact import is_tiny, solve_exactly
from cpsched.translation.depot.incumbent import Incumbent
from cpsched.translation.depot.solution import Solution

__all__ = ["solve_depot"]

STRATEGIES = ("auto", "search", "windows", "exact", "plain")

ANNEALING_SHARE = 0.9
"""Of the time and the work. The windows get the rest."""

# Start-up apart, these are the pairs of a train and a departure that the bound weighs in a second.
_PAIRS_PER_SECOND = 4_000_000

# Filling the tables and finding the bound cannot be cut short, so neither starts without this time.
_SECONDS_PER_TRAIN = 0.0005


def solve_depot(depot: Depot, run: Run, start_from: DepotPlan | None = None) -> Result[DepotPlan]:
    """The best plan within the run's limits. There always is one: trains can be left out."""
    if run.strategy not in STRATEGIES:
        raise InputError(
            f"the strategies for a depot are {', '.join(STRATEGIES)}, not {run.strategy}"
        )
    incumbent = Incumbent(depot, run, start_from)
    if run.strategy in ("exact", "plain"):
        _report_bound(depot, run, run.time_left())
        solve_exactly(incumbent, run, lifo=run.strategy == "exact", insist=True)
        return incumbent.result()
    if _has_time(depot, run.time_left()):
        with Solution(incumbent, run, start_from.departures if start_from else {}) as solution:
            _search(solution, run)
    return incumbent.result()


def _search(solution: Solution, run: Run) -> None:
    annealer, work = Annealer(solution), run.work_limit
    annealer.construct()
    if solution.is_over():
        return
    _report_bound(solution.depot, run, solution.deadline - time.monotonic())
    if run.strategy == "auto" and is_tiny(solution.depot):
        work -= annealer.anneal(min(work / 4, 0.002))
        work -= solve_exactly(solution.incumbent, run.part(0.7), lifo=True, insist=False)
    if run.strategy != "windows":
        share = ANNEALING_SHARE if run.strategy == "auto" else 1.0
        work -= annealer.anneal(share * work, share)
    if run.strategy != "search" and not (solution.is_over() or solution.incumbent.is_optimal):
        from cpsched.translation.depot.windows import Windows

        Windows(solution).improve(work)


def _has_time(depot: Depot, seconds: float) -> bool:
    return seconds > _SECONDS_PER_TRAIN * len(depot.trains)


def _report_bound(depot: Depot, run: Run, seconds: float) -> None:
    if _has_time(depot, seconds / 2):
        from cpsched.models.depot.assignment import assignment_bound

        pairs = int(_PAIRS_PER_SECOND * min(2.0, seconds / 10))
        run.report(bound=assignment_bound(depot, max_pairs=pairs), source="assignment")
