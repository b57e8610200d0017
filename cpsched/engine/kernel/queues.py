"""The order in which claims hold each resource."""

from cpsched.base.kernels.arrays import Bool, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.stamps import NONE, time_of
from cpsched.engine.kernel.state import (
    AHEAD,
    BEHIND,
    BESIDE,
    HINTS,
    State,
    change,
    event_of,
    start_of,
)
from cpsched.engine.kernel.tables import CLASSES, EXCLUSIVE, ONE_CLASS, Tables, are_mates


@native
def beside(state: State, node: Int, side: Int) -> Int:
    """The next node on one side."""
    return state.beside[2 * node + side]


@native
def node_by(tables: Tables, state: State, claim: Int, stamp: Int) -> Int:
    """The last node in a claim's queue whose step starts by a stamp, or else the queue's head."""
    resource = tables.resource[claim]
    period = max(0, time_of(stamp) - tables.dawn) // (8 * tables.pace) % (HINTS - 1)
    hint, latest_hint = resource * HINTS + period, resource * HINTS + HINTS - 1
    node = state.hints[hint]
    if not _is_queued(tables, state, node, resource) or _is_far(tables, state, node, stamp):
        node = state.hints[latest_hint]
        if not _is_queued(tables, state, node, resource):
            node = beside(state, state.heads + resource, AHEAD)
    while state.holder[node] != NONE and state.stamp[state.owner[node]] > stamp:
        node = beside(state, node, AHEAD)
    node = advanced(state, node, stamp)
    state.hints[hint] = state.hints[latest_hint] = node
    return node


@native
def _is_far(tables: Tables, state: State, node: Int, stamp: Int) -> Bool:
    """Whether a hint is left over from another day, which shares its period."""
    if node >= state.heads:
        return True
    gap = time_of(stamp) - time_of(state.stamp[state.owner[node]])
    return max(gap, -gap) > 4 * HINTS * tables.pace


@native
def _is_queued(tables: Tables, state: State, node: Int, resource: Int) -> Bool:
    if node == NONE or node >= state.heads:
        return node != NONE
    return state.owner[node] != NONE and tables.resource[state.claim[node]] == resource


@native
def advanced(state: State, node: Int, stamp: Int) -> Int:
    """The last node from this one on whose step starts by a stamp."""
    while True:
        behind = beside(state, node, BEHIND)
        if state.holder[behind] == NONE or state.stamp[state.owner[behind]] > stamp:
            return node
        node = behind


@native
def enqueue(state: State, node: Int, ahead: Int) -> Void:
    """Put a node behind another."""
    behind = beside(state, ahead, BEHIND)
    change(state, BESIDE, 2 * node + AHEAD, ahead)
    change(state, BESIDE, 2 * node + BEHIND, behind)
    change(state, BESIDE, 2 * ahead + BEHIND, node)
    change(state, BESIDE, 2 * behind + AHEAD, node)


@native
def dequeue(state: State, node: Int) -> Void:
    """Take a node out of its queue."""
    ahead, behind = beside(state, node, AHEAD), beside(state, node, BEHIND)
    change(state, BESIDE, 2 * ahead + BEHIND, behind)
    change(state, BESIDE, 2 * behind + AHEAD, ahead)


@native
def sort_among_mates(tables: Tables, state: State, node: Int) -> Void:
    """Move a node past the others of its class that are out of order with it."""
    for side in range(2):
        other = beside(state, node, side)
        while state.holder[other] != NONE and are_mates(
            tables, state.claim[node], state.claim[other]
        ):
            later = _later_by(tables, state, node, other)
            is_twin: Bool = state.owner[other] == state.owner[node]
            if (later if side == BEHIND else -later) <= 0 and not is_twin:
                break
            dequeue(state, node)
            enqueue(state, node, other if side == BEHIND else beside(state, other, AHEAD))
            other = beside(state, node, side)


@native
def _later_by(tables: Tables, state: State, node: Int, other: Int) -> Int:
    """Under headways, of two jobs that start in one second, the one that ends first is ahead."""
    step, its_step = state.owner[node], state.owner[other]
    if tables.entry_headway[tables.resource[state.claim[node]]] == NONE:
        return state.stamp[step] - state.stamp[its_step]
    if start_of(state, step) != start_of(state, its_step):
        return 0
    end, its_end = event_of(tables, state, step, 1), event_of(tables, state, its_step, 1)
    return start_of(state, end) - start_of(state, its_end)


@native
def find_near(tables: Tables, state: State, claim: Int, job: Int, node: Int, side: Int) -> Int:
    """List in `near` the nodes, from this one on, that bind a job's claim. Says how many.

    Those further off are bound by these in turn.
    """
    if tables.sharing[tables.resource[claim]] != EXCLUSIVE:
        return _find_sharing(tables, state, claim, job, node, side)
    while state.holder[node] == job:
        node = beside(state, node, side)
    other = state.holder[node]
    count: Int = 0
    while other != NONE and state.holder[node] == other:
        state.near[count] = node
        count += 1
        node = beside(state, node, side)
    return count


@native
def _find_sharing(tables: Tables, state: State, claim: Int, job: Int, node: Int, side: Int) -> Int:
    """The nearest mate binds under headways. Rivals do, until one conflicts with the first."""
    sharing = tables.sharing[tables.resource[claim]]
    mate_wanted: Bool = (
        tables.share[claim] > 0 and tables.entry_headway[tables.resource[claim]] != NONE
    )
    rivals_wanted: Bool = sharing != ONE_CLASS
    mate, rival = NONE, NONE
    count: Int = 0
    while state.holder[node] != NONE and (mate_wanted or rivals_wanted):
        other, its_claim = state.holder[node], state.claim[node]
        if rival != NONE and sharing == CLASSES and other != state.holder[rival]:
            rivals_wanted = rivals_wanted and are_mates(tables, state.claim[rival], its_claim)
        if are_mates(tables, claim, its_claim):
            mate_wanted = mate_wanted and (mate == NONE or other == mate)
            binds: Bool = mate_wanted and other != job
            mate = other if binds else mate
        else:
            binds = rivals_wanted and other != job
            rival = node if binds and rival == NONE else rival
        if binds:
            state.near[count] = node
            count += 1
        node = beside(state, node, side)
    return count
