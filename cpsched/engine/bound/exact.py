"""The whole problem as one CP-SAT model, or in pieces while that model is too large."""

from typing import Any

from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import Windows, open_windows
from cpsched.engine.bound.prover import Prover
from cpsched.engine.context import Context
from cpsched.engine.improve.neighbourhoods import Neighbourhood
from cpsched.engine.scopes import Attempt, quick_parameters
from cpsched.models.cpsat.builder import Interrupted

_WITHOUT_LP = ["no_lp", "quick_restart_no_lp", "default_lp", "core", "max_lp"]
_WITH_LP = ["max_lp", "pseudo_costs", "reduced_costs", "lb_tree_search", "no_lp"]
"""CP-SAT's searches of the whole model, in the order in which workers take them up."""


def solve_exactly(context: Context, tuned: bool) -> None:
    """Give all the effort to CP-SAT: `tuned`, or with its own settings as a yardstick."""
    parameters = context.parameters.proofs
    if tuned and context.has_schedule and context.layout.size > parameters.most_steps:
        _solve_in_pieces(context, goal=0)
    while not context.is_done():
        try:
            attempt = _whole(context, _settings(context, tuned))
        except Interrupted:
            return
        attempt.pooled = tuned and parameters.pools
        attempt.lazy = not (tuned and context.has_schedule)
        attempt.pair_limit = parameters.most_lazy_pairs if attempt.lazy else parameters.most_pairs
        attempt.solve()
        context.infeasible |= attempt.proven and not context.has_schedule
        if attempt.lazy or not attempt.too_large:
            return
        halved = (context.objective + context.layout.total(context.floors)) // 2
        _solve_in_pieces(context, goal=halved)  # That narrows the jobs' windows.


def _settings(context: Context, tuned: bool) -> dict[str, Any]:
    """Half the workers search the whole model. CP-SAT gives the others its own neighbourhoods."""
    run = context.meter.run
    settings: dict[str, Any] = {"num_workers": run.workers, "random_seed": run.seed}
    if not tuned:
        return settings
    searches = _WITH_LP if context.layout.rewards_waiting else _WITHOUT_LP
    subsolvers = searches[: (run.workers + 1) // 2]
    return {**quick_parameters(context), **settings, "subsolvers": subsolvers}


def _solve_in_pieces(context: Context, goal: int) -> None:
    """Solve neighbourhoods and clusters, until the objective is down to the goal."""
    meter = context.meter
    prover, proving, began = Prover(context), 0.0, meter.now()
    neighbourhoods = [Neighbourhood(context, local) for local in (True, False)]
    while not context.is_done() and context.objective > goal:
        before = meter.now()
        if proving < (before - began) * prover.share() / 2:
            prover.apply()
            proving += meter.now() - before
        else:
            context.rng.choice(neighbourhoods).apply()
        meter.charge(1e-3)


def _whole(context: Context, settings: dict[str, Any]) -> Attempt:
    known = context.has_schedule
    base = context.best if known else Timing(context.layout, [], [])
    at_most = base.objective if known else None
    return Attempt(
        scope=Scope(base, _windows(context, at_most)),
        floors=context.floors,
        meter=context.meter,
        parameters=settings,
        intervals=True,
        hinted=known,
        at_most=at_most,
        on_timing=lambda timing: context.offer(timing, "CP-SAT"),
        on_bound=context.raise_bound,
        interrupted=context.is_done,
    )


def _windows(context: Context, total: int | None) -> dict[int, Windows]:
    """Those within which the objective can be at most `total`."""
    layout, windows = context.layout, {}
    spare = (total or 0) - sum(context.floors)
    for job, floor in enumerate(context.floors):
        if context.meter.is_over():
            raise Interrupted
        by_share = total is not None and layout.by_sum
        windows[job] = open_windows(layout, job, floor + spare if by_share else total)
    return windows
