"""When each job could start each step, and use each resource, if no other job were in its way."""

from collections import defaultdict

from cpsched import core


def earliest_starts(problem: core.Problem) -> list[list[int]]:
    """By job and step, from lower bounds, durations and links. Latest starts play no part."""
    starts = [[step.earliest for step in job.steps] for job in problem.jobs]
    for _ in range(min(len(problem.jobs), 4) if problem.links else 0):
        _follow_durations(problem, starts)
        _follow_links(problem, starts)
    _follow_durations(problem, starts)
    return starts


def _follow_durations(problem: core.Problem, starts: list[list[int]]) -> None:
    for job, times in zip(problem.jobs, starts, strict=True):
        reached: dict[int, int] = {}
        for index, step in enumerate(job.steps):
            times[index] = max(times[index], reached.get(index, times[index]))
            for after in step.successors:
                end = times[index] + step.min_duration
                reached[after] = min(end, reached.get(after, end))
        for index, step in reversed(list(enumerate(job.steps))):
            if step.successors:
                end = min(times[after] for after in step.successors)
                times[index] = max(times[index], end - step.max_duration)


def _follow_links(problem: core.Problem, starts: list[list[int]]) -> None:
    """Links of one name are taken as one request on several routes, so the mildest counts."""
    bounds: dict[tuple[core.Event, int, str], list[int]] = defaultdict(list)
    for link in problem.links:
        for source, target, lag in (
            (link.first, link.second, link.min_lag),
            (link.second, link.first, -link.max_lag),
        ):
            time = _time(problem.jobs[source.job], starts[source.job], source.step, source.at_end)
            bounds[target, source.job, link.name].append(time + lag)
    for ((job, step, at_end), _, _), times in bounds.items():
        steps = problem.jobs[job].steps
        if not at_end:
            starts[job][step] = max(starts[job][step], min(times))
        elif len(steps[step].successors) == 1:
            after = steps[step].successors[0]
            starts[job][after] = max(starts[job][after], min(times))


def _time(job: core.Job, starts: list[int], index: int, at_end: bool) -> int:
    if not at_end:
        return starts[index]
    step = job.steps[index]
    following = min((starts[after] for after in step.successors), default=core.FOREVER)
    return max(starts[index] + step.min_duration, following)


def earliest_use(job: core.Job, starts: list[int], resource: int) -> tuple[int, int] | None:
    """When a job could first take a resource, and first be done with it."""
    claims = {
        index: found
        for index, step in enumerate(job.steps)
        if (found := [claim for claim in step.claims if claim.resource == resource])
    }
    if not claims:
        return None
    begin = min(starts[index] - claim.lead for index, found in claims.items() for claim in found)
    # The earliest end of the use that a step's claims are part of.
    ends: dict[int, int] = {}
    for index in reversed(claims):
        own = max(_time(job, starts, index, c.until_end) + c.tail for c in claims[index])
        later = (ends.get(after, own) for after in job.steps[index].successors)
        ends[index] = max(own, min(later, default=own))
    return begin, min(ends.values())
