"""Plans the works first and then one train at a time (Arenas 2016, §4.5)."""

import random
from collections.abc import Container, Iterable, Iterator, Mapping

from attrs import evolve

from cpsched import core
from cpsched.core.layout import Layout
from cpsched.core.timing import Path, Timing
from cpsched.engine.fitting import Fitter
from cpsched.translation.works.compiled import CompiledWorks
from cpsched.translation.works.parameters import PARAMETERS


class Greedy:
    """Gives each job its cheapest path, and never moves it again. `work` is what one try costs."""

    def __init__(self, compiled: CompiledWorks) -> None:
        full, problem = compiled.full, compiled.problem
        self._full = full
        self.layout = Layout(problem)
        self._inbound = full.jobs_of([name for works in full.works for name in works.inbound])
        # Nothing else keeps a works train from setting out hours early, to wait on the line.
        haste = (core.TravelTime(at, 0, len(problem.jobs[at].steps) - 1) for at in self._inbound)
        hasty = evolve(problem, travel_times=(*problem.travel_times, *haste))
        plain = Fitter(self.layout)
        self._fitter = Fitter(Layout(hasty)) if self._inbound else plain
        self._serving = full.jobs_of([name for works in full.works for name in works.trains])
        self.floors = [floor or 0 for floor in plain.floors]
        self.work = self.layout.size * PARAMETERS.work_per_step

    def by_departure(self) -> list[int]:
        """The trains' jobs, earliest first."""
        jobs = self.layout.problem.jobs
        return sorted(range(self._full.works_jobs.start), key=lambda at: jobs[at].steps[0].earliest)

    def thesis_orders(self, seed: int) -> Iterator[list[int]]:
        """Longest route first, shortest first, most stops first, fewest first, and then at random.

        Trains that share rolling stock go before the others.
        """
        network, jobs = self._full.railway.network, self._full.translation.jobs
        lengths = [
            sum(len(network.timetable_route(train).passages) for train in job.trains)
            for job in jobs
        ]
        stops = [
            sum(network.halts(stop) for train in job.trains for stop in train.stops) for job in jobs
        ]
        turning = set(self._full.jobs_of([*network.turn_before, *network.turn_after]))
        order = self.by_departure()
        first = [job for job in order if job in turning]
        for sizes in (lengths, stops):
            for largest_first in (True, False):
                yield first + sorted(order, key=sizes.__getitem__, reverse=largest_first)
        rng = random.Random(seed)
        while True:
            yield first + rng.sample(order, len(order))

    def build(self, order: Iterable[int]) -> Timing | None:
        """The works, their trains, and then the jobs in this order, if they all find a path."""
        empty = Timing(self.layout, [], [])
        return self._fitter.fit(empty, [*self._full.works_jobs, *self._serving, *order])

    def rebuild(
        self, timing: Timing, works: Mapping[int, Path], trains: Container[int]
    ) -> Timing | None:
        """The schedule with some works at other times, and some trains inserted again."""
        jobs = [job for job in (*self._serving, *self.by_departure()) if job in trains]
        return self._fitter.fit(timing, jobs, pinned=works)
