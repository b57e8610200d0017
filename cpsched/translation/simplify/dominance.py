"""Drops the claims that can never decide anything."""

from collections import defaultdict
from typing import NamedTuple

from cpsched import core


class _Use(NamedTuple):
    """The claims of the steps that have one shape, by resource, and their shortest duration."""

    claims: dict[int, list[core.Claim]]
    duration: int


def undominated_claims(problem: core.Problem) -> dict[int, tuple[core.Claim, ...]]:
    """For the identity of each step's claims, those that must stay to keep the same schedules."""
    tuples: dict[int, tuple[core.Claim, ...]] = {}
    shapes: dict[tuple[int, int], set[int]] = {}
    for number, job in enumerate(problem.jobs):
        for step in job.steps:
            if (users := shapes.get(key := (id(step.claims), step.min_duration))) is None:
                tuples[key[0]], shapes[key] = step.claims, {number}
            elif len(users) == 1:  # A second user is enough to make a resource contested.
                users.add(number)
    uses: dict[int, list[_Use]] = defaultdict(list)
    jobs: dict[int, set[int]] = defaultdict(set)
    for (claims, duration), users in shapes.items():
        use = _Use({}, duration)
        for claim in tuples[claims]:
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
    equal: dict[tuple[core.Claim, ...], tuple[core.Claim, ...]] = {}
    kept = (
        tuple([at for at in claims if at.resource not in dropped]) for claims in tuples.values()
    )
    return {key: equal.setdefault(claims, claims) for key, claims in zip(tuples, kept, strict=True)}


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
