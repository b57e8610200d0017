"""What a plan would be without its works, so that the summary blames them for nothing else."""

from cpsched.core.layout import Layout
from cpsched.core.precedence import is_valid
from cpsched.core.timing import Timing
from cpsched.railway import Plan
from cpsched.run import Run
from cpsched.search import solve_core
from cpsched.search.insertion import insert
from cpsched.search.occupancy import Occupancy
from cpsched.works.planner import Planner


def without_works(planner: Planner, timing: Timing, run: Run) -> Plan:
    """Lift the works from a schedule, and let the trains win back what they can."""
    compiled, greedy = planner.compiled, planner.greedy
    layout = Layout(compiled.trains_alone())
    trains = timing.only(set(range(layout.job_count)))
    best = Timing(layout, trains.order, trains.times)
    serving = compiled.full.jobs_of([name for at in planner.railway.works for name in at.trains])
    costly = [job for job in greedy.by_departure() if best.job_costs[job] > greedy.floors[job]]
    freed = [*(job for job in costly if job not in serving), *serving]
    occupancy = Occupancy(best, freed)
    if all(insert(occupancy, job, greedy.floors[job]) is not None for job in freed):
        rebuilt = occupancy.timing()
        if rebuilt.score < best.score and is_valid(rebuilt):
            best = rebuilt
    schedule = best.to_schedule()
    if not run.is_over():
        schedule = solve_core(layout.problem, run, schedule).solution or schedule
    return compiled.decode_trains(schedule)
