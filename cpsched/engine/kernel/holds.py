"""Where waiting saves cost: decides how long steps are held back."""

import cython

from cpsched.base.kernels.arrays import Bool, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.groups import Group, draw_between
from cpsched.engine.kernel.prices import note_moved
from cpsched.engine.kernel.stamps import NEVER, NONE, OFF
from cpsched.engine.kernel.state import (
    COST,
    HOLD,
    IN_DOUBT,
    State,
    change,
    start_of,
    undo,
    unsettle,
)
from cpsched.engine.kernel.tables import Tables
from cpsched.engine.kernel.times import settle, update_dues
from cpsched.engine.kernel.tuning import Tuning


@native
def linger(tables: Tables, state: State, job: Int, patience: Int) -> Void:
    """Hold a job's steps until their wishes, as far as that costs no job anything."""
    update_dues(tables, state)
    mark, before, step, free_until = state.written, state.totals[COST], tables.first[job], NEVER
    while step != NONE:
        free_until = min(free_until, state.due[step], tables.horizon)
        if min(tables.wish[step], free_until) > start_of(state, step):
            _hold_until(tables, state, step, min(tables.wish[step], free_until))
        free_until += tables.longest[step]
        step = state.next[step]
    if not settle(tables, state, NEVER, patience) or state.totals[COST] > before:
        undo(state, mark)


@native
def _hold_until(tables: Tables, state: State, step: Int, time: Int) -> Void:
    change(state, HOLD, step, time)
    note_moved(state, tables.job[step])
    unsettle(state, step, IN_DOUBT)


@native
def shift(tables: Tables, state: State, tuning: Tuning, group: Group, seed: Int) -> Bool:
    """Let a group run earlier or later in its period, in the same order. False if it cannot."""
    seconds = _draw_shift(tables, state, tuning, seed)
    for at in range(group.count):
        step = tables.first[group.jobs[at]]
        while step != NONE:
            if tables.wish[step] != OFF and group.since <= start_of(state, step) <= group.until:
                _hold_until(tables, state, step, start_of(state, step) + seconds)
            step = state.next[step]
    return settle(tables, state, NEVER, tuning.patience)


@native
def _draw_shift(tables: Tables, state: State, tuning: Tuning, job: Int) -> Int:
    """Mostly the shift that would put one of a job's steps exactly on time."""
    seconds = cython.cast(Int, draw_between(state, 1, 1 + tuning.longest_shift * tables.pace))
    seconds = seconds if state.random.below(3) == 0 else -seconds
    step = tables.first[job] if state.random.below(3) else NONE
    count: Int = 0
    while step != NONE:
        for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
            if tables.early[cost] and tables.cost_time[cost] != start_of(state, step):
                count += 1
                if not state.random.below(count):
                    seconds = tables.cost_time[cost] - start_of(state, step)
        step = state.next[step]
    return seconds
