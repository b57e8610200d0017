"""Cuts the day into periods, and hands each thread the next one to anneal.

Delay dies out, so periods far apart hardly interact. The day is swept again and again, with other
cuts and longer cycles, and the last sweep ends with the run.
"""

import math
import random
import threading
from bisect import bisect_left
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from cpsched.engine.context import Context
from cpsched.engine.kernel import Search

_PUNCTUAL = 0.15
"""What a job at its lone cost counts for in a period, against one that costs more."""
_SAMPLE = 50


class Cycle(NamedTuple):
    """One cooling: the jobs around which moves are made, its effort, and its first temperature."""

    seeds: list[int]
    effort: float
    hot: float
    forced: int | None
    """A job that goes first throughout, so that the others settle around it."""


class Agenda:
    """All threads take their cycles from one agenda."""

    def __init__(self, context: Context, threads: int) -> None:
        self._context = context
        self._threads = threads
        self._rng = random.Random(context.rng.getrandbits(60))
        self._lock = threading.Lock()
        self._periods: list[list[int]] = []
        self._effort = 0.0
        self._is_last = False
        self._objective = math.inf
        self._hot = context.parameters.hot * _costs_on_a_run(context) ** context.parameters.heating
        self.sweeps = 0
        self.fruitless = 0
        """How many sweeps in a row have begun with the same objective."""

    def next_cycle(self, search: Search, left: float) -> Cycle:
        """The next cycle for a thread that holds the best schedule, and has this effort left."""
        parameters = self._context.parameters
        with self._lock:
            if not self._periods:
                self._begin_sweep(search, left)
            rounds = math.ceil(len(self._periods) / self._threads)
            effort = left / rounds if self._is_last else min(self._effort, left)
            heat = parameters.heat_spread ** self._rng.uniform(-1, 1)
            heat *= 1 if self._is_last else parameters.heat_spread ** (self.fruitless % 3)
            return self._cycle(search, self._periods.pop(), effort, self._hot * heat)

    def _cycle(self, search: Search, jobs: list[int], effort: float, hot: float) -> Cycle:
        """The more a job costs over its cost alone, the more moves start from it."""
        parameters, rng = self._context.parameters, self._rng
        costs, floors = search.job_costs(), self._context.tables.floor
        excess = [max(0, costs[job] - floors[job]) for job in jobs]
        if not any(excess):
            return Cycle(jobs, effort, hot, None)
        count = 1 + round(len(jobs) * parameters.costly_seeds)
        costly = rng.choices(jobs, excess, k=count)
        share = (costs[costly[0]] - floors[costly[0]]) / sum(excess)
        forces = not self._is_last and rng.random() < parameters.forcing * share
        return Cycle(jobs + costly, effort, hot, costly[0] if forces else None)

    def _begin_sweep(self, search: Search, left: float) -> None:
        """A sweep takes all the effort that is left if a longer one could not follow it."""
        context, parameters = self._context, self._context.parameters
        self._periods = self._cut(search)
        steps = context.layout.size / len(self._periods)
        longest = parameters.longest_cycle_per_step * steps
        first = min(parameters.first_cycle, parameters.first_cycle_per_step * steps)
        self._effort = min(self._effort * parameters.growth or first, longest)
        following = min(self._effort * parameters.growth, longest)
        rounds = math.ceil(len(self._periods) / self._threads)
        self._is_last = left < rounds * (self._effort + following)
        self._periods *= max(1, self._threads // len(self._periods))
        self.fruitless = self.fruitless + 1 if context.objective >= self._objective else 0
        self.sweeps, self._objective = self.sweeps + 1, context.objective

    def _cut(self, search: Search) -> list[list[int]]:
        """Periods with equally many costly jobs, so ordered that threads work far apart."""
        context, parameters = self._context, self._context.parameters
        spans, costs, floors = search.spans(), search.job_costs(), context.tables.floor
        jobs = sorted(range(len(spans)), key=lambda job: sum(spans[job]))
        weights = [*accumulate(1 if costs[job] > floors[job] else _PUNCTUAL for job in jobs)]
        day = (sum(spans[jobs[-1]]) - sum(spans[jobs[0]])) / 2
        run = max(1, median(end - start for start, end in spans))
        count = int(
            min(weights[-1] / parameters.jobs_in_period, day / run / parameters.runs_in_period)
        )
        if count < 2 or not context.layout.by_sum:
            return [jobs]
        count -= count % self._threads if count > self._threads else 0
        shift = self._rng.uniform(-0.3, 0.3)
        cuts = [bisect_left(weights, weights[-1] * (at + shift) / count) for at in range(1, count)]
        periods = [jobs[start:end] for start, end in pairwise([0, *cuts, len(jobs)])]
        stride = math.ceil(count / self._threads)
        return [
            periods[at] for at in sorted(range(count), key=lambda at: -(at % stride)) if periods[at]
        ]


def _costs_on_a_run(context: Context) -> float:
    """At how many steps a typical job pays for a delay."""
    layout = context.layout
    jobs = range(0, layout.job_count, 1 + layout.job_count // _SAMPLE)
    paths = map(context.tables.lone_path, jobs)
    return max(1, median(sum(step in layout.costs for step, _ in path) for path in paths))
