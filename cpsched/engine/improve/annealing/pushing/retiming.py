"""Keeps each step's earliest time and due time right as trains come and go."""

from cpsched.engine.improve.annealing.compiling import WORK, Array, compiled, entry_point
from cpsched.engine.improve.annealing.pushing.basics import heap_pop, heap_push, write
from cpsched.engine.improve.annealing.pushing.tables import (
    AHEAD,
    BEHIND,
    BREACH,
    COST,
    DUE,
    NEXT,
    NONE,
    OFF,
    OWNER,
    PREVIOUS,
    RIVAL,
    STAMP,
    TAIL,
    TICKS,
    TOTAL_ROW,
    VICTIM,
    Tables,
)


@compiled
def price(steps: Array, prices: Array, step: int, time: int) -> int:
    """The cost of starting a step at a time."""
    total = BREACH if time > steps[step].latest else 0
    for index in range(steps[step].cost, steps[step].cost_end):
        cost = prices[index]
        if time >= cost.time:
            total += cost.late * (time - cost.time) + cost.fixed
    return total


@compiled
def free_after(steps: Array, rows: Array, claim: int) -> int:
    """The first stamp at which another job can follow this claim and its job's claims ahead."""
    stamp = OFF
    if rows[claim, OWNER] != NONE:
        job = steps[rows[claim, OWNER]].job
        while rows[claim, OWNER] != NONE and steps[rows[claim, OWNER]].job == job:
            end, tail = rows[rows[rows[claim, OWNER], NEXT], STAMP], rows[claim, TAIL]
            stamp = max(stamp, (end // TICKS + tail) * TICKS if tail else end + 1)
            claim = rows[claim, AHEAD]
    return stamp


@compiled
def waiting_step(steps: Array, rows: Array, claim: int) -> int:
    """The step of the next other job in a claim's queue."""
    job = steps[rows[claim, OWNER]].job
    while rows[claim, OWNER] != NONE and steps[rows[claim, OWNER]].job == job:
        claim = rows[claim, BEHIND]
    step: int = rows[claim, OWNER]
    return step


@compiled
def last_claim_by(rows: Array, claim: int, stamp: int) -> int:
    """The last row in a claim's queue that is taken at or before a stamp, or the queue's head."""
    while rows[claim, OWNER] != NONE and rows[rows[claim, OWNER], STAMP] == OFF:
        claim = rows[claim, RIVAL]
    while rows[claim, OWNER] != NONE and rows[rows[claim, OWNER], STAMP] > stamp:
        claim = rows[claim, AHEAD]
    while True:
        step = rows[rows[claim, BEHIND], OWNER]
        if step == NONE or rows[step, STAMP] > stamp:
            return claim
        claim = rows[claim, BEHIND]


@compiled
def _retime(t: Tables, step: int) -> None:
    if step != NONE and not t.steps[step].in_forward:
        t.steps[step].in_forward = 1
        heap_push(t.forward, t.rows[step, STAMP], step)


@compiled
def _review(t: Tables, step: int) -> None:
    if step != NONE and not t.steps[step].in_backward:
        t.steps[step].in_backward = 1
        heap_push(t.backward, -t.rows[step, STAMP], step)


@compiled
def _review_ahead(t: Tables, claim: int) -> None:
    """Queue the events that free this claim and its job's claims ahead."""
    steps, rows = t.steps, t.rows
    if rows[claim, OWNER] != NONE:
        job = steps[rows[claim, OWNER]].job
        while rows[claim, OWNER] != NONE and steps[rows[claim, OWNER]].job == job:
            _review(t, rows[rows[claim, OWNER], NEXT])
            claim = rows[claim, AHEAD]


@compiled
def _restamp(t: Tables, step: int, stamp: int) -> None:
    """Move a step, or start or stop running it, and settle its cost."""
    record, old = t.steps[step], t.rows[step, STAMP]
    write(t, step, STAMP, stamp)
    if record.cost < record.cost_end or record.has_deadline:
        change = 0 if stamp == OFF else price(t.steps, t.prices, step, stamp // TICKS)
        change -= 0 if old == OFF else price(t.steps, t.prices, step, old // TICKS)
        for row in (t.jobs[record.job].row, len(t.rows) + TOTAL_ROW):
            write(t, row, COST, t.rows[row, COST] + change)
        _review(t, step)


@compiled
def add_step(t: Tables, step: int, previous: int, stamp: int) -> None:
    """Run a step after another, and queue its claims behind those taken by a stamp."""
    rows = t.rows
    for claim in range(t.steps[step].claim, t.steps[step].claim_end):
        ahead = last_claim_by(rows, claim, stamp)
        behind = rows[ahead, BEHIND]
        write(t, claim, AHEAD, ahead)
        write(t, claim, BEHIND, behind)
        write(t, ahead, BEHIND, claim)
        write(t, behind, AHEAD, claim)
        _review_ahead(t, ahead)
        _retime(t, rows[behind, OWNER])
    write(t, step, PREVIOUS, previous)
    write(t, step, NEXT, NONE)
    if previous != NONE:
        write(t, previous, NEXT, step)
    _restamp(t, step, stamp)
    _retime(t, step)
    _review(t, step)


@compiled
def remove_job(t: Tables, job: int) -> None:
    """Take a job out of every queue."""
    rows = t.rows
    step = t.jobs[job].first
    while step != NONE:
        for claim in range(t.steps[step].claim, t.steps[step].claim_end):
            ahead, behind = rows[claim, AHEAD], rows[claim, BEHIND]
            write(t, ahead, BEHIND, behind)
            write(t, behind, AHEAD, ahead)
            _review_ahead(t, ahead)
            _retime(t, rows[behind, OWNER])
        _restamp(t, step, OFF)
        step = rows[step, NEXT]


@compiled
def settle(t: Tables) -> None:
    """Start every step as early as its route and its queues allow."""
    steps, rows = t.steps, t.rows
    while t.forward[0, 0]:
        step = heap_pop(t.forward)
        record = steps[step]
        record.in_forward = 0
        if rows[step, STAMP] == OFF:
            continue
        t.counters[WORK] += 1
        stamp, previous = record.earliest * TICKS, rows[step, PREVIOUS]
        if previous != NONE:
            start, duration = rows[previous, STAMP], steps[previous].duration
            stamp = max(stamp, (start // TICKS + duration) * TICKS if duration else start + 1)
        for claim in range(record.claim, record.claim_end):
            ahead = rows[claim, AHEAD]
            if rows[ahead, OWNER] != NONE and steps[rows[ahead, OWNER]].job != record.job:
                stamp = max(stamp, free_after(steps, rows, ahead))
        if stamp != rows[step, STAMP]:
            _restamp(t, step, stamp)
            _retime(t, rows[step, NEXT])
            if previous != NONE:
                for claim in range(steps[previous].claim, steps[previous].claim_end):
                    _retime(t, waiting_step(steps, rows, claim))


@compiled
def update_dues(t: Tables) -> None:
    """Find how late each step can start before some job costs more."""
    steps, rows = t.steps, t.rows
    while t.backward[0, 0]:
        step = heap_pop(t.backward)
        record = steps[step]
        record.in_backward = 0
        if rows[step, STAMP] == OFF:
            continue
        t.counters[WORK] += 1
        time, due, victim = rows[step, STAMP] // TICKS, record.latest, record.job
        for index in range(record.cost, record.cost_end):
            cost = t.prices[index]
            if cost.fixed and time < cost.time:
                due = min(due, cost.time - 1)
            elif cost.late:
                due = min(due, max(time, cost.time))
        following, previous = rows[step, NEXT], rows[step, PREVIOUS]
        if following != NONE and rows[following, DUE] - record.duration < due:
            due, victim = rows[following, DUE] - record.duration, rows[following, VICTIM]
        if previous != NONE:
            for claim in range(steps[previous].claim, steps[previous].claim_end):
                waiting = waiting_step(steps, rows, claim)
                if waiting != NONE and rows[waiting, DUE] - rows[claim, TAIL] < due:
                    due, victim = rows[waiting, DUE] - rows[claim, TAIL], rows[waiting, VICTIM]
        if due != rows[step, DUE] or victim != rows[step, VICTIM]:
            write(t, step, DUE, due)
            write(t, step, VICTIM, victim)
            _review(t, previous)
            for claim in range(record.claim, record.claim_end):
                ahead = rows[claim, AHEAD]
                if rows[ahead, OWNER] != NONE and steps[rows[ahead, OWNER]].job != record.job:
                    _review_ahead(t, ahead)


@entry_point
def load(t: Tables, order: Array) -> None:
    """Fill empty tables with the steps that run, in event order."""
    for job in range(len(t.jobs)):
        t.jobs[job].before = NONE
    for place in range(len(order)):
        job = t.jobs[t.steps[order[place]].job]
        add_step(t, order[place], job.before, place)
        job.before = order[place]
    settle(t)
    update_dues(t)
