"""A problem flattened for the engine: steps numbered across all jobs, with indexes into them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import accumulate, chain, repeat
from typing import NamedTuple

from cpsched.core.problem import FOREVER, Claim, Cost, Event, Problem


class Gap(NamedTuple):
    """Where both steps run, the second's event happens at least `lag` after the first's."""

    first: int
    first_at_end: bool
    second: int
    second_at_end: bool
    lag: int


class Need(NamedTuple):
    """If `step` runs, so does one of `options`."""

    step: int
    options: tuple[int, ...]


class TravelSpan(NamedTuple):
    """Each second from one of the `first` steps to one of the `last` costs `weight`."""

    first: list[int]
    last: list[int]
    weight: int


class Layout:
    """Lists indexed by step number. A job's steps are consecutive, in topological order."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.by_sum = problem.objective == "sum"
        self.job_count = len(problem.jobs)
        self.first = [0, *accumulate(len(job.steps) for job in problem.jobs)]
        self.size = self.first[-1]
        self.all_steps = list(chain.from_iterable(job.steps for job in problem.jobs))
        self.job_of = list(
            chain.from_iterable(repeat(j, len(job.steps)) for j, job in enumerate(problem.jobs))
        )
        self.headways = [resource.headways for resource in problem.resources]
        self.rewards_waiting = bool(problem.travel_times) or any(c.early for c in problem.costs)
        """Whether a later start can cost less."""
        self._index_costs()
        self._index_links()

    @cached_property
    def successors(self) -> list[list[int]]:
        """The steps that can follow each step."""
        return [
            [first + successor for successor in step.successors]
            for first, job in zip(self.first, self.problem.jobs, strict=False)
            for step in job.steps
        ]

    @cached_property
    def min_duration(self) -> list[int]:
        """Each step's least duration."""
        return [step.min_duration for step in self.all_steps]

    @cached_property
    def max_duration(self) -> list[int]:
        """Each step's greatest duration."""
        return [step.max_duration for step in self.all_steps]

    @cached_property
    def earliest(self) -> list[int]:
        """Each step's earliest start."""
        return [step.earliest for step in self.all_steps]

    @cached_property
    def latest(self) -> list[int]:
        """Each step's latest start."""
        return [step.latest for step in self.all_steps]

    @cached_property
    def claims(self) -> list[tuple[Claim, ...]]:
        """Each step's claims."""
        return [step.claims for step in self.all_steps]

    @cached_property
    def detours(self) -> set[int]:
        """The steps that are off their job's usual route."""
        return {number for number, step in enumerate(self.all_steps) if step.detour}

    def _index_costs(self) -> None:
        self.costs: dict[int, list[Cost]] = {}
        self.slope: dict[int, int] = {}
        """What a second's delay of a step's start adds to its job's travel time cost."""
        for cost in self.problem.costs:
            self.costs.setdefault(self.first[cost.job] + cost.step, []).append(cost)
        self.journeys: list[list[TravelSpan]] = [[] for _ in range(self.job_count)]
        for travel in self.problem.travel_times:
            first, last = (
                [self.first[travel.job] + step for step in steps]
                for steps in (travel.first, travel.last)
            )
            self.journeys[travel.job].append(TravelSpan(first, last, travel.weight))
            for steps, slope in ((first, -travel.weight), (last, travel.weight)):
                for step in steps:
                    self.slope[step] = self.slope.get(step, 0) + slope
        self.priced: list[list[int]] = [[] for _ in range(self.job_count)]
        for step in sorted({*self.costs, *self.slope}):
            self.priced[self.job_of[step]].append(step)

    def _index_links(self) -> None:
        def locate(event: Event) -> tuple[int, bool]:
            return self.first[event.job] + event.step, event.at_end

        self.gaps: list[Gap] = []
        for link in self.problem.links:
            first, second = locate(link.first), locate(link.second)
            if link.min_lag > -FOREVER // 2:
                self.gaps.append(Gap(*first, *second, link.min_lag))
            if link.max_lag < FOREVER // 2:
                self.gaps.append(Gap(*second, *first, -link.max_lag))
        self.needs = [
            Need(self.first[tie.job] + tie.step, tuple(self.first[j] + s for j, s in tie.options))
            for tie in self.problem.ties
        ]
        self.gaps_at: dict[int, list[Gap]] = {}
        for gap in self.gaps:
            for step in {gap.first, gap.second}:
                self.gaps_at.setdefault(step, []).append(gap)
        self.needs_of: list[list[Need]] = [[] for _ in range(self.job_count)]
        for need in self.needs:
            for job in {self.job_of[step] for step in (need.step, *need.options)}:
                self.needs_of[job].append(need)

    def steps(self, job: int) -> range:
        """The steps of a job."""
        return range(self.first[job], self.first[job + 1])

    def price(self, step: int, time: int) -> int:
        """What starting a step at this time adds to its job's cost."""
        return sum(c.at(time) for c in self.costs.get(step, ())) + self.slope.get(step, 0) * time

    def job_cost(self, job: int, start: Mapping[int, int]) -> int:
        """What a job costs, given the start of each step that runs."""
        running = [step for step in self.priced[job] if step in start]
        parts = [cost.at(start[step]) for step in running for cost in self.costs.get(step, ())]
        for first, last, weight in self.journeys[job]:
            leave, arrive = (sum(start.get(step, 0) for step in side) for side in (first, last))
            parts.append(weight * (arrive - leave))
        return self.total(parts)

    def total(self, costs: Iterable[int]) -> int:
        """Costs combined as the objective combines them."""
        return sum(costs) if self.by_sum else max(costs, default=0)

    @cached_property
    def users(self) -> list[list[tuple[int, Claim]]]:
        """The steps that claim each resource."""
        users: list[list[tuple[int, Claim]]] = [[] for _ in self.problem.resources]
        for step, claims in enumerate(self.claims):
            for claim in claims:
                users[claim.resource].append((step, claim))
        return users

    @cached_property
    def classes(self) -> dict[tuple[int, int], set[int]]:
        """The sharing classes in which a job claims a resource, by `(resource, job)`."""
        classes = defaultdict(set)
        for job, claims in zip(self.job_of, self.claims, strict=True):
            for claim in claims:
                if claim.share:
                    classes[claim.resource, job].add(claim.share)
        return dict(classes)

    @cached_property
    def horizon(self) -> int:
        """A time by which some optimal schedule has ended, if there is any schedule.

        After the last time that the problem names, a second in which no minimum duration, offset
        or lag is running can be cut out at no cost. So those seconds add up to a bound.
        """
        busy = [0] * self.size
        for step in reversed(range(self.size)):
            own = max((self._offsets(claim) for claim in self.claims[step]), default=0)
            rest = max((busy[successor] for successor in self.successors[step]), default=0)
            busy[step] = self.min_duration[step] + 2 * own + rest
        named = max([0, *self.earliest, *(cost.time for cost in self.problem.costs)])
        lags = sum(max(gap.lag, 0) for gap in self.gaps)
        return named + lags + sum(busy[first] for first in self.first[:-1])

    def _offsets(self, claim: Claim) -> int:
        offsets = (claim.lead, claim.tail, *(self.headways[claim.resource] or ()))
        return sum(offset for offset in offsets if offset < FOREVER // 2)
