"""Takes over the parts of another schedule that are better, so that no thread's gain is lost.

The jobs that differ fall into parts. Two are in one part if the other schedule's run of one
meets the present run of the other, or if they are linked or tied.
"""

import cython

from cpsched.base.kernels.arrays import Bool, Int, Ints, Void, filled_ints
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.labels import Labels
from cpsched.engine.kernel.moves import set_plain_style
from cpsched.engine.kernel.paths import lift
from cpsched.engine.kernel.prices import price
from cpsched.engine.kernel.queues import beside, node_by
from cpsched.engine.kernel.routing import insert, open_search
from cpsched.engine.kernel.snapshots import Snapshot, restore_job
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, time_of
from cpsched.engine.kernel.state import AHEAD, BEHIND, State, event_of, start_of
from cpsched.engine.kernel.tables import Tables, are_mates
from cpsched.engine.kernel.ties import keeps_ties
from cpsched.engine.kernel.times import settle, update_dues
from cpsched.engine.kernel.tuning import Tuning


@cython.final
@cython.cclass
class Parts:
    """A forest over the jobs that differ. Each part is also a ring through `ring`."""

    parent: Ints
    """NONE for a job that is in no part."""
    ring: Ints
    clashes: Ints
    """Whether the job's other run overlaps that of a job in no part."""

    def __init__(self, tables: Tables) -> None:
        self.parent, self.ring, self.clashes = [filled_ints(tables.jobs) for _ in range(3)]

    @native
    def root(self, job: Int) -> Int:
        """The job that stands for a job's part."""
        while self.parent[job] != job:
            self.parent[job] = self.parent[self.parent[job]]
            job = self.parent[job]
        return job

    @native
    def unite(self, job: Int, other: Int) -> Void:
        """Make one part of those of two jobs, if the other is in any."""
        if self.parent[other] != NONE and self.root(job) != self.root(other):
            self.parent[self.root(job)] = self.root(other)
            self.ring[job], self.ring[other] = self.ring[other], self.ring[job]


@native
def find_parts(tables: Tables, state: State, parts: Parts, other: Snapshot) -> Void:
    """Unite the jobs that have a `parent`, each of which is a part of its own so far."""
    for job in range(tables.jobs):
        parts.ring[job], parts.clashes[job] = job, 0
    for job in range(tables.jobs):
        if parts.parent[job] == NONE:
            continue
        end = ENDLESS
        for place in range(tables.place_from[job + 1] - 1, tables.place_from[job] - 1, -1):
            step = other.step[place]
            if step != NONE:
                _unite_with_rivals(tables, state, parts, step, other.stamp[place], end)
                end = time_of(other.stamp[place])
                for link in range(tables.link_from[step], tables.link_from[step + 1]):
                    parts.unite(job, tables.job[tables.link_other[link]])
        for at in range(tables.tie_from[job], tables.tie_from[job + 1]):
            tie = tables.ties[at]
            parts.unite(job, tables.job[tables.tie_step[tie]])
            for option in range(tables.option_from[tie], tables.option_from[tie + 1]):
                parts.unite(job, tables.job[tables.options[option]])


@native
def _unite_with_rivals(
    tables: Tables, state: State, parts: Parts, step: Int, stamp: Int, end: Int
) -> Void:
    job = tables.job[step]
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        resource = tables.resource[claim]
        margin = max(0, tables.entry_headway[resource], tables.exit_headway[resource])
        since = time_of(stamp) - tables.lead[claim] - margin
        until = (end if tables.until_end[claim] else time_of(stamp)) + tables.tail[claim] + margin
        ahead = node_by(tables, state, claim, stamp)
        for side in range(2):
            node = ahead if side == AHEAD else beside(state, ahead, BEHIND)
            misses: Int = 0
            while state.holder[node] != NONE and misses < 4:
                held, rival = state.claim[node], state.owner[node]
                freed = start_of(state, event_of(tables, state, rival, tables.until_end[held]))
                taken = start_of(state, rival) - tables.lead[held]
                overlap = min(until - taken, freed + tables.tail[held] - since)
                mates = are_mates(tables, claim, held)
                misses += overlap < 0
                if overlap >= 0 and (margin or not mates):
                    parts.unite(job, state.holder[node])
                    if overlap and not mates and parts.parent[state.holder[node]] == NONE:
                        parts.clashes[job] = 1
                node = beside(state, node, side)


@native
def take_part(
    tables: Tables,
    state: State,
    labels: Labels,
    tuning: Tuning,
    parts: Parts,
    other: Snapshot,
    root: Int,
) -> Bool:
    """Give a part its runs from the other schedule. A job that clashes is inserted anew."""
    for stage in range(3):
        job = root
        while True:
            if stage == 0:
                lift(tables, state, job, NONE, NONE)
            elif stage == 1 and not parts.clashes[job]:
                restore_job(tables, state, other, job)
            elif stage == 2 and parts.clashes[job]:
                if not settle(tables, state, NEVER, 8 * tuning.patience):
                    return False
                update_dues(tables, state)
                set_plain_style(tables, labels, tuning.reach)
                open_search(tables, state, labels, job)
                if not insert(tables, state, labels, job):
                    return False
            if stage == 2 and not keeps_ties(tables, state, job):
                return False
            job = parts.ring[job]
            if job == root:
                break
    return settle(tables, state, NEVER, 8 * tuning.patience)


@native
def gain_of(tables: Tables, state: State, parts: Parts, other: Snapshot, root: Int) -> Int:
    """How much less a part's jobs cost in the other schedule."""
    job = root
    gain: Int = 0
    while True:
        gain += state.job_cost[job]
        for place in range(tables.place_from[job], tables.place_from[job + 1]):
            if other.step[place] != NONE:
                gain -= price(tables, state, other.step[place], time_of(other.stamp[place]))
        job = parts.ring[job]
        if job == root:
            return gain
