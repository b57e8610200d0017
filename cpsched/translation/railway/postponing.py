"""Moves the steps of a valid schedule later, with the same routes, orders and cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from cpsched import core
from cpsched.core.problem import FOREVER

Path: TypeAlias = Sequence[tuple[int, int]]

_Use: TypeAlias = tuple[int, int, int, int, int, int, int, int]
"""A hold's begin and end, its job and share, and then the place and offset of each of its ends."""

_ROUNDS = 2
"""A job that moves makes room for the one ahead of it, which may have had its turn already."""


class Goal(NamedTuple):
    """For each step of a path: when it should start, and how long it may come to last."""

    starts: list[int]
    longest: list[int]


def postponed(
    problem: core.Problem, paths: Sequence[Path], goals: Sequence[Goal]
) -> core.Schedule | None:
    """The schedule with the first jobs' steps as near their later `goals` as the others allow.

    It is None if every step is at its goal already.
    """
    times = [[time for _, time in path] for path in paths]
    early = [job for job, goal in enumerate(goals) if goal.starts != times[job]]
    if not early:
        return None
    postponer = _Postponer(problem, paths, times)
    early.sort(key=lambda job: times[job][0], reverse=True)
    wishes = {job: postponer.wishes(job, goals[job]) for job in early}
    for _ in range(_ROUNDS):
        for job in early:
            if times[job] != wishes[job]:
                postponer.move(job, wishes[job])
    return core.Schedule.from_paths(
        [(step, time) for (step, _), time in zip(path, own, strict=True)]
        for path, own in zip(paths, times, strict=True)
    )


class _Postponer:
    """Moves one job at a time, and keeps `times` a valid schedule throughout."""

    def __init__(
        self, problem: core.Problem, paths: Sequence[Path], times: list[list[int]]
    ) -> None:
        self._times = times
        self._steps = [
            [job.steps[step] for step, _ in path]
            for job, path in zip(problem.jobs, paths, strict=True)
        ]
        self._longest: dict[int, list[int]] = {}
        places = [{step: at for at, (step, _) in enumerate(path)} for path in paths]
        self._latest = [[step.latest for step in steps] for steps in self._steps]
        for cost in problem.costs:
            if (at := places[cost.job].get(cost.step)) is not None:
                self._keep_cost(cost, at)
        # For each job: its event at one place is at least a lag before another job's event.
        self._before: list[set[tuple[int, int, int, int]]] = [set() for _ in paths]
        for link in problem.links:
            first, second = link.first, link.second
            if first.step in places[first.job] and second.step in places[second.job]:
                one = places[first.job][first.step] + first.at_end
                other = places[second.job][second.step] + second.at_end
                self._before[first.job].add((one, link.min_lag, second.job, other))
                self._before[second.job].add((other, -link.max_lag, first.job, one))
        self._keep_orders()

    def _keep_cost(self, cost: core.Cost, at: int) -> None:
        time, latest = self._times[cost.job][at], self._latest[cost.job]
        if cost.early or (cost.fixed and time < cost.time):
            latest[at] = time
        elif cost.late:
            latest[at] = min(latest[at], max(time, cost.time))

    def _keep_orders(self) -> None:
        """Each claim ends before the next ones that conflict with it begin."""
        uses: dict[int, list[_Use]] = defaultdict(list)
        for job in range(len(self._steps)):
            for resource, use in self._uses(job):
                uses[resource].append(use)
        for queue in uses.values():
            queue.sort()
            for position, (_, _, job, share, _, _, freed, tail) in enumerate(queue, 1):
                shield: tuple[int, int] | None = None
                for later in range(position, len(queue)):
                    _, _, other, its_share, at, lead, _, _ = queue[later]
                    if other == job or 0 < share == its_share:
                        continue
                    if shield and other != shield[0] and not 0 < shield[1] == its_share:
                        break
                    shield = shield or (other, its_share)
                    # A second apart, no two trains can come to swap places.
                    self._before[job].add((freed, max(tail + lead, 1), other, at))

    def _uses(self, job: int) -> Iterator[tuple[int, _Use]]:
        """A job's claims by resource, joined where those of successive steps are one hold."""
        steps, times = self._steps[job], self._times[job]
        holding: dict[int, _Use] = {}
        for at, step in enumerate(steps[:-1]):
            before, holding = holding, {}
            for resource, lead, tail, until_end, share in step.claims:
                freed, taken = at + until_end, at
                if resource in before:
                    _, _, _, its_share, since, its_lead, until, its_tail = before[resource]
                    outlasts = tail + step.min_duration * until_end >= its_tail
                    if outlasts and until == at and lead <= its_lead and share == its_share:
                        taken, lead = since, its_lead
                        del before[resource]
                if resource in holding:
                    yield resource, holding[resource]
                span = times[taken] - lead, times[freed] + tail
                holding[resource] = (*span, job, share, taken, lead, freed, tail)
            yield from before.items()
        yield from holding.items()

    def wishes(self, job: int, goal: Goal) -> list[int]:
        """The goal's starts, with the steps that must move along with them."""
        steps, wishes = self._steps[job], goal.starts.copy()
        self._longest[job] = list(map(min, goal.longest, (step.max_duration for step in steps)))
        for at in range(1, len(steps)):
            wishes[at] = max(wishes[at], wishes[at - 1] + steps[at - 1].min_duration)
        for at in reversed(range(len(steps) - 1)):
            wishes[at] = max(wishes[at], wishes[at + 1] - steps[at].max_duration)
        return self._within(job, list(map(min, wishes, self._latest[job])))

    def move(self, job: int, wishes: list[int]) -> None:
        """Start the job's steps as late as they may be, up to its wishes."""
        bounds = wishes.copy()
        for at, lag, other, its in self._before[job]:
            if lag > -FOREVER:
                bounds[at] = min(bounds[at], self._times[other][its] - lag)
        self._times[job][:] = self._within(job, bounds)

    def _within(self, job: int, bounds: list[int]) -> list[int]:
        """The latest times up to these bounds that keep the steps' durations."""
        steps, times = self._steps[job], list(map(max, bounds, self._times[job]))
        for at in reversed(range(len(steps) - 1)):
            times[at] = min(times[at], times[at + 1] - steps[at].min_duration)
        for at in range(1, len(steps)):
            times[at] = min(times[at], times[at - 1] + self._longest[job][at - 1])
        return times
