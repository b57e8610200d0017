"""The whole depot problem as one CP-SAT model, for a handful of trains."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from attrs import asdict
from ortools.sat.python import cp_model

from cpsched.base.run import Run
from cpsched.domain.depot import Depot, DepotPlan
from cpsched.models.cpsat.solver import run_solver
from cpsched.models.depot.convoys import Convoys
from cpsched.models.depot.decoding import Decoder
from cpsched.models.depot.paths import Paths, TooLargeError
from cpsched.models.depot.resources import Resources
from cpsched.models.depot.schedules import Schedules
from cpsched.models.depot.strategy import add_lifo_strategy
from cpsched.models.depot.variables import Variables

MAX_SCALE = 10**6
MAX_OBJECTIVE = 2**52


class Outcome(NamedTuple):
    """How a solve ended. `bound` holds for this model; `work` is in the run's units."""

    bound: float
    finished: bool
    work: float


class WholeModel:
    """See `Variables` for `stays` and `relaxed`."""

    def __init__(
        self, depot: Depot, paths: Paths, stays: int, *, relaxed: bool, lifo: bool
    ) -> None:
        self.variables = variables = Variables(depot, paths, stays, relaxed=relaxed)
        self.lifo = lifo
        Schedules(variables)
        self.convoys = Convoys(variables)
        Resources(variables, self.convoys)
        weights = {name: Fraction(str(cost)) for name, cost in asdict(depot.costs).items()}
        self.scale = math.lcm(*(weight.denominator for weight in weights.values()))
        amounts = 4 * variables.horizon + variables.most_distance + variables.most_hours
        largest = max(weights.values()) * self.scale * amounts * len(variables.stays)
        if self.scale > MAX_SCALE or largest > MAX_OBJECTIVE:
            raise TooLargeError("costs too large or too fine for whole numbers")
        self.cost = sum(
            int(weights[name] * self.scale) * amount for name, amount in variables.costs
        )
        variables.model.minimize(self.cost)
        if lifo:
            add_lifo_strategy(variables, self.convoys)

    def solve(self, run: Run, below: float, on_plan: Callable[[DepotPlan], None]) -> Outcome:
        """Look for solutions that cost less than `below`. A relaxed model gives no plans."""
        variables = self.variables
        variables.model.add(self.cost < round(below * self.scale))
        parameters: dict[str, Any] = {"num_workers": run.workers, "random_seed": run.seed % 2**31}
        if math.isfinite(run.work_limit):
            parameters["max_deterministic_time"] = max(0.0, run.work_limit)
        if not self.lifo:
            parameters["search_branching"] = cp_model.AUTOMATIC_SEARCH
        elif run.workers == 1:
            parameters["search_branching"] = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
        else:
            parameters["subsolvers"] = ["quick_restart_no_lp", "default_lp", "core", "fixed"]

        def found(values: Any) -> bool:
            on_plan(Decoder(variables, self.convoys, values).plan())
            return True

        answer = run_solver(
            variables.model, parameters, run.is_over, None if variables.relaxed else found
        )
        bound = min(below, round(answer.bound / self.scale, 6))
        return Outcome(bound, answer.proven, answer.deterministic_time)
