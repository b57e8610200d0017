"""DISPLIB problems on the core: a train is a job, and an operation is a step."""

from functools import cache

from attrs import frozen

from cpsched import core
from cpsched.base.memory import collector_paused
from cpsched.domain.displib import DisplibProblem, DisplibSolution, Event, Operation, ResourceUse


@frozen
class CompiledDisplib:
    """Jobs and steps keep the positions of their trains and operations."""

    problem: core.Problem

    def decode(self, schedule: core.Schedule) -> DisplibSolution:
        """A schedule as events, with its objective."""
        times = {(job, step): time for time, job, step in schedule.starts}
        objective = sum(
            cost.at(times[cost.job, cost.step])
            for cost in self.problem.costs
            if (cost.job, cost.step) in times
        )
        return DisplibSolution(tuple(map(Event._make, schedule.starts)), objective)

    def encode(self, solution: DisplibSolution) -> core.Schedule:
        """A valid solution as a schedule."""
        return core.Schedule(tuple(map(core.Start._make, solution.events)))


def compile_displib(problem: DisplibProblem) -> CompiledDisplib:
    """The problem in core form."""
    resources: dict[str, int] = {}

    @cache
    def claims(uses: tuple[ResourceUse, ...]) -> tuple[core.Claim, ...]:
        """One claim for each resource. Listed twice, its longer release time counts."""
        tails: dict[int, int] = {}
        for name, release_time in uses:
            resource = resources.setdefault(name, len(resources))
            tails[resource] = max(release_time, tails.get(resource, 0))
        return tuple(core.Claim(resource, 0, tail) for resource, tail in tails.items())

    def step(operation: Operation, name: str) -> core.Step:
        min_duration, successors, uses, earliest, latest = operation
        if len(successors) > 1:
            successors = tuple(dict.fromkeys(successors))
        latest = core.FOREVER if latest is None else latest
        return core.Step(
            successors, min_duration, core.FOREVER, earliest, latest, claims(uses), name
        )

    names = [f"operation {index}" for index in range(max(map(len, problem.trains), default=0))]
    with collector_paused():
        jobs = tuple(
            core.Job(f"train {index}", tuple(map(step, train, names)))
            for index, train in enumerate(problem.trains)
        )
    costs = tuple(
        core.Cost(cost.train, cost.operation, cost.threshold, cost.coeff, fixed=cost.increment)
        for cost in problem.objective
    )
    named = tuple(map(core.Resource, resources))
    return CompiledDisplib(core.Problem(jobs, named, costs=costs, clock=False))
