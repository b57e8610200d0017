"""What a plan would be without its works, so that the summary blames them for nothing else."""

import math
import time

from cpsched import core
from cpsched.base.memory import collector_paused
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.engine import solve_core
from cpsched.translation.widening import on_routes
from cpsched.translation.works.compiled import compile_works
from cpsched.translation.works.parameters import PARAMETERS


def without_works(railway: Railway, plan: Plan, run: Run) -> Plan:
    """Lift the works from a plan, and let the trains win back what they can in a short search."""
    began = time.monotonic()
    with collector_paused():
        compiled = compile_works(on_routes(railway, plan))
        problem = compiled.trains_alone()
        starts = (start for start in compiled.encode(plan).starts if start.job < len(problem.jobs))
        schedule = core.Schedule(tuple(starts))
    deadline = run.deadline - (time.monotonic() - began)
    if math.isfinite(deadline):
        deadline = min(deadline, time.monotonic() + PARAMETERS.baseline_effort)
    work_limit = min(PARAMETERS.baseline_share * run.work_limit, PARAMETERS.baseline_effort)
    part = Run(deadline=deadline, work_limit=work_limit, stop=run.stop)
    return compiled.decode_trains(solve_core(problem, part, schedule).solution or schedule)
