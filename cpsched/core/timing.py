"""The engine's form of a schedule, which may leave out whole jobs."""

from collections.abc import Container, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER, Claim
from cpsched.core.schedule import Schedule, Start

Path = list[tuple[int, int]]
"""A job's steps with their start times, in running order."""


class Timing:
    """The steps that run, in event order, with their start times. Never changed once built."""

    def __init__(self, layout: Layout, order: Sequence[int], times: Sequence[int]) -> None:
        self.layout = layout
        self.order = order
        self.times = times
        self._occupation: dict[int, list[tuple[int, int, int, Claim]]] = {}

    @classmethod
    def from_schedule(cls, layout: Layout, schedule: Schedule) -> "Timing":
        """The same starts in the same order."""
        order = [layout.first[job] + step for _, job, step in schedule.starts]
        return cls(layout, order, [start.time for start in schedule.starts])

    def to_schedule(self) -> Schedule:
        """The same starts in the same order."""
        job_of, first = self.layout.job_of, self.layout.first
        return Schedule(
            tuple(
                Start(time, job_of[step], step - first[job_of[step]])
                for step, time in zip(self.order, self.times, strict=True)
            )
        )

    @cached_property
    def start(self) -> dict[int, int]:
        """The start of each step that runs."""
        return dict(zip(self.order, self.times, strict=True))

    @cached_property
    def job_costs(self) -> list[int]:
        """What each job costs."""
        return [self.layout.job_cost(job, self.start) for job in range(self.layout.job_count)]

    @cached_property
    def objective(self) -> int:
        """What all jobs cost."""
        return self.layout.total(self.job_costs)

    @property
    def score(self) -> tuple[int, int]:
        """Lower is better. The sum breaks ties when the objective is the largest cost."""
        return self.objective, sum(self.job_costs)

    @cached_property
    def routes(self) -> list[list[int]]:
        """The steps that each job runs."""
        routes: list[list[int]] = [[] for _ in range(self.layout.job_count)]
        job_of = self.layout.job_of
        for step in self.order:
            routes[job_of[step]].append(step)
        return routes

    @cached_property
    def following(self) -> dict[int, int]:
        """The step that comes after each step but the last of a job."""
        following: dict[int, int] = {}
        for route in self.routes:
            following.update(pairwise(route))
        return following

    @cached_property
    def rank(self) -> dict[int, int]:
        """Each step's place in the event order."""
        return dict(zip(self.order, range(len(self.order)), strict=True))

    def path(self, job: int) -> Path:
        """A job's steps with their start times."""
        return [(step, self.start[step]) for step in self.routes[job]]

    def has_job(self, job: int) -> bool:
        """Whether the job is scheduled."""
        return self.layout.first[job] in self.start

    def end(self, step: int) -> int:
        """When a step ends."""
        following = self.following.get(step)
        return FOREVER if following is None else self.start[following]

    def span(self, step: int, claim: Claim) -> tuple[int, int]:
        """When a step's claim begins and ends."""
        start = self.start[step]
        return start - claim.lead, (self.end(step) if claim.until_end else start) + claim.tail

    def occupation(self, resource: int) -> list[tuple[int, int, int, Claim]]:
        """The `(begin, end, step, claim)` of each use of a resource, in order of beginning."""
        if resource not in self._occupation:
            self._occupation[resource] = sorted(
                (*self.span(step, claim), step, claim)
                for step, claim in self.layout.users[resource]
                if step in self.start
            )
        return self._occupation[resource]

    def with_paths(self, paths: Mapping[int, Path]) -> "Timing":
        """The schedule with new paths, or stretches of them, in an order for `sequence` to mend."""
        start = dict(self.start)
        for job, path in paths.items():
            for step in self.routes[job]:
                if path[0][0] <= step <= path[-1][0]:
                    del start[step]
            start.update(path)
        seconds = {time for path in paths.values() for _, time in path}
        rank = self.rank
        order = sorted(start, key=lambda s: (start[s], s if start[s] in seconds else rank[s]))
        return Timing(self.layout, order, [start[step] for step in order])

    def only(self, jobs: Container[int]) -> "Timing":
        """The schedule of these jobs alone."""
        order = [step for step in self.order if self.layout.job_of[step] in jobs]
        return Timing(self.layout, order, [self.start[step] for step in order])
