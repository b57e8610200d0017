"""The conditions that an explanation can name, and the problem that keeps only some of them.

Leaving out a condition never takes a schedule away. So where the conditions that are kept cannot
hold, the whole problem cannot either.
"""

from collections.abc import Collection, Iterator
from enum import Enum, auto
from typing import NamedTuple

from attrs import evolve

from cpsched import core


class Sort(Enum):
    """In the order in which an explanation tries to do without them."""

    JOB = auto()
    LINK = auto()
    LATEST = auto()
    DURATIONS = auto()
    RESOURCE = auto()
    EARLIEST = auto()


class Condition(NamedTuple):
    """One thing that the user asked for. `index` is that of its job or its resource.

    Links and ties of one name are one condition, and so is a bound that a job's steps of one name
    share: they are the same request on different routes. `DURATIONS` is all of a job's maximum
    durations.
    """

    sort: Sort
    index: int = 0
    name: str = ""
    time: int = 0


def dawn(problem: core.Problem) -> int:
    """The time before which nothing starts, whatever is left out."""
    return min([0, *(step.earliest for job in problem.jobs for step in job.steps)])


def conditions(problem: core.Problem, jobs: Collection[int]) -> list[Condition]:
    """Every condition on these jobs, other than that they run."""
    found = [condition for condition, _ in _bonds(problem, jobs)]
    start = dawn(problem)
    for job in jobs:
        for step in problem.jobs[job].steps:
            if step.earliest > start:
                found.append(Condition(Sort.EARLIEST, job, step.name, step.earliest))
            if step.latest < core.FOREVER:
                found.append(Condition(Sort.LATEST, job, step.name, step.latest))
            if step.successors and step.max_duration < core.FOREVER:
                found.append(Condition(Sort.DURATIONS, job))
            found += [Condition(Sort.RESOURCE, claim.resource) for claim in step.claims]
    return list(dict.fromkeys(found))


def _bonds(
    problem: core.Problem, jobs: Collection[int]
) -> Iterator[tuple[Condition, core.Link | core.Tie]]:
    """The links and ties that concern these jobs alone.

    A tie goes as soon as one of its options does, because the job left out might have met it.
    """

    def condition(name: str, kind: str, members: set[int]) -> Condition:
        names = " and ".join(problem.jobs[job].name for job in sorted(members))
        return Condition(Sort.LINK, name=name or f"the {kind} between {names}")

    for link in problem.links:
        if link.first.job in jobs and link.second.job in jobs:
            yield condition(link.name, "link", {link.first.job, link.second.job}), link
    for tie in problem.ties:
        members = {tie.job, *(job for job, _ in tie.options)}
        if all(job in jobs for job in members):
            yield condition(tie.name, "tie", members), tie


def relaxed(
    problem: core.Problem, jobs: Collection[int], kept: Collection[Condition] | None = None
) -> core.Problem:
    """These jobs in their order, without costs, under the `kept` conditions or else all of them."""
    numbers = {job: number for number, job in enumerate(sorted(jobs))}
    start = dawn(problem)

    def eased(job: int, step: core.Step) -> core.Step:
        if kept is None:
            return step
        opens = Condition(Sort.EARLIEST, job, step.name, step.earliest) in kept
        closes = Condition(Sort.LATEST, job, step.name, step.latest) in kept
        bounded = Condition(Sort.DURATIONS, job) in kept
        return step._replace(
            earliest=step.earliest if opens else start,
            latest=step.latest if closes else core.FOREVER,
            max_duration=step.max_duration if bounded else core.FOREVER,
            claims=tuple(c for c in step.claims if Condition(Sort.RESOURCE, c.resource) in kept),
        )

    links, ties = [], []
    for condition, bond in _bonds(problem, numbers):
        if kept is not None and condition not in kept:
            continue
        if isinstance(bond, core.Link):
            first, second = (e._replace(job=numbers[e.job]) for e in (bond.first, bond.second))
            links.append(evolve(bond, first=first, second=second))
        else:
            options = tuple((numbers[job], step) for job, step in bond.options)
            ties.append(evolve(bond, job=numbers[bond.job], options=options))
    remaining = tuple(
        evolve(problem.jobs[job], steps=tuple(eased(job, s) for s in problem.jobs[job].steps))
        for job in numbers
    )
    return core.Problem(remaining, problem.resources, tuple(links), tuple(ties))
