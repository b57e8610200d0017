"""What starts cost, and the totals that follow from that."""

from cpsched.base.kernels.arrays import Bool, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.lone_runs import cost_at
from cpsched.engine.kernel.stamps import NEVER, NONE, OFF, time_of
from cpsched.engine.kernel.state import (
    COST,
    IN_DOUBT,
    JOB_COST,
    OVER_CAP,
    STAMP,
    STEEPNESS,
    TOTALS,
    State,
    change,
    review,
    start_of,
)
from cpsched.engine.kernel.tables import Tables


@native
def is_priced(tables: Tables, step: Int) -> Bool:
    """Whether a step's start can cost anything."""
    return tables.cost_from[step] < tables.cost_from[step + 1] or tables.slope[step] != 0


@native
def price(tables: Tables, state: State, step: Int, time: Int) -> Int:
    """What starting a step at this time adds to the total."""
    total = tables.slope[step] * time
    for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
        own = cost_at(tables, cost, time)
        total += own + STEEPNESS * (own - state.bar) if own > state.bar else own
    return total


@native
def _over_cap(tables: Tables, state: State, step: Int, stamp: Int) -> Int:
    count: Int = 0
    if stamp != OFF:
        for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
            count += cost_at(tables, cost, time_of(stamp)) > state.cap
    return count


@native
def restamp(tables: Tables, state: State, step: Int, stamp: Int) -> Void:
    """Move a step, or start or stop running it, and settle its cost."""
    old, job = state.stamp[step], tables.job[step]
    change(state, STAMP, step, stamp)
    note_moved(state, job)
    if not is_priced(tables, step):
        return
    rise = 0 if stamp == OFF else price(tables, state, step, time_of(stamp))
    rise -= 0 if old == OFF else price(tables, state, step, time_of(old))
    if state.seen_in[job] != state.moves:
        state.seen_in[job], state.cost_before[job] = state.moves, state.job_cost[job]
        state.touched[state.touched_count] = job
        state.touched_count += 1
    change(state, JOB_COST, job, state.job_cost[job] + rise)
    change(state, TOTALS, COST, state.totals[COST] + rise)
    if state.cap != NEVER:
        more = _over_cap(tables, state, step, stamp) - _over_cap(tables, state, step, old)
        change(state, TOTALS, OVER_CAP, state.totals[OVER_CAP] + more)
    if stamp != OFF:
        review(state, step, IN_DOUBT)


@native
def note_moved(state: State, job: Int) -> Void:
    """Note that a job may differ from the best snapshot."""
    if not state.is_moved[job]:
        state.is_moved[job] = 1
        state.moved[state.moved_count] = job
        state.moved_count += 1


@native
def reprice(tables: Tables, state: State) -> Void:
    """Add up all costs anew, as the cap or the bar has changed."""
    state.totals[COST] = state.totals[OVER_CAP] = 0
    for job in range(tables.jobs):
        step = tables.first[job] if state.placed[job] else NONE
        state.job_cost[job] = 0
        while step != NONE:
            state.job_cost[job] += price(tables, state, step, start_of(state, step))
            state.totals[OVER_CAP] += _over_cap(tables, state, step, state.stamp[step])
            step = state.next[step]
        state.totals[COST] += state.job_cost[job]
