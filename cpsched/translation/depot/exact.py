"""Solves a tiny problem with the whole model, and proves the optimum with its relaxation."""

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.run import Run
from cpsched.domain.depot import Depot, DepotPlan
from cpsched.translation.depot.best_plan import BestPlan

TINY_TRAINS, TINY_PATHS = 6, 150
MAX_TRAINS, MAX_PATHS = 16, 600
MAX_IMPOSED = 200
STAYS = (3, 4, 5, 6)
"""The stays that a train may make, raised in turn until the proof succeeds."""


def is_tiny(depot: Depot) -> bool:
    """Whether the whole model is worth trying unasked."""
    return max(len(depot.trains), len(depot.departures)) <= TINY_TRAINS


def solve_exactly(best: BestPlan, run: Run, *, lifo: bool, insist: bool) -> float:
    """Improve the best plan and the bound, and return the work done.

    If `insist`, a problem that is too large is an error; otherwise it is left alone.
    """
    from cpsched.models.depot.paths import Paths, TooLargeError
    from cpsched.models.depot.whole import WholeModel

    def offer(plan: DepotPlan) -> None:
        best.offer(plan, "whole model")

    depot, work = best.depot, 0.0
    try:
        if max(len(depot.trains), len(depot.departures)) > MAX_TRAINS:
            raise TooLargeError(f"more than {MAX_TRAINS} trains or departures")
        if len(depot.imposed_moves) + len(depot.closures) > MAX_IMPOSED:
            raise TooLargeError(f"more than {MAX_IMPOSED} imposed consumptions")
        paths = Paths(depot, MAX_PATHS if insist else TINY_PATHS)
        for stays in STAYS:
            for relaxed in (False, True) if paths.complete else (False,):
                if best.is_optimal or run.is_over() or work >= run.work_limit:
                    return work
                model = WholeModel(depot, paths, stays, relaxed=relaxed, lifo=lifo)
                rest = evolve(run, work_limit=run.work_limit - work)
                outcome = model.solve(rest, best.cost, offer)
                work += outcome.work
                if relaxed:
                    best.run.report(bound=outcome.bound, source="relaxed model")
                if not outcome.finished:
                    return work
    except TooLargeError as error:
        if insist:
            cause = f"the whole model cannot take a depot with {error}; use the strategy auto"
            raise InputError(cause) from None
    return work
