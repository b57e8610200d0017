"""The fitting moves behind a Python face."""

import numpy as np

from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine.improve.annealing.chain import Chain, fill_cache
from cpsched.engine.improve.annealing.compiling import BEST, Array
from cpsched.engine.improve.annealing.fitting import moves
from cpsched.engine.improve.annealing.fitting.tables import OFF, RANK, TOTAL, build_tables, clear


class FittingChain(Chain):
    """Keeps routes and times. A move changes only the jobs that it takes out."""

    def __init__(self, layout: Layout, floors: list[int], pace: int, seed: int) -> None:
        self._pace = float(pace)
        self._tables = build_tables(layout, floors)
        super().__init__(layout, self._tables.counters, 1.5 * pace, seed)

    def load(self, timing: Timing) -> None:
        tables, order = self._tables, np.array(timing.order, np.int64)
        steps = tables.steps
        clear(tables)
        steps["time"][order], steps["rank"][order] = timing.times, np.arange(len(order))
        steps["next"][list(timing.following)] = list(timing.following.values())
        steps["best_time"], steps["best_rank"] = steps["time"], steps["rank"]
        moves.load(tables)
        tables.counters[RANK], tables.counters[BEST] = len(order), tables.counters[TOTAL]

    def anneal(self, work: int, temperature: float) -> None:
        moves.anneal(self._tables, work, temperature, self._pace)

    def best(self) -> Timing:
        return self._timing(self._tables.steps["best_time"], self._tables.steps["best_rank"])

    def current(self) -> Timing:
        return self._timing(self._tables.steps["time"], self._tables.steps["rank"])

    def _timing(self, times: Array, ranks: Array) -> Timing:
        running = np.flatnonzero(times != OFF)
        order = running[np.lexsort((ranks[running], times[running]))]
        return Timing(self._layout, order.tolist(), times[order].tolist())


new_chain = FittingChain


def compile_moves(_: object = None) -> None:
    """Fill the cache, here or as a helper process."""
    fill_cache("fitting", FittingChain)
