"""The ways to start a step that one insertion has found, and how it weighs them."""

import cython

from cpsched.base.kernels.arrays import (
    Bool,
    Float,
    Floats,
    Int,
    Ints,
    filled_floats,
    filled_ints,
    spare_ints,
)
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.heap import Heap
from cpsched.engine.kernel.stamps import NONE
from cpsched.engine.kernel.tables import Tables

START = cython.declare(Int, 0)
END = cython.declare(Int, 1)


@cython.final
@cython.cclass
class Labels:
    """A label starts a step in one gap of each of its queues, after the label `parent`.

    `time` is when the job would really start the step. `stamp` is its place among the present
    events, and may lag behind the time. Stamps never fall along a path, so the new orders cannot
    deadlock, however far they push other jobs.
    """

    # The style of this insertion.
    reach: Int
    """How far it may push another job."""
    push: Float
    """The factor on what that costs."""
    nudge: Float
    """The price of each second by which it shifts another job, even at no cost."""
    noise: Float
    """The spread of a random toll on each step."""
    haste: Float
    """The preference for being early, even at no gain."""
    toll: Float
    """The price of each step that is a detour."""
    depth_first: Float
    """The preference for a label that is a step nearer the goal."""
    blur: Int
    """If set, a label must gain this many seconds, or their cost, on those in its gaps."""
    advance: Int
    """How long before its aims the job tries to run."""
    fits: Bool
    """Whether it may shift no other job at all."""
    first_come: Bool
    """Whether it pays only for leaving the booked order, and not for any delay."""
    not_before: Int
    """A time before which it takes no resource, unless it must."""
    clings: Bool
    """Whether it may push a job beyond its reach, once it is ahead of it."""
    budget: Float
    most_work: Int
    """It gives up on labels that look dearer than the budget, and altogether after this work."""

    unit: Int
    count: Int
    capacity: Int
    open: Heap
    searches: Int
    dead_end: Int
    obstacle: Int
    """The furthest step that was out of reach as a job behind had to go first, and that job."""
    position: Ints
    """For each claim of the step in hand: the node behind which it would stand."""

    # By step.
    latest_label: Ints
    labelled_in: Ints
    barred_in: Ints
    marks: Ints
    booked: Ints
    """When the step would start if its job were on its own."""

    # By label.
    step: Ints
    parent: Ints
    sibling: Ints
    """The label of the same step that was found before this one."""
    time: Ints
    stamp: Ints
    cost: Floats
    beaten: Ints
    next_gap: Ints
    """The stamp from which another job is ahead."""
    leave_by: Ints
    """The stamp before which the step must end."""
    end_from: Ints
    """The time before which it cannot."""
    room: Ints
    """How late it can start without moving an earlier step at a cost."""
    spare: Ints
    """How much later the job could have set out at no cost, to save travel time."""
    pusher: Ints
    """The last label on its path that pushes another job at a cost."""

    # Margins, two to a label: for the `START` of its step, and for the `END`.
    calm: Ints
    follower: Ints
    """After `calm`, the event shifts the job `follower`."""
    due: Ints
    victim: Ints
    """After `due`, it makes the step `victim` cost more."""
    limit: Ints
    """After this, it breaks a rule."""

    def __init__(self, tables: Tables) -> None:
        most_steps: Int = 1
        most_claims: Int = 1
        for step in range(tables.size):
            most_steps = max(most_steps, step + 1 - tables.first[tables.job[step]])
            most_claims = max(most_claims, tables.claim_to[step] - tables.claim_from[step])
        self.capacity = 64 * most_steps + 4 * tables.jobs
        self.count, self.searches, self.unit = 0, 0, tables.unit
        self.open, self.position = Heap(self.capacity), filled_ints(most_claims)
        by_step = [spare_ints(tables.size) for _ in range(5)]
        self.latest_label, self.labelled_in, self.barred_in, self.marks, self.booked = by_step
        by_label = [spare_ints(self.capacity + 1) for _ in range(12)]
        self.step, self.parent, self.sibling, self.time, self.stamp, self.beaten = by_label[:6]
        self.next_gap, self.leave_by, self.end_from, self.room = by_label[6:10]
        self.spare, self.pusher = by_label[10:]
        self.cost = filled_floats(self.capacity + 1)
        margins = [spare_ints(2 * self.capacity + 2) for _ in range(5)]
        self.calm, self.follower, self.due, self.victim, self.limit = margins

    @native
    def keep(self, key: Float) -> Bool:
        """Keep the label that was drafted at `count`, unless one in the same gaps is no worse."""
        label = self.count
        step = self.step[label]
        if self.labelled_in[step] != self.searches:
            self.labelled_in[step], self.latest_label[step] = self.searches, NONE
        other = self.latest_label[step]
        while other != NONE:
            if self.next_gap[other] == self.next_gap[label]:
                if self._beats(other, label, self.blur):
                    return False
                if self._beats(label, other, 0):
                    self.beaten[other] = 1
            other = self.sibling[other]
        if label < self.capacity:
            self.sibling[label], self.latest_label[step] = self.latest_label[step], label
            self.beaten[label] = 0
            self.count += 1
            self.open.push(key, label)
        return True

    @native
    def _beats(self, label: Int, other: Int, blur: Int) -> Bool:
        if self.time[label] > self.time[other] + blur:
            return False
        if not self.blur and self.room[label] < self.room[other]:
            return False
        return self.cost[label] <= self.cost[other] + blur * self.unit
