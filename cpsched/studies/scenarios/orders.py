"""The arcs between a plan's events that hold its routes and its orders."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import TypeAlias

import numpy as np

from cpsched.core.precedence import headway_arcs, link_arcs, resource_arcs
from cpsched.core.problem import FOREVER, Claim
from cpsched.core.timing import Timing
from cpsched.studies.scenarios.effects import Seconds
from cpsched.studies.scenarios.propagation import SOURCE, TARGET

Arcs: TypeAlias = tuple[Seconds, int]
"""Forward arcs by target, then the others from the last source to the first; and how many lead."""

Routes: TypeAlias = tuple[tuple[int, tuple[int, ...]], ...]
"""Jobs with other steps for the same events: the same tracks, at other speeds."""

_Row: TypeAlias = tuple[int, int, int, int, int]
_Wait: TypeAlias = tuple[int, int, int, bool]
"""A source, a target, a lag, and whether the lag grows with the time lost in the source's step."""


class Orders:
    """Events are numbered in the plan's order."""

    def __init__(self, plan: Timing) -> None:
        self._plan = plan
        self._layout = plan.layout
        self.job = np.array([plan.layout.job_of[step] for step in plan.order], np.intp)
        """The job of each event."""
        self._varied: dict[tuple[int, ...], Seconds] = {}

    def events(self, job: int) -> list[int]:
        """A job's events, in running order."""
        return [self._plan.rank[step] for step in self._plan.routes[job]]

    def timing(self, routes: Routes) -> Timing:
        """The plan's events and times, with the steps of these routes."""
        steps = list(self._plan.order)
        for job, route in routes:
            for event, step in zip(self.events(job), route, strict=True):
                steps[event] = step
        return Timing(self._layout, steps, self._plan.times) if routes else self._plan

    def arcs(self, routes: Routes, timing: Timing) -> Arcs:
        """The arcs of `timing`, which has these routes."""
        planned, rank = self._planned, timing.rank
        kept = planned[~np.isin(self.job[planned[:, SOURCE]], [job for job, _ in routes])]
        links = (
            (rank[source], rank[target], lag, False) for source, target, lag in link_arcs(timing)
        )
        arcs = np.concatenate(
            [kept, *(self._leaving(*at) for at in routes), _table(_longest(links))]
        )
        points_on = arcs[:, SOURCE] < arcs[:, TARGET]
        forward, back = arcs[points_on], arcs[~points_on]
        ordered = forward[np.argsort(forward[:, TARGET])], back[np.argsort(-back[:, SOURCE])]
        return np.concatenate(ordered), len(forward)

    @cached_property
    def _planned(self) -> Seconds:
        """The plan's arcs, but for its links."""
        durations = (self._durations(*route) for route in enumerate(self._plan.routes))
        return _table(chain(*durations, _longest(self._planned_waits())))

    def _durations(self, job: int, route: Sequence[int]) -> Iterator[_Row]:
        layout = self._layout
        for step, (event, following) in zip(route, pairwise(self.events(job)), strict=False):
            yield event, following, layout.min_duration[step], event, 1
            if layout.max_duration[step] < FOREVER:
                yield following, event, -layout.max_duration[step], event, -1

    def _planned_waits(self) -> Iterator[_Wait]:
        plan, claims, rank = self._plan, self._layout.claims, self._plan.rank
        from_start = {
            step: {claim.resource: claim for claim in claims[step] if not claim.until_end}
            for step in plan.order
        }
        for source, target, lag in set(resource_arcs(plan)):
            held = from_start[source]
            grows = bool(held) and any(
                (claim := held.get(taken.resource)) is not None
                and claim.tail + taken.lead == lag
                and not 0 < claim.share == taken.share
                for taken in claims[target]
            )
            yield rank[source], rank[target], lag, grows
        for source, target, lag in headway_arcs(plan):
            yield rank[source], rank[target], lag, False

    def _leaving(self, job: int, route: tuple[int, ...]) -> Seconds:
        """The arcs from a job's events. A speed changes when a track is free, not who follows."""
        if route not in self._varied:
            waits = (
                (end if claim.until_end else start, taker, claim.tail + lead, not claim.until_end)
                for step, (start, end) in zip(route, pairwise(self.events(job)), strict=False)
                for claim in self._layout.claims[step]
                for taker, lead in self._followers(job, start, claim)
            )
            self._varied[route] = _table(chain(self._durations(job, route), _longest(waits)))
        return self._varied[route]

    def _followers(self, job: int, event: int, held: Claim) -> Iterator[tuple[int, int]]:
        """The events that take a resource next after a job's hold on it, with their leads."""
        queue = self._queues[held.resource]
        after = bisect_right(queue, event, key=lambda use: use[0])
        while after and queue[after - 1][1] != job:
            after -= 1
        shield = None
        for taker, other, claim in islice(queue, after, None):
            if shield not in (None, other):
                return
            if other != job and not 0 < held.share == claim.share:
                yield taker, claim.lead
                shield = shield if claim.share else other

    @cached_property
    def _queues(self) -> dict[int, list[tuple[int, int, Claim]]]:
        """The event and the job of each claim on each resource, in the plan's order."""
        queues = defaultdict(list)
        for event, step in enumerate(self._plan.order):
            for claim in self._layout.claims[step]:
                queues[claim.resource].append((event, self._layout.job_of[step], claim))
        return queues


def _longest(waits: Iterable[_Wait]) -> Iterator[_Row]:
    """Of parallel arcs that grow alike, only the longest matters."""
    longest: dict[tuple[int, int, bool], int] = {}
    for source, target, lag, grows in waits:
        longest[source, target, grows] = max(lag, longest.get((source, target, grows), lag))
    for (source, target, grows), lag in sorted(longest.items()):
        yield source, target, lag, source, int(grows)


def _table(rows: Iterable[_Row]) -> Seconds:
    return np.array(list(rows), np.int64).reshape(-1, 5)
