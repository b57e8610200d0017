"""Solves a formulation in steps, each of which starts the next."""

import math
import time
from collections.abc import Callable, Iterator
from itertools import product
from typing import Generic

from cpsched.base.errors import SolverError
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.models.milp.backend import BACKENDS, Message, Task, messages, warm_up
from cpsched.models.milp.formulation import Formulation, S, Scope, Unsupported
from cpsched.models.milp.program import Abandoned, Program

Builder = Callable[[Program, Scope], Formulation[S]]

FIRST_STEP_SECONDS = 60
SLACKS = (300, 1200, 4800)
_WHOLE_GAP = 0.99
"""Objectives are whole numbers, so a smaller gap than 1 is a proof."""


class Steps(Generic[S]):
    """The two-step start of Pellegrini et al. (2014, §6), with narrow time windows.

    The first step keeps the timetable's routes, and ends after a third of the time or a minute,
    once it has a solution. The next frees the routes. Both keep events near their unhindered
    times, which leaves few orders to decide. The last step is the whole problem, with windows and
    big-M values as small as the best cost so far allows. Only a whole problem gives bounds.
    """

    def __init__(self, build: Builder[S], run: Run, backend: str) -> None:
        self._build = build
        self._run = run
        self._backend = backend
        self._deadline = min(run.deadline, time.monotonic() + run.work_limit)
        self._best: S | None = None
        self._cost: float | None = None
        self._infeasible = False
        self._settled = False
        self._routes_cut = False
        self._doubt: str | None = None

    def solve(self) -> Result[S]:
        """Run the steps."""
        notes: tuple[str, ...] = ()
        try:
            self._find_first()
            self._step(Scope(cutoff=self._cost), 1, 1)
        except Abandoned as reason:
            notes = (str(reason),)
        if self._doubt:
            notes += (f"The MILP can prove nothing about this problem: {self._doubt}.",)
        return self._run.result(self._best, infeasible=self._infeasible, notes=notes)

    def _find_first(self) -> None:
        """Widen the windows until they hold a solution, then free the routes."""
        for fixed_routes, slack in product((True, False), SLACKS):
            self._step(Scope(fixed_routes=fixed_routes, slack=slack), 1 / 3, 1 / 2)
            if self._best is not None:
                if fixed_routes and self._routes_cut:
                    self._step(Scope(slack=slack, cutoff=self._cost), 1 / 2, 1 / 2)
                return
            if slack == SLACKS[-1] and not self._routes_cut:
                return

    def _left(self) -> float:
        return min(self._run.time_left(), max(0.0, self._deadline - time.monotonic()))

    def _step(self, scope: Scope, share: float, patience: float) -> None:
        """Solve one scope for a share of the time left, or up to `patience` with no solution."""
        if self._settled or self._left() <= 0:
            return
        warm_up(self._backend, self._run.workers)
        model = self._build(Program(lambda: self._left() <= 0), scope)
        now, left = time.monotonic(), self._left()
        soon, late = now + min(share * left, FIRST_STEP_SECONDS), now + patience * left
        self._routes_cut |= model.routes_cut
        doubt = model.program.too_large()
        if not model.partial:
            if doubt and self._best is None:
                raise Unsupported(f"the MILP cannot solve this problem exactly: {doubt}")
            self._settled, self._doubt = True, doubt
            soon = late = math.inf
        elif doubt:
            return

        def give_up() -> bool:
            return self._left() <= 0 or time.monotonic() > (late if self._best is None else soon)

        for message in self._messages(model, give_up):
            self._take(model, message)

    def _messages(self, model: Formulation[S], give_up: Callable[[], bool]) -> Iterator[Message]:
        program = model.program
        if not program.names:
            feasible = program.polish([]) is not None
            return iter([Message(values=[], bound=0) if feasible else Message(infeasible=True)])
        decisions = None if self._best is None else model.encode(self._best)
        unit = program.cost_unit()
        task = Task(
            upper=program.upper,
            integer=program.integer,
            costs={variable: price / unit for variable, price in program.objective.terms.items()},
            rows=program.rows,
            columns=program.columns,
            factors=program.factors,
            row_lower=program.row_lower,
            row_upper=program.row_upper,
            start=None if decisions is None else program.complete(decisions),
            backend=self._backend,
            threads=self._run.workers,
            seed=self._run.seed,
            seconds=self._left(),
            gap=_WHOLE_GAP,
        )
        return messages(task, give_up)

    def _take(self, model: Formulation[S], message: Message) -> None:
        source = BACKENDS[self._backend]
        objective = model.program.objective
        values = None if message.values is None else model.program.polish(message.values)
        if values is not None:
            cost = round(objective.value(values))
            if self._cost is None or cost < self._cost:
                best = model.decode(values)
                self._best, self._cost = best, cost
                self._run.report(cost, source=source)
                self._run.keep(cost, lambda: best)
        if model.partial or self._doubt:
            return
        if message.infeasible:
            if self._best is not None:
                raise SolverError(f"{source} calls a problem infeasible that has a solution")
            self._infeasible = True
        if message.bound is not None and math.isfinite(message.bound):
            units = math.ceil(message.bound - (1 - _WHOLE_GAP) / 2)
            bound = units * model.program.cost_unit() + round(objective.constant)
            known = math.inf if self._cost is None else self._cost
            self._run.report(bound=min(bound, known), source=source)
