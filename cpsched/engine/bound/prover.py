"""Raises the lower bound, and proves the optimum where it can."""

from cpsched.engine.bound.clusters import Clusters
from cpsched.engine.context import Context
from cpsched.engine.meter import Meter


class Prover:
    """Works on clusters of jobs in turns, and says how much effort that deserves."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._parameters = context.parameters.proofs
        self._clusters = Clusters(context)
        self._steps = len(context.best.order)

    def share(self) -> float:
        """More as the search stalls and the bound nears it, and half if no other thread anneals."""
        context, parameters = self._context, self._parameters
        if context.meter.run.time_left() < self._steps * parameters.last_scan:
            return 0
        closed = self._closed()
        more = (parameters.most_share - parameters.least_share) * max(self._stalled(), closed**4)
        share = parameters.least_share + more * (1 + closed) / 2
        return share if context.meter.run.workers > 1 else share / 2

    def apply(self) -> None:
        """Take a turn."""
        self._clusters.advance(self._parameters.turn)

    def helpers_share(self, fruitless_sweeps: int) -> float:
        """The part of each other thread's effort, which is none while annealing may gain much.

        A long cycle finds nothing while it is hot, so time alone does not show that.
        """
        parameters, since = self._parameters, self._parameters.helpers_from
        if self._closed() < parameters.nearly_closed and fruitless_sweeps < parameters.fruitless:
            return 0
        return self.share() * max(0.0, min(1.0, 2 * (self._stalled() - since) / (1 - since)))

    def assist(self, meter: Meter) -> bool:
        """Try a proof on another thread, and say whether there was any to try."""
        return self._clusters.assist(meter)

    def _stalled(self) -> float:
        """The part of the effort so far that has come after the last better schedule."""
        return 1 - self._context.improved_at / max(self._context.meter.now(), 1e-9)

    def _closed(self) -> float:
        """How far the bound has come, from the cost of the jobs alone to that of the best."""
        context = self._context
        floor = context.layout.total(context.floors)
        return (context.bound - floor) / max(1, context.objective - floor)
