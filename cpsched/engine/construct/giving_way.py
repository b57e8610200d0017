"""Lets a job give way where a whole queue has formed behind it.

Insertion serves jobs as they come, so one that holds a line for hours can hold up dozens. No move
on a few trains finds the way out of that.
"""

from collections import defaultdict

from cpsched.core.precedence import all_arcs, compact, is_valid
from cpsched.core.timing import Timing
from cpsched.engine.construct.construction import after_their_sources, wanted_start
from cpsched.engine.construct.insertion import WORK_PER_STEP, insert
from cpsched.engine.construct.occupancy import Occupancy
from cpsched.engine.context import Context

_SHARE = 0.25
"""The most that this may take of the effort that is left."""
_LEAST_BLAME = 0.05
"""A job is tried if it causes this part of all avoidable cost."""
_FAILURES = 4


def unblock(context: Context) -> None:
    """Insert the worst blockers again, each after the jobs that it holds up."""
    meter = context.meter
    until = meter.now() + _SHARE * meter.left()
    tried: set[int] = set()
    queues: dict[int, list[int]] = {}
    failures, seen = 0, None
    while failures < _FAILURES and meter.now() < until and not context.is_done():
        best = context.best
        if best is not seen:
            seen, queues = best, _queues(context)
        excess = [cost - floor for cost, floor in zip(best.job_costs, context.floors, strict=True)]
        blame = {job: sum(excess[held] for held in queues[job]) for job in queues.keys() - tried}
        blocker = max(sorted(blame), key=blame.__getitem__, default=None)
        if blocker is None or blame[blocker] < _LEAST_BLAME * sum(excess):
            return
        tried.add(blocker)
        timing = _give_way(context, best, blocker, queues[blocker])
        if timing is None:
            failures += 1
        else:
            context.offer(timing, "giving way", best)


def _queues(context: Context) -> dict[int, list[int]]:
    """The delayed jobs, by the job at the head of the chain of waits that delays them."""
    best, layout = context.best, context.layout
    context.meter.charge(len(best.order) * WORK_PER_STEP)
    waits_for = {
        target: source
        for source, target, lag in all_arcs(best)
        if best.start[source] + lag == best.start[target] > layout.earliest[target]
        and best.rank[source] < best.rank[target]
    }
    head: dict[int, int] = {}
    for step in best.order:
        head[step] = head[waits_for[step]] if step in waits_for else layout.job_of[step]
    queues = defaultdict(list)
    for job, priced in enumerate(layout.priced):
        if best.job_costs[job] > context.floors[job]:
            running = [step for step in priced if step in best.start]
            dearest = max(running, key=lambda step: layout.price(step, best.start[step]))
            if head[dearest] != job:
                queues[head[dearest]].append(job)
    return queues


def _give_way(context: Context, best: Timing, blocker: int, queue: list[int]) -> Timing | None:
    """The schedule in which the queue goes first, if that is better."""
    layout = context.layout
    queue = sorted(queue, key=lambda job: wanted_start(layout, job))
    jobs = context.contacts.with_partners([*queue, blocker])
    occupancy = Occupancy(best, jobs)
    for job in after_their_sources(layout, jobs):
        context.meter.charge(len(layout.steps(job)) * WORK_PER_STEP)
        if context.meter.is_over() or insert(occupancy, job, context.floors[job]) is None:
            return None
    timing = occupancy.timing()
    if layout.needs and not is_valid(timing):
        return None
    timing = compact(timing)
    return timing if timing.score < best.score else None
