"""Finds the best times for a schedule's routes and orders."""

from cpsched.core.precedence import compact
from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import narrow, windows_around
from cpsched.engine.context import Context
from cpsched.engine.scopes import Attempt, quick_parameters

_EFFORT = 3.0


def retimed(context: Context, timing: Timing) -> Timing:
    """The schedule with every job free to shift a little, which is a linear program.

    If waiting never saves cost, the earliest times are the best.
    """
    layout = context.layout
    if not layout.rewards_waiting:
        return compact(timing)
    reach = (2 * context.contacts.pace,) * 2
    windows = {
        job: narrow(layout, windows_around(timing, timing.routes[job], reach))
        for job in range(layout.job_count)
    }
    attempt = Attempt(
        scope=Scope(timing, windows, loose=()),
        floors=context.floors,
        meter=context.meter,
        parameters=quick_parameters(context),
        effort=_EFFORT,
        interrupted=context.is_done,
    ).solve()
    return attempt.best if attempt.best and attempt.best.score < timing.score else timing
