"""What a plan would be without its works, so that the summary blames them for nothing else."""

from cpsched.base.run import Run
from cpsched.core.timing import Timing
from cpsched.domain.railway import Plan
from cpsched.engine import solve_core
from cpsched.translation.works.planner import Planner


def without_works(planner: Planner, timing: Timing, run: Run) -> Plan:
    """Lift the works from a schedule, and let the trains win back what they can."""
    compiled = planner.compiled
    problem = compiled.trains_alone()
    schedule = timing.only(range(len(problem.jobs))).to_schedule()
    schedule = solve_core(problem, run, schedule).solution or schedule
    return compiled.decode_trains(schedule)
