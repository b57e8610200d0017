"""Finds where and when the jobs of a cause are in each other's way."""

from collections import Counter
from collections.abc import Collection, Iterator

from attrs import evolve

from cpsched import core
from cpsched.solving.explain.earliest import earliest_starts, earliest_use
from cpsched.solving.explain.trials import Trials
from cpsched.solving.explain.wording import listed, moment

MAX_PLACES = 6


def needed_resources(problem: core.Problem, trials: Trials) -> list[int]:
    """The resources that make the problem infeasible, though jobs may share all the others."""
    users = Counter(
        resource
        for job in problem.jobs
        for resource in dict.fromkeys(c.resource for step in job.steps for c in step.claims)
    )
    shared = [resource for resource, count in users.most_common() if count > 1]
    return trials.needed(shared, lambda kept: only_resources(problem, set(kept)))


def only_resources(problem: core.Problem, kept: Collection[int]) -> core.Problem:
    """The problem without the claims on any other resource."""

    def eased(step: core.Step) -> core.Step:
        return step._replace(claims=tuple(c for c in step.claims if c.resource in kept))

    jobs = (evolve(job, steps=tuple(map(eased, job.steps))) for job in problem.jobs)
    return evolve(problem, jobs=tuple(jobs))


def describe_places(problem: core.Problem, resources: Collection[int]) -> Iterator[str]:
    """Each resource, with the times at which the jobs would use it if none gave way."""
    starts = earliest_starts(problem)
    found = []
    for resource in resources:
        uses = sorted(
            (*use, job.name)
            for job, times in zip(problem.jobs, starts, strict=True)
            if (use := earliest_use(job, times, resource))
        )
        found.append((uses, problem.resources[resource]))
    found.sort(key=lambda place: place[0])
    for uses, place in found[:MAX_PLACES]:
        spans = listed(f"{name} {_span(problem, begin, end)}" for begin, end, name in uses)
        yield f"They must keep apart on {place.name} (at the earliest: {spans})"
    if rest := found[MAX_PLACES:]:
        yield f"Likewise on {listed(place.name for _, place in rest)}"


def _span(problem: core.Problem, begin: int, end: int) -> str:
    since = "the start" if begin < -core.FOREVER // 2 else moment(problem, begin)
    return f"from {since} {'on' if end > core.FOREVER // 2 else f'to {moment(problem, end)}'}"
