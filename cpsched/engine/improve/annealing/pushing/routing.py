"""Finds a train's path and its place in each queue, at the price of pushing others later.

A label has a time and a stamp. The time is when the train would really start the step. The stamp
is its place among the present events, and may lag behind the time. Stamps never fall along a path,
so the new orders cannot deadlock, however far they push other trains.
"""

from cpsched.engine.improve.annealing.compiling import WORK, chance, compiled
from cpsched.engine.improve.annealing.pushing.basics import heap_pop, heap_push
from cpsched.engine.improve.annealing.pushing.retiming import (
    add_step,
    free_after,
    last_claim_by,
    price,
)
from cpsched.engine.improve.annealing.pushing.tables import (
    BEHIND,
    DUE,
    LABELS,
    NEVER,
    NEXT,
    NONE,
    OFF,
    OWNER,
    STAMP,
    TAIL,
    TICKS,
    VICTIM,
    Style,
    Tables,
)


@compiled
def _push_cost(t: Tables, parent: int, push: int) -> int:
    """The cost of making a label's victim later, less what its path has paid for already."""
    victim = t.labels[parent].victim
    paid, earlier = 0, t.labels[parent].pusher
    while earlier != NONE:
        before = t.labels[t.labels[earlier].parent]
        if before.victim == victim:
            paid = max(paid, t.labels[earlier].time - before.due)
        earlier = before.pusher
    cost: int = max(0, push - paid) * t.jobs[victim].weight
    return cost


@compiled
def _add_label(
    t: Tables, step: int, parent: int, time: int, stamp: int, cost: float, key: float
) -> int:
    """Record a way to start a step in the gaps that `scratch` names, unless a better is known."""
    rows, labels, record = t.rows, t.labels, t.steps[step]
    leave_by, due, victim, calm = NEVER, NEVER, NONE, NEVER
    for index in range(record.claim_end - record.claim):
        waiting = rows[rows[t.scratch[index], BEHIND], OWNER]
        if waiting != NONE:
            tail = rows[record.claim + index, TAIL]
            leave_by = min(leave_by, rows[waiting, STAMP])
            calm = min(calm, rows[waiting, STAMP] // TICKS - tail)
            if rows[waiting, DUE] - tail < due:
                due, victim = rows[waiting, DUE] - tail, rows[waiting, VICTIM]
    other = record.label
    while other != NONE:
        known = labels[other]
        if known.leave_by == leave_by:
            if known.time <= time and known.cost <= cost:
                return leave_by
            if known.time >= time and known.cost >= cost:
                known.beaten = 1
        other = known.sibling
    index = t.counters[LABELS]
    if index < len(labels):
        t.counters[LABELS] = index + 1
        label = labels[index]
        label.step, label.parent, label.time, label.stamp = step, parent, time, stamp
        label.cost, label.leave_by, label.due, label.victim = cost, leave_by, due, victim
        label.calm, label.beaten, label.sibling, record.label = calm, 0, record.label, index
        label.pusher = NONE
        if parent != NONE:
            label.pusher = index if time > labels[parent].due else labels[parent].pusher
        heap_push(t.open, int(key * 1024), index)
    return leave_by


@compiled
def _reach(t: Tables, parent: int, step: int, style: Style, budget: float) -> None:
    """Label a step once for each gap in its queues that the train can take from a parent label."""
    steps, rows, record = t.steps, t.rows, t.steps[step]
    time, stamp, cost, limit = record.earliest, OFF + 1, 0.0, NEVER
    if parent != NONE:
        label = t.labels[parent]
        time = max(time, label.time + steps[label.step].duration)
        stamp, cost, limit = label.stamp, label.cost, label.leave_by
    stamp = max(stamp, (time - style.reach) * TICKS)
    cost += style.noise * chance(t.counters)
    count = record.claim_end - record.claim
    for index in range(count):
        t.scratch[index] = last_claim_by(rows, record.claim + index, stamp)
    while stamp < limit:
        t.counters[WORK] += 1
        start, known = time, stamp
        for index in range(count):
            ahead = t.scratch[index]
            while True:
                taker = rows[rows[ahead, BEHIND], OWNER]
                if taker == NONE or rows[taker, STAMP] > stamp:
                    break
                ahead = rows[ahead, BEHIND]
            t.scratch[index] = ahead
            if rows[ahead, OWNER] != NONE:
                stamp = max(stamp, rows[rows[rows[ahead, OWNER], NEXT], STAMP])
                start = max(start, free_after(steps, rows, ahead) // TICKS)
        if stamp > known:
            continue
        total = cost
        if parent != NONE:
            label = t.labels[parent]
            if start > label.calm:
                total += style.nudge * (start - label.calm)
            if start > label.due:
                total += style.push * _push_cost(t, parent, start - label.due)
        outlook = total + record.weight * max(0, start - record.on_time)
        if outlook > budget or start > record.latest:
            return
        total += price(steps, t.prices, step, start) - record.floor
        if record.priced:
            outlook = max(outlook, total)
        outlook += style.haste * (start - record.natural)
        stamp = _add_label(t, step, parent, start, stamp, total, outlook)


@compiled
def insert_job(t: Tables, job: int, style: Style, budget: float) -> bool:
    """Add a job on the path that looks cheapest, if one costs at most `budget` over its floor."""
    steps, labels = t.steps, t.labels
    t.counters[LABELS] = t.open[0, 0] = 0
    found, parent = NONE, NONE
    while True:
        first, end = 0, 1
        if parent != NONE:
            first, end = (
                steps[labels[parent].step].successor,
                steps[labels[parent].step].successor_end,
            )
        for index in range(first, end):
            step = t.jobs[job].first if parent == NONE else t.successors[index]
            _reach(t, parent, step, style, budget)
        parent = NONE
        while t.open[0, 0] and (parent == NONE or labels[parent].beaten):
            parent = heap_pop(t.open)
        if parent == NONE or labels[parent].step == t.jobs[job].last:
            found = parent
            break
    for index in range(t.counters[LABELS]):
        steps[labels[index].step].label = NONE
    first = NONE
    while found != NONE:
        labels[found].sibling, first = first, found
        found = labels[found].parent
    previous = NONE
    while first != NONE:
        add_step(t, labels[first].step, previous, labels[first].stamp)
        previous, first = labels[first].step, labels[first].sibling
    return previous != NONE
