"""Fits jobs one by one between others that stand still."""

from collections.abc import Iterable, Mapping

from cpsched.core.layout import Layout
from cpsched.core.timing import Path, Timing
from cpsched.engine.kernel import Search, Tuning, prepare, snapshot_of


class Fitter:
    """`floors` bound what each job costs. They are None for a job that cannot run even alone."""

    def __init__(self, layout: Layout) -> None:
        self._tables = tables = prepare(layout)
        self._search = Search(tables, Tuning(), 0)
        bounds = tables.floor if layout.by_sum else tables.peak_floor
        self.floors = [None if a < 0 else b for a, b in zip(tables.floor, bounds, strict=True)]
        self.stuck: int | None = None
        """The job that found no path in the last `fit`."""

    def fit(
        self, timing: Timing, jobs: Iterable[int], pinned: Mapping[int, Path] | None = None
    ) -> Timing | None:
        """Take these jobs out, give others their `pinned` paths, and fit the jobs in, in order."""
        order = dict.fromkeys(jobs)
        others = timing.only(set(range(timing.layout.job_count)) - order.keys())
        others = others.with_paths(pinned) if pinned else others
        self.stuck = None
        if not self._search.load(snapshot_of(self._tables, others.order, others.times, True)):
            return None
        for job in order:
            if not self._search.insert_fitting(job):
                self.stuck = job
                return None
        return Timing(timing.layout, *self._search.snapshot().events())
