"""What a plan would be without its works, so that the summary blames them for nothing else."""

from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.core.precedence import is_valid
from cpsched.core.timing import Timing
from cpsched.domain.railway import Plan
from cpsched.engine import solve_core
from cpsched.engine.construct.insertion import insert
from cpsched.engine.construct.occupancy import Occupancy
from cpsched.translation.works.planner import Planner


def without_works(planner: Planner, timing: Timing, run: Run) -> Plan:
    """Lift the works from a schedule, and let the trains win back what they can."""
    compiled, greedy = planner.compiled, planner.greedy
    layout = Layout(compiled.trains_alone())
    trains = timing.only(set(range(layout.job_count)))
    best = Timing(layout, trains.order, trains.times)
    serving = compiled.full.jobs_of([name for at in planner.railway.works for name in at.trains])
    costly = [job for job in greedy.by_departure() if best.job_costs[job] > greedy.floors[job]]
    freed = [*(job for job in costly if job not in serving), *serving]
    for group in (freed, *([job] for job in freed)):
        if any(best.job_costs[job] > greedy.floors[job] for job in group):
            best = _reinserted(best, group, greedy.floors)
    schedule = best.to_schedule()
    if not run.is_over():
        schedule = solve_core(layout.problem, run, schedule).solution or schedule
    return compiled.decode_trains(schedule)


def _reinserted(timing: Timing, jobs: list[int], floors: list[int]) -> Timing:
    """The schedule with these jobs inserted again, if that is better."""
    occupancy = Occupancy(timing, jobs)
    if any(insert(occupancy, job, floors[job]) is None for job in jobs):
        return timing
    rebuilt = occupancy.timing()
    return rebuilt if rebuilt.score < timing.score and is_valid(rebuilt) else timing
