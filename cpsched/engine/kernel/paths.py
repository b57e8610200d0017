"""Puts steps into the schedule and takes them out. `settle` must follow."""

from cpsched.base.kernels.arrays import Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.prices import restamp
from cpsched.engine.kernel.queues import beside, dequeue, enqueue, find_near, node_by
from cpsched.engine.kernel.stamps import NONE, OFF
from cpsched.engine.kernel.state import (
    BEHIND,
    CLAIM,
    DEMAND,
    DETOURS,
    FRESH,
    HOLD,
    IN_DOUBT,
    NEXT,
    OWNER,
    PLACED,
    PREVIOUS,
    TOTALS,
    State,
    change,
    event_of,
    review,
    start_of,
    unsettle,
)
from cpsched.engine.kernel.tables import Tables, are_mates


@native
def add_step(tables: Tables, state: State, step: Int, previous: Int, stamp: Int, hold: Int) -> Void:
    """Run a step after another, and queue its claims behind those taken by a stamp."""
    node = tables.slot[step]
    state.work += 2 * (1 + tables.claim_to[step] - tables.claim_from[step])
    restamp(tables, state, step, stamp)
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        enqueue(state, node, node_by(tables, state, claim, stamp))
        change(state, OWNER, node, step)
        change(state, CLAIM, node, claim)
        node += 1
    join(state, previous, step)
    change(state, NEXT, step, NONE)
    change(state, HOLD, step, hold)
    change(state, DEMAND, step, OFF)
    change(state, TOTALS, DETOURS, state.totals[DETOURS] + tables.detour[step])
    unsettle(state, step, FRESH)
    review(state, step, FRESH)


@native
def join(state: State, previous: Int, step: Int) -> Void:
    """Make a step follow another. Either may be NONE."""
    if step != NONE:
        change(state, PREVIOUS, step, previous)
    if previous != NONE:
        change(state, NEXT, previous, step)


@native
def lift(tables: Tables, state: State, job: Int, kept_to: Int, kept_from: Int) -> Void:
    """Take out a job's steps between two that stay. NONE leaves none before, or none after.

    The job's stub ends the steps before, and those after are held to the time that it takes to
    reach them.
    """
    step = tables.first[job] if kept_to == NONE else state.next[kept_to]
    stamp = state.stamp[step]
    time = (
        tables.earliest[step]
        if kept_to == NONE
        else start_of(state, kept_to) + tables.shortest[kept_to]
    )
    state.kept_to[job], state.kept_from[job] = kept_to, kept_from
    change(state, PLACED, job, 0)
    while step != kept_from:
        time = max(time, tables.earliest[step]) + tables.shortest[step]
        _drop_step(tables, state, step)
        step = state.next[step]
    if kept_from != NONE:
        join(state, NONE, kept_from)
        change(state, HOLD, kept_from, max(state.hold[kept_from], time))
        unsettle(state, kept_from, IN_DOUBT)
    if kept_to != NONE:
        add_step(tables, state, tables.size + job, kept_to, stamp, OFF)
        unsettle(state, kept_to, IN_DOUBT)


@native
def _drop_step(tables: Tables, state: State, step: Int) -> Void:
    node = tables.slot[step]
    job = tables.job[step]
    state.work += 2 * (1 + tables.claim_to[step] - tables.claim_from[step])
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        _free_neighbours(tables, state, claim, job, node)
        dequeue(state, node)
        change(state, OWNER, node, NONE)
        node += 1
    for link in range(tables.link_from[step], tables.link_from[step + 1]):
        if state.stamp[tables.link_other[link]] != OFF:
            _free_event(tables, state, tables.link_other[link], tables.link_other_at_end[link])
    change(state, TOTALS, DETOURS, state.totals[DETOURS] - tables.detour[step])
    restamp(tables, state, step, OFF)


@native
def _free_neighbours(tables: Tables, state: State, claim: Int, job: Int, node: Int) -> Void:
    """Put on the agendas what a node's leaving lets start sooner, or end later."""
    for side in range(2):
        for at in range(find_near(tables, state, claim, job, beside(state, node, side), side)):
            other, its_claim = state.owner[state.near[at]], state.claim[state.near[at]]
            if are_mates(tables, claim, its_claim):
                _free_event(tables, state, other, 0)
                _free_event(tables, state, other, 1)
            elif side == BEHIND:
                unsettle(state, other, IN_DOUBT)
            elif not tables.until_end[its_claim]:
                review(state, other, IN_DOUBT)
            elif state.next[other] != NONE:
                review(state, state.next[other], IN_DOUBT)


@native
def _free_event(tables: Tables, state: State, step: Int, at_end: Int) -> Void:
    event = event_of(tables, state, step, at_end)
    if event != tables.never:
        unsettle(state, event, IN_DOUBT)
        review(state, event, IN_DOUBT)


@native
def close_path(tables: Tables, state: State, job: Int, last: Int) -> Void:
    """Finish a job whose missing steps were added again, up to `last`."""
    kept_to, kept_from = state.kept_to[job], state.kept_from[job]
    if kept_to != NONE:
        restamp(tables, state, tables.size + job, OFF)
        unsettle(state, kept_to, IN_DOUBT)
    if kept_from != NONE:
        join(state, last, kept_from)
        change(state, HOLD, kept_from, min(state.hold[kept_from], tables.wish[kept_from]))
        change(state, DEMAND, kept_from, OFF)
        unsettle(state, kept_from, FRESH)
        review(state, kept_from, FRESH)
    change(state, PLACED, job, 1)
