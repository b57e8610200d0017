"""Solves the railway that one choice leaves, and keeps the best plan of all choices."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from attrs import define, evolve

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result, Status
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.railway.orders import reversed_orders
from cpsched.domain.railway.service import as_run, fitting, service
from cpsched.translation.measures.holding import holding_back
from cpsched.translation.measures.options import Options
from cpsched.translation.measures.selection import Choice, Pair
from cpsched.translation.phase import Phase
from cpsched.translation.whole_railway import solve_railway

_LEAST_WORK = 0.02
"""The work that a trial counts for if it ends before its limit."""


@define(kw_only=True, eq=False)
class _Priced(Phase):
    """The whole run hears of each objective with the choice's prices, which `total` adds.

    The phase ends once its bound shows that it cannot get below `cutoff`, or `polishing` seconds
    after its first plan.
    """

    total: Callable[[float], float]
    cutoff: float
    polishing: float

    def time_left(self) -> float:
        bound = self.history[-1].bound if self.history else None
        beaten = bound is not None and self.total(bound) >= self.cutoff
        return 0.0 if beaten else Phase.time_left(self)

    def report(
        self, objective: float | None = None, bound: float | None = None, source: str = ""
    ) -> None:
        Run.report(self, objective, bound, source)
        if objective is not None:
            self.deadline = min(self.deadline, time.monotonic() + self.polishing)
            self.whole.report(self.total(objective), source="measures")

    def keep(self, objective: float, build: Callable[[], Any]) -> None:
        Phase.keep(self, self.total(objective), build)


class Trials:
    """`bounds` has what is proven of each choice that was tried, with its prices.

    Unless it `explains`, no time goes into notes on what the works do.
    """

    def __init__(self, options: Options, run: Run, guide: Plan | None, *, explains: bool) -> None:
        self._explains = explains
        self._options, self._railway, self._run = options, options.railway, run
        self._guide = guide
        self._prices = cache(options.prices)
        self.choice = Choice()
        self.best: Plan | None = None
        self.objective = math.inf
        self.notes: tuple[str, ...] = ()
        self.bounds: dict[Choice, float] = defaultdict(float)
        self.plans: dict[Choice, Plan] = {}

    def total(self, choice: Choice, objective: float) -> float:
        """The objective of a service, with the prices of the choice that leaves it."""
        prices = [*self._prices(choice.measures)]
        prices += [self._railway.rules.order_change_cost] * len(choice.released)
        join = max if self._railway.rules.goal == "max_delay" else sum
        return join([objective, *prices])

    def resume(self, plan: Plan) -> None:
        """Take a valid plan as the first."""
        choice = Choice(plan.measures, self._reversed(*as_run(self._railway, plan)))
        self.plans[choice] = plan
        self.attempt(choice, 1, first_only=True)

    def attempt(
        self,
        choice: Choice,
        share: float,
        *,
        first_only: bool = False,
        polishing: float = math.inf,
        guide: Plan | None = None,
    ) -> None:
        """Solve with a share of the effort left, from the choice's best plan if it has one.

        A `guide` must have the choice's measures.
        """
        run = self._run
        self.bounds[choice] = max(self.bounds[choice], self.total(choice, 0))
        try:
            with collector_paused():
                running = service(self._railway, choice.measures)
                if choice.measures and (errors := running.network.route_errors()):
                    raise errors[0]
        except InputError:  # The turns form a circle, or a portion has no route.
            self.bounds[choice] = math.inf
            return
        phase = _Priced.of(
            run,
            deadline=time.monotonic() + share * run.time_left() if share < 1 else math.inf,
            total=lambda objective: self.total(choice, objective),
            cutoff=math.inf if choice in self.plans else self.objective,
            polishing=polishing,
            finish=lambda plan: self._with_measures(choice, running, plan),
        )
        allowed = phase.work_limit = share * run.work_limit
        result = self._solve(running, choice, phase, guide, first_only=first_only)
        if math.isfinite(allowed):
            early = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
            early |= first_only and result.solution is not None
            run.work_limit -= min(allowed, _LEAST_WORK) if early else allowed
        bound = math.inf if result.status is Status.INFEASIBLE else result.bound or 0
        self.bounds[choice] = max(self.bounds[choice], self.total(choice, bound))
        if result.solution is not None and result.objective is not None:
            used = choice._replace(released=self._reversed(running, result.solution))
            plan = self._with_measures(choice, running, result.solution)
            self.plans[choice] = plan
            self._offer(used, plan, self.total(used, result.objective), result.notes)

    def _solve(
        self,
        running: Railway,
        choice: Choice,
        phase: _Priced,
        given: Plan | None,
        *,
        first_only: bool,
    ) -> Result[Plan]:
        if running.rules.order_change_cost:
            orders = running.announced_orders
            kept = [at for at in orders if frozenset((at.first, at.second)) not in choice.released]
            running = evolve(running, orders=[*running.orders, *kept])
        known = self.plans.get(choice)
        guide = known or given or self._guide
        with collector_paused():
            guide = guide and fitting(running, guide)
            is_apt = known or given or not choice.measures
            guide = guide if is_apt else holding_back(running, guide)
        start = guide if known else None
        explains = self._explains and math.isinf(phase.polishing)
        return solve_railway(
            running, phase, start, guide=guide, first_only=first_only, explains=explains
        )

    def _offer(self, choice: Choice, plan: Plan, objective: float, notes: Sequence[str]) -> None:
        if objective < self.objective or (objective == self.objective and choice == self.choice):
            self.choice, self.best, self.objective = choice, plan, objective
            self.plans[choice], self.notes = plan, tuple(notes)
            self._run.report(objective, source="measures")
            self._run.keep(objective, lambda: plan)

    def _with_measures(self, choice: Choice, running: Railway, plan: Plan) -> Plan:
        gone = [at.train for at in choice.measures.cuts if at.train not in running.network.trains]
        return evolve(plan, dropped=[*plan.dropped, *gone], measures=choice.measures)

    def _reversed(self, running: Railway, plan: Plan) -> frozenset[Pair]:
        orders = running.announced_orders if running.rules.order_change_cost else ()
        return frozenset(
            frozenset((at.first, at.second)) for at in reversed_orders(running, plan, orders)
        )
