"""Raises the lower bound, and proves the optimum where it can."""

from cpsched.engine.bound.clusters import Clusters
from cpsched.engine.bound.parameters import ProofParameters
from cpsched.engine.context import Context


class Prover:
    """Works on clusters of jobs in turns, and says how much effort that deserves."""

    def __init__(self, context: Context, parameters: ProofParameters | None = None) -> None:
        self._context = context
        self._parameters = parameters or ProofParameters()
        self._clusters = Clusters(context, self._parameters)
        self._steps = len(context.best.order)

    def share(self) -> float:
        """More as the search stalls and the bound nears it, and half if no other thread anneals."""
        context, parameters = self._context, self._parameters
        if context.meter.run.time_left() < self._steps * parameters.last_scan:
            return 0
        floor = context.layout.total(context.floors)
        closed = (context.bound - floor) / max(1, context.objective - floor)
        stalled = 1 - context.improved_at / max(context.meter.now(), 1e-9)
        more = (parameters.most_share - parameters.least_share) * max(stalled, closed**4)
        share = parameters.least_share + more * (1 + closed) / 2
        return share if context.meter.run.workers > 1 else share / 2

    def apply(self) -> None:
        """Take a turn."""
        self._clusters.advance(self._parameters.turn)
