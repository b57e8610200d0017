"""Finds a job's cheapest path through the time that the others leave free.

This is `cpsched.engine.construct.insertion` compiled, with a budget and with noise.
"""

import math

from cpsched.core.problem import FOREVER
from cpsched.engine.improve.annealing.compiling import WORK, chance, compiled
from cpsched.engine.improve.annealing.fitting.envelope import add_piece, at_most, lower_envelope
from cpsched.engine.improve.annealing.fitting.tables import NONE, OFF, PIECES, RANK, STARTS, Tables
from cpsched.engine.improve.annealing.fitting.ties import bar_steps
from cpsched.engine.improve.annealing.fitting.uses import find_obstacles, place_job


@compiled
def _linked(t: Tables, index: int) -> tuple[int, int, int, int]:
    """A step's start and end ranges, narrowed by its links to the jobs in place."""
    step = t.steps[index]
    low, high, end_low, end_high = step.earliest, min(step.latest, FOREVER // 4), OFF, -OFF
    for number in range(step.gap, step.gap_end):
        gap = t.gaps[number]
        other = t.steps[gap.other]
        if other.time != OFF and t.jobs[other.job].placed:
            time = other.end if gap.other_at_end else other.time
            if gap.follows and gap.at_end:
                end_low = max(end_low, time + gap.lag)
            elif gap.follows:
                low = max(low, time + gap.lag)
            elif gap.at_end:
                end_high = min(end_high, time - gap.lag)
            else:
                high = min(high, time - gap.lag)
    return low, high, end_low, end_high


@compiled
def _arrive(t: Tables, index: int, low: int, high: int, toll: float, shift: int) -> int:
    """Append what it costs to start a step at each time. Returns where those pieces begin."""
    step, pieces, counters = t.steps[index], t.pieces, t.counters
    first = counters[PIECES]
    if index == t.jobs[step.job].first:
        add_piece(pieces, counters, low, high, 0.0, float(step.slope), NONE)
    for number in range(step.predecessor, step.predecessor_end):
        before = t.steps[t.lists[number]]
        for place in range(before.leaving, before.leaving_end):
            piece = pieces[place]
            since, until = max(low, piece.low), min(high, piece.high)
            base, slope = piece.base + toll, piece.slope + step.slope
            add_piece(pieces, counters, since, until, base, slope, piece.origin)
    first = lower_envelope(pieces, counters, first)
    for number in range(step.cost, step.cost_end):
        price, end = t.prices[number], counters[PIECES]
        due = price.time + shift
        for place in range(first, end):
            piece = pieces[place]
            base, slope = piece.base + price.early * due, piece.slope - price.early
            until = min(piece.high, due - 1)
            add_piece(pieces, counters, piece.low, until, base, slope, piece.origin)
            base, slope = piece.base + price.fixed - price.late * due, piece.slope + price.late
            add_piece(pieces, counters, max(piece.low, due), piece.high, base, slope, piece.origin)
        first = end
    return int(first)


@compiled
def _drop_hopeless(t: Tables, index: int, first: int, budget: float, shift: int) -> None:
    """Trim the pieces from `first` on to the times from which the job can end within budget."""
    step, pieces, end = t.steps[index], t.pieces, t.counters[PIECES]
    t.counters[PIECES] = first
    t.counters[WORK] += (end - first) // 2
    for place in range(first, end):
        piece = pieces[place]
        base, slope = piece.base + step.rest, piece.slope + step.rate
        late, early = step.late * (step.late_from + shift), step.early * (step.early_to + shift)
        low, high = at_most(piece.low, piece.high, base, slope, budget)
        if low <= high:
            low, high = at_most(low, high, base - late, slope + step.late, budget)
        if low <= high:
            low, high = at_most(low, high, base + early, slope - step.early, budget)
        add_piece(pieces, t.counters, low, high, piece.base, piece.slope, piece.origin)


@compiled
def _leave(t: Tables, index: int, place: int, low: int, high: int, ends: tuple[int, int]) -> None:
    """Append what it costs to end a step that starts in `low..high` of a piece."""
    step, pieces, counters = t.steps[index], t.pieces, t.counters
    shortest, longest = step.shortest, step.longest
    base, slope = pieces[place].base, pieces[place].slope
    if index == t.jobs[step.job].last:
        if ends[1] < FOREVER:
            return
        shortest, longest, ends = 0, 0, (OFF, -OFF)
    origin = counters[STARTS]
    if origin == len(t.starts) or shortest > longest:
        return
    counters[STARTS] += 1
    start = t.starts[origin]
    start.step, start.low, start.high, start.origin = index, low, high, pieces[place].origin
    start.late = slope < 0
    if shortest == longest or slope == 0:
        since, until = max(ends[0], low + shortest), min(ends[1], high + longest)
        add_piece(pieces, counters, since, until, base - slope * shortest, slope, origin)
        return
    cheapest, wait = (high, shortest) if slope < 0 else (low, longest)
    since, until = max(ends[0], cheapest + shortest), min(ends[1], cheapest + longest)
    add_piece(pieces, counters, since, until, base + slope * cheapest, 0.0, origin)
    if wait < FOREVER // 2:
        since, until = max(ends[0], low + wait), min(ends[1], high + wait)
        add_piece(pieces, counters, since, until, base - slope * wait, slope, origin)


@compiled
def _fit(t: Tables, index: int, first: int, end_low: int, end_high: int) -> None:
    """Cut the pieces from `first` on to the step's free slots, and note what ending it costs."""
    step, pieces, end = t.steps[index], t.pieces, t.counters[PIECES]
    low = pieces[first].low
    for number in range(find_obstacles(t, index, low, pieces[end - 1].high)):
        obstacle = t.obstacles[number]
        while first < end and pieces[first].high < low:
            first += 1
        place = first
        while place < end and max(low, pieces[place].low) <= obstacle.before:
            since, until = max(low, pieces[place].low), min(obstacle.before, pieces[place].high)
            _leave(t, index, place, since, until, (end_low, min(end_high, obstacle.end_by)))
            place += 1
        low, end_low = max(low, obstacle.after), max(end_low, obstacle.end_from)
    step.leaving = lower_envelope(pieces, t.counters, end)
    step.leaving_end = t.counters[PIECES]


@compiled
def _trace_back(t: Tables, job: int) -> bool:
    """Give the steps of the cheapest path their times, if there is a path."""
    last = t.steps[t.jobs[job].last]
    origin, time, least = NONE, 0, math.inf
    for place in range(last.leaving, last.leaving_end):
        piece = t.pieces[place]
        when = piece.high if piece.slope < 0 else piece.low
        if piece.base + piece.slope * when < least:
            origin, time, least = piece.origin, when, piece.base + piece.slope * when
    following = NONE
    while origin != NONE:
        start = t.starts[origin]
        step = t.steps[start.step]
        if following != NONE and start.late:
            time = min(start.high, time - step.shortest)
        elif following != NONE:
            time = max(start.low, time - step.longest)
        step.time, step.next, step.rank = time, following, t.counters[RANK] + start.step
        following, origin = start.step, start.origin
    t.counters[RANK] += len(t.steps)
    return following != NONE


@compiled
def insert_job(t: Tables, job: int, budget: float, noise: float, shift: int) -> bool:
    """Add a job on its cheapest path, if that is within budget.

    Each step has a random toll of up to `noise`, and the job aims `shift` later than it should.
    """
    counters = t.counters
    counters[PIECES] = counters[STARTS] = 0
    bar_steps(t, job)
    for index in range(t.jobs[job].first, t.jobs[job].last + 1):
        step = t.steps[index]
        step.leaving = step.leaving_end = 0
        if not step.barred:
            low, high, end_low, end_high = _linked(t, index)
            first = _arrive(t, index, low, high, noise * (chance(counters) - 0.5), shift)
            _drop_hopeless(t, index, first, budget, shift)
            if first < counters[PIECES]:
                _fit(t, index, first, end_low, end_high)
    if not _trace_back(t, job):
        return False
    place_job(t, job)
    return True
