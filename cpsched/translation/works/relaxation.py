"""A small relaxation, in which trains meet the works but never each other."""

from collections import defaultdict
from collections.abc import Collection

from attrs import evolve

from cpsched import core
from cpsched.core import FOREVER


def skeleton(problem: core.Problem, tracks: int) -> core.Problem:
    """The problem without its first `tracks` resources, and with the steps in between merged.

    Every schedule of the problem gives one of the skeleton at the same cost, so a lower bound on
    the skeleton holds for the problem.
    """
    named: dict[int, set[int]] = defaultdict(set)
    for link in problem.links:
        for event in (link.first, link.second):
            named[event.job].add(event.step)
    for tie in problem.ties:
        for job, step in ((tie.job, tie.step), *tie.options):
            named[job].add(step)
    for cost in problem.costs:
        named[cost.job].add(cost.step)
    for travel in problem.travel_times:
        named[travel.job].update(travel.first, travel.last)
    shrunk = [_shrunk(job, named[number], tracks) for number, job in enumerate(problem.jobs)]

    def moved(job: int, step: int) -> int:
        return shrunk[job][1][step]

    def event_of(event: core.Event) -> core.Event:
        return event._replace(step=moved(event.job, event.step))

    return evolve(
        problem,
        jobs=tuple(job for job, _ in shrunk),
        links=tuple(
            evolve(link, first=event_of(link.first), second=event_of(link.second))
            for link in problem.links
        ),
        ties=tuple(
            evolve(
                tie,
                step=moved(tie.job, tie.step),
                options=tuple((job, moved(job, step)) for job, step in tie.options),
            )
            for tie in problem.ties
        ),
        costs=tuple(evolve(cost, step=moved(cost.job, cost.step)) for cost in problem.costs),
        travel_times=tuple(
            evolve(
                travel,
                first=tuple(moved(travel.job, step) for step in travel.first),
                last=tuple(moved(travel.job, step) for step in travel.last),
            )
            for travel in problem.travel_times
        ),
    )


def _shrunk(job: core.Job, named: Collection[int], tracks: int) -> tuple[core.Job, dict[int, int]]:
    """The job with its plain steps merged, and the new position of each step that remains."""
    steps = {
        at: step._replace(claims=tuple(claim for claim in step.claims if claim.resource >= tracks))
        for at, step in enumerate(job.steps)
    }
    plain = {
        at
        for at, step in steps.items()
        if at and step.successors and at not in named
        if not step.claims and step.earliest <= 0 and step.latest >= FOREVER
    }
    count = 0
    while count != len(steps):
        count = len(steps)
        _merge_in_series(steps, plain)
        _merge_side_by_side(steps, plain)
    position = {old: new for new, old in enumerate(steps)}
    renumbered = (
        step._replace(successors=tuple(position[at] for at in step.successors))
        for step in steps.values()
    )
    return evolve(job, steps=tuple(renumbered)), position


def _predecessors(steps: dict[int, core.Step]) -> dict[int, list[int]]:
    before = defaultdict(list)
    for at, step in steps.items():
        for after in step.successors:
            before[after].append(at)
    return before


def _merge_in_series(steps: dict[int, core.Step], plain: Collection[int]) -> None:
    """A plain step is absorbed by the steps before it, if they are plain and lead only to it."""
    before = _predecessors(steps)
    for at in reversed(list(steps)):
        if at in plain and all(o in plain and steps[o].successors == (at,) for o in before[at]):
            step = steps.pop(at)
            for other in before[at]:
                steps[other] = steps[other]._replace(
                    successors=step.successors,
                    min_duration=steps[other].min_duration + step.min_duration,
                    max_duration=min(steps[other].max_duration + step.max_duration, FOREVER),
                )


def _merge_side_by_side(steps: dict[int, core.Step], plain: Collection[int]) -> None:
    """Plain steps between the same neighbours become one, which may last as long as any of them."""
    before = _predecessors(steps)
    kept: dict[tuple[frozenset[int], frozenset[int]], int] = {}
    for at in [at for at in steps if at in plain]:
        twin = kept.setdefault((frozenset(before[at]), frozenset(steps[at].successors)), at)
        if twin != at:
            step = steps.pop(at)
            steps[twin] = steps[twin]._replace(
                min_duration=min(steps[twin].min_duration, step.min_duration),
                max_duration=max(steps[twin].max_duration, step.max_duration),
            )
            for other in before[at]:
                if other in steps:
                    left = tuple(after for after in steps[other].successors if after != at)
                    steps[other] = steps[other]._replace(successors=left)
