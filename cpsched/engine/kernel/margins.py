"""How late a labelled step can start and end, and what it costs other jobs if it is later."""

from cpsched.base.kernels.arrays import Bool, Float, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.labels import END, START, Labels
from cpsched.engine.kernel.prices import price
from cpsched.engine.kernel.queues import beside, find_near
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, OFF
from cpsched.engine.kernel.state import BEHIND, State, event_of, start_of
from cpsched.engine.kernel.tables import Tables, are_mates


@native
def find_margins(tables: Tables, state: State, labels: Labels, label: Int) -> Void:
    """Fill in a label's margins, from the claims behind its positions and from its links."""
    step = labels.step[label]
    labels.next_gap[label] = labels.leave_by[label] = NEVER
    for margin in range(2 * label, 2 * label + 2):
        labels.calm[margin] = labels.due[margin] = labels.limit[margin] = NEVER
        labels.follower[margin] = labels.victim[margin] = NONE
    for claim in range(tables.claim_from[step], tables.claim_to[step]):
        behind = beside(state, labels.position[claim - tables.claim_from[step]], BEHIND)
        for at in range(find_near(tables, state, claim, tables.job[step], behind, BEHIND)):
            _mind_taker(tables, state, labels, label, claim, state.near[at])
    for link in range(tables.link_from[step], tables.link_from[step + 1]):
        other = tables.link_other[link]
        if not tables.link_follows[link] and state.stamp[other] != OFF:
            event = event_of(tables, state, other, tables.link_other_at_end[link])
            margin = 2 * label + tables.link_at_end[link]
            _bind(tables, state, labels, margin, event, tables.link_lag[link])


@native
def _mind_taker(
    tables: Tables, state: State, labels: Labels, label: Int, claim: Int, node: Int
) -> Void:
    taker, taken, resource = state.owner[node], state.claim[node], tables.resource[claim]
    if state.stamp[taker] > labels.stamp[label]:
        labels.next_gap[label] = min(labels.next_gap[label], state.stamp[taker])
    if are_mates(tables, claim, taken):
        end = event_of(tables, state, taker, 1)
        _bind(tables, state, labels, 2 * label + START, taker, tables.entry_headway[resource])
        _bind(tables, state, labels, 2 * label + END, end, tables.exit_headway[resource])
        labels.leave_by[label] = min(labels.leave_by[label], state.stamp[end])
    else:
        margin = 2 * label + tables.until_end[claim]
        _bind(tables, state, labels, margin, taker, tables.tail[claim] + tables.lead[taken])
        if tables.until_end[claim]:
            labels.leave_by[label] = min(labels.leave_by[label], state.stamp[taker])


@native
def _bind(tables: Tables, state: State, labels: Labels, margin: Int, event: Int, lag: Int) -> Void:
    """Narrow a margin by an event of another job, which must be at least `lag` later."""
    if event == tables.never:
        return
    calm = start_of(state, event) - lag
    if calm < labels.calm[margin]:
        labels.calm[margin], labels.follower[margin] = calm, tables.job[event]
    if state.due[event] - lag < labels.due[margin] and not labels.first_come:
        labels.due[margin], labels.victim[margin] = state.due[event] - lag, state.victim[event]
    limit = calm if labels.fits or lag >= ENDLESS else state.deadline[event] - lag
    labels.limit[margin] = min(labels.limit[margin], limit)


@native
def inherit_margin(labels: Labels, label: Int, parent: Int) -> Void:
    """A step's start is the end of the one before, so it has the margins of both."""
    own, its = 2 * label + START, 2 * parent + END
    labels.limit[own] = min(labels.limit[own], labels.limit[its])
    if labels.calm[its] < labels.calm[own]:
        labels.calm[own], labels.follower[own] = labels.calm[its], labels.follower[its]
    if labels.due[its] < labels.due[own]:
        labels.due[own], labels.victim[own] = labels.due[its], labels.victim[its]


@native
def push_cost(tables: Tables, labels: Labels, margin: Int, time: Int, pusher: Int) -> Float:
    """What an event at this time costs others, less what the path to `pusher` has paid for."""
    if time <= labels.calm[margin]:
        return 0.0
    cost = labels.nudge * (time - labels.calm[margin])
    if time <= labels.due[margin]:
        return cost
    victim = labels.victim[margin]
    paid: Int = 0
    while pusher != NONE:
        earlier = 2 * pusher + START
        if tables.job[labels.victim[earlier]] == tables.job[victim]:
            paid = max(paid, labels.time[pusher] - labels.due[earlier])
        pusher = NONE if labels.parent[pusher] == NONE else labels.pusher[labels.parent[pusher]]
    return cost + labels.push * _urgency(tables, victim) * max(0, time - labels.due[margin] - paid)


@native
def _urgency(tables: Tables, step: Int) -> Float:
    """What a second's delay of a step costs. Slack may absorb it before the later costs do."""
    urgency: Float = max(0, tables.slope[step]) + tables.weight[step] / 2
    for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
        urgency += tables.late[cost]
    return urgency if urgency > 0 else tables.unit


@native
def pull_cost(
    tables: Tables, state: State, labels: Labels, label: Int, end: Int, blocker: Int
) -> Float:
    """What it costs to start earlier steps later, so that a label's bounded step ends at `end`.

    NEVER if that breaks a rule, or shifts the job `blocker`, for which this one is waiting.
    """
    own: Float = 0.0
    others: Float = 0.0
    old, new = labels.time[label], end - tables.longest[labels.step[label]]
    while new > old:
        step, margin = labels.step[label], 2 * label + START
        circular: Bool = new > labels.calm[margin] and labels.follower[margin] == blocker != NONE
        if circular or new > min(labels.limit[margin], tables.latest[step]):
            return NEVER
        state.work += 1
        own += own_price(tables, state, labels, step, new) - own_price(
            tables, state, labels, step, old
        )
        before = push_cost(tables, labels, margin, old, NONE)
        others = max(others, push_cost(tables, labels, margin, new, NONE) - before)
        label = labels.parent[label]
        if label == NONE:
            break
        longest = tables.longest[labels.step[label]]
        old, new = max(labels.time[label], old - longest), new - longest
    return own + others


@native
def own_price(tables: Tables, state: State, labels: Labels, step: Int, time: Int) -> Int:
    """A step's price, where running ahead of its aim is free: `linger` takes that back later."""
    if labels.first_come:
        return 0
    if tables.slope[step] == 0:
        time = max(time, tables.aim[step])
    return price(tables, state, step, time)
