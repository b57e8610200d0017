"""Runs CP-SAT so that it can be stopped at any moment."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from cpsched.base.errors import SolverError

GUIDED_SEARCH = cp_model.PARTIAL_FIXED_SEARCH
"""The value of `search_branching` with which CP-SAT follows the search strategy, then its own."""

_POLL_SECONDS = 0.01


class Answer(NamedTuple):
    """How a solve ended. `proven` means optimal, or infeasible if there are no `values`."""

    values: list[int] | None
    bound: float
    proven: bool
    deterministic_time: float


class _Callback(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Sequence[int]], bool]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        if not self._on_solution(list(self.response_proto.solution)):
            self.stop_search()


def run_solver(
    model: cp_model.CpModel,
    parameters: Mapping[str, Any],
    should_stop: Callable[[], bool],
    on_solution: Callable[[Sequence[int]], bool] | None = None,
    on_bound: Callable[[float], None] | None = None,
) -> Answer:
    """Solve until done or told to stop. `on_solution` returns whether to go on.

    CP-SAT runs in a thread with its own signal handling off, so Ctrl-C reaches Python.
    """
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    solver.parameters.absolute_gap_limit = 0  # Beyond 2^53, a gap can vanish in rounding.
    for name, value in parameters.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    solver.best_bound_callback = on_bound
    outcome: list[Any] = []
    done = threading.Event()

    def solve() -> None:
        try:
            outcome.append(solver.solve(model, _Callback(on_solution) if on_solution else None))
        except Exception as error:
            outcome.append(error)
        finally:
            done.set()

    threading.Thread(target=solve).start()
    try:
        while not done.wait(_POLL_SECONDS) and not should_stop():
            pass
    finally:
        while not done.is_set():
            solver.stop_search()
            done.wait(_POLL_SECONDS)
    status = outcome[0]
    if isinstance(status, Exception):
        raise status
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {model.validate() or solver.solution_info()}")
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Answer(
        values=list(solver.response_proto.solution) if found else None,
        bound=math.inf if status == cp_model.INFEASIBLE else solver.best_objective_bound,
        proven=status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        deterministic_time=solver.response_proto.deterministic_time,
    )
