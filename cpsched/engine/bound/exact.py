"""The whole problem as one CP-SAT model, for proofs and bounds."""

from collections.abc import Collection, Sequence
from typing import Any

from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import Windows, open_windows
from cpsched.engine.context import Context
from cpsched.engine.scopes import Attempt, quick_parameters

_LAZY_PAIR_LIMIT = 150_000


def affordable_windows(context: Context, jobs: Sequence[int], total: int) -> dict[int, Windows]:
    """The windows within which some jobs can cost at most `total` together."""
    layout, floors = context.layout, context.floors
    spare = total - sum(floors[job] for job in jobs)
    return {
        job: open_windows(layout, job, floors[job] + spare if layout.by_sum else total)
        for job in jobs
    }


def solve_whole(
    context: Context,
    effort: float,
    pair_limit: float,
    known_bounds: Sequence[tuple[Collection[int], int]],
) -> Attempt:
    """Try for a proof with the order literals alone, unless the model is too large for that."""
    attempt = _whole(context, quick_parameters(context))
    attempt.effort, attempt.known_bounds, attempt.pair_limit = effort, known_bounds, pair_limit
    return attempt.solve()


def solve_exactly(context: Context, tuned: bool) -> None:
    """Give all the effort to the whole model with its intervals, and CP-SAT's own workers."""
    run = context.meter.run
    parameters: dict[str, Any] = {"num_workers": run.workers, "random_seed": run.seed}
    if tuned and run.workers <= 2:
        subsolver = "max_lp" if context.layout.rewards_waiting else "no_lp"
        parameters = {**quick_parameters(context), **parameters, "subsolvers": [subsolver]}
    attempt = _whole(context, parameters)
    attempt.intervals, attempt.lazy, attempt.pair_limit = True, True, _LAZY_PAIR_LIMIT
    attempt.solve()
    context.infeasible |= attempt.proven and not context.has_schedule


def _whole(context: Context, parameters: dict[str, Any]) -> Attempt:
    layout, known = context.layout, context.has_schedule
    base = context.best if known else Timing(layout, [], [])
    jobs = range(layout.job_count)
    if known:
        windows = affordable_windows(context, jobs, base.objective)
    else:
        windows = {job: open_windows(layout, job) for job in jobs}
    return Attempt(
        scope=Scope(base, windows),
        floors=context.floors,
        meter=context.meter,
        parameters=parameters,
        hinted=known,
        at_most=base.objective if known else None,
        on_timing=lambda timing: context.offer(timing, "CP-SAT"),
        on_bound=context.raise_bound,
        interrupted=context.is_done,
    )
