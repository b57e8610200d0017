"""What a step's start waits for in other jobs, and what waits for it.

An arc says that one start is at least a lag after another. That start also ends the step before.
"""

from cpsched.base.kernels.arrays import Bool, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.queues import beside, find_near
from cpsched.engine.kernel.stamps import NONE, OFF
from cpsched.engine.kernel.state import AHEAD, BEHIND, IN_DOUBT, State, event_of, review, unsettle
from cpsched.engine.kernel.tables import Tables, are_mates


@native
def _add_arc(state: State, step: Int, lag: Int, orders: Int) -> Void:
    last = state.arcs - 1
    if last >= 0 and state.arc_step[last] == step and state.arc_orders[last] == orders:
        state.arc_lag[last] = max(state.arc_lag[last], lag)
    else:
        state.arc_step[last + 1], state.arc_lag[last + 1] = step, lag
        state.arc_orders[last + 1] = orders
        state.arcs += 1


@native
def find_arcs_in(tables: Tables, state: State, step: Int) -> Void:
    """List the starts that a step waits for."""
    state.arcs = 0
    job, node = tables.job[step], tables.slot[step]
    state.work += 2 + tables.claim_to[step] - tables.claim_from[step]
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        for at in range(find_near(tables, state, claim, job, beside(state, node, AHEAD), AHEAD)):
            held, other = state.claim[state.near[at]], state.owner[state.near[at]]
            if are_mates(tables, claim, held):
                _add_arc(state, other, tables.entry_headway[tables.resource[claim]], 0)
            else:
                freed = event_of(tables, state, other, tables.until_end[held])
                _add_arc(state, freed, tables.tail[held] + tables.lead[claim], 1)
        node += 1
    _add_other_arcs(tables, state, step, AHEAD)


@native
def find_arcs_out(tables: Tables, state: State, step: Int) -> Void:
    """List the starts that wait for a step's."""
    state.arcs = 0
    if tables.frees_at_start[step]:
        _add_takers(tables, state, step, 0)
    if state.previous[step] != NONE:
        _add_takers(tables, state, state.previous[step], 1)
    _add_other_arcs(tables, state, step, BEHIND)
    if state.next[step] == NONE:  # Nothing can wait for its end, but `settle` must find that out.
        _add_takers(tables, state, step, 1)
        _add_links(tables, state, step, 1, BEHIND)
        _add_exit_headways(tables, state, step, BEHIND)


@native
def _add_takers(tables: Tables, state: State, step: Int, at_end: Int) -> Void:
    """Add the starts that wait for what a step frees with its start, or with its end."""
    job = tables.job[step]
    state.work += 1 + tables.claim_to[step] - tables.claim_from[step]
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        frees: Bool = tables.until_end[claim] == at_end
        if not frees and (at_end or not tables.has_headways):
            continue
        behind = beside(state, tables.slot[step] + claim - tables.claim_from[step], BEHIND)
        for at in range(find_near(tables, state, claim, job, behind, BEHIND)):
            taken, other = state.claim[state.near[at]], state.owner[state.near[at]]
            if not are_mates(tables, claim, taken):
                if frees:
                    _add_arc(state, other, tables.tail[claim] + tables.lead[taken], 1)
            elif not at_end:
                _add_arc(state, other, tables.entry_headway[tables.resource[claim]], 0)


@native
def _add_other_arcs(tables: Tables, state: State, step: Int, side: Int) -> Void:
    previous = state.previous[step]
    if tables.link_from[step] < tables.link_from[step + 1]:
        _add_links(tables, state, step, 0, side)
    if previous != NONE and tables.link_from[previous] < tables.link_from[previous + 1]:
        _add_links(tables, state, previous, 1, side)
    if previous != NONE and tables.has_headways:
        _add_exit_headways(tables, state, previous, side)


@native
def _add_links(tables: Tables, state: State, step: Int, at_end: Int, side: Int) -> Void:
    state.work += (tables.link_from[step + 1] - tables.link_from[step]) // 4
    for link in range(tables.link_from[step], tables.link_from[step + 1]):
        other = tables.link_other[link]
        wanted: Bool = tables.link_at_end[link] == at_end and tables.link_follows[link] == (
            side == AHEAD
        )
        if wanted and state.stamp[other] != OFF:
            event = event_of(tables, state, other, tables.link_other_at_end[link])
            if side == AHEAD or event != tables.never:
                _add_arc(state, event, tables.link_lag[link], 0)


@native
def _add_exit_headways(tables: Tables, state: State, step: Int, side: Int) -> Void:
    job = tables.job[step]
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        headway = tables.exit_headway[tables.resource[claim]]
        if headway == NONE or not tables.share[claim]:
            continue
        node = beside(state, tables.slot[step] + claim - tables.claim_from[step], side)
        for at in range(find_near(tables, state, claim, job, node, side)):
            if are_mates(tables, claim, state.claim[state.near[at]]):
                end = event_of(tables, state, state.owner[state.near[at]], 1)
                if side == AHEAD or end != tables.never:
                    _add_arc(state, end, headway, 0)


@native
def unsettle_targets(state: State) -> Void:
    """Put the starts of the listed arcs' steps on the agenda."""
    for arc in range(state.arcs):
        unsettle(state, state.arc_step[arc], IN_DOUBT)


@native
def review_sources(tables: Tables, state: State) -> Void:
    """Put the due times of the listed arcs' steps on the agenda."""
    for arc in range(state.arcs):
        if state.arc_step[arc] != tables.never:
            review(state, state.arc_step[arc], IN_DOUBT)
