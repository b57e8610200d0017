"""What a schedule's routes and orders demand of its times."""

from collections.abc import Iterator
from typing import NamedTuple

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER, Claim
from cpsched.core.timing import Timing


class Arc(NamedTuple):
    """The step `target` starts at least `lag` after the step `source` does."""

    source: int
    target: int
    lag: int


def _after(timing: Timing, step: int, at_end: bool, target: int, lag: int) -> Arc:
    """The arc from a step's start or end. A last step never ends, so that arc cannot hold."""
    if not at_end:
        return Arc(step, target, lag)
    following = timing.following.get(step)
    return Arc(step, target, FOREVER) if following is None else Arc(following, target, lag)


def resource_arcs(timing: Timing) -> Iterator[Arc]:
    """Arcs that keep the order on every resource. Most that others imply are left out."""
    layout = timing.layout
    job_of = layout.job_of
    # Per resource: recent claims, each with the first later claim that had to wait for it.
    recent: list[list[tuple[int, Claim, tuple[int, int] | None]]] = [[] for _ in layout.headways]
    for step in timing.order:
        job = job_of[step]
        for claim in layout.claims[step]:
            user = (job, claim.share)
            kept = []
            for earlier, held, waiter in recent[claim.resource]:
                if waiter and _shields(layout, claim.resource, waiter, user):
                    continue
                if job_of[earlier] != job and not 0 < held.share == claim.share:
                    yield _after(timing, earlier, held.until_end, step, held.tail + claim.lead)
                    waiter = waiter or user
                kept.append((earlier, held, waiter))
            kept.append((step, claim, None))
            recent[claim.resource] = kept


def _shields(layout: Layout, resource: int, one: tuple[int, int], other: tuple[int, int]) -> bool:
    """Whether two `(job, share)` users conflict, and any third conflicts with one of them."""
    if one[0] == other[0]:
        return False
    if not one[1] and not other[1]:
        return True
    return not any(
        share in layout.classes.get((resource, job), ())
        for job, share in ((one[0], other[1]), (other[0], one[1]))
    )


def headway_arcs(timing: Timing) -> Iterator[Arc]:
    """Arcs that keep the jobs of a sharing class apart and in order."""
    layout, following = timing.layout, timing.following
    for resource, headways in enumerate(layout.headways):
        if headways is None:
            continue
        users = [(s, c.share) for s, c in layout.users[resource] if c.share and s in timing.start]
        users.sort(key=lambda user: (user[1], timing.start[user[0]], timing.end(user[0])))
        for index, (step, share) in enumerate(users):
            jobs_ahead = set()
            for ahead, its_share in reversed(users[:index]):
                jobs_ahead.add(layout.job_of[ahead])
                if its_share != share or len(jobs_ahead) > 2:
                    break
                if layout.job_of[ahead] != layout.job_of[step]:
                    yield Arc(ahead, step, headways[0])
                    if step in following:
                        yield _after(timing, ahead, True, following[step], headways[1])


def link_arcs(timing: Timing) -> Iterator[Arc]:
    """The links in force."""
    start, following = timing.start, timing.following
    for gap in timing.layout.gaps:
        if gap.first in start and gap.second in start:
            target = following.get(gap.second) if gap.second_at_end else gap.second
            if target is not None:
                yield _after(timing, gap.first, gap.first_at_end, target, gap.lag)


def duration_arcs(timing: Timing) -> Iterator[Arc]:
    """Minimum durations, and maximum durations as arcs that point back."""
    layout = timing.layout
    for step, following in timing.following.items():
        yield Arc(step, following, layout.min_duration[step])
        if layout.max_duration[step] < FOREVER:
            yield Arc(following, step, -layout.max_duration[step])


def all_arcs(timing: Timing) -> Iterator[Arc]:
    """Every arc that holds while routes and orders stay as they are."""
    for family in (duration_arcs, resource_arcs, headway_arcs, link_arcs):
        yield from family(timing)


def unmet_needs(timing: Timing) -> Iterator[int]:
    """Steps whose tie no job meets, and no job that is left out could meet."""
    layout = timing.layout
    for step, options in layout.needs:
        if step in timing.start and all(
            option not in timing.start and timing.has_job(layout.job_of[option])
            for option in options
        ):
            yield step


def clashing_jobs(timing: Timing, by_time_alone: bool = False) -> set[tuple[int, int]]:
    """Pairs of jobs that break a rule between them: at least one, if any do.

    `by_time_alone` overlooks the order of events within a second.
    """
    start, rank, job_of = timing.start, timing.rank, timing.layout.job_of
    return {
        (job_of[min(source, target)], job_of[max(source, target)])
        for family in (resource_arcs, headway_arcs, link_arcs)
        for source, target, lag in family(timing)
        if start[source] + lag > start[target]
        or (family is resource_arcs and not by_time_alone and rank[source] > rank[target])
    }


def is_valid(timing: Timing) -> bool:
    """Whether the jobs in a schedule keep every rule of the core."""
    layout, start = timing.layout, timing.start
    return (
        all(a <= b for a, b in zip(timing.times, timing.times[1:], strict=False))
        and all(
            (route[0], route[-1] + 1) == (layout.first[job], layout.first[job + 1])
            for job, route in enumerate(timing.routes)
            if route
        )
        and all(after in layout.successors[step] for step, after in timing.following.items())
        and all(layout.earliest[step] <= t <= layout.latest[step] for step, t in start.items())
        and next(unmet_needs(timing), None) is None
        and all(start[step] + lag <= start[after] for step, after, lag in duration_arcs(timing))
        and not clashing_jobs(timing)
    )
