"""The annealing loop: take out a few neighbouring trains, and fit them in again."""

import math

from cpsched.engine.improve.annealing.compiling import (
    BEST,
    WORK,
    Array,
    chance,
    compiled,
    entry_point,
)
from cpsched.engine.improve.annealing.fitting.routing import insert_job
from cpsched.engine.improve.annealing.fitting.tables import LARGEST_GROUP, NONE, OFF, TOTAL, Tables
from cpsched.engine.improve.annealing.fitting.ties import keeps_ties
from cpsched.engine.improve.annealing.fitting.uses import (
    first_use_from,
    lift_job,
    place_job,
    remove_job,
)

# Times and costs are in paces: the time for which a typical step blocks its resource.
_GROUP, _CLOSENESS = 5, 4
"""How many jobs a move takes out at most, and the typical gap to one that it takes along."""
_QUEUED, _QUEUE, _QUEUE_GAP = 0.15, 20, 10
"""The chance to take out a queue instead, the spread of its size, and the gap that ends it."""
_OTHER_ROUTE = 0.5
"""The chance to look for such a job on a route that is not taken."""
_NARROWEST, _WIDER, _PARTIAL = 1, 6, 0.7
"""The least reach of a move's period, the largest factor on that, and the chance of each limit."""
_NOISE, _SHIFT, _SHIFTED = 1.0, 3.0, 0.6
"""The largest toll on a step, the largest shift of a job's aim, and the chance of a shift."""


@compiled
def _below(counters: Array, count: int) -> int:
    return int(chance(counters) * count)


@compiled
def _join(t: Tables, count: int, job: int) -> int:
    """Add a job to the group, and say how large that is now."""
    for index in range(count):
        if t.group[index] == job:
            return count
    if count < LARGEST_GROUP:
        t.group[count] = job
        count += 1
    return count


@compiled
def _step_at(t: Tables, job: int, time: int) -> int:
    """The step that a job runs at a time, or the nearest."""
    index: int = t.jobs[job].first
    while t.steps[index].next != NONE and t.steps[index].end < time:
        index = t.steps[index].next
    return index


@compiled
def _some_time(t: Tables, job: int) -> int:
    """A time at which a job is on the track."""
    index, first, last = t.jobs[job].first, OFF, 0
    while index != NONE:
        if t.steps[index].claim < t.steps[index].claim_end:
            last = t.steps[index].time
            first = last if first == OFF else first
        index = t.steps[index].next
    return 0 if first == OFF else first + _below(t.counters, last - first + 1)


@compiled
def _pick_group(t: Tables, seed: int, size: int, centre: int, width: int, pace: float) -> int:
    """Fill `group` with jobs that run close to each other around a time."""
    counters = t.counters
    t.group[0], count = seed, 1
    for _ in range(6 * size):
        if count >= size:
            break
        job = t.group[_below(counters, count)]
        index = _step_at(t, job, centre + int(width * (2 * chance(counters) - 1)))
        time = t.steps[index].time
        if chance(counters) < _OTHER_ROUTE:
            index = min(max(index + _below(counters, 7) - 3, t.jobs[job].first), t.jobs[job].last)
        step = t.steps[index]
        if step.gap < step.gap_end and chance(counters) < 0.3:
            link = t.gaps[step.gap + _below(counters, step.gap_end - step.gap)]
            count = _join(t, count, t.steps[link.other].job)
        elif step.claim < step.claim_end:
            claim = t.claims[step.claim + _below(counters, step.claim_end - step.claim)]
            resource = t.resources[claim.resource]
            place = first_use_from(t.uses, resource.use, resource.use_end, time - claim.lead)
            place += _below(counters, 3) - 1 if chance(counters) < 0.7 else _below(counters, 5) - 2
            if resource.use <= place < resource.use_end:
                use = t.uses[place]
                gap = max(use.begin - time, time - use.finish)
                if gap < _CLOSENESS * pace * -math.log(chance(counters)):
                    count = _join(t, count, use.job)
    _shuffle(t, count)
    return count


@compiled
def _pick_queue(t: Tables, seed: int, centre: int, pace: float) -> int:
    """Fill `group` with the jobs that follow each other closely over one resource.

    They keep their order, except for the first few. So a change can pass down a whole queue.
    """
    counters, step = t.counters, t.steps[_step_at(t, seed, centre)]
    if step.claim == step.claim_end:
        return 0
    claim = t.claims[step.claim + _below(counters, step.claim_end - step.claim)]
    resource = t.resources[claim.resource]
    first = max(
        resource.use, first_use_from(t.uses, resource.use, resource.use_end, claim.begin) - 1
    )
    count = 0
    for place in range(first, min(first + 4 + _below(counters, _QUEUE), resource.use_end)):
        if count > 1 and t.uses[place].begin - t.uses[place - 1].finish > _QUEUE_GAP * pace:
            break
        count = _join(t, count, t.uses[place].job)
    _shuffle(t, min(count, 2 + _below(counters, 4)))
    return count


@compiled
def _shuffle(t: Tables, count: int) -> None:
    for index in range(count):
        other = _below(t.counters, index + 1)
        t.group[index], t.group[other] = t.group[other], t.group[index]


@compiled
def _add_tied(t: Tables, count: int) -> int:
    """Add the jobs whose routes are tied to those of the group."""
    for index in range(count):
        job = t.jobs[t.group[index]]
        for number in range(job.need, job.need_end):
            need = t.needs[number]
            if t.steps[need.step].time != OFF and need.option < need.option_end:
                count = _join(t, count, t.steps[need.step].job)
                count = _join(t, count, t.steps[t.lists[need.option]].job)
    return count


@compiled
def _remember(t: Tables, job: int) -> None:
    index = t.jobs[job].first
    while index != NONE:
        step = t.steps[index]
        step.old_time, step.old_next, step.old_rank = step.time, step.next, step.rank
        index = step.next


@compiled
def _restore(t: Tables, job: int, moved: bool) -> None:
    """Put a job back where it was remembered."""
    if moved:
        remove_job(t, job)
        index = t.jobs[job].first
        while index != NONE:
            step = t.steps[index]
            step.time, step.next, step.rank = step.old_time, step.old_next, step.old_rank
            index = step.next
    place_job(t, job)


@compiled
def _move(t: Tables, seed: int, temperature: float, pace: float) -> bool:
    """Rebuild a group, and say whether the result is kept.

    Until its turn comes, a job keeps its claims outside a period. So one that gives way there
    need not give way everywhere.
    """
    counters, jobs = t.counters, t.jobs
    limit = counters[TOTAL] - temperature * math.log(chance(counters))
    centre = _some_time(t, seed)
    width = int(pace * _NARROWEST * _WIDER ** chance(counters))
    size = 1 + _below(counters, _GROUP)
    queued = _pick_queue(t, seed, centre, pace) if chance(counters) < _QUEUED else 0
    count = queued or _pick_group(t, seed, size, centre, width // 2, pace)
    if chance(counters) < 0.5:
        count = _add_tied(t, count)
    since = centre - width if not queued and chance(counters) < _PARTIAL else OFF
    until = centre + width if not queued and chance(counters) < _PARTIAL else -OFF
    for index in range(count):
        _remember(t, t.group[index])
        lift_job(t, t.group[index], since, until)
        limit -= jobs[t.group[index]].floor
    moved, fits = 0, True
    while fits and moved < count:
        job = t.group[moved]
        moved += 1
        remove_job(t, job)
        limit += jobs[job].floor
        noise, shift = _NOISE * pace * chance(counters) ** 3, 0
        if not queued and moved < count and chance(counters) < _SHIFTED:
            shift = int(_SHIFT * pace * (2 * chance(counters) - 1) ** 3)
        budget = limit - counters[TOTAL] + 4 * noise + abs(shift)
        fits = insert_job(t, job, budget, noise, shift) and counters[TOTAL] <= limit
    for index in range(count):
        fits = fits and keeps_ties(t, t.group[index])
    for index in range(0 if fits else count):
        _restore(t, t.group[index], index < moved)
    return fits


@entry_point
def anneal(t: Tables, work: int, temperature: float, pace: float) -> None:
    """Try moves for some work."""
    counters, jobs = t.counters, t.jobs
    until = counters[WORK] + work
    while counters[WORK] < until:
        counters[WORK] += 20
        seed = NONE
        for _ in range(3):
            if seed == NONE or jobs[seed].cost <= jobs[seed].floor:
                seed = _below(counters, len(jobs))
        if _move(t, seed, temperature, pace) and counters[TOTAL] < counters[BEST]:
            counters[BEST] = counters[TOTAL]
            for step in t.steps:
                step.best_time, step.best_rank = step.time, step.rank


@entry_point
def load(t: Tables) -> None:
    """Place every job at the times in the tables."""
    for job in range(len(t.jobs)):
        place_job(t, job)
