"""The gate between a solver and a user: no result passes without its checker's consent."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from attrs import evolve

from cpsched.base.cores import available_cores
from cpsched.base.errors import InputError, SolverError
from cpsched.base.kernels import SLOW_NOTE, is_compiled
from cpsched.base.results import Result, Status, Verdict
from cpsched.base.run import Run
from cpsched.solving.keeper import Keeper, Outputs
from cpsched.solving.kinds import kind_of

Solver = Callable[[Any, Run], Result[Any]]


def solve_checked(
    problem: object,
    run: Run,
    solver: Solver | None = None,
    start_from: object = None,
    outputs: Outputs | None = None,
) -> tuple[Result[Any], Verdict | None]:
    """A result and the verdict on its solution. A result that fails raises `SolverError`.

    The search ends soon enough for the check and the `outputs` to fit in the run's time limit.
    """
    kind, outputs = kind_of(problem), outputs or Outputs()
    if solver is None:
        run.workers = min(run.workers, available_cores())
    known = kind.check(problem, start_from).objective if start_from and outputs.save else None
    with Keeper(run, partial(kind.check, problem), outputs, known):
        result = kind.solve(problem, run, start_from) if solver is None else solver(problem, run)
    if not isinstance(result, Result):
        raise SolverError(f"the solver returned {type(result).__name__}, not a Result")
    verdict = None if result.solution is None else kind.check(problem, result.solution)
    if fault := _fault(result, verdict):
        raise SolverError(fault)
    if solver is None:
        result = explained(problem, run, result)
    notes = result.notes
    if not is_compiled("cpsched.engine.kernel"):
        notes += (SLOW_NOTE,)
    return evolve(result, seconds=run.seconds(), notes=notes), verdict


def explained(problem: object, run: Run, result: Result[Any]) -> Result[Any]:
    """The result, with the cause in its notes if it proves the problem infeasible."""
    if result.status is not Status.INFEASIBLE:
        return result
    return evolve(result, notes=(*result.notes, *kind_of(problem).explain(problem, run)))


def require_valid_start(problem: object, solution: object, file: object = None) -> None:
    """Refuse to resume from a schedule that breaks a rule."""
    verdict = kind_of(problem).check(problem, solution)
    if not verdict.valid:
        cause = f"cannot start from an invalid solution: {verdict.violations[0].message}"
        raise InputError(cause, file)


def same_value(first: float, second: float) -> bool:
    """Whether two objectives differ by no more than rounding."""
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-4)


def is_below(first: float, second: float) -> bool:
    """Whether one objective is lower than another by more than rounding."""
    return first < second and not same_value(first, second)


def _fault(result: Result[Any], verdict: Verdict | None) -> str | None:
    if (verdict is not None) != (result.status in (Status.OPTIMAL, Status.FEASIBLE)):
        return f"the status is {result.status}, with {'a' if verdict else 'no'} solution"
    if verdict is None:
        return None
    if not verdict.valid:
        first = verdict.violations[0]
        return f"the schedule fails its check ({first.rule}): {first.message}"
    claimed, checked = result.objective, verdict.objective
    if claimed is None or checked is None or not same_value(claimed, checked):
        return f"the solver's objective is {claimed}, but the checker's is {checked}"
    if result.bound is not None and is_below(checked, result.bound):
        return f"the bound {result.bound} is above the objective {checked}"
    return None
