"""Mixes the best schedule with others, train by train, so that no worker's gain is lost."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from cpsched.core.layout import Layout
from cpsched.core.precedence import compact, is_valid
from cpsched.core.sequencing import Deadlock, sequence
from cpsched.core.timing import Timing
from cpsched.engine.context import Context
from cpsched.models.cpsat.choice import Option, choose

_WORK_PER_STEP = 1e-5


def recombine(context: Context) -> None:
    """Offer the cheapest mix of the best schedule and those that it has beaten."""
    best, layout = context.best, context.layout
    rivals = [context.rivals.pop() for _ in range(len(context.rivals))]
    rivals = [rival for rival in rivals if any(map(int.__lt__, rival.job_costs, best.job_costs))]
    if not rivals:
        return
    context.meter.charge(len(rivals) * len(best.order) * _WORK_PER_STEP)
    sources = _distinct_paths([best, *rivals])
    costs = {job: [timing.job_costs[job] for timing in own] for job, own in sources.items()}
    chosen = choose(costs, _clashes(context, sources))
    if sum(costs[job][index] - costs[job][0] for job, index in chosen.items()) >= 0:
        return
    paths = {job: sources[job][index].path(job) for job, index in chosen.items() if index}
    try:
        mixed = sequence(best.with_paths(paths), {time for p in paths.values() for _, time in p})
    except Deadlock:
        return
    if layout.total(mixed.job_costs) <= best.objective and is_valid(mixed):
        context.offer(compact(mixed), "recombination")


def _distinct_paths(timings: list[Timing]) -> dict[int, list[Timing]]:
    """For each job with a choice: one schedule for each path that it takes."""
    sources = {}
    for job in range(timings[0].layout.job_count):
        paths: dict[tuple[tuple[int, int], ...], Timing] = {}
        for timing in timings:
            paths.setdefault(tuple(timing.path(job)), timing)
        if len(paths) > 1:
            sources[job] = list(paths.values())
    return sources


def _clashes(context: Context, sources: dict[int, list[Timing]]) -> Iterator[tuple[Option, Option]]:
    """Paths that overlap on a resource or belong to linked jobs, unless a schedule has both."""
    suspects = set(_overlaps(context.layout, sources))
    for job, own in sources.items():
        for other in context.contacts.linked[job] & sources.keys():
            pairs = product(range(len(own)), range(len(sources[other])))
            suspects.update(((job, mine), (other, its)) for mine, its in pairs)
    for pair in sorted(suspects):
        first, second = (sources[job][index] for job, index in pair)
        if all(first.path(job) != second.path(job) for job, _ in pair):
            yield pair


def _overlaps(layout: Layout, sources: dict[int, list[Timing]]) -> Iterator[tuple[Option, Option]]:
    uses: dict[int, list[tuple[int, int, int, Option]]] = defaultdict(list)
    for job, own in sources.items():
        for index, timing in enumerate(own):
            for step in timing.routes[job]:
                for claim in layout.claims[step]:
                    begin, end = timing.span(step, claim)
                    headways = layout.headways[claim.resource]
                    margin, share = (max(headways), 0) if headways else (0, claim.share)
                    uses[claim.resource].append((begin, end + margin, share, (job, index)))
    for own_uses in uses.values():
        running: list[tuple[int, int, Option]] = []
        for begin, end, share, option in sorted(own_uses):
            running = [use for use in running if use[0] >= begin]
            for _, its_share, other in running:
                if other[0] != option[0] and not 0 < share == its_share:
                    yield min(option, other), max(option, other)
            running.append((end, share, option))
