"""Moves works far through their window, which a search that frees a few trains cannot do."""

from collections.abc import Iterator, Mapping

from attrs import evolve, frozen

from cpsched.core.timing import Path, Timing
from cpsched.engine.meter import Meter
from cpsched.translation.works.constraints import END, START
from cpsched.translation.works.greedy import Greedy
from cpsched.translation.works.parameters import PARAMETERS
from cpsched.translation.works.staged import WorksTranslation
from cpsched.translation.works.strategy_limits import earliest


@frozen
class Placement:
    """Tries other starts for the works, and inserts the trains around both times again."""

    full: WorksTranslation
    greedy: Greedy
    meter: Meter

    def improve(self, timing: Timing, promising: Mapping[str, int]) -> Timing:
        """The best schedule found, trying the `promising` starts first."""
        for group, start in self._trials(promising):
            if self.meter.is_over():
                break
            moved = self._moved(timing, group, start)
            if moved is not None and moved.score < timing.score:
                timing = moved
        return timing

    def _trials(self, promising: Mapping[str, int]) -> Iterator[tuple[list[int], int]]:
        works = self.full.works
        groups = [
            group
            for group in self._adjacent_groups()
            if any(works[at].last_start > works[at].start for at in group)
        ]
        for group in groups if promising else ():
            yield group, min(promising[works[at].name] for at in group)
        for place in PARAMETERS.places_in_window:
            for group in groups:
                first = min(works[at].start for at in group)
                last = max(works[at].last_start for at in group)
                yield group, first + round(place * (last - first))

    def _adjacent_groups(self) -> list[list[int]]:
        """Adjacent works can only move together."""
        works = self.full.works
        groups = {each.name: {at} for at, each in enumerate(works)}
        for each in works:
            for other in each.adjacent:
                joined = groups[each.name] | groups[other]
                groups.update((works[at].name, joined) for at in joined)
        return [sorted(group) for at, group in enumerate(groups.values()) if at == min(group)]

    def _moved(self, timing: Timing, group: list[int], start: int) -> Timing | None:
        """The schedule with these works as near to `start` as their windows allow."""
        members = [self.full.works[at] for at in group]
        jobs = [self.full.works_jobs[at] for at in group]
        times = earliest(
            tuple(evolve(at, start=min(max(start, at.start), at.last_start)) for at in members)
        )
        hindered = {train for job in jobs for train in self._hindered(timing, job)}
        if times is None or not hindered:
            return None
        first = timing.layout.first
        paths = {
            job: [(first[job] + START, at.start), (first[job] + END, at.end)]
            for job, at in zip(jobs, times, strict=True)
        }
        trains = hindered.union(*(self._in_the_way(timing, path) for path in paths.values()))
        self.meter.charge(self.greedy.work * (len(trains) + 1) / timing.layout.job_count)
        return self.greedy.rebuild(timing, paths, trains)

    def _hindered(self, timing: Timing, works_job: int) -> Iterator[int]:
        """The trains that cost more than they would alone, and could run during the works."""
        (_, start), (_, end) = timing.path(works_job)
        layout = timing.layout
        for job, route in enumerate(timing.routes[: self.full.works_jobs.start]):
            costly = timing.job_costs[job] > self.greedy.floors[job]
            if costly and layout.earliest[route[0]] <= end and start <= timing.start[route[-1]]:
                yield job

    def _in_the_way(self, timing: Timing, path: Path) -> Iterator[int]:
        """The trains that are linked to the works' old times, or use their site at the new ones."""
        layout, (working, start), (_, end) = timing.layout, *path
        for step, _ in path:
            for gap in layout.gaps_at.get(step, ()):
                if gap.first in timing.start and gap.second in timing.start:
                    yield from (layout.job_of[gap.first], layout.job_of[gap.second])
        for claim in layout.claims[working]:
            for begin, finish, step, _ in timing.occupation(claim.resource):
                if begin <= end and start <= finish:
                    yield layout.job_of[step]
