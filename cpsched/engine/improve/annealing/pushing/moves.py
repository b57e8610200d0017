"""The annealing loop: take out a few neighbouring trains, put them back, and mend the damage."""

import math

from cpsched.engine.improve.annealing.compiling import (
    BEST,
    WORK,
    Array,
    chance,
    compiled,
    entry_point,
)
from cpsched.engine.improve.annealing.pushing.basics import undo
from cpsched.engine.improve.annealing.pushing.retiming import remove_job, settle, update_dues
from cpsched.engine.improve.annealing.pushing.routing import insert_job
from cpsched.engine.improve.annealing.pushing.tables import (
    AHEAD,
    BEHIND,
    COST,
    JOURNAL,
    NEVER,
    NEXT,
    NONE,
    OWNER,
    PREVIOUS,
    STAMP,
    TICKS,
    TOTAL_ROW,
    Style,
    Tables,
)

# Times and costs are in paces: the time for which a typical step blocks its resource.
_REACH, _PUSH_SPREAD, _NUDGE, _NOISE, _HASTE = 8, 1.5, 0.1, 0.05, 0.01
"""The ranges from which each insertion draws its `Style`."""
_DEFERRING, _DEFERENCE = 0.1, 8
"""The chance that an insertion rates pushes much higher, as they may pass down a queue."""
_LARGEST_GROUP = 4
_DRAWS = 3
"""Tries at drawing a delayed job as a move's seed."""
_REPAIRS, _REPAIRABLE = 2, 3
"""How many pushed jobs a move reinserts, and how far past its limit it may be before that."""
_OPTIMISM = 1.5
"""Insertion overrates pushes, so it may spend this many times what the limit leaves."""


@compiled
def _excess(t: Tables, job: int) -> int:
    excess: int = t.rows[t.jobs[job].row, COST] - t.jobs[job].floor
    return excess


@compiled
def _pick_step(t: Tables, job: int, pace: float) -> int:
    """One of a job's steps, drawn by how long it is held up."""
    steps, rows = t.steps, t.rows
    step, chosen, weights = t.jobs[job].first, t.jobs[job].first, 0.0
    while rows[step, NEXT] != NONE:
        following = rows[step, NEXT]
        ready = max(rows[step, STAMP] // TICKS + steps[step].duration, steps[following].earliest)
        weight = pace / 32 + min(rows[following, STAMP] // TICKS - ready, 4 * pace)
        weights += weight
        if chance(t.counters) * weights < weight:
            chosen = following
        step = following
    return int(chosen)


@compiled
def _pick_group(t: Tables, seed: int, size: int, pace: float) -> int:
    """Fill `group` by walking along routes and queues from where the seed waits."""
    steps, rows, counters = t.steps, t.rows, t.counters
    t.group[0], count = seed, 1
    step = _pick_step(t, seed, pace)
    for _ in range(8 * size):
        if count >= size:
            break
        record = steps[step]
        if record.claim < record.claim_end:
            claim = record.claim + int(chance(counters) * (record.claim_end - record.claim))
            side = AHEAD if chance(counters) < 0.6 else BEHIND
            while rows[claim, OWNER] != NONE and steps[rows[claim, OWNER]].job == record.job:
                claim = rows[claim, side]
            other = rows[claim, OWNER]
            if other != NONE and abs(rows[other, STAMP] - rows[step, STAMP]) < 12 * pace * TICKS:
                fresh = True
                for index in range(count):
                    fresh = fresh and t.group[index] != steps[other].job
                if fresh:
                    t.group[count] = steps[other].job
                    count += 1
                if chance(counters) < 0.5:
                    step = other
        side = NEXT if chance(counters) < 0.5 else PREVIOUS
        for _ in range(int(chance(counters) * 4)):
            if rows[step, side] != NONE:
                step = rows[step, side]
    return count


@compiled
def _draw_style(counters: Array, pace: float) -> Style:
    return Style(
        reach=int(_REACH * pace),
        push=math.exp(_PUSH_SPREAD * (chance(counters) - 0.5))
        * (_DEFERENCE if chance(counters) < _DEFERRING else 1),
        nudge=_NUDGE * chance(counters),
        noise=_NOISE * pace * chance(counters) ** 3,
        haste=_HASTE * chance(counters),
    )


@compiled
def _rebuild(t: Tables, count: int, limit: float, pace: float) -> bool:
    """Take the group out and put it back in order. Gives up when the total must pass `limit`."""
    for index in range(count):
        remove_job(t, t.group[index])
        limit -= t.jobs[t.group[index]].floor
    settle(t)
    for index in range(count):
        job = t.jobs[t.group[index]]
        update_dues(t)
        style = _draw_style(t.counters, pace)
        budget = _OPTIMISM * (limit - t.rows[TOTAL_ROW, COST]) + pace
        if not insert_job(t, t.group[index], style, budget + style.noise * (job.last - job.first)):
            return False
        settle(t)
        limit += job.floor
        if t.rows[TOTAL_ROW, COST] > limit:
            return False
    return True


@compiled
def _worst_hit(t: Tables) -> int:
    """The job whose cost has risen most in this move."""
    worst, loss = NONE, 0
    for job in range(len(t.jobs)):
        rise = t.rows[t.jobs[job].row, COST] - t.jobs[job].before
        if rise > loss:
            worst, loss = job, rise
    return worst


@compiled
def _move(t: Tables, seed: int, temperature: float, pace: float) -> bool:
    """Rebuild a group, then reinsert the jobs that it hurt most. Says whether to keep that."""
    rows, counters, jobs = t.rows, t.counters, t.jobs
    before = rows[TOTAL_ROW, COST]
    limit = before - temperature * math.log(chance(counters))
    count = _pick_group(t, seed, 1 + int(_LARGEST_GROUP * chance(counters) ** 1.5), pace)
    for index in range(count):
        other = int(chance(counters) * (index + 1))
        t.group[index], t.group[other] = t.group[other], t.group[index]
    for job in range(len(jobs)):
        jobs[job].before = rows[jobs[job].row, COST]
    if not _rebuild(t, count, limit + _REPAIRABLE * pace, pace):
        return False
    jobs[t.group[count - 1]].before = NEVER
    for _ in range(_REPAIRS):
        total, worst = rows[TOTAL_ROW, COST], _worst_hit(t)
        if total <= before or worst == NONE or counters[JOURNAL] > len(t.journal) // 2:
            break
        update_dues(t)
        mark = counters[JOURNAL]
        t.group[0], jobs[worst].before = worst, NEVER
        if not _rebuild(t, 1, float(total), pace):
            if counters[JOURNAL] > len(t.journal):
                return False
            undo(t, mark)
    return bool(rows[TOTAL_ROW, COST] <= limit)


@entry_point
def anneal(t: Tables, work: int, temperature: float, pace: float) -> bool:
    """Try moves for some work. False if the tables must be loaded again."""
    rows, counters = t.rows, t.counters
    until = counters[WORK] + work
    while counters[WORK] < until:
        counters[JOURNAL] = 0
        counters[WORK] += 20 + len(t.jobs) // 16
        seed = NONE
        for _ in range(_DRAWS):
            if seed == NONE or _excess(t, seed) <= 0:
                seed = int(chance(counters) * len(t.jobs))
        if _move(t, seed, temperature, pace):
            update_dues(t)
            if rows[TOTAL_ROW, COST] < counters[BEST]:
                counters[BEST] = rows[TOTAL_ROW, COST]
                for step in range(len(t.steps)):
                    t.best[step] = rows[step, STAMP]
        elif counters[JOURNAL] > len(t.journal):
            return False
        else:
            undo(t, 0)
    return True
