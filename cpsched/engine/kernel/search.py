"""One thread's schedule behind a Python face. Long calls release the interpreter's lock."""

from collections.abc import Iterable

import cython

from cpsched.base.kernels.arrays import Bool, Float, Int, Ints, Void, filled_ints, ints
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.booked_order import bar_other_routes, book_times
from cpsched.engine.kernel.groups import Group
from cpsched.engine.kernel.holds import linger
from cpsched.engine.kernel.labels import Labels
from cpsched.engine.kernel.merging import Parts, find_parts, gain_of, take_part
from cpsched.engine.kernel.moves import (
    draw_style,
    force_through,
    most_work,
    set_plain_style,
    straighten,
    try_move,
)
from cpsched.engine.kernel.paths import lift
from cpsched.engine.kernel.prices import note_moved, reprice
from cpsched.engine.kernel.queues import beside, find_near, node_by
from cpsched.engine.kernel.routing import insert, open_search
from cpsched.engine.kernel.snapshots import Snapshot, differ, has_job, record_job, restore_job
from cpsched.engine.kernel.stamps import NEVER, NONE, stamp_at
from cpsched.engine.kernel.state import (
    AHEAD,
    BEHIND,
    COST,
    DETOURS,
    OVER_CAP,
    State,
    begin,
    clear,
    start_of,
    undo,
)
from cpsched.engine.kernel.tables import Tables, last_step
from cpsched.engine.kernel.ties import keeps_ties
from cpsched.engine.kernel.times import settle, update_dues
from cpsched.engine.kernel.tuning import Tuning

_LOADING_PATIENCE = cython.declare(Int, 2000)
_DOUBTING_PATIENCE = cython.declare(Int, 50)
"""Where orders wait in a circle, each lap of it moves all the rest of the day."""
_FAR = cython.declare(Float, 1000.0)
"""A reach, in paces, for jobs that must go ahead of others that are long under way."""


@cython.final
@cython.cclass
class Search:
    """A valid schedule of some jobs, between any two calls."""

    tables: Tables
    tuning: Tuning
    state: State
    labels: Labels
    group: Group
    parts: Parts
    guide: Snapshot
    present: Snapshot
    kept: Snapshot
    """The schedule at its best since `focus`."""
    kept_totals: Ints
    seeds: Ints

    def __init__(self, tables: Tables, tuning: Tuning, seed: int) -> None:
        self.tables, self.tuning, self.state = tables, tuning, State(tables, seed)
        self.labels, self.group, self.parts = Labels(tables), Group(tables, tuning), Parts(tables)
        self.present, self.kept = Snapshot(tables), Snapshot(tables)
        self.guide = self.kept
        self.kept_totals, self.seeds = filled_ints(3), filled_ints(1)

    def work(self) -> int:
        """A count that grows with the time spent, and is the same on every machine."""
        return self.state.work

    def score(self) -> tuple[int, int]:
        """The total cost, and the number of steps that are detours."""
        return self.state.totals[COST], self.state.totals[DETOURS]

    def job_costs(self) -> list[int]:
        """The sum of each job's costs."""
        return list(self.state.job_cost)

    def is_placed(self, job: Int) -> bool:
        """Whether a job is in the schedule."""
        return bool(self.state.placed[job])

    def spans(self) -> list[tuple[int, int]]:
        """When each job leaves its first step on the track, and starts its last."""
        spans = []
        for job in range(self.tables.jobs):
            step, last = self.tables.first[job], last_step(self.tables, job)
            while step != last and self.tables.claim_from[step] == self.tables.claim_to[step]:
                step = self.state.next[step]
            step = last if step == last else self.state.next[step]
            spans.append((start_of(self.state, step), start_of(self.state, last)))
        return spans

    def snapshot(self) -> Snapshot:
        """The schedule as it stands."""
        snapshot = Snapshot(self.tables)
        self._record(snapshot)
        return snapshot

    def limit_costs(self, cap: int, bar: int) -> None:
        """Seek a schedule with no single cost above `cap`, by weighing those above `bar` more."""
        self.state.cap, self.state.bar = cap, bar
        reprice(self.tables, self.state)

    def load(self, snapshot: Snapshot, doubtful: bool = False) -> bool:
        """Take a snapshot's routes and orders. If no times fit them, the schedule is left empty.

        One that is `doubtful` may not be valid, and is given up sooner.
        """
        patience: Int = _DOUBTING_PATIENCE if doubtful else _LOADING_PATIENCE
        if self.state.forced != NONE:
            clear(self.tables, self.state)
        self.group.spared = self.state.forced = NONE
        with cython.nogil:
            loaded = self._load(snapshot, patience)
        return bool(loaded)

    def remove(self, jobs: Iterable[int]) -> None:
        """Take some jobs out."""
        job: Int
        for job in jobs:
            if self.state.placed[job]:
                lift(self.tables, self.state, job, NONE, NONE)
        if not settle(self.tables, self.state, NEVER, _LOADING_PATIENCE):
            clear(self.tables, self.state)

    def book(self, guide: Snapshot) -> None:
        """Take a guide for `insert_first_come`. It may lack jobs, and break any rule."""
        self.guide = guide
        book_times(self.tables, self.labels, guide)

    def insert_first_come(self, job: Int, in_turn: Bool) -> bool:
        """Add a job on its booked route: in its booked turn, or else in the first free gaps."""
        set_plain_style(self.tables, self.labels, self.tuning.reach if in_turn else 0)
        self.labels.first_come = self.labels.clings = in_turn
        self.labels.fits, self.labels.nudge = not in_turn, 0.0
        self.labels.haste, self.labels.toll, self.labels.depth_first = 1e-3, 1e-3, 1e-4
        open_search(self.tables, self.state, self.labels, job)
        bar_other_routes(self.tables, self.labels, self.guide, job)
        return self._add(job)

    def insert_cheapest(self, job: Int, far: bool = False, shaken: bool = False) -> bool:
        """Add a job where it looks cheapest, pushing others `far`, or `shaken` by chance."""
        set_plain_style(self.tables, self.labels, self.tuning.reach)
        if shaken:
            draw_style(self.tables, self.state, self.labels, self.tuning)
            self.labels.noise, self.labels.blur = 20 * self.labels.noise, 0
        if far:
            self.labels.reach = cython.cast(Int, _FAR * self.tables.pace)
        if far and shaken:  # It may have no path at all but well ahead of its aims.
            self.labels.advance = self.tables.horizon
        open_search(self.tables, self.state, self.labels, job)
        return self._add(job)

    def insert_fitting(self, job: Int) -> bool:
        """Add a job on its cheapest path through the time that the others leave free."""
        set_plain_style(self.tables, self.labels, 0)
        self.labels.fits = True
        self.labels.toll = self.labels.haste = 1e-4
        self.labels.depth_first = 0.0
        open_search(self.tables, self.state, self.labels, job)
        return self._add(job)

    def rivals(self, job: Int) -> list[int]:
        """The jobs that are linked or tied to a missing one, or beside its lone run in a queue."""
        tables: Tables = self.tables
        state: State = self.state
        found = []
        step: Int
        time: Int
        for step, time in tables.lone_path(job):
            for claim in range(tables.claim_from[step], tables.claim_to[step]):
                ahead = node_by(tables, state, claim, stamp_at(time))
                for side in range(2):
                    node = ahead if side == AHEAD else beside(state, ahead, BEHIND)
                    if find_near(tables, state, claim, job, node, side):
                        found.append(state.holder[state.near[0]])
        for link in range(
            tables.link_from[tables.first[job]], tables.link_from[tables.first[job + 1]]
        ):
            found.append(tables.job[tables.link_other[link]])
        for at in range(tables.tie_from[job], tables.tie_from[job + 1]):
            tie = tables.ties[at]
            found.append(tables.job[tables.tie_step[tie]])
            for option in range(tables.option_from[tie], tables.option_from[tie + 1]):
                found.append(tables.job[tables.options[option]])
        return [other for other in dict.fromkeys(found) if self.is_placed(other)]

    def focus(self, seeds: Iterable[int]) -> None:
        """Make moves around these jobs from now on, and take the schedule as the best so far."""
        self.seeds = ints(seeds)
        for job in range(self.tables.jobs):
            note_moved(self.state, job)
        self._keep()

    def force(self, job: Int) -> bool:
        """Let a job go first at any cost. Until the next `load`, no move lifts or pushes it."""
        self._note_present()
        self.state.forced = job
        for _ in range(2 * self.tuning.draws):
            update_dues(self.tables, self.state)
            begin(self.state)
            if force_through(self.tables, self.state, self.labels, self.tuning, self.group, job):
                self.group.spared = job
                return True
            self._take_back(self.kept)
        self.state.forced = NONE
        return False

    def anneal(self, work: Int, temperature: Float) -> None:
        """Make moves. One that costs `temperature` more is taken with a chance of 1 in e."""
        count: Int = len(self.seeds)
        with cython.nogil:
            until = self.state.work + work
            update_dues(self.tables, self.state)
            while self.state.work < until:
                self._step(count, temperature)

    def best_score(self) -> tuple[int, int]:
        """How many costs are above the cap in the best schedule since `focus`, and its total."""
        return self.kept_totals[OVER_CAP], self.kept_totals[COST]

    def best(self) -> Snapshot:
        """The best schedule since `focus`."""
        best = Snapshot(self.tables)
        best.step[:], best.stamp[:], best.hold[:] = self.kept.step, self.kept.stamp, self.kept.hold
        return best

    def merge(self, other: Snapshot, origin: Snapshot | None = None) -> None:
        """Take each part of a schedule that is better, of those changed since `origin`."""
        base: Snapshot = self.present if origin is None else origin
        with cython.nogil:
            self._merge(other, base)

    def straighten(self, since: Snapshot | None = None) -> None:
        """Put jobs back on their usual routes where that is free: all, or those changed `since`."""
        base: Snapshot = Snapshot(self.tables) if since is None else since
        with cython.nogil:
            for _ in range(2):
                self._straighten(base)

    def _add(self, job: Int) -> bool:
        with cython.nogil:
            inserted = self._insert(job)
        return bool(inserted)

    @native
    def _record(self, snapshot: Snapshot) -> Void:
        for job in range(self.tables.jobs):
            record_job(self.tables, self.state, snapshot, job)

    @native
    def _load(self, snapshot: Snapshot, patience: Int) -> Bool:
        self._record(self.present)
        for job in range(self.tables.jobs):
            if self.state.placed[job] and differ(self.tables, self.present, snapshot, job):
                lift(self.tables, self.state, job, NONE, NONE)
        fits = True
        for job in range(self.tables.jobs):
            if not self.state.placed[job] and has_job(self.tables, snapshot, job):
                restore_job(self.tables, self.state, snapshot, job)
        for job in range(self.tables.jobs):
            fits = fits and keeps_ties(self.tables, self.state, job)
        if fits and settle(self.tables, self.state, NEVER, patience):
            return True
        clear(self.tables, self.state)
        return False

    @native
    def _take_back(self, fallback: Snapshot) -> Void:
        """Undo the move. If it was too large for that, go back to an earlier schedule."""
        if not undo(self.state, 0):
            clear(self.tables, self.state)
            self._load(fallback, _LOADING_PATIENCE)
            update_dues(self.tables, self.state)

    @native
    def _insert(self, job: Int) -> Bool:
        update_dues(self.tables, self.state)
        begin(self.state)
        self.state.kept_to[job] = self.state.kept_from[job] = NONE
        patience = 4 * self.tuning.patience
        self.labels.most_work = 50 * most_work(self.tables, self.tuning, job)
        if insert(self.tables, self.state, self.labels, job) and settle(
            self.tables, self.state, NEVER, patience
        ):
            if self.tables.rewards_waiting:
                linger(self.tables, self.state, job, patience)
            if self.state.written <= self.state.capacity:
                return True
        if not undo(self.state, 0):
            clear(self.tables, self.state)
        return False

    @native
    def _step(self, count: Int, temperature: Float) -> Void:
        seed = self.seeds[self.state.random.below(count)]
        for _ in range(1, self.tuning.draws):
            if self.state.job_cost[seed] <= self.tables.floor[seed]:
                seed = self.seeds[self.state.random.below(count)]
        begin(self.state)
        self.state.work += 50
        if seed == self.group.spared or not try_move(
            self.tables, self.state, self.labels, self.tuning, self.group, seed, temperature
        ):
            self._take_back(self.kept)
            return
        update_dues(self.tables, self.state)
        better: Int = min(1, self.kept_totals[OVER_CAP]) - min(1, self.state.totals[OVER_CAP])
        if not better:
            better = self.kept_totals[COST] - self.state.totals[COST]
        if better > 0 or (not better and self.state.totals[DETOURS] < self.kept_totals[DETOURS]):
            self._keep()

    @native
    def _keep(self) -> Void:
        for at in range(self.state.moved_count):
            record_job(self.tables, self.state, self.kept, self.state.moved[at])
            self.state.is_moved[self.state.moved[at]] = 0
        self.state.moved_count = 0
        for row in range(3):
            self.kept_totals[row] = self.state.totals[row]

    @native
    def _merge(self, other: Snapshot, base: Snapshot) -> Void:
        self._note_present()
        for job in range(self.tables.jobs):
            changed = differ(self.tables, other, base, job)
            is_new = changed and differ(self.tables, other, self.present, job)
            self.parts.parent[job] = job if is_new else NONE
        find_parts(self.tables, self.state, self.parts, other)
        for job in range(self.tables.jobs):
            if (
                self.parts.parent[job] != job
                or gain_of(self.tables, self.state, self.parts, other, job) <= 0
            ):
                continue
            update_dues(self.tables, self.state)
            begin(self.state)
            cost, detours = self.state.totals[COST], self.state.totals[DETOURS]
            taken = take_part(
                self.tables, self.state, self.labels, self.tuning, self.parts, other, job
            )
            rise = (self.state.totals[COST] - cost) or self.state.totals[DETOURS] - detours
            if not taken or rise > 0:
                self._take_back(self.kept)

    @native
    def _note_present(self) -> Void:
        """Make the schedule as it stands the one to fall back on."""
        self._record(self.present)
        self._record(self.kept)

    @native
    def _straighten(self, base: Snapshot) -> Void:
        self._note_present()
        for job in range(self.tables.jobs):
            if _has_detour(self.tables, self.state, job) and differ(
                self.tables, self.kept, base, job
            ):
                update_dues(self.tables, self.state)
                begin(self.state)
                if not straighten(self.tables, self.state, self.labels, self.tuning, job):
                    self._take_back(self.kept)


@native
def _has_detour(tables: Tables, state: State, job: Int) -> Bool:
    step = tables.first[job]
    while step != NONE and not tables.detour[step]:
        step = state.next[step]
    return step != NONE
