"""The best plan so far, from whichever part of the solver."""

import math
from collections.abc import Callable

from attrs import evolve

from cpsched.base.errors import SolverError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.checkers.depot import check_plan
from cpsched.domain.depot import Depot, DepotPlan


class BestPlan:
    """Starts with the given plan, or with the one that leaves every train out."""

    def __init__(self, depot: Depot, run: Run, start_from: DepotPlan | None) -> None:
        self.depot, self.run = depot, run
        self.cost = math.inf
        self._plan: Callable[[], DepotPlan] = DepotPlan
        self.offer(DepotPlan(), "empty plan")
        if start_from is not None:
            self.offer(start_from, "start")

    @property
    def is_optimal(self) -> bool:
        """Whether the bound has reached the cost."""
        bound = self.run.history[-1].bound
        return self.cost <= (bound or 0.0)

    def offer(self, plan: DepotPlan, source: str) -> None:
        """Check and price a plan, and keep it if it is the best."""
        verdict = check_plan(self.depot, plan)
        if verdict.objective is None or not verdict.valid:
            raise SolverError(f"the {source} gave an invalid plan: {verdict.violations[0].message}")
        self.promise(verdict.objective, lambda: plan, source)

    def promise(self, cost: float, plan: Callable[[], DepotPlan], source: str) -> None:
        """Keep a plan of known cost if it is the best. It is written out only if it stays so."""
        if cost < self.cost:
            self.cost, self._plan = cost, plan
            self.run.report(cost, source=source)
            self.run.keep(cost, plan)

    def result(self) -> Result[DepotPlan]:
        """The outcome of the run, with what it covers in words."""
        with collector_paused():
            depot, plan = self.depot, self._plan()
        unused = sum(name not in plan.schedules for name in depot.initial_trains)
        left_out = sum(arrival.train not in plan.schedules for arrival in depot.arrivals.values())
        notes = [
            f"Left out: {left_out:,} of {len(depot.arrivals):,} arrivals, "
            f"{len(depot.departures) - len(plan.departures):,} of {len(depot.departures):,} "
            f"departures and {unused} of {len(depot.initial_trains)} initial trains."
        ]
        if depot.uncovered_cost_assumed:
            notes.append(f"The instance has no uncovCost; {depot.costs.uncovered:g} was used.")
        if self.is_optimal:
            self.run.report(bound=self.cost)
            self.run.history[-1] = evolve(self.run.history[-1], bound=self.cost)
        return self.run.result(plan, notes=tuple(notes))
