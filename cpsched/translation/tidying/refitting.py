"""Brings back dropped trains, and booked platforms and routes, where that costs nothing."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from cpsched.base.run import Run
from cpsched.core.problem import FOREVER
from cpsched.core.timing import Path
from cpsched.translation.tidying.gaps import PathFinder, Wish
from cpsched.translation.tidying.parameters import TidyingParameters
from cpsched.translation.tidying.sheet import Sheet


class Refitter:
    """Lifts a few jobs at a time and fits them in again, while all others stand still."""

    def __init__(self, sheet: Sheet, run: Run, parameters: TidyingParameters) -> None:
        self._sheet, self._run, self._parameters = sheet, run, parameters
        self._finder = PathFinder(sheet, parameters)
        self._by_peak = sheet.problem.objective == "max"
        self._peak = 0
        self._tied: dict[int, set[int]] = defaultdict(set)
        """For each job, the jobs with a tie that it may meet."""
        for tie in sheet.problem.ties:
            for job, _ in tie.options:
                self._tied[job].add(tie.job)

    def refit(self) -> bool:
        """Try each train alone, and then with those in its way. Say whether any has changed."""
        sheet, changed = self._sheet, False
        if self._run.work_limit <= 0:
            return False
        sheet.line_up()
        if self._by_peak:
            self._peak = max(self._prices(range(len(sheet.paths))), default=0)
        jobs = [job for job in range(len(sheet.trains)) if self._could_be_better(job)]
        jobs.sort(key=lambda job: (-(self._detours([job]) // FOREVER), sheet.paths[job][0][1]))
        for with_others in (False, True):
            for job in jobs:
                if self._finder.effort > self._parameters.effort or self._run.is_over():
                    return changed
                if not with_others:
                    changed |= self._attempt([job])
                elif self._detours([job]):
                    changed |= any(map(self._attempt, self._groups(job)))
        return changed

    def _could_be_better(self, job: int) -> bool:
        """Where only the largest cost counts, a solver may leave any smaller one as it falls."""
        return bool(self._detours([job]) or (self._by_peak and any(self._prices([job]))))

    def _groups(self, job: int) -> list[list[int]]:
        """The job with those that share its turns, and with those on its better path."""
        sheet, most = self._sheet, self._parameters.displaced
        tied = [job, *sorted(self._tied[job] - {job})]
        if len(tied) > 1 + most:
            return []
        if len(tied) > 1:
            return [tied]
        old, wish = sheet.paths[job], self._wish(job, self._budget([job]), fewer=True)
        sheet.put(job, [])
        path = self._finder.path(job, wish, alone=True) or []
        others = {
            other
            for resource, (begin, end, _, share, *_) in sheet.holds(job, path)
            for _, _, other, its_share, *_ in sheet.during(resource, begin, end)
            if other < len(sheet.trains) and not 0 < share == its_share
        }
        sheet.put(job, old)
        in_order = sorted(others, key=lambda other: sheet.paths[other][0][1])
        return [[job, *in_order]] if 0 < len(others) <= most else []

    def _attempt(self, jobs: Sequence[int]) -> bool:
        """Fit these jobs in again, in this order, and keep that if a planner would prefer it."""
        sheet = self._sheet
        old = [sheet.paths[job] for job in jobs]
        detours, prices, budget = self._detours(jobs), self._prices(jobs), self._budget(jobs)
        fewer = len(jobs) > 1 or not self._by_peak
        wishes = [self._wish(job, budget, fewer=fewer and job == jobs[0]) for job in jobs]
        for job in jobs:
            sheet.put(job, [])
        for job, wish in zip(jobs, wishes, strict=True):
            left = budget - sum(self._prices(jobs))
            if not (path := self._finder.path(job, wish._replace(budget=left))):
                break
            sheet.put(job, path)
        else:
            new = self._prices(jobs)
            better = (self._detours(jobs), sum(new)) < (detours, sum(prices))
            free = sum(new) <= budget and self._keeps_cost(prices, new)
            bound = {*jobs}.union(*(self._tied[job] for job in jobs))
            if better and free and all(map(self._keeps_rules, bound)):
                return True
        for job, path in zip(jobs, old, strict=True):
            sheet.put(job, path)
        return False

    def _budget(self, jobs: Sequence[int]) -> float:
        """Delay is added only to save a train, and only where the objective does not count it."""
        saves_train = self._by_peak and self._detours(jobs) >= FOREVER
        return math.inf if saves_train else sum(self._prices(jobs))

    def _keeps_cost(self, old: list[int], new: list[int]) -> bool:
        if not self._by_peak:
            return self._sheet.may_save or sum(new) == sum(old)
        before, after = max(old, default=0), max(new, default=0)
        return after <= self._peak and (
            self._sheet.may_save or before < self._peak or after == before
        )

    def _keeps_rules(self, job: int) -> bool:
        """The finder sees neither the links within a job, nor the ties of other jobs."""
        for (step, start), (_, end) in pairwise(self._sheet.paths[job]):
            low, high, end_from, end_by = self._finder.window(job, step)
            in_time = low <= start <= high and end_from <= end <= end_by
            if not (in_time and self._finder.is_tied_in(job, step)):
                return False
        return True

    def _wish(self, job: int, budget: float, *, fewer: bool) -> Wish:
        """A train starts no earlier than it does or is booked to, and ends little later."""
        path, train = self._sheet.paths[job], self._sheet.trains[job]
        booked, detours = train.limits[0], self._detours([job])
        since = 0 if booked.stands_first or booked.serves_works else booked.booked.start or 0
        if detours >= FOREVER:
            return Wish(since, FOREVER, FOREVER - 1, budget)
        until = max(path[-1][1], train.limits[-1].booked.arrivals[-1] or 0) + self._parameters.later
        since = path[0][1] if booked.serves_works else min(since, path[0][1])
        return Wish(since, until, detours - 1 if fewer else FOREVER - 1, budget)

    def _detours(self, jobs: Sequence[int]) -> int:
        paths: list[Path] = self._sheet.paths
        return sum(self._finder.detours(job, step) for job in jobs for step, _ in paths[job])

    def _prices(self, jobs: Sequence[int]) -> list[int]:
        sheet = self._sheet
        return [price for job in jobs for price in sheet.prices(job, sheet.paths[job])]
