"""The entry to the search."""

from contextlib import closing, suppress

from cpsched.base.errors import InputError
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.core import Problem, Schedule
from cpsched.core.layout import Layout
from cpsched.core.precedence import compact, is_valid
from cpsched.core.sequencing import Deadlock, sequence
from cpsched.core.timing import Timing
from cpsched.engine.construct.construction import Construction
from cpsched.engine.construct.giving_way import unblock
from cpsched.engine.context import Context
from cpsched.engine.improve.detours import drop_needless_detours
from cpsched.engine.lone_costs import job_floor
from cpsched.engine.team import Team

STRATEGIES = ("auto", "exact", "plain")

_NAMED = 50
_DETOUR_SECONDS_PER_STEP = 1e-4
_SMALL = 2000
"""Up to this many steps, a proof may come sooner than a second process could start."""


def solve_core(
    problem: Problem,
    run: Run,
    start: Schedule | None = None,
    *,
    guide: Schedule | None = None,
    restricted: bool = False,
    first_only: bool = False,
) -> Result[Schedule]:
    """Search within the run's limits, from `start` if that is a valid schedule."""
    start = start or guide
    if run.strategy not in STRATEGIES:
        raise InputError(f"unknown strategy {run.strategy!r}: choose from {', '.join(STRATEGIES)}")
    layout = Layout(problem)
    floors = [job_floor(layout, job) for job in range(layout.job_count)]
    if None in floors:
        return run.result(None, infeasible=True)
    context = Context(layout, [floor or 0 for floor in floors], run)
    if run.history and run.history[-1].bound is not None:
        context.bound = max(context.bound, int(run.history[-1].bound))
    if layout.detours:
        context.meter.reserve = min(layout.size * _DETOUR_SECONDS_PER_STEP, run.time_left() / 10)
    run.report(bound=context.bound, source="each train alone")
    if start is not None:
        _resume(context, start)
    if not problem.jobs:
        context.offer(context.best, "")
    _search(context, first_only)
    if context.has_schedule:
        if layout.detours:
            context.offer(drop_needless_detours(context), context.source)
        return run.result(context.best.to_schedule(), notes=tuple(context.notes))
    if not context.infeasible:
        context.notes.append(_unplaced(context.best))
    return run.result(None, infeasible=context.infeasible, notes=tuple(context.notes))


def _search(context: Context, first_only: bool) -> None:
    """What needs CP-SAT is imported only after the first schedule, which it would hold up."""
    strategy, fresh = context.meter.run.strategy, not context.has_schedule
    if fresh and strategy != "plain":
        Construction(context).build()
    if context.is_done() or (first_only and context.has_schedule):
        return
    if strategy != "auto" or not context.has_schedule:
        from cpsched.engine.bound.exact import solve_exactly

        solve_exactly(context, tuned=strategy != "plain")
        return
    with closing(Team(context, "cpsched.engine.worker:serve")) as team:
        if context.layout.size > _SMALL:
            team.hire()
        if fresh:
            unblock(context)
        from cpsched.engine.bound.prover import Prover
        from cpsched.engine.worker import Worker

        prover = Prover(context)
        if context.layout.size <= _SMALL and not context.is_done():
            prover.apply()
        if not context.is_done():
            team.hire()
            Worker(context, prover).work()


def _resume(context: Context, start: Schedule) -> None:
    timing = Timing.from_schedule(context.layout, start)
    with suppress(Deadlock):
        timing = timing if is_valid(timing) else sequence(timing)
    if all(map(timing.has_job, range(context.layout.job_count))) and is_valid(timing):
        context.offer(compact(timing), "the given schedule")
    else:
        context.notes.append(
            "The schedule to start from does not fit this problem, so the search began afresh."
        )


def _unplaced(timing: Timing) -> str:
    names = [job.name for j, job in enumerate(timing.layout.problem.jobs) if not timing.has_job(j)]
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return f"Not placed when the search ended: {', '.join(names[:_NAMED])}{more}."
