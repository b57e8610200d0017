"""Lets CP-SAT place a job for which insertion finds no room."""

from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import open_windows
from cpsched.engine.context import Context
from cpsched.engine.scopes import QUICK, Attempt


def untie(context: Context, timing: Timing, job: int) -> Timing | None:
    """The schedule with this job too, for which ever more of its neighbours may change.

    If such a group cannot run even on its own, the problem is infeasible.
    """
    size, effort = 2, 1.0
    while not context.is_done():
        solved = _solve_group(context, timing, _group(context, timing, job, size), effort)
        if solved is not None:
            return solved
        size, effort = size * 2, effort * 1.5
    return None


def _group(context: Context, timing: Timing, job: int, size: int) -> list[int]:
    placed = [other for other in range(context.layout.job_count) if timing.has_job(other)]
    if size > len(placed):
        return [job, *placed]
    partners = context.contacts.with_partners([job])
    seeds = [other for other in partners if other == job or timing.has_job(other)]
    return context.contacts.group(timing, seeds, size + len(seeds) - 1)


def _solve_group(
    context: Context, timing: Timing, group: list[int], effort: float
) -> Timing | None:
    windows = {member: open_windows(context.layout, member) for member in group}
    for base in (timing, timing.only(set(group))):
        attempt = Attempt(
            scope=Scope(base, windows),
            floors=context.floors,
            meter=context.meter,
            parameters={**QUICK, "stop_after_first_solution": True},
            effort=effort,
            interrupted=context.is_done,
        ).solve()
        if attempt.best is not None or not attempt.proven:
            return attempt.best if base is timing else None
    context.infeasible = True
    return None
