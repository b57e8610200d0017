"""Schedules at rest, and the way into a thread's state and out of it."""

from collections.abc import Sequence

import cython

from cpsched.base.kernels.arrays import Bool, Int, Ints, Void, filled_ints
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.paths import add_step, close_path
from cpsched.engine.kernel.queues import sort_among_mates
from cpsched.engine.kernel.stamps import ENDLESS, NONE, OFF, stamp_at, time_of
from cpsched.engine.kernel.state import State
from cpsched.engine.kernel.tables import Tables, last_step


@cython.final
@cython.cclass
class Snapshot:
    """By place: the step that runs there or NONE, with its stamp and its hold."""

    step: Ints
    stamp: Ints
    hold: Ints

    def __init__(self, tables: Tables) -> None:
        places = tables.place_from[tables.jobs]
        self.step, self.stamp = filled_ints(places, NONE), filled_ints(places)
        self.hold = filled_ints(places)

    def events(self) -> tuple[list[int], list[int]]:
        """The steps that run, in event order, and their times."""
        stamps = {}
        for place in range(len(self.step)):
            if self.step[place] != NONE:
                stamps[self.step[place]] = self.stamp[place]
        order = sorted(stamps, key=stamps.__getitem__)
        return order, [time_of(stamps[step]) for step in order]


def is_no_later(one: Snapshot, other: Snapshot) -> bool:
    """Whether the same steps run in two snapshots, and none starts later in the first."""
    for place in range(len(one.step)):
        if one.step[place] != other.step[place]:
            return False
        if one.step[place] != NONE and time_of(one.stamp[place]) > time_of(other.stamp[place]):
            return False
    return True


def snapshot_of(
    tables: Tables, order: Sequence[int], times: Sequence[int], frozen: bool = False
) -> Snapshot:
    """Some starts in event order, without the jobs whose steps are no path.

    Steps are held to these times where an earlier start would cost more, or if `frozen`, all.
    """
    snapshot = Snapshot(tables)
    last: Ints = filled_ints(tables.jobs, NONE)
    step: Int
    stamp: Int = OFF
    for step, given in zip(order, times, strict=True):
        time: Int = max(-ENDLESS, min(given, tables.horizon))
        stamp = stamp + 1 if time_of(stamp + 1) == time else stamp_at(time)
        job, place = tables.job[step], tables.place[step]
        last[job] = step if _may_follow(tables, last[job], step) else tables.never
        snapshot.step[place], snapshot.stamp[place] = step, stamp
        snapshot.hold[place] = time if frozen else min(time, tables.wish[step])
    for job in range(tables.jobs):
        if last[job] != last_step(tables, job):
            for place in range(tables.place_from[job], tables.place_from[job + 1]):
                snapshot.step[place] = NONE
    return snapshot


@native
def _may_follow(tables: Tables, previous: Int, step: Int) -> Bool:
    if previous == NONE:
        return step == tables.first[tables.job[step]]
    for at in range(tables.successor_from[previous], tables.successor_from[previous + 1]):
        if tables.successors[at] == step:
            return tables.shortest[previous] <= tables.longest[previous]
    return False


@native
def has_job(tables: Tables, snapshot: Snapshot, job: Int) -> Bool:
    """Whether a job runs in a snapshot."""
    return snapshot.step[tables.place_from[job]] != NONE


@native
def record_job(tables: Tables, state: State, snapshot: Snapshot, job: Int) -> Void:
    """Copy a job as it stands into a snapshot."""
    for place in range(tables.place_from[job], tables.place_from[job + 1]):
        snapshot.step[place] = NONE
    step = tables.first[job] if state.placed[job] else NONE
    while step != NONE:
        place = tables.place[step]
        snapshot.step[place], snapshot.stamp[place] = step, state.stamp[step]
        snapshot.hold[place] = state.hold[step]
        step = state.next[step]


@native
def differ(tables: Tables, one: Snapshot, other: Snapshot, job: Int) -> Bool:
    """Whether a job has another path, other stamps or other holds in two snapshots."""
    for place in range(tables.place_from[job], tables.place_from[job + 1]):
        if one.step[place] != other.step[place]:
            return True
        same: Bool = one.stamp[place] == other.stamp[place] and one.hold[place] == other.hold[place]
        if one.step[place] != NONE and not same:
            return True
    return False


@native
def restore_job(tables: Tables, state: State, snapshot: Snapshot, job: Int) -> Void:
    """Add a job that is wholly out, in the places in the queues that its stamps give it."""
    previous = NONE
    state.kept_to[job] = state.kept_from[job] = NONE
    for place in range(tables.place_from[job], tables.place_from[job + 1]):
        step = snapshot.step[place]
        if step != NONE:
            add_step(tables, state, step, previous, snapshot.stamp[place], snapshot.hold[place])
            previous = step
    close_path(tables, state, job, previous)
    step = tables.first[job] if tables.has_headways else NONE
    while step != NONE:
        for at in range(tables.claim_to[step] - tables.claim_from[step]):
            sort_among_mates(tables, state, tables.slot[step] + at)
        step = state.next[step]
