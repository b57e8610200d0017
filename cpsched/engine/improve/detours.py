"""Puts trains back on their usual routes wherever that costs nothing."""

import time

from cpsched.core.precedence import compact, is_valid
from cpsched.core.timing import Path, Timing
from cpsched.engine.construct.insertion import find_path
from cpsched.engine.construct.occupancy import Occupancy
from cpsched.engine.context import Context

_PASSES = 2
"""One train's return can make room for another's."""


def drop_needless_detours(context: Context) -> Timing:
    """The best schedule, with fewer detours if time allows, and no job dearer than it was."""
    best, layout, run = context.best, context.layout, context.meter.run

    def detours(path: Path) -> int:
        return sum(step in layout.detours for step, _ in path)

    paths = {job: best.path(job) for job in range(layout.job_count)}
    occupancy, changed = Occupancy(best), False
    for job in [*paths] * _PASSES:
        if not detours(paths[job]) or time.monotonic() > run.deadline:
            continue
        path = find_path(occupancy, job, context.floors[job], at_most=best.job_costs[job])
        if path and detours(path) < detours(paths[job]):
            occupancy.replace(job, paths[job], path)
            paths[job], changed = path, True
    if changed and is_valid(timing := occupancy.timing()):
        return compact(timing)
    return best
