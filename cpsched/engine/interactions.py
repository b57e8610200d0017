"""Which jobs get in each other's way."""

import random
from bisect import bisect_left
from collections.abc import Iterable
from itertools import pairwise

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER
from cpsched.core.timing import Timing
from cpsched.engine.kernel import Tables

Period = tuple[int, int]
ALWAYS = (-FOREVER, FOREVER)


class Interactions:
    """Scores how close two jobs come, from 0 to 1, and picks groups that belong together."""

    def __init__(self, layout: Layout, tables: Tables, rng: random.Random) -> None:
        self.layout = layout
        self._rng = rng
        self._tables = tables
        self.partners: list[set[int]] = [set() for _ in range(layout.job_count)]
        """Jobs that can hardly move without each other, such as the halves of a turnaround."""
        self.linked: list[set[int]] = [set() for _ in range(layout.job_count)]
        for link in layout.problem.links:
            rigid = link.max_lag - link.min_lag < FOREVER // 2
            self._join(link.first.job, link.second.job, rigid)
        for tie in layout.problem.ties:
            jobs = {job for job, _ in tie.options}
            for job in jobs:
                self._join(tie.job, job, len(jobs) == 1)

    def _join(self, one: int, other: int, rigid: bool) -> None:
        for table in (self.linked, self.partners)[: 1 + rigid]:
            table[one].add(other)
            table[other].add(one)

    def with_partners(self, jobs: Iterable[int]) -> list[int]:
        """These jobs, each followed by its partners and theirs."""
        found: dict[int, None] = {}
        stack = list(jobs)[::-1]
        while stack:
            job = stack.pop()
            if job not in found:
                found[job] = None
                stack += sorted(self.partners[job], reverse=True)
        return list(found)

    def near(self, timing: Timing, job: int, period: Period = ALWAYS) -> dict[int, float]:
        """The jobs close to this one as it runs, or as it would like to, within a period."""
        scores = {other: 0.5 for other in sorted(self.linked[job]) if timing.has_job(other)}
        job_of, pace = self.layout.job_of, self._tables.pace
        for path, weight in ((timing.path(job), 1.0), (self._tables.lone_path(job), 0.5)):
            for (step, start), (_, end) in pairwise(path):
                if end < period[0] or start > period[1]:
                    continue
                for claim in self.layout.claims[step]:
                    uses = timing.occupation(claim.resource)
                    begin, finish = start - claim.lead, end + claim.tail
                    place = bisect_left(uses, (begin,))
                    for its_begin, its_finish, other, held in uses[max(0, place - 2) : place + 3]:
                        if (
                            0 < held.share == claim.share
                            and not self.layout.headways[held.resource]
                        ):
                            continue
                        gap = max(its_begin - finish, begin - its_finish, 0)
                        score = weight / (1 + gap / pace) ** 2
                        if score > scores.get(job_of[other], 0.0):
                            scores[job_of[other]] = score
        scores.pop(job, None)
        return scores

    def group(
        self, timing: Timing, seeds: list[int], size: int, period: Period = ALWAYS
    ) -> list[int]:
        """The seeds, and jobs drawn by closeness to those already drawn, up to about `size`."""
        chosen: list[int] = []
        pull: dict[int, float] = {}
        joining = seeds
        while True:
            joining = [job for job in joining if job not in chosen]
            chosen += joining
            if len(chosen) >= size:
                return chosen
            for job in joining:
                for other, score in self.near(timing, job, period).items():
                    pull[other] = pull.get(other, 0.0) + score
            pull = {job: score for job, score in pull.items() if job not in chosen}
            if not pull:
                return chosen
            drawn = self._rng.choices(list(pull), [score**2 for score in pull.values()])[0]
            joining = [drawn, *(job for job in sorted(self.partners[drawn]) if timing.has_job(job))]
