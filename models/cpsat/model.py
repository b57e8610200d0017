"""One CP-SAT model of a scope, and the way back from its solutions."""

import math
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import product

from ortools.sat.python import cp_model

from cpsched.core.scope import Scope
from cpsched.core.sequencing import Deadlock, Handover, sequence
from cpsched.core.timing import Timing
from cpsched.models.cpsat.builder import Builder, holds, negated
from cpsched.models.cpsat.capacity import add_capacity
from cpsched.models.cpsat.green_wave import add_green_wave_search
from cpsched.models.cpsat.holds import find_holds
from cpsched.models.cpsat.links import add_links, add_ties
from cpsched.models.cpsat.objective import Objective, Terms
from cpsched.models.cpsat.orders import add_orders
from cpsched.models.cpsat.pairs import find_pairs
from cpsched.models.cpsat.pools import NoTrack, Pools
from cpsched.models.cpsat.routes import Routes


class Model:
    """Routes, times and orders within a scope.

    With `intervals`, resources are no-overlap constraints too. With `ordered`, only those pairs
    of jobs get order literals, which makes the model a relaxation. With `pooled`, equal parallel
    tracks are one resource, which needs a scope of whole jobs with none that stands still.
    """

    def __init__(
        self,
        scope: Scope,
        floors: Sequence[int],
        *,
        intervals: bool = False,
        pooled: bool = False,
        ordered: Container[tuple[int, int]] | None = None,
        pair_limit: float = math.inf,
        interrupted: Callable[[], bool] = lambda: False,
    ) -> None:
        self.pools = Pools(scope, wanted=pooled)
        self.scope = scope = self.pools.scope
        self.builder = Builder(interrupted)
        self.routes = Routes(self.builder, scope)
        self.holds = find_holds(self.routes, self.pools.tracks)
        self.pools.take_holds(self.holds)
        self.pairs = find_pairs(self.routes, self.holds, ordered, pair_limit)
        add_orders(self.builder, scope, list(self.pairs.values()))
        self.pools.add_capacity(self.builder, self.pairs.values())
        if intervals:
            add_capacity(self.builder, self.holds)
        add_links(self.builder, self.routes)
        add_ties(self.builder, self.routes)
        self.costs = Objective(self.builder, self.routes, floors)
        self.objective: Terms = self.costs.combined(scope.windows)

    def break_ties(self) -> None:
        """Among schedules with the same largest cost, prefer those where other jobs cost less."""
        if not self.scope.layout.by_sum:
            costs = self.costs.job_costs.values()
            self.objective = [(v, 10 * len(costs)) for v, _ in self.objective]
            self.objective += [(cost, 1) for cost in costs]

    def search_green_wave(self) -> None:
        """Decide the order on each shared stretch, before routes and departures."""
        add_green_wave_search(self.builder, self.pairs.values())

    def cap_objective(self, high: int) -> None:
        """Rule out solutions above this value."""
        self.builder.linear(self.objective, high=high)

    def add_bound(self, jobs: Iterable[int], low: int) -> None:
        """Pass on what an earlier solve proved about the cost of some jobs."""
        self.builder.linear(self.costs.combined(jobs), low)

    def build(self, hinted: bool) -> cp_model.CpModel:
        """The model as it stands, hinted with the base schedule or not."""
        return self.builder.build(self.objective, hinted)

    def decode(self, values: Sequence[int]) -> Timing:
        """The schedule of a solution. Raises `Deadlock` if its handovers wait in a circle.

        That is `NoTrack` instead if another choice of pooled tracks might avoid it.
        """
        base, paths = self.scope.base, self.pools.on_tracks(self.routes.paths(values), values)

        def giver_first(handover: Handover) -> bool:
            literal = self._order_literal(handover)
            if literal is not None:
                return holds(values, literal)
            giver, taker, _ = handover
            return base.rank.get(giver, giver) < base.rank.get(taker, taker)

        seconds = {time for path in paths.values() for _, time in path}
        try:
            return sequence(base.with_paths(paths), seconds, giver_first)
        except Deadlock as deadlock:
            if any(handover.resource in self.pools.tracks for handover in deadlock.handovers):
                raise NoTrack from None
            raise

    def forbid(self, handovers: list[Handover]) -> None:
        """Rule out a circle of handovers: with these orders, no times can resolve it."""
        when = []
        for handover, before in zip(handovers, [handovers[-1], *handovers], strict=False):
            literal = self._order_literal(handover)
            when += [self.routes.literal(handover.giver), self.routes.literal(handover.taker)]
            when += [] if literal is None else [literal]
            if (handover.giver, before.taker) in self.routes.moves:
                when.append(self.routes.moves[handover.giver, before.taker])
        self.builder.clause((), when)

    def _order_literal(self, handover: Handover) -> int | None:
        """The literal which says that the giver goes first, if the model has one."""
        givers, takers = (self._entrances(step, handover.resource) for step in handover[:2])
        for giver, taker in product(givers, takers):
            if pair := self.pairs.get((giver, taker)):
                return pair.literal
            if pair := self.pairs.get((taker, giver)):
                return negated(pair.literal)
        return None

    def _entrances(self, step: int, resource: int) -> list[int]:
        return [h.entrance for h in self.holds.get(resource, ()) if step in h.steps] or [step]
