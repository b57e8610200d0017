"""Solves depot problems: annealing over trips, and CP-SAT on the whole of a tiny problem."""

from cpsched.depot import Depot, DepotPlan
from cpsched.errors import InputError
from cpsched.results import Result
from cpsched.run import Run
from cpsched.search.depot.annealer import Annealer
from cpsched.search.depot.exact import is_tiny, solve_exactly
from cpsched.search.depot.incumbent import Incumbent

__all__ = ["solve_depot"]

STRATEGIES = ("auto", "search", "exact", "plain")

# Start-up apart, these are the pairs of a train and a departure that the bound weighs in a second.
_PAIRS_PER_SECOND = 2_000_000


def solve_depot(depot: Depot, run: Run, start_from: DepotPlan | None = None) -> Result[DepotPlan]:
    """The best plan within the run's limits. There always is one: trains can be left out."""
    if run.strategy not in STRATEGIES:
        raise InputError(
            f"the strategies for a depot are {', '.join(STRATEGIES)}, not {run.strategy}"
        )
    incumbent = Incumbent(depot, run, start_from)
    if run.strategy in ("exact", "plain"):
        _report_bound(depot, run)
        solve_exactly(incumbent, run, lifo=run.strategy == "exact", insist=True)
        return incumbent.result()
    if not run.is_over():
        with Annealer(incumbent, run, start_from.departures if start_from else {}) as annealer:
            annealer.construct()
            _report_bound(depot, run)
            work = run.work_limit
            if run.strategy == "auto" and is_tiny(depot):
                work -= annealer.anneal(min(work / 4, 0.002))
                work -= solve_exactly(incumbent, run.part(0.7), lifo=True, insist=False)
            annealer.anneal(work)
    return incumbent.result()


def _report_bound(depot: Depot, run: Run) -> None:
    from cpsched.models.depot.assignment import assignment_bound

    if not run.is_over():
        pairs = int(_PAIRS_PER_SECOND * min(2.0, run.time_left() / 10))
        run.report(bound=assignment_bound(depot, max_pairs=pairs), source="assignment")
