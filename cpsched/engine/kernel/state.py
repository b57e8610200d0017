"""One thread's schedule, and the journal that takes a move back.

A schedule is a path for each job and a queue of claims for each resource. Every step starts as
early as these allow, but not before its *hold*, by which a job avoids the cost of being early.
"""

import cython

from cpsched.base.kernels.arrays import (
    Bool,
    Int,
    Ints,
    Void,
    filled_ints,
    ints,
    spare_ints,
    split_ints,
)
from cpsched.base.kernels.random_numbers import RandomNumbers
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.heap import Heap
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, OFF, stamp_at, time_of
from cpsched.engine.kernel.tables import Tables

# The columns that `change` can write.
STAMP = cython.declare(Int, 0)
NEXT = cython.declare(Int, 1)
PREVIOUS = cython.declare(Int, 2)
HOLD = cython.declare(Int, 3)
DEMAND = cython.declare(Int, 4)
DUE = cython.declare(Int, 5)
VICTIM = cython.declare(Int, 6)
DEADLINE = cython.declare(Int, 7)
OWNER = cython.declare(Int, 8)
CLAIM = cython.declare(Int, 9)
BESIDE = cython.declare(Int, 10)
JOB_COST = cython.declare(Int, 11)
PLACED = cython.declare(Int, 12)
TOTALS = cython.declare(Int, 13)

# The rows of `totals`.
COST = cython.declare(Int, 0)
DETOURS = cython.declare(Int, 1)
OVER_CAP = cython.declare(Int, 2)

# The sides of a queue node.
AHEAD = cython.declare(Int, 0)
BEHIND = cython.declare(Int, 1)

# Why a step is on an agenda.
IN_DOUBT = cython.declare(Int, 1)
FRESH = cython.declare(Int, 2)

HINTS = cython.declare(Int, 256)
"""How many periods of a queue have a node from which a search can start."""
STEEPNESS = cython.declare(Int, 16)


@cython.final
@cython.cclass
class State:
    """The columns are views of `cells`. They are read by name, and written through `change`."""

    cells: Ints
    offset: Ints

    # By step.
    stamp: Ints
    next: Ints
    previous: Ints
    hold: Ints
    demand: Ints
    """The start that all but the steps before it demand. Kept only after a bounded step."""
    due: Ints
    victim: Ints
    """Started after `due`, the step makes the step `victim` cost more."""
    deadline: Ints
    """Started after this, it pushes some step out of its window."""

    # By queue node. Each queue is a ring, with a head node at `heads + resource`.
    owner: Ints
    claim: Ints
    beside: Ints
    """Two to a node: those `AHEAD` and `BEHIND`."""
    holder: Ints
    """The job, which never changes. NONE for a head."""
    heads: Int
    hints: Ints

    # By job.
    job_cost: Ints
    placed: Ints
    kept_to: Ints
    kept_from: Ints
    """Of a job that is not placed: the steps on both sides of what is missing, or NONE."""

    forced: Int
    """A job that no insertion may push, or NONE."""
    totals: Ints
    cap: Int
    bar: Int
    """To lower the largest cost, those above `cap` are counted, and above `bar` weigh more."""

    journal: Ints
    written: Int
    capacity: Int
    moves: Int
    seen_in: Ints
    cost_before: Ints
    touched: Ints
    touched_count: Int
    """The jobs whose cost has changed in this move."""
    is_moved: Ints
    moved: Ints
    moved_count: Int
    """The jobs that may differ from the best snapshot."""

    unsettled: Heap
    unreviewed: Heap
    to_settle: Ints
    to_review: Ints
    visits: Ints
    visits_before: Int

    near: Ints
    arcs: Int
    arc_step: Ints
    arc_lag: Ints
    arc_orders: Ints
    """Whether the arc also orders its events within a second."""

    random: RandomNumbers
    work: Int

    def __init__(self, tables: Tables, seed: int) -> None:
        steps, jobs = tables.never + 1, tables.jobs
        self.heads = tables.slot_from[jobs]
        nodes, places = self.heads + tables.resources, tables.place_from[jobs] + jobs
        lengths = [*[steps] * 8, nodes, nodes, 2 * nodes, jobs, jobs, 3]
        self.offset = ints([sum(lengths[:column]) for column in range(len(lengths))])
        views = split_ints(lengths)
        self.cells, self.stamp, self.next, self.previous, self.hold, self.demand = views[:6]
        self.due, self.victim, self.deadline, self.owner, self.claim, self.beside = views[6:12]
        self.job_cost, self.placed, self.totals = views[12:]
        self.holder = filled_ints(nodes, NONE)
        for job in range(jobs):
            for node in range(tables.slot_from[job], tables.slot_from[job + 1]):
                self.holder[node] = job
        self.hints = filled_ints(tables.resources * HINTS, NONE)
        self.kept_to, self.kept_from = filled_ints(jobs), filled_ints(jobs)
        self.forced, self.cap, self.bar = NONE, NEVER, NEVER
        self.capacity = 2 * (16 * nodes + 64 * places + (1 << 18))
        self.journal = spare_ints(self.capacity)
        self.seen_in, self.cost_before = filled_ints(jobs, NONE), filled_ints(jobs)
        self.touched, self.is_moved, self.moved = [filled_ints(jobs) for _ in range(3)]
        self.moves = self.touched_count = self.moved_count = self.visits_before = self.work = 0
        self.unsettled, self.unreviewed = Heap(steps), Heap(steps)
        self.to_settle, self.to_review, self.visits = [spare_ints(steps) for _ in range(3)]
        self.near = spare_ints(nodes)
        arcs = tables.link_from[steps] + 2 * nodes * _most_claims(tables) + 1
        self.arc_step, self.arc_lag, self.arc_orders = [spare_ints(arcs) for _ in range(3)]
        self.random = RandomNumbers(seed)
        clear(tables, self)


def _most_claims(tables: Tables) -> Int:
    """How often one step claims one resource, at most."""
    last: Ints = filled_ints(tables.resources, NONE)
    count: Ints = filled_ints(tables.resources)
    most: Int = 1
    for step in range(tables.size):
        for claim in range(tables.claim_from[step], tables.claim_to[step]):
            resource = tables.resource[claim]
            count[resource] = count[resource] + 1 if last[resource] == step else 1
            last[resource], most = step, max(most, count[resource])
    return 2 * most


@native
def clear(tables: Tables, state: State) -> Void:
    """Take every job out."""
    state.written = 0
    undo(state, 0)
    for step in range(tables.never + 1):
        state.stamp[step], state.next[step], state.previous[step] = OFF, NONE, NONE
    state.stamp[tables.never] = stamp_at(2 * ENDLESS)
    state.due[tables.never] = state.deadline[tables.never] = NEVER
    for node in range(state.heads + tables.resources):
        state.owner[node] = NONE
        state.beside[2 * node + AHEAD] = state.beside[2 * node + BEHIND] = node
    for job in range(tables.jobs):
        state.job_cost[job] = state.placed[job] = 0
        state.kept_to[job] = state.kept_from[job] = NONE
    state.totals[COST] = state.totals[DETOURS] = state.totals[OVER_CAP] = 0


@native
def change(state: State, column: Int, row: Int, value: Int) -> Void:
    """Write a cell, and note how to change it back while the journal has room."""
    cell = state.offset[column] + row
    if state.cells[cell] != value:
        if state.written < state.capacity:
            state.journal[state.written] = cell
            state.journal[state.written + 1] = state.cells[cell]
        state.written += 2
        state.cells[cell] = value


@native
def begin(state: State) -> Void:
    """Start a move. What came before can no longer be taken back."""
    state.written = state.touched_count = 0
    state.moves += 1


@native
def undo(state: State, mark: Int) -> Bool:
    """Take back all that was written since a mark. False if that is too much for the journal."""
    if state.written > state.capacity:
        return False
    while state.written > mark:
        state.written -= 2
        state.cells[state.journal[state.written]] = state.journal[state.written + 1]
    for place in range(1, state.unsettled.size + 1):
        state.to_settle[state.unsettled.items[place]] = 0
    for place in range(1, state.unreviewed.size + 1):
        state.to_review[state.unreviewed.items[place]] = 0
    state.unsettled.size = state.unreviewed.size = 0
    return True


@native
def start_of(state: State, step: Int) -> Int:
    """The second in which a running step starts."""
    return time_of(state.stamp[step])


@native
def event_of(tables: Tables, state: State, step: Int, at_end: Int) -> Int:
    """The step whose start is this running step's start, or its end."""
    if not at_end:
        return step
    return tables.never if state.next[step] == NONE else state.next[step]


@native
def unsettle(state: State, step: Int, why: Int) -> Void:
    """Put a step's start on the agenda."""
    if not state.to_settle[step]:
        state.unsettled.push(state.stamp[step], step)
    state.to_settle[step] = max(state.to_settle[step], why)


@native
def unsettle_at(state: State, step: Int, stamp: Int) -> Void:
    """Put a step's start on the agenda, for when the events before a stamp are settled."""
    if not state.to_settle[step]:
        state.unsettled.push(stamp, step)
        state.to_settle[step] = IN_DOUBT


@native
def review(state: State, step: Int, why: Int) -> Void:
    """Put a step's due time on the agenda."""
    if not state.to_review[step]:
        state.unreviewed.push(-state.stamp[step], step)
    state.to_review[step] = max(state.to_review[step], why)
