"""Raises the lower bound, and proves the optimum where it can."""

from cpsched.engine.bound.clusters import Clusters
from cpsched.engine.bound.exact import solve_whole
from cpsched.engine.context import Context

_FIRST_EFFORT, _GROWTH = 0.25, 2.5
_PAIRS_PER_EFFORT, _MOST_PAIRS = 12_000, 45_000
"""A model should take no longer to build than to solve."""
_MOST_STEPS = 8000
_LEAST_SHARE, _MOST_SHARE = 0.06, 0.9


class Prover:
    """Takes turns between the whole model and clusters of jobs, with ever more effort."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._clusters = Clusters(context)
        self._effort = _FIRST_EFFORT
        self._whole_next = True
        self._too_large_at: int | None = None
        """The objective at which the whole model was too large. A lower one narrows its windows."""

    def share(self) -> float:
        """The effort that proving deserves: more as the search stalls and the bound nears it."""
        context = self._context
        floor = context.layout.total(context.floors)
        closed = (context.bound - floor) / max(1, context.objective - floor)
        stalled = 1 - context.improved_at / max(context.meter.now(), 1e-9)
        promise = (1 + closed) / 2 if self._whole_may_fit() else closed**4
        most = _MOST_SHARE if context.meter.run.workers > 1 else _MOST_SHARE / 2
        return _LEAST_SHARE + (most - _LEAST_SHARE) * promise * stalled

    def apply(self) -> None:
        """Make one attempt."""
        context = self._context
        if self._whole_next and self._whole_may_fit():
            limit = min(_MOST_PAIRS, _PAIRS_PER_EFFORT * self._effort)
            attempt = solve_whole(context, self._effort, limit, self._clusters.bounds())
            hopeless = attempt.too_large and limit == _MOST_PAIRS
            self._too_large_at = context.objective if hopeless else None
            self._effort *= _GROWTH
            self._whole_next = False
        else:
            self._clusters.advance(max(_FIRST_EFFORT, self._effort / _GROWTH / 2))
            self._whole_next = True

    def _whole_may_fit(self) -> bool:
        if self._context.layout.size > _MOST_STEPS:
            return False
        if self._too_large_at is None:
            return True
        floor = self._context.layout.total(self._context.floors)
        return 2 * (self._context.objective - floor) < self._too_large_at - floor
