"""When each resource is taken, as jobs are inserted one by one."""

from bisect import bisect_left, insort
from collections.abc import Iterable
from typing import NamedTuple

from cpsched.core.problem import FOREVER, Claim
from cpsched.core.timing import Path, Timing


class Use(NamedTuple):
    """Another job's claim, with the start and end of the step that makes it."""

    begin: int
    finish: int
    job: int
    share: int
    start: int
    end: int


Slot = tuple[int, int, int, int]
"""The first and last time at which a step may start, then those at which it may end."""


class Occupancy:
    """A schedule without some of its jobs, to which paths are added.

    A new job's events come last in their second, so it can never close a circle of handovers.
    """

    def __init__(self, base: Timing, without: Iterable[int] = ()) -> None:
        self.layout = layout = base.layout
        self._base = base
        self._removed = set(without)
        self._added: dict[int, int] = {}
        self._ends: dict[int, int] = {}
        self.jobs = {j for j in range(layout.job_count) if base.has_job(j)} - self._removed
        self._uses: list[list[Use] | None] = [None if self.jobs else [] for _ in layout.headways]
        self._longest = [0] * len(layout.headways)

    def time_of(self, step: int, at_end: bool = False) -> int | None:
        """When a step starts or ends, if it runs."""
        if step in self._added:
            return self._ends[step] if at_end else self._added[step]
        if step not in self._base.start or self.layout.job_of[step] in self._removed:
            return None
        return self._base.end(step) if at_end else self._base.start[step]

    def add(self, job: int, path: Path) -> None:
        """Schedule a job."""
        self.jobs.add(job)
        for (step, start), (_, end) in zip(path, [*path[1:], (0, FOREVER)], strict=True):
            self._added[step], self._ends[step] = start, end
            for claim in self.layout.claims[step]:
                self.reserve(job, claim, start, end)

    def replace(self, job: int, old: Path, new: Path) -> None:
        """Move a job to another path."""
        for step, _ in old:
            self._added.pop(step, None)
            for claim in self.layout.claims[step]:
                uses = self._uses_of(claim.resource)
                uses[:] = [use for use in uses if use.job != job]
        self._removed.add(job)
        self.add(job, new)

    def reserve(self, job: int, claim: Claim, start: int, end: int) -> None:
        """Keep other jobs away from a claim."""
        resource, lead, tail, until_end, share = claim
        begin, finish = start - lead, (end if until_end else start) + tail
        insort(self._uses_of(resource), Use(begin, finish, job, share, start, end))
        if finish - begin > self._longest[resource]:
            self._longest[resource] = finish - begin

    def timing(self) -> Timing:
        """The schedule as it stands."""
        job_of = self.layout.job_of
        start = {s: t for s, t in self._base.start.items() if job_of[s] not in self._removed}
        start.update(self._added)
        order = sorted(start, key=start.__getitem__)
        return Timing(self.layout, order, [start[step] for step in order])

    def _uses_of(self, resource: int) -> list[Use]:
        uses = self._uses[resource]
        if uses is None:
            base, job_of = self._base, self.layout.job_of
            uses = self._uses[resource] = [
                Use(begin, finish, job_of[step], claim.share, base.start[step], base.end(step))
                for begin, finish, step, claim in base.occupation(resource)
                if job_of[step] not in self._removed
            ]
            self._longest[resource] = max([use[1] - use[0] for use in uses], default=0)
        return uses

    def slots(self, step: int, low: int, high: int) -> list[Slot]:
        """The ways to start a step in `low..high` without a conflict."""
        # Each obstacle: the last start before it, the first after, and the same for the end.
        obstacles = []
        layout = self.layout
        job, duration = layout.job_of[step], layout.min_duration[step]
        for resource, lead, tail, until_end, share in layout.claims[step]:
            uses = self._uses[resource] or self._uses_of(resource)
            headways = layout.headways[resource]
            since = low - lead - (max(headways) if headways else 0)
            for index in range(bisect_left(uses, (since - self._longest[resource],)), len(uses)):
                begin, finish, other, its_share, start, end = uses[index]
                if finish <= since or other == job:
                    continue
                if 0 < share == its_share:
                    if headways:
                        entry, leave = headways
                        obstacles.append((start - entry, start + entry, end - leave, end + leave))
                    continue
                free_by = begin - (tail or begin == start)
                if until_end:
                    obstacles.append((free_by - duration, finish + lead, free_by, -FOREVER))
                else:
                    obstacles.append((free_by, finish + lead, 2 * FOREVER, -FOREVER))
                if obstacles[-1][0] >= high:
                    break
        if not obstacles:
            return [(low, high, -FOREVER, 2 * FOREVER)]
        obstacles.sort()
        slots = []
        end_low = -FOREVER
        for index, (before, after, end_high, end_after) in enumerate(obstacles):
            if low <= before:
                if len(obstacles) > index + 1 and (share or len(layout.claims[step]) > 1):
                    end_high = min([obstacle[2] for obstacle in obstacles[index:]])
                slots.append((low, before if before < high else high, end_low, end_high))
            if after > low:
                low = after
                if low > high:
                    return slots
            if end_after > end_low:
                end_low = end_after
        slots.append((low, high, end_low, 2 * FOREVER))
        return slots
