"""Chooses a job to go first, and all the jobs that must make way for it.

A possession or a slow train can be behind a whole chain of others, and gain nothing by passing
only a few of them.
"""

import cython

from cpsched.base.kernels.arrays import Bool, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.groups import Group, add_tied
from cpsched.engine.kernel.queues import beside, node_by
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, OFF, stamp_at
from cpsched.engine.kernel.state import BEHIND, State, event_of, start_of
from cpsched.engine.kernel.tables import Tables, are_mates, last_step
from cpsched.engine.kernel.tuning import Tuning


@native
def pick_all_in_the_way(
    tables: Tables, state: State, tuning: Tuning, group: Group, seed: Int
) -> Void:
    """Replace a group by one of its jobs, and then all that its lone run meets, perhaps put off."""
    job = seed if state.random.below(3) else group.jobs[0]
    on_track = tables.place_from[job]
    while on_track + 1 < tables.place_from[job + 1] and not _takes_track(tables, on_track):
        on_track += 1
    if tables.lone_step[on_track] == NONE:
        return
    delay: Int = 0
    if job != seed or not state.random.below(3):
        delay = _draw_delay(tables, state, tuning, job, on_track)
    if delay or state.random.below(2):
        group.since, group.until = OFF, NEVER
    group.count, group.not_before = 0, tables.lone_time[on_track] + delay if delay else OFF
    group.add(job)
    end = ENDLESS
    for place in range(tables.place_from[job + 1] - 1, on_track - 1, -1):
        if tables.lone_step[place] != NONE:
            start = tables.lone_time[place] + delay
            if start <= group.until and end >= group.since:
                _add_those_met(tables, state, tuning, group, tables.lone_step[place], start, end)
            end = start
    for at in range(group.count):
        add_tied(tables, state, group, group.jobs[at])
    group.until = NEVER


@native
def _takes_track(tables: Tables, place: Int) -> Bool:
    step = tables.lone_step[place]
    return step != NONE and tables.claim_from[step] < tables.claim_to[step]


@native
def _draw_delay(tables: Tables, state: State, tuning: Tuning, job: Int, place: Int) -> Int:
    """Anywhere in a job's window, or if that has no end, up to somewhat more than its delay."""
    latest = tables.latest[tables.lone_step[place]]
    most = latest - tables.lone_time[place]
    if latest == NEVER:
        most = (
            start_of(state, last_step(tables, job))
            - tables.lone_time[tables.place[last_step(tables, job)]]
        )
        most = max(0, most) + cython.cast(Int, tuning.reach * tables.pace)
    return cython.cast(Int, most * state.random.uniform())


@native
def _add_those_met(
    tables: Tables, state: State, tuning: Tuning, group: Group, step: Int, start: Int, end: Int
) -> Void:
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        since = start - tables.lead[claim]
        until = (end if tables.until_end[claim] else start) + tables.tail[claim]
        node = node_by(tables, state, claim, stamp_at(since))
        if state.holder[node] == NONE:
            node = beside(state, node, BEHIND)
        while state.holder[node] != NONE and group.count < tuning.longest_chain:
            other, held = state.owner[node], state.claim[node]
            if start_of(state, other) - tables.lead[held] >= until:
                break
            freed = start_of(state, event_of(tables, state, other, tables.until_end[held]))
            if freed + tables.tail[held] > since and not are_mates(tables, claim, held):
                group.add_in_order(state.holder[node], start_of(state, other))
            state.work += 1
            node = beside(state, node, BEHIND)
