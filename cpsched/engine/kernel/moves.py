"""The annealing move: take out a few neighbouring jobs, put them back, and mend the damage."""

import cython
from cython.cimports.libc.math import exp, log

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.groups import Group, draw_between, lift_period, pick_group
from cpsched.engine.kernel.holds import linger, shift
from cpsched.engine.kernel.labels import Labels
from cpsched.engine.kernel.making_way import pick_all_in_the_way
from cpsched.engine.kernel.paths import lift
from cpsched.engine.kernel.prices import price
from cpsched.engine.kernel.routing import insert, open_search, outlook
from cpsched.engine.kernel.stamps import NEVER, NONE, OFF
from cpsched.engine.kernel.state import COST, DETOURS, OVER_CAP, State, start_of, undo
from cpsched.engine.kernel.tables import Tables
from cpsched.engine.kernel.times import settle, update_dues
from cpsched.engine.kernel.tuning import Tuning


@native
def set_plain_style(tables: Tables, labels: Labels, reach: Float) -> Void:
    """Weigh an insertion's options by their cost, and prefer the usual route and an early time."""
    labels.reach, labels.push, labels.budget = (
        1 + cython.cast(Int, reach * tables.pace),
        1.0,
        NEVER / 2,
    )
    labels.nudge, labels.haste = 0.02 * tables.unit, 0.001 * tables.unit
    labels.toll, labels.noise, labels.advance = 0.01 * tables.unit * tables.pace, 0.0, 0
    labels.blur = 0
    labels.not_before, labels.clings, labels.most_work = OFF, False, NEVER
    labels.depth_first, labels.fits, labels.first_come = 0.001 * tables.unit, False, False


@native
def draw_style(tables: Tables, state: State, labels: Labels, tuning: Tuning) -> Void:
    """Weigh an insertion's options a little differently each time."""
    set_plain_style(tables, labels, tuning.reach)
    labels.push = exp(tuning.push_spread * (state.random.uniform() - 0.5))
    if state.random.uniform() < tuning.deferring:
        labels.push *= tuning.deference
    labels.clings = state.random.uniform() < tuning.clinging
    if state.random.uniform() < tuning.blurring:
        labels.blur = cython.cast(Int, tuning.blur * tables.pace * state.random.uniform())
    draw = state.random.uniform()
    labels.noise = tuning.noise * tables.unit * tables.pace * draw * draw * draw
    labels.nudge = tuning.nudge * tables.unit * state.random.uniform()
    labels.haste = tuning.haste * tables.unit * state.random.uniform()
    labels.toll = tuning.toll * tables.unit * tables.pace * state.random.uniform()
    if tables.rewards_waiting and state.random.uniform() < tuning.advancing:
        labels.advance = cython.cast(
            Int, tables.pace * draw_between(state, 0.1, tuning.longest_shift)
        )


@native
def most_work(tables: Tables, tuning: Tuning, job: Int) -> Int:
    """The work after which an insertion within a move gives up."""
    return tuning.most_work * (8 + tables.place_from[job + 1] - tables.place_from[job])


@native
def _owed(tables: Tables, state: State, job: Int) -> Int:
    """The least that a job will add to the total when it is whole again."""
    floor: Int = tables.floor[job]
    return max(0, floor - state.job_cost[job])


@native
def _budget(tables: Tables, state: State, labels: Labels, job: Int, spare: Float) -> Float:
    """What an insertion may seem to cost, if the move has so much to spare."""
    budget = spare + tables.unit * tables.pace + _owed(tables, state, job)
    budget += (labels.noise + labels.toll) * tables.hops[tables.first[job]] / 4
    step = state.kept_from[job]
    if step != NONE:
        time = start_of(state, step)
        budget += outlook(tables, step, time) + price(tables, state, step, time)
    return budget


@native
def _rebuild(
    tables: Tables, state: State, labels: Labels, tuning: Tuning, group: Group, limit: Float
) -> Bool:
    """Take the group out and put it back in order. Gives up when the total must pass `limit`."""
    for at in range(group.count):
        lift_period(tables, state, group.jobs[at], group.since, group.until)
    if not settle(tables, state, NEVER, tuning.patience):
        return False
    at = 0
    while at < group.count:
        job, ceiling = group.jobs[at], limit
        for later in range(at + 1, group.count):
            ceiling -= _owed(tables, state, group.jobs[later])
        spare = ceiling - state.totals[COST] - _owed(tables, state, job)
        update_dues(tables, state)
        draw_style(tables, state, labels, tuning)
        labels.budget = _budget(tables, state, labels, job, tuning.optimism * spare)
        labels.not_before = OFF if at else group.not_before
        labels.clings = labels.clings or group.count > tuning.largest_group
        labels.most_work = most_work(tables, tuning, job)
        open_search(tables, state, labels, job)
        if not insert(tables, state, labels, job):
            if state.placed[job] or not _displace(tables, state, tuning, group, labels.obstacle):
                return False
            continue
        at += 1
        if not settle(tables, state, NEVER if tables.rewards_waiting else ceiling, tuning.patience):
            return False
        if labels.advance or tables.travels[job]:
            limit += max(0, state.job_cost[job] - tables.floor[job])
        elif state.totals[COST] > ceiling:
            return False
    _linger_all(tables, state, tuning)
    return True


@native
def _displace(tables: Tables, state: State, tuning: Tuning, group: Group, job: Int) -> Bool:
    """Take one more job out, to go last: one that waits for a job that can no longer be ahead."""
    if not group.displacements or job in (NONE, state.forced) or not state.placed[job]:
        return False
    group.displacements -= 1
    group.jobs[group.count] = job
    group.count += 1
    lift(tables, state, job, NONE, NONE)
    return settle(tables, state, NEVER, tuning.patience)


@native
def _linger_all(tables: Tables, state: State, tuning: Tuning) -> Void:
    """Let the jobs that this move has touched wait, where that pays."""
    if tables.rewards_waiting:
        for at in range(state.touched_count - 1, -1, -1):
            if state.job_cost[state.touched[at]] > tables.floor[state.touched[at]]:
                linger(tables, state, state.touched[at], tuning.patience)


@native
def _worst_hit(state: State) -> Int:
    """The job whose cost has risen most in this move, or NONE."""
    worst, loss = NONE, 0
    for at in range(state.touched_count):
        job = state.touched[at]
        if state.job_cost[job] - state.cost_before[job] > loss:
            worst, loss = job, state.job_cost[job] - state.cost_before[job]
    return worst


@native
def _repair(
    tables: Tables, state: State, labels: Labels, tuning: Tuning, group: Group, before: Int
) -> Void:
    """Insert again the jobs that the move has hurt most, where that helps."""
    state.cost_before[group.jobs[group.count - 1]] = NEVER
    group.not_before, group.displacements = OFF, 0
    for _ in range(tuning.repairs):
        total, worst = state.totals[COST], _worst_hit(state)
        if total <= before or worst in (NONE, group.spared) or state.written > state.capacity // 2:
            return
        update_dues(tables, state)
        mark = state.written
        group.jobs[0], group.count, state.cost_before[worst] = worst, 1, NEVER
        if not _rebuild(tables, state, labels, tuning, group, total) or state.totals[COST] > total:
            undo(state, mark)


@native
def try_move(
    tables: Tables,
    state: State,
    labels: Labels,
    tuning: Tuning,
    group: Group,
    seed: Int,
    temperature: Float,
) -> Bool:
    """Make a move around a job, and say whether to keep it."""
    before, detours = state.totals[COST], state.totals[DETOURS]
    scale = tables.unit * tables.pace
    allowance = -temperature * log(state.random.uniform())
    pick_group(tables, state, tuning, group, seed)
    if tables.rewards_waiting and state.random.uniform() < tuning.shifting:
        if not shift(tables, state, tuning, group, seed):
            return False
        if state.random.below(2):
            _linger_all(tables, state, tuning)
    else:
        if state.random.uniform() < tuning.making_way:
            pick_all_in_the_way(tables, state, tuning, group, seed)
            group.displacements = tuning.displacements
        limit = before + allowance + tuning.repairable * scale
        if not _rebuild(tables, state, labels, tuning, group, limit):
            return False
        _repair(tables, state, labels, tuning, group, before)
    allowance -= tuning.detour_cost * scale * (state.totals[DETOURS] - detours)
    return state.totals[COST] - before <= allowance and state.written <= state.capacity


@native
def force_through(
    tables: Tables, state: State, labels: Labels, tuning: Tuning, group: Group, job: Int
) -> Bool:
    """Let a job go first, whatever that costs the others. False if they find no way round it."""
    group.count, group.since, group.until = 0, OFF, NEVER
    group.add(job)
    pick_all_in_the_way(tables, state, tuning, group, job)
    group.displacements = tuning.longest_chain
    rebuilt: Bool = _rebuild(tables, state, labels, tuning, group, NEVER / 4)
    return rebuilt and state.written <= state.capacity


@native
def straighten(tables: Tables, state: State, labels: Labels, tuning: Tuning, job: Int) -> Bool:
    """Put a job on a route with fewer detours, and say whether that is done at no cost."""
    cost, detours, over = state.totals[COST], state.totals[DETOURS], state.totals[OVER_CAP]
    lift(tables, state, job, NONE, NONE)
    if not settle(tables, state, NEVER, tuning.patience):
        return False
    update_dues(tables, state)
    set_plain_style(tables, labels, tuning.reach)
    labels.toll = 0.5 / (1 + tables.hops[tables.first[job]])
    labels.nudge = labels.haste = 0.0
    labels.depth_first, labels.budget = (
        labels.toll / 64,
        _budget(tables, state, labels, job, cost - state.totals[COST]),
    )
    labels.most_work = most_work(tables, tuning, job)
    open_search(tables, state, labels, job)
    if not (insert(tables, state, labels, job) and settle(tables, state, NEVER, tuning.patience)):
        return False
    if tables.rewards_waiting:
        linger(tables, state, job, tuning.patience)
    no_dearer: Bool = state.totals[COST] <= cost and state.totals[OVER_CAP] <= over
    no_dearer = no_dearer and state.written <= state.capacity
    return no_dearer and (state.totals[DETOURS] < detours or state.totals[COST] < cost)
