"""Chooses the jobs that a move takes out, and the stretch of each."""

import cython
from cython.cimports.libc.math import exp, log

from cpsched.base.kernels.arrays import Float, Int, Ints, Void, filled_ints
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.paths import lift
from cpsched.engine.kernel.queues import beside, find_near, node_by
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, OFF, time_of
from cpsched.engine.kernel.state import AHEAD, BEHIND, State, event_of, start_of
from cpsched.engine.kernel.tables import Tables
from cpsched.engine.kernel.ties import has_ties
from cpsched.engine.kernel.tuning import Tuning

_FEWEST_KEPT = cython.declare(Int, 24)
"""A stretch that must end where it did has less choice. That pays only if it spares many steps."""


@cython.final
@cython.cclass
class Group:
    """Some jobs, and the period in which they may change."""

    count: Int
    jobs: Ints
    since: Int
    until: Int
    displacements: Int
    """How many more jobs may join while it is put back."""
    spared: Int
    """A job that is never added, or NONE."""
    not_before: Int
    """A time before which the first job should not set out."""
    times: Ints
    """While jobs are gathered in order: the time of each."""

    def __init__(self, tables: Tables, tuning: Tuning) -> None:
        self.count, self.jobs = (
            0,
            filled_ints(tables.jobs + tuning.longest_chain + tuning.displacements),
        )
        self.since, self.until, self.not_before = OFF, NEVER, OFF
        self.times, self.spared = filled_ints(tables.jobs + 1), NONE

    @native
    def add(self, job: Int) -> Void:
        """Add a job, unless it is there or is spared."""
        for at in range(self.count):
            if self.jobs[at] == job:
                return
        if job != self.spared:
            self.jobs[self.count] = job
            self.count += 1

    @native
    def add_in_order(self, job: Int, time: Int) -> Void:
        """Add a job after the first, and after those with an earlier time."""
        at = self.count
        self.add(job)
        if at < self.count:
            while at > 1 and self.times[at - 1] > time:
                self.jobs[at], self.times[at] = self.jobs[at - 1], self.times[at - 1]
                at -= 1
            self.jobs[at], self.times[at] = job, time


@native
def draw_between(state: State, low: Float, high: Float) -> Float:
    """A random number whose logarithm is uniform."""
    return low * exp(state.random.uniform() * log(high / low))


@native
def pick_step(tables: Tables, state: State, job: Int) -> Int:
    """One of a job's steps, drawn by how long it is held up."""
    step = chosen = tables.first[job]
    weights: Float = 0.0
    while state.next[step] != NONE:
        after = state.next[step]
        ready = max(start_of(state, step) + tables.shortest[step], tables.earliest[after])
        wait = start_of(state, after) - max(ready, min(state.hold[after], tables.wish[after]))
        weight = tables.pace / 32.0 + min(wait, 4 * tables.pace)
        weights += weight
        if state.random.uniform() * weights < weight:
            chosen = after
        step = after
    return chosen


@native
def pick_group(tables: Tables, state: State, tuning: Tuning, group: Group, seed: Int) -> Void:
    """Walk along routes, queues and links from where the seed waits, and shuffle what is met."""
    draw = state.random.uniform()
    size = 1 + cython.cast(Int, tuning.largest_group * draw * (1 + draw) / 2)
    step = pick_step(tables, state, seed)
    reach = cython.cast(Int, tables.pace * draw_between(state, tuning.narrowest, tuning.widest))
    group.since = start_of(state, step) - reach if state.random.uniform() < tuning.partial else OFF
    group.until = (
        start_of(state, step) + reach if state.random.uniform() < tuning.partial else NEVER
    )
    group.count, group.not_before, group.displacements = 0, OFF, 0
    group.add(seed)
    for _ in range(8 * size):
        if group.count >= size:
            break
        other = _neighbour(tables, state, tuning, step)
        if other != NONE:
            group.add(tables.job[other])
            step = other if state.random.below(2) else step
        onward = state.random.below(2)
        for _ in range(state.random.below(4)):
            near = state.next[step] if onward else state.previous[step]
            step = step if near == NONE else near
    for at in range(group.count):
        if has_ties(tables, group.jobs[at]) and state.random.below(2):
            add_tied(tables, state, group, group.jobs[at])
    for at in range(group.count):
        other = state.random.below(at + 1)
        group.jobs[at], group.jobs[other] = group.jobs[other], group.jobs[at]


@native
def _neighbour(tables: Tables, state: State, tuning: Tuning, step: Int) -> Int:
    """A step of another job that is linked to this one, or close to it in a queue, or NONE."""
    links = tables.link_from[step + 1] - tables.link_from[step]
    if links and not state.random.below(3):
        other = tables.link_other[tables.link_from[step] + state.random.below(links)]
        return NONE if state.stamp[other] == OFF else other
    stamp, job, route = state.stamp[step], tables.job[step], step
    if state.previous[step] != NONE and state.random.uniform() < tuning.other_route:
        route = state.previous[step]
        for _ in range(1 + state.random.below(3)):
            choices = tables.successor_from[route + 1] - tables.successor_from[route]
            if choices:
                route = tables.successors[
                    tables.successor_from[route] + state.random.below(choices)
                ]
    claims = tables.claim_to[route] - tables.claim_from[route]
    if not claims:
        return NONE
    claim = tables.claim_from[route] + state.random.below(claims)
    side = AHEAD if state.random.uniform() < 0.6 else BEHIND
    node = node_by(tables, state, claim, stamp)
    node = node if side == AHEAD else beside(state, node, BEHIND)
    if not find_near(tables, state, claim, job, node, side):
        return NONE
    other = state.owner[state.near[0]]
    if side == AHEAD:
        gap = time_of(stamp) - start_of(state, event_of(tables, state, other, 1))
    else:
        gap = start_of(state, other) - start_of(state, event_of(tables, state, step, 1))
    return other if gap < 10 * tables.pace else NONE


@native
def add_tied(tables: Tables, state: State, group: Group, job: Int) -> Void:
    """Add the jobs whose present routes are tied to this one's."""
    for at in range(tables.tie_from[job], tables.tie_from[job + 1]):
        tie = tables.ties[at]
        if state.stamp[tables.tie_step[tie]] != OFF:
            group.add(tables.job[tables.tie_step[tie]])
            for option in range(tables.option_from[tie], tables.option_from[tie + 1]):
                if state.stamp[tables.options[option]] != OFF:
                    group.add(tables.job[tables.options[option]])


@native
def lift_period(tables: Tables, state: State, job: Int, since: Int, until: Int) -> Void:
    """Take out what a job does in a period: at least one step, and all if they are tied."""
    kept_to, kept_from = NONE, NONE
    if not has_ties(tables, job) and not tables.travels[job]:
        step = tables.first[job]
        while state.next[step] != NONE and start_of(state, state.next[step]) < since:
            if tables.longest[step] >= ENDLESS:
                kept_to = step
            step = state.next[step]
        step = state.next[step]
        while step != NONE and kept_from == NONE and tables.hops[step] >= _FEWEST_KEPT:
            if start_of(state, step) > until and tables.longest[state.previous[step]] >= ENDLESS:
                kept_from = step
            step = state.next[step]
    lift(tables, state, job, kept_to, kept_from)
