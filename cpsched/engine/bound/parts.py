"""Some jobs of a problem, as a problem of their own."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from attrs import evolve

from cpsched.core.layout import Layout
from cpsched.core.problem import Cost, Link, Tie, TravelTime
from cpsched.core.timing import Path, Timing


class Part:
    """The `jobs` of a whole problem, numbered from 0 in a `layout` of their own."""

    def __init__(self, whole: Layout, jobs: list[int], layout: Layout) -> None:
        self.jobs = jobs
        self.layout = layout
        self._whole = whole
        self._shifts = [whole.first[job] - layout.first[at] for at, job in enumerate(jobs)]

    def timing(self, whole: Timing) -> Timing:
        """What these jobs do in a schedule of the whole problem."""
        ranks = sorted(whole.rank[step] for job in self.jobs for step in whole.routes[job])
        return self.timing_of([(whole.order[at], whole.times[at]) for at in ranks])

    def timing_of(self, events: Sequence[tuple[int, int]]) -> Timing:
        """The starts of some of these jobs' steps in the whole problem, as a schedule."""
        shifts, job_of = dict(zip(self.jobs, self._shifts, strict=True)), self._whole.job_of
        order = [step - shifts[job_of[step]] for step, _ in events]
        return Timing(self.layout, order, [time for _, time in events])

    def events(self, timing: Timing) -> list[tuple[int, int]]:
        """A schedule of the part, as starts in the whole problem."""
        shifts, job_of = self._shifts, self.layout.job_of
        starts = zip(timing.order, timing.times, strict=True)
        return [(step + shifts[job_of[step]], time) for step, time in starts]

    def paths(self, timing: Timing) -> dict[int, Path]:
        """A schedule of the part, as paths in the whole problem."""
        return {
            job: [(step + self._shifts[at], time) for step, time in timing.path(at)]
            for at, job in enumerate(self.jobs)
        }


class Parts:
    """Cuts parts out of a problem, in a time that grows only with the part.

    Rules that involve other jobs are dropped. So no schedule of the whole runs a part's jobs more
    cheaply than the part's optimum does.
    """

    def __init__(self, layout: Layout) -> None:
        self._whole = layout
        problem = layout.problem
        self._links: dict[int, list[Link]] = defaultdict(list)
        self._ties: dict[int, list[Tie]] = defaultdict(list)
        self._costs: dict[int, list[Cost]] = defaultdict(list)
        self._travel_times: dict[int, list[TravelTime]] = defaultdict(list)
        for link in problem.links:
            self._links[link.first.job].append(link)
        for tie in problem.ties:
            self._ties[tie.job].append(tie)
        for cost in problem.costs:
            self._costs[cost.job].append(cost)
        for travel in problem.travel_times:
            self._travel_times[travel.job].append(travel)

    def of(self, jobs: Iterable[int]) -> Part:
        """The part with these jobs."""
        whole = self._whole.problem
        number = {job: at for at, job in enumerate(sorted(jobs))}
        problem = evolve(
            whole,
            jobs=tuple(whole.jobs[job] for job in number),
            links=tuple(
                evolve(
                    link,
                    first=link.first._replace(job=at),
                    second=link.second._replace(job=number[link.second.job]),
                )
                for job, at in number.items()
                for link in self._links[job]
                if link.second.job in number
            ),
            ties=tuple(
                Tie(at, tie.step, tuple((number[other], step) for other, step in tie.options))
                for job, at in number.items()
                for tie in self._ties[job]
                if all(other in number for other, _ in tie.options)
            ),
            costs=tuple(
                Cost(at, cost.step, cost.time, cost.late, cost.early, cost.fixed)
                for job, at in number.items()
                for cost in self._costs[job]
            ),
            travel_times=tuple(
                evolve(travel, job=at)
                for job, at in number.items()
                for travel in self._travel_times[job]
            ),
        )
        return Part(self._whole, list(number), Layout(problem))
