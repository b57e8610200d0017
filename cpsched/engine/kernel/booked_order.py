"""The order in which jobs would come if each ran on its own, which a first schedule keeps."""

import cython

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.labels import Labels
from cpsched.engine.kernel.queues import beside, find_near
from cpsched.engine.kernel.snapshots import Snapshot, has_job
from cpsched.engine.kernel.stamps import ENDLESS, OFF, time_of
from cpsched.engine.kernel.state import AHEAD, BEHIND, State
from cpsched.engine.kernel.tables import Tables

_LAST_RESORT = cython.declare(Float, 1e7)
"""A fixed cost, as for dropping a train, counts for this many seconds out of turn."""


@native
def book_times(tables: Tables, labels: Labels, guide: Snapshot) -> Void:
    """A step is booked for its time in the guide, or else its aim, if it can be there by then."""
    for step in range(tables.size):
        labels.booked[step] = OFF if step == tables.first[tables.job[step]] else ENDLESS
    for step in range(tables.size):
        place = tables.place[step]
        wanted = time_of(guide.stamp[place]) if guide.step[place] == step else tables.aim[step]
        labels.booked[step] = max(labels.booked[step], tables.earliest[step], wanted)
        end = labels.booked[step] + tables.shortest[step]
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            labels.booked[tables.successors[at]] = min(labels.booked[tables.successors[at]], end)


@native
def bar_other_routes(tables: Tables, labels: Labels, guide: Snapshot, job: Int) -> Void:
    """Bar the steps that are off a job's route in the guide, or if it has none there, detours."""
    is_guided: Bool = has_job(tables, guide, job)
    for step in range(tables.first[job], tables.first[job + 1]):
        if guide.step[tables.place[step]] != step if is_guided else tables.detour[step] != 0:
            labels.barred_in[step] = labels.searches


@native
def out_of_turn(tables: Tables, state: State, labels: Labels, step: Int, side: Int) -> Int:
    """By how long the jobs on one side of the step in hand are booked for its other side."""
    worst: Int = 0
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        node = labels.position[claim - tables.claim_from[step]]
        node = node if side == AHEAD else beside(state, node, BEHIND)
        for at in range(find_near(tables, state, claim, tables.job[step], node, side)):
            sooner = labels.booked[state.owner[state.near[at]]] - labels.booked[step]
            worst = max(worst, sooner if side == AHEAD else -sooner)
    return worst


@native
def last_resort(tables: Tables, step: Int) -> Float:
    """What a step counts for if it has a fixed cost and takes no resource."""
    if tables.claim_from[step] == tables.claim_to[step] and tables.hops[step]:
        for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
            if tables.fixed[cost]:
                return _LAST_RESORT
    return 0.0
