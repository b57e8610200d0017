"""The pushing moves behind a Python face."""

import numpy as np

from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine.improve.annealing.chain import Chain, fill_cache
from cpsched.engine.improve.annealing.compiling import BEST, Array
from cpsched.engine.improve.annealing.pushing import moves, retiming
from cpsched.engine.improve.annealing.pushing.tables import (
    COST,
    OFF,
    STAMP,
    TICKS,
    TOTAL_ROW,
    build_tables,
    clear,
)


class PushingChain(Chain):
    """Keeps routes and orders. Every step starts as early as they allow."""

    def __init__(self, layout: Layout, floors: list[int], pace: int, seed: int) -> None:
        self._pace = float(pace)
        self._tables = build_tables(layout, floors)
        super().__init__(layout, self._tables.counters, pace, seed)

    def load(self, timing: Timing) -> None:
        tables = self._tables
        clear(tables)
        retiming.load(tables, np.array(timing.order, np.int64))
        tables.counters[BEST] = tables.rows[TOTAL_ROW, COST]
        tables.best[:] = tables.rows[: self._layout.size, STAMP]

    def anneal(self, work: int, temperature: float) -> None:
        if not moves.anneal(self._tables, work, temperature, self._pace):
            self.load(self.best())

    def best(self) -> Timing:
        return self._timing(self._tables.best)

    def current(self) -> Timing:
        return self._timing(self._tables.rows[: self._layout.size, STAMP])

    def _timing(self, stamps: Array) -> Timing:
        running = np.flatnonzero(stamps != OFF)
        order = running[np.argsort(stamps[running], kind="stable")]
        return Timing(self._layout, order.tolist(), (stamps[order] // TICKS).tolist())


new_chain = PushingChain


def compile_moves(_: object = None) -> None:
    """Fill the cache, here or as a helper process."""
    fill_cache("pushing", PushingChain)
