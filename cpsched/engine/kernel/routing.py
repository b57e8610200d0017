"""Finds a job's path and its place in each queue, at the price of pushing others later.

This is a best-first search. A label's next gap is looked at only when the label is taken up.
"""

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.booked_order import last_resort, out_of_turn
from cpsched.engine.kernel.estimates import is_open
from cpsched.engine.kernel.labels import END, START, Labels
from cpsched.engine.kernel.margins import (
    find_margins,
    inherit_margin,
    own_price,
    pull_cost,
    push_cost,
)
from cpsched.engine.kernel.paths import add_step, close_path
from cpsched.engine.kernel.queues import advanced, find_near, node_by
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, OFF, stamp_at
from cpsched.engine.kernel.state import AHEAD, BEHIND, State, event_of, start_of
from cpsched.engine.kernel.tables import Tables, are_mates, last_step
from cpsched.engine.kernel.ties import bar_by_ties, keeps_ties


@native
def open_search(tables: Tables, state: State, labels: Labels, job: Int) -> Void:
    """Forget the last search. Steps can be barred from now on, until `insert` is called."""
    labels.searches += 1
    labels.count = labels.open.size = 0
    labels.dead_end = labels.obstacle = NONE
    bar_by_ties(tables, state, labels, job)


@native
def insert(tables: Tables, state: State, labels: Labels, job: Int) -> Bool:
    """Add what is missing of a job, on the path that looks cheapest, if one is within budget."""
    goal = last_step(tables, job) if state.kept_from[job] == NONE else state.kept_from[job]
    if state.kept_to[job] == NONE:
        _reach(tables, state, labels, NONE, tables.first[job], OFF)
    else:
        _resume(tables, state, labels, state.kept_to[job])
    until = state.work + labels.most_work
    while labels.open.size and state.work < until:
        label = labels.open.pop()
        step = labels.step[label]
        if step == goal and not labels.beaten[label]:
            _lay_path(tables, state, labels, job, label)
            return keeps_ties(tables, state, job)
        if labels.next_gap[label] != NEVER:
            _reach(tables, state, labels, labels.parent[label], step, labels.next_gap[label])
        if labels.beaten[label] or tables.shortest[step] > tables.longest[step]:
            continue
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            if tables.successors[at] == state.kept_from[job]:
                _rejoin(tables, state, labels, label, goal)
            elif tables.successors[at] <= goal:
                _reach(tables, state, labels, label, tables.successors[at], OFF)
    return False


@native
def outlook(tables: Tables, step: Int, time: Int) -> Float:
    """The least that the steps after this one cost, if it starts at this time."""
    lateness = max(0.0, time - tables.on_time[step])
    return tables.rest[step] + tables.rate[step] * time + tables.weight[step] * lateness


@native
def _hold(tables: Tables, labels: Labels, step: Int) -> Int:
    return OFF if tables.aim[step] == OFF else tables.aim[step] - labels.advance


@native
def _resume(tables: Tables, state: State, labels: Labels, step: Int) -> Void:
    """Label the last step that was kept, as it runs."""
    labels.step[0], labels.parent[0], labels.pusher[0], labels.cost[0] = step, NONE, NONE, 0.0
    labels.time[0], labels.stamp[0] = start_of(state, step), state.stamp[step]
    labels.end_from[0], labels.room[0], labels.spare[0] = OFF, NEVER, 0
    for at in range(tables.claim_to[step] - tables.claim_from[step]):
        labels.position[at] = tables.slot[step] + at
    find_margins(tables, state, labels, 0)
    labels.next_gap[0], labels.calm[START], labels.due[START] = NEVER, NEVER, NEVER
    labels.keep(0.0)


@native
def _rejoin(tables: Tables, state: State, labels: Labels, parent: Int, step: Int) -> Void:
    """Label the first step that was kept after the missing ones, in the gaps that it has."""
    label = labels.count
    if labels.stamp[parent] >= state.stamp[step] or state.stamp[step] > labels.leave_by[parent]:
        return
    labels.step[label], labels.parent[label], labels.stamp[label] = step, parent, state.stamp[step]
    labels.time[label] = max(start_of(state, step), _end_of(tables, labels, parent))
    labels.next_gap[label], labels.end_from[label] = NEVER, OFF
    margin, victim = 2 * label + START, state.victim[step]
    labels.calm[margin], labels.follower[margin] = start_of(state, step), NONE
    labels.due[margin] = NEVER if tables.job[victim] == tables.job[step] else state.due[step]
    labels.victim[margin], labels.limit[margin] = victim, state.deadline[step]
    labels.limit[2 * label + END] = NEVER
    _weigh(tables, state, labels, NONE)


@native
def _end_of(tables: Tables, labels: Labels, label: Int) -> Int:
    return max(labels.time[label] + tables.shortest[labels.step[label]], labels.end_from[label])


@native
def _reach(
    tables: Tables, state: State, labels: Labels, parent: Int, step: Int, stamp: Int
) -> Void:
    """Label a step in the first useful gap from a stamp on that the job can take from `parent`."""
    if labels.barred_in[step] == labels.searches or not is_open(tables, step):
        return
    first, leave_by = tables.claim_from[step], NEVER
    ready, end_from = max(tables.earliest[step], _hold(tables, labels, step)), OFF
    if parent != NONE:
        ready, leave_by = max(ready, _end_of(tables, labels, parent)), labels.leave_by[parent]
        stamp = max(stamp, labels.stamp[parent])
    for link in range(tables.link_from[step], tables.link_from[step + 1]):
        other = tables.link_other[link]
        if tables.link_follows[link] and state.stamp[other] != OFF:
            event = event_of(tables, state, other, tables.link_other_at_end[link])
            if tables.link_at_end[link]:
                end_from = max(end_from, start_of(state, event) + tables.link_lag[link])
            else:
                ready = max(ready, start_of(state, event) + tables.link_lag[link])
    if first < tables.claim_to[step]:
        ready = max(ready, min(labels.not_before, tables.latest[step]))
    stamp = max(
        stamp, min(stamp_at(ready - labels.reach), leave_by - 1 if labels.clings else NEVER)
    )
    state.work += 2
    if stamp >= leave_by or _is_too_late(tables, labels, parent, step, ready):
        return
    for claim in range(first, tables.claim_to[step]):
        labels.position[claim - first] = node_by(tables, state, claim, stamp)
    while stamp < leave_by:
        label = labels.count
        labels.step[label], labels.parent[label] = step, parent
        labels.time[label], labels.stamp[label], labels.end_from[label] = ready, stamp, end_from
        blocker = _wait_for_those_ahead(tables, state, labels, label)
        if labels.stamp[label] > stamp:
            stamp = labels.stamp[label]
            if stamp >= leave_by and parent != NONE and step >= labels.dead_end:
                labels.dead_end, labels.obstacle = step, labels.follower[2 * parent + END]
            continue
        if _is_too_late(tables, labels, parent, step, labels.time[label]):
            return
        find_margins(tables, state, labels, label)
        if _weigh(tables, state, labels, blocker):
            return
        stamp = labels.next_gap[label]


@native
def _is_too_late(tables: Tables, labels: Labels, parent: Int, step: Int, time: Int) -> Bool:
    if time > min(tables.latest[step], tables.horizon):
        return True
    return parent != NONE and time > labels.limit[2 * parent + END]


@native
def _wait_for_those_ahead(tables: Tables, state: State, labels: Labels, label: Int) -> Int:
    """Put a label's time and stamp after the claims ahead. Gives the job that it waits for."""
    step, stamp, blocker = labels.step[label], labels.stamp[label], NONE
    first = tables.claim_from[step]
    state.work += 2 + 2 * (tables.claim_to[step] - first)
    for claim in range(first, tables.claim_to[step]):
        node = advanced(state, labels.position[claim - first], stamp)
        labels.position[claim - first] = node
        for at in range(find_near(tables, state, claim, tables.job[step], node, AHEAD)):
            other, held = state.owner[state.near[at]], state.claim[state.near[at]]
            freed = event_of(tables, state, other, tables.until_end[held])
            if are_mates(tables, claim, held):
                end = start_of(state, freed) + tables.exit_headway[tables.resource[claim]]
                labels.end_from[label] = max(labels.end_from[label], end)
                time = start_of(state, other) + tables.entry_headway[tables.resource[claim]]
            else:
                labels.stamp[label] = max(labels.stamp[label], state.stamp[freed])
                time = start_of(state, freed) + tables.tail[held] + tables.lead[claim]
            if time > labels.time[label]:
                labels.time[label], blocker = time, tables.job[other]
    return blocker


@native
def _weigh(tables: Tables, state: State, labels: Labels, blocker: Int) -> Bool:
    """Price the drafted label, and keep it if it is of use. False to try a later gap."""
    label = labels.count
    step, parent, time = labels.step[label], labels.parent[label], labels.time[label]
    margin, pusher = 2 * label + START, NONE
    cost: Float = own_price(tables, state, labels, step, time) + labels.toll * tables.detour[step]
    cost += labels.noise * (state.random.uniform() - 0.5)
    pushing: Float = 0.0
    labels.room[label], labels.spare[label] = NEVER, 0
    if parent != NONE:
        pusher = labels.pusher[parent]
        inherit_margin(labels, label, parent)
        pushing = push_cost(tables, labels, 2 * parent + END, time, pusher)
        cost += labels.cost[parent] + _waiting_cost(tables, state, labels, label, blocker)
    is_too_soon: Bool = False
    if labels.first_come:
        jumped = out_of_turn(tables, state, labels, step, BEHIND)
        cost += jumped + out_of_turn(tables, state, labels, step, AHEAD) + last_resort(tables, step)
        is_too_soon = jumped > 0
    key = cost + pushing + (0.0 if labels.first_come else outlook(tables, step, time))
    if key > labels.budget:
        return True
    end = ENDLESS if step == last_step(tables, tables.job[step]) else _end_of(tables, labels, label)
    if time > labels.limit[margin] or end > labels.limit[2 * label + END]:
        return False
    if end == ENDLESS and labels.calm[2 * label + END] != NEVER and state.stamp[step] == OFF:
        return False
    labels.cost[label] = cost + max(pushing, push_cost(tables, labels, margin, time, pusher))
    labels.pusher[label] = label if time > labels.due[margin] else pusher
    free_until = max(time, min(labels.due[margin], labels.limit[margin], tables.latest[step]))
    bounded: Bool = tables.longest[step] < ENDLESS
    labels.room[label] = min(labels.room[label], free_until) if bounded else NEVER
    if tables.slope[step] < 0:
        labels.spare[label] = NEVER
    labels.spare[label] = min(labels.spare[label], free_until - time) if tables.rate[step] else 0
    key += labels.haste * (time - tables.earliest[step])
    return labels.keep(key + labels.depth_first * tables.hops[step]) and not is_too_soon


@native
def _waiting_cost(tables: Tables, state: State, labels: Labels, label: Int, blocker: Int) -> Float:
    """What a wait before a label costs, or saves, by making the steps before it start later."""
    parent, time = labels.parent[label], labels.time[label]
    before = labels.step[parent]
    wait = min(time - labels.time[parent], tables.longest[before]) - tables.shortest[before]
    saved = max(0, min(wait, labels.spare[parent]))
    labels.spare[label] = labels.spare[parent] - saved
    cost = 0.0 if labels.first_come else -tables.rate[before] * saved
    if tables.longest[before] < ENDLESS:
        labels.room[label] = labels.room[parent] + tables.longest[before]
        if time > labels.time[parent] + tables.longest[before]:
            cost += pull_cost(tables, state, labels, parent, time, blocker)
    return cost


@native
def _lay_path(tables: Tables, state: State, labels: Labels, job: Int, label: Int) -> Void:
    first, previous = NONE, state.kept_to[job]
    while label != NONE:
        labels.sibling[label], first = first, label
        label = labels.parent[label]
    while first != NONE:
        step = labels.step[first]
        if state.stamp[step] == OFF:
            add_step(
                tables, state, step, previous, labels.stamp[first], _hold(tables, labels, step)
            )
            previous = step
        first = labels.sibling[first]
    close_path(tables, state, job, previous)
