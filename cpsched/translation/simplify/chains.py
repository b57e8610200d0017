"""Replaces each unbranched run of steps with fixed durations by as few steps as possible.

A claim must cover its step's start. So the steps that remain are the fewest whose starts pierce
every span for which the run holds a resource.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from cpsched import core
from cpsched.core.problem import FOREVER

Pieces: TypeAlias = list[tuple[int, tuple[core.Claim, ...]]]
"""The positions in a run at which the new steps start, each with its claims."""


class _Span(NamedTuple):
    """A hold in seconds from the run's start. With a `tail`, it outlasts the run's final wait.

    It was claimed by the steps from `first` to `last`.
    """

    resource: int
    share: int
    begin: int
    end: int
    tail: int | None
    first: int
    last: int


def rigid_runs(
    steps: Sequence[core.Step], anchors: Collection[int], alone: Collection[int]
) -> Iterator[list[int]]:
    """Runs in which only the last step may wait or branch.

    Each of the `anchors` starts a run. A step that claims one of the resources `alone` is a run.
    """
    entrances = Counter(after for step in steps for after in step.successors)
    taken = set()
    for head in range(len(steps)):
        if head in taken:
            continue
        run = [head]
        while len((step := steps[run[-1]]).successors) == 1:
            after = step.successors[0]
            if step.min_duration != step.max_duration or entrances[after] > 1 or after in anchors:
                break
            if not _may_join(step, steps[after], alone):
                break
            run.append(after)
        taken.update(run)
        yield run


def _may_join(step: core.Step, after: core.Step, alone: Collection[int]) -> bool:
    """A start that takes or frees a resource at that instant stays, to rule out swaps."""
    if not after.successors:
        return False
    if alone and any(claim.resource in alone for claim in step.claims + after.claims):
        return False
    freed = {claim.resource for claim in step.claims if claim.until_end and not claim.tail}
    taken = {claim.resource for claim in after.claims if not claim.lead}
    held = {claim.resource for claim in step.claims if claim.until_end}
    return taken <= held and freed <= {claim.resource for claim in after.claims}


def pieces(run: Sequence[core.Step]) -> Pieces:
    """The steps of a run that remain, with claims that hold what the whole run held."""
    if len(run) == 1:
        return [(0, run[0].claims)]
    starts = list(accumulate((step.min_duration for step in run[:-1]), initial=0))
    spans = [
        span._replace(
            first=min(span.first, bisect_right(starts, span.begin)),
            last=max(span.last, bisect_left(starts, span.end) - 1),
        )
        for span in _spans(run, starts)
    ]
    points = [0]
    for span in sorted(spans, key=lambda span: span.last):
        if points[-1] < span.first:
            points.append(span.last)
    claims: dict[int, list[core.Claim]] = {point: [] for point in points}
    for span in spans:
        until_end = span.tail is not None
        point = points[-1] if until_end else points[bisect_left(points, span.first)]
        lead = min(starts[point] - span.begin, FOREVER)
        tail = min(span.end - starts[point], FOREVER) if span.tail is None else span.tail
        claims[point].append(core.Claim(span.resource, lead, tail, until_end, span.share))
    return [(point, tuple(claims[point])) for point in points]


def _spans(run: Sequence[core.Step], starts: list[int]) -> list[_Span]:
    """The run's claims, joined where they overlap."""
    spans: list[_Span] = []
    latest: dict[tuple[int, int], int] = {}
    for at, (step, start) in enumerate(zip(run, starts, strict=True)):
        for resource, lead, tail, until_end, share in step.claims:
            begin = -2 * FOREVER if lead >= FOREVER else start - lead
            end = start + step.min_duration * until_end + (2 * tail if tail >= FOREVER else tail)
            waits = at == len(run) - 1 and (step.max_duration != step.min_duration or not tail)
            span = _Span(resource, share, begin, end, tail if until_end and waits else None, at, at)
            old = spans[latest[resource, share]] if (resource, share) in latest else None
            if (
                old
                and old.tail is None
                and begin <= old.end
                and (span.tail is None or old.end <= end)
            ):
                spans[latest[resource, share]] = span._replace(
                    begin=min(begin, old.begin), end=max(end, old.end), first=old.first
                )
            else:
                latest[resource, share] = len(spans)
                spans.append(span)
    return spans
