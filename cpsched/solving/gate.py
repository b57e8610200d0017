"""The gate between a solver and a user: no result passes without its checker's consent."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from attrs import evolve, frozen

from cpsched.base.cores import available_cores
from cpsched.base.errors import InputError, SolverError
from cpsched.base.kernels import SLOW_NOTE, is_compiled
from cpsched.base.results import Progress, Result, Status, Verdict
from cpsched.base.run import Run
from cpsched.solving.keeper import Keeper, Outputs
from cpsched.solving.kinds import kind_of
from cpsched.translation.deadline import OutOfTime

Solver = Callable[[Any, Run], Result[Any]]

_LEAST_TIDYING = 0.3
"""The seconds that tidying may take even after the time limit. They suffice for a small plan."""

_UNTIDY = "No time was left to tidy the plan, so trains may run early or wait at signals."


@frozen
class OwnSolver:
    """One of cpsched's solvers, with the steps that finish its result, as `Kind` describes them.

    `annotating` is the seconds that `annotate` should take.
    """

    solve: Solver
    tidy: Callable[[Any, Any, Run], Any]
    annotate: Callable[[Any, Result[Any]], Result[Any]]
    annotating: float = 0.0

    def __call__(self, problem: Any, run: Run) -> Result[Any]:
        return self.solve(problem, run)


def solve_checked(
    problem: object,
    run: Run,
    solver: Solver | None = None,
    start_from: object = None,
    outputs: Outputs | None = None,
    *,
    as_given: bool = False,
) -> tuple[Result[Any], Verdict | None]:
    """A result and the verdict on its solution. A result that fails raises `SolverError`.

    The solution is tidied, unless it is wanted `as_given`. A plugin's is judged before that too.
    The search ends soon enough for all this and the `outputs` to fit in the run's time limit.
    """
    kind, outputs = kind_of(problem), outputs or Outputs()
    steps = solver if isinstance(solver, OwnSolver) else kind
    check = partial(kind.check, problem)
    tidy = (lambda solution, _: solution) if as_given else partial(steps.tidy, problem)
    if solver is None:
        run.workers = min(run.workers, available_cores())
    estimate = 0.0 if as_given else kind.closing_seconds(problem)
    besides = solver.annotating if isinstance(solver, OwnSolver) else 0.0
    keeper = Keeper(run, check, outputs, tidy=tidy, estimate=estimate, besides=besides)
    with keeper:
        result = kind.solve(problem, run, start_from) if solver is None else solver(problem, run)
    if not isinstance(result, Result):
        raise SolverError(f"the solver returned {type(result).__name__}, not a Result")
    if result.solution is None:
        verdict = _judged(result, None)
    else:
        trusted = solver is None or solver is steps
        result, verdict = _tidied(
            result, run, tidy, check, keeper.tidying_deadline, trusted=trusted
        )
    if solver is None:
        result = explained(problem, run, result)
    result = steps.annotate(problem, result)
    notes = result.notes
    if not is_compiled("cpsched.engine.kernel"):
        notes += (SLOW_NOTE,)
    return evolve(result, seconds=run.seconds(), notes=notes), verdict


def _tidied(
    result: Result[Any],
    run: Run,
    tidy: Callable[[Any, Run], Any],
    check: Callable[[Any], Verdict],
    deadline: float,
    *,
    trusted: bool,
) -> tuple[Result[Any], Verdict | None]:
    """The solver's own solution stays, unless the checker passes the tidy one at no more cost.

    A `trusted` solver's is not checked if the tidy one bears out all that the result says.
    """
    given = None if trusted else _judged(result, check(result.solution))
    try:
        deadline = max(deadline, time.monotonic() + _LEAST_TIDYING)
        solution = tidy(result.solution, Run(deadline=deadline, strategy=run.strategy))
    except OutOfTime:
        solution, result = result.solution, evolve(result, notes=(*result.notes, _UNTIDY))
    if solution is result.solution:
        return result, given or _judged(result, check(solution))
    verdict = check(solution)
    if not _fault(result, verdict):
        return evolve(result, solution=solution), verdict
    given = given or _judged(result, check(result.solution))
    old, new = result.objective, verdict.objective
    if not verdict.valid or old is None or new is None or not is_below(new, old):
        return result, given
    if result.status is Status.OPTIMAL:
        raise SolverError(f"the solver calls {old} optimal, but a valid schedule costs {new}")
    run.report(new, source="tidying")
    proven = result.bound is not None and same_value(result.bound, new)
    result = evolve(
        result,
        status=Status.OPTIMAL if proven else result.status,
        solution=solution,
        objective=new,
        best_solution_seconds=run.seconds(),
        history=(*result.history, Progress(run.seconds(), new, result.bound, "tidying")),
        notes=(*result.notes, f"Tidying the plan lowered its cost from {old:,.0f} to {new:,.0f}."),
    )
    return result, _judged(result, verdict)


def _judged(result: Result[Any], verdict: Verdict | None) -> Verdict | None:
    if fault := _fault(result, verdict):
        raise SolverError(fault)
    return verdict


def explained(problem: object, run: Run, result: Result[Any]) -> Result[Any]:
    """The result, with the cause in its notes if it proves the problem infeasible."""
    if result.status is not Status.INFEASIBLE:
        return result
    return evolve(result, notes=(*result.notes, *kind_of(problem).explain(problem, run)))


def require_valid_start(problem: object, solution: object, file: object = None) -> Verdict:
    """Refuse to resume from a schedule that breaks a rule."""
    verdict = kind_of(problem).check(problem, solution)
    if not verdict.valid:
        cause = f"cannot start from an invalid solution: {verdict.violations[0].message}"
        raise InputError(cause, file)
    return verdict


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
