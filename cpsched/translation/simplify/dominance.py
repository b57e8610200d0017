"""Drops the claims that can never decide anything."""

from collections import defaultdict
from typing import NamedTuple

from attrs import evolve

from cpsched import core


class _Use(NamedTuple):
    """The claims of the steps that have one shape, by resource, and their shortest duration."""

    claims: dict[int, list[core.Claim]]
    duration: int


def without_dominated_claims(problem: core.Problem) -> core.Problem:
    """A problem with the same schedules, in which fewer resources are claimed."""
    shapes: dict[tuple[tuple[core.Claim, ...], int], set[int]] = defaultdict(set)
    for number, job in enumerate(problem.jobs):
        for step in job.steps:
            shapes[step.claims, step.min_duration].add(number)
    uses: dict[int, list[_Use]] = defaultdict(list)
    jobs: dict[int, set[int]] = defaultdict(set)
    for (claims, duration), users in shapes.items():
        use = _Use({}, duration)
        for claim in claims:
            use.claims.setdefault(claim.resource, []).append(claim)
        for resource in use.claims:
            uses[resource].append(use)
            jobs[resource] |= users
    headways = {at for at, resource in enumerate(problem.resources) if resource.headways}
    dropped: set[int] = set()
    for resource in sorted(uses.keys() - headways):
        shares = {claim.share for use in uses[resource] for claim in use.claims[resource]}
        uncontested = len(jobs[resource]) == 1 or (len(shares) == 1 and 0 not in shares)
        if uncontested or _guarded(resource, uses[resource], dropped):
            dropped.add(resource)
    kept = {
        claims: tuple(claim for claim in claims if claim.resource not in dropped)
        for claims, _ in shapes
    }
    jobs_left = (
        evolve(job, steps=tuple(step._replace(claims=kept[step.claims]) for step in job.steps))
        for job in problem.jobs
    )
    return evolve(problem, jobs=tuple(jobs_left))


def _guarded(resource: int, uses: list[_Use], dropped: set[int]) -> bool:
    """Whether two claims that overlap on this resource always overlap on another.

    Of two such claims, one begins within the other. So it is enough that each lies within a claim
    on a guard: a resource that every user takes at least as early, and does not free at once.
    """
    guards = uses[0].claims.keys() - dropped - {resource}
    for use in uses:
        for claim in use.claims[resource]:
            guards = {
                guard
                for guard in guards
                if any(_begins_with(other, claim, use) for other in use.claims.get(guard, ()))
            }
        if not guards:
            return False
    return all(
        any(
            _begins_with(other, claim, use) and _outlasts(other, claim, use.duration)
            for guard in guards
            for other in use.claims[guard]
        )
        for use in uses
        for claim in use.claims[resource]
    )


def _begins_with(guard: core.Claim, claim: core.Claim, use: _Use) -> bool:
    lasts = guard.lead or guard.tail or (guard.until_end and use.duration)
    return guard.lead >= claim.lead and guard.share in (0, claim.share) and bool(lasts)


def _outlasts(guard: core.Claim, claim: core.Claim, duration: int) -> bool:
    if guard.until_end == claim.until_end:
        return guard.tail >= claim.tail
    return guard.until_end and duration + guard.tail >= claim.tail
