"""Keeps each step's earliest start and its due time right, as jobs come and go."""

import cython

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.arcs import find_arcs_in, find_arcs_out, review_sources, unsettle_targets
from cpsched.engine.kernel.prices import restamp
from cpsched.engine.kernel.queues import sort_among_mates
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, OFF, stamp_after, stamp_at, time_of
from cpsched.engine.kernel.state import (
    COST,
    DEADLINE,
    DEMAND,
    DUE,
    FRESH,
    IN_DOUBT,
    VICTIM,
    State,
    change,
    review,
    start_of,
    unsettle,
    unsettle_at,
)
from cpsched.engine.kernel.tables import Tables

_FARTHEST_DEADLINE = cython.declare(Int, 100)
"""In paces. One that is further off is not passed back, or each change would reach all the day."""


@native
def settle(tables: Tables, state: State, limit: Float, patience: Int) -> Bool:
    """Start every step as early as its route, its queues, its links and its hold allow.

    Fails if a step leaves its window or the total passes `limit`. It also fails once a step has
    moved `patience` times: then steps are most likely waiting for each other in a circle.
    """
    before = state.visits_before
    state.visits_before += patience + 1
    while state.unsettled.size:
        step = state.unsettled.pop()
        why, state.to_settle[step] = state.to_settle[step], 0
        if state.stamp[step] == OFF:
            continue
        stamp = _earliest_stamp(tables, state, step)
        if stamp == state.stamp[step] and why != FRESH:
            continue
        state.visits[step] = max(state.visits[step], before) + 1
        late: Bool = time_of(stamp) > min(tables.latest[step], tables.horizon)
        if late or state.visits[step] > before + patience:
            return False
        restamp(tables, state, step, stamp)
        if state.totals[COST] > limit:
            return False
        if tables.shares[step]:
            _keep_sorted(tables, state, step)
        if state.next[step] != NONE:
            unsettle(state, state.next[step], IN_DOUBT)
        find_arcs_out(tables, state, step)
        unsettle_targets(state)
    return True


@native
def _earliest_stamp(tables: Tables, state: State, step: Int) -> Int:
    """A step that may not last any longer starts later instead, so waiting moves back."""
    previous, following = state.previous[step], state.next[step]
    time = max(tables.earliest[step], state.hold[step])
    if following != NONE and tables.longest[step] < ENDLESS:
        time = max(time, state.demand[following] - tables.longest[step])
    stamp = stamp_at(time)
    find_arcs_in(tables, state, step)
    for arc in range(state.arcs):
        source, lag = state.stamp[state.arc_step[arc]], state.arc_lag[arc]
        if state.arc_orders[arc]:
            stamp = max(stamp, stamp_after(source, lag))
        else:
            stamp = max(stamp, stamp_at(time_of(source) + lag))
    if previous == NONE:
        return stamp
    if tables.longest[previous] < ENDLESS and state.demand[step] != time_of(stamp):
        _pass_back(tables, state, step, time_of(stamp))
    return max(stamp, stamp_after(state.stamp[previous], tables.shortest[previous]))


@native
def _pass_back(tables: Tables, state: State, step: Int, demand: Int) -> Void:
    """Tell the bounded steps before this one its new demand.

    They move only once the rest of their run is settled, which may demand yet more.
    """
    previous, last = state.previous[step], step
    if demand < state.demand[step]:
        change(state, DEMAND, step, demand)
        unsettle(state, previous, IN_DOUBT)
        return
    while state.next[last] != NONE and tables.longest[last] < ENDLESS:
        last = state.next[last]
    turn = stamp_at(start_of(state, last) + 1)
    while previous != NONE and tables.longest[previous] < ENDLESS and demand > state.demand[step]:
        change(state, DEMAND, step, demand)
        demand, turn = demand - tables.longest[previous], turn - 1
        if demand > start_of(state, previous):
            unsettle_at(state, previous, turn)
        step, previous = previous, state.previous[previous]


@native
def _keep_sorted(tables: Tables, state: State, step: Int) -> Void:
    """Jobs that share a resource freely pass each other in its queue."""
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        if tables.share[claim] and tables.entry_headway[tables.resource[claim]] == NONE:
            sort_among_mates(tables, state, tables.slot[step] + claim - tables.claim_from[step])


@native
def update_dues(tables: Tables, state: State) -> Void:
    """Find how late each step can start before some job costs more, or leaves its window.

    Arcs that point back in time are left out, so these are estimates.
    """
    while state.unreviewed.size:
        step = state.unreviewed.pop()
        why, state.to_review[step] = state.to_review[step], 0
        if state.stamp[step] == OFF:
            continue
        due, victim, deadline = _own_due(tables, state, step), step, tables.latest[step]
        if tables.job[step] == state.forced:
            deadline = start_of(state, step)
        following = state.next[step]
        if following != NONE:
            deadline = min(deadline, _sooner(state.deadline[following], tables.shortest[step]))
            if _sooner(state.due[following], tables.shortest[step]) < due:
                due, victim = state.due[following] - tables.shortest[step], state.victim[following]
        find_arcs_out(tables, state, step)
        for arc in range(state.arcs):
            target, lag = state.arc_step[arc], state.arc_lag[arc]
            if state.stamp[target] > state.stamp[step]:
                deadline = min(deadline, _sooner(state.deadline[target], lag))
                if _sooner(state.due[target], lag) < due:
                    due, victim = state.due[target] - lag, state.victim[target]
        if deadline > start_of(state, step) + _FARTHEST_DEADLINE * tables.pace:
            deadline = tables.latest[step]
        written = state.written
        change(state, DUE, step, due)
        change(state, VICTIM, step, victim)
        change(state, DEADLINE, step, deadline)
        if state.written > written or why == FRESH:
            if state.previous[step] != NONE:
                review(state, state.previous[step], IN_DOUBT)
            find_arcs_in(tables, state, step)
            review_sources(tables, state)


@native
def _sooner(time: Int, lag: Int) -> Int:
    return NEVER if time == NEVER else time - lag


@native
def _own_due(tables: Tables, state: State, step: Int) -> Int:
    time = start_of(state, step)
    due = time if tables.slope[step] > 0 else tables.latest[step]
    for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
        if tables.fixed[cost] and time < tables.cost_time[cost]:
            due = min(due, tables.cost_time[cost] - 1)
        elif tables.late[cost]:
            due = min(due, max(time, tables.cost_time[cost]))
    return due
