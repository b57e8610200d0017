"""One annealing chain: the compiled moves behind a Python face. Importing this loads numba."""

import numpy as np

from cpsched.core import Job, Problem, Step
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.search.annealing import moves, retiming
from cpsched.search.annealing.cache import mark_compiled
from cpsched.search.annealing.tables import (
    BEST,
    COST,
    OFF,
    SEED,
    STAMP,
    TICKS,
    TOTAL_ROW,
    Array,
    build_tables,
    clear,
)


class Chain:
    """A schedule that changes move by move, and the best that it has been."""

    def __init__(self, layout: Layout, floors: list[int], pace: int, seed: int) -> None:
        self._layout = layout
        self._pace = float(pace)
        self._tables = build_tables(layout, floors)
        self._tables.counters[SEED] = seed
        self.seeds = np.arange(layout.job_count, dtype=np.int64)
        """The jobs around which moves are made."""

    def load(self, timing: Timing) -> None:
        """Start afresh from a schedule's routes and orders."""
        tables = self._tables
        clear(tables)
        retiming.load(tables, np.array(timing.order, np.int64))
        tables.counters[BEST] = tables.rows[TOTAL_ROW, COST]
        tables.best[:] = tables.rows[: self._layout.size, STAMP]

    def anneal(self, work: int, temperature: float) -> None:
        """Make moves. One that costs `temperature` more is taken with a chance of 1 in e."""
        if not moves.anneal(self._tables, self.seeds, work, temperature, self._pace):
            self.load(self.best())

    @property
    def best_objective(self) -> int:
        """The objective of `best`."""
        return int(self._tables.counters[BEST])

    def best(self) -> Timing:
        """The best schedule since the last load."""
        return self._timing(self._tables.best)

    def current(self) -> Timing:
        """The schedule as it stands."""
        return self._timing(self._tables.rows[: self._layout.size, STAMP])

    def _timing(self, stamps: Array) -> Timing:
        running = np.flatnonzero(stamps != OFF)
        order = running[np.argsort(stamps[running], kind="stable")]
        return Timing(self._layout, order.tolist(), (stamps[order] // TICKS).tolist())


def compile_moves(_: object = None) -> None:
    """Fill the cache, by running the moves on the smallest problem that there is."""
    layout = Layout(Problem(jobs=(Job("", (Step(),)),), resources=()))
    chain = Chain(layout, [0], 1, 0)
    chain.load(Timing(layout, [0], [0]))
    chain.anneal(0, 1.0)
    mark_compiled()
