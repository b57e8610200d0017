"""The schedule that is being tidied, with who holds each resource and when."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import TypeAlias

from cpsched import core
from cpsched.core.timing import Path
from cpsched.translation.railway.jobs import TrainJob

Hold: TypeAlias = tuple[int, int, int, int, int, int, int, int]
"""Its begin and end, its job and share, and then the place in the path and offset of each end."""


class Sheet:
    """The `trains` are the first jobs, and any others are works. A lifted job has an empty path."""

    def __init__(
        self,
        problem: core.Problem,
        trains: Sequence[TrainJob],
        paths: list[Path],
        *,
        may_save: bool,
    ) -> None:
        self.problem, self.trains, self.paths, self.may_save = problem, trains, paths, may_save
        self.size = sum(map(len, paths))
        self.costs: list[dict[int, list[core.Cost]]] = [{} for _ in paths]
        for cost in problem.costs:
            self.costs[cost.job].setdefault(cost.step, []).append(cost)
        self.journeys: dict[int, list[core.TravelTime]] = defaultdict(list)
        for journey in problem.travel_times:
            self.journeys[journey.job].append(journey)
        self.queues: dict[int, list[Hold]] = defaultdict(list)
        """Each resource's holds, in order of time."""
        self._longest: dict[int, int] = {}

    def schedule(self) -> core.Schedule:
        """The paths as they are now."""
        return core.Schedule.from_paths(self.paths)

    def set_times(self, times: Sequence[int]) -> None:
        """Give the steps of all paths new starts, in order. The queues follow when next needed."""
        starts = iter(times)
        self.paths = [[(step, next(starts)) for step, _ in path] for path in self.paths]
        self.queues.clear()
        self._longest.clear()

    def line_up(self) -> None:
        """Make the queues, unless they are there."""
        if not self.queues:
            for job, path in enumerate(self.paths):
                for resource, hold in self.holds(job, path):
                    self.queues[resource].append(hold)
            for queue in self.queues.values():
                queue.sort()

    def put(self, job: int, path: Path) -> None:
        """Replace a job's path."""
        for resource, hold in self.holds(job, self.paths[job]):
            queue = self.queues[resource]
            del queue[bisect_left(queue, hold)]
        self.paths[job] = path
        for resource, hold in self.holds(job, path):
            insort(self.queues[resource], hold)
            if resource in self._longest:
                self._longest[resource] = max(self._longest[resource], hold[1] - hold[0])

    def since(self, resource: int, time: int) -> Iterator[Hold]:
        """The holds that do not end before this time, in order of their beginning."""
        queue = self.queues[resource]
        if resource not in self._longest:
            self._longest[resource] = max((hold[1] - hold[0] for hold in queue), default=0)
        for at in range(bisect_left(queue, (time - self._longest[resource],)), len(queue)):
            if queue[at][1] >= time:
                yield queue[at]

    def during(self, resource: int, begin: int, end: int) -> Iterator[Hold]:
        """The holds that overlap this period."""
        return takewhile(lambda hold: hold[0] < end, self.since(resource, begin + 1))

    def prices(self, job: int, path: Path) -> list[int]:
        """Each of the costs that a job has on this path."""
        costs, start = self.costs[job], dict(path)
        prices = [cost.at(time) for step, time in path for cost in costs.get(step, ())]
        for journey in self.journeys.get(job, ()):
            first, last = (sum(start.get(s, 0) for s in at) for at in (journey.first, journey.last))
            prices.append(journey.weight * (last - first))
        return prices

    def holds(self, job: int, path: Path) -> Iterator[tuple[int, Hold]]:
        """A path's claims by resource, joined where those of successive steps are one hold."""
        steps = self.problem.jobs[job].steps
        times = [time for _, time in path]
        holding: dict[int, Hold] = {}
        for at, (number, _) in enumerate(path[:-1]):
            step, before, holding = steps[number], holding, {}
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
                begin, end = times[taken] - lead, times[freed] + tail
                holding[resource] = begin, end, job, share, taken, lead, freed, tail
            yield from before.items()
        yield from holding.items()
