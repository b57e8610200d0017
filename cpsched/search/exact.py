"""The whole problem as one CP-SAT model, for proofs and bounds."""

import math
from typing import Any

from cpsched.core.precedence import compact
from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import open_windows
from cpsched.search.context import Context
from cpsched.search.scopes import Attempt

_PAIR_LIMIT = 150_000


def solve_whole(
    context: Context, parameters: dict[str, Any], effort: float = math.inf, intervals: bool = True
) -> None:
    """Search the whole problem, from the best schedule if there is one."""
    layout, floors = context.layout, context.floors
    known = context.has_schedule
    base = context.best if known else Timing(layout, [], [])
    spare = base.objective - sum(floors)

    def budget(job: int) -> int:
        return base.objective if not layout.by_sum else floors[job] + spare

    windows = {
        job: open_windows(layout, job, budget(job)) if known else open_windows(layout, job)
        for job in range(layout.job_count)
    }
    attempt = Attempt(
        scope=Scope(base, windows),
        floors=floors,
        meter=context.meter,
        parameters=parameters,
        effort=effort,
        intervals=intervals,
        pair_limit=_PAIR_LIMIT,
        lazy=True,
        hinted=known,
        at_most=base.objective if known else None,
        on_timing=lambda timing: context.offer(compact(timing), "CP-SAT"),
        on_bound=context.raise_bound,
        interrupted=context.is_done,
    ).solve()
    context.infeasible |= attempt.proven and attempt.best is None and not known
