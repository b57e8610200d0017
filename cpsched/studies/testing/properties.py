"""What must hold of any solver on any problem. Each property raises `AssertionError` if it fails.

A heuristic is held only to what it claims: its schedules are valid, and no schedule that is found
for an equal or a stricter problem beats its bound.
"""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from cpsched.base.errors import InputError, SolverError
from cpsched.base.results import Result, Status
from cpsched.base.settings import start_run
from cpsched.domain.depot import Depot
from cpsched.domain.displib import DisplibProblem
from cpsched.domain.railway import Railway
from cpsched.solving import api
from cpsched.solving.gate import Solver, is_below, solve_checked
from cpsched.solving.kinds import kind_of
from cpsched.solving.plugins import load_solver
from cpsched.studies.testing import bodies, corruptions, variants

Property: TypeAlias = Callable[[Any, str | Solver], None]

TIME_LIMIT = 10.0
SHIFT = 86_400 + 37


def passes_checker(problem: Any, solver: str | Solver = "cpsat") -> None:
    """The schedule is valid, costs what the solver says, and is not below the bound."""
    _solve(problem, solver)


def bodies_stay_apart(problem: Any, solver: str | Solver = "cpsat") -> None:
    """On a railway, no two trains are ever on one section, and none is in a closure."""
    plan = _solve(problem, solver).solution if isinstance(problem, Railway) else None
    if plan is not None and (found := bodies.collisions(problem, plan)):
        raise AssertionError(found[0])


def agrees_with(reference: str | Solver) -> Property:
    """The property that neither solver's schedule refutes the other's proof or bound."""

    def agrees(problem: Any, solver: str | Solver = "cpsat") -> None:
        name = getattr(reference, "__name__", reference)
        _require_equal(_solve(problem, solver), _solve(problem, reference), f"by {name}")

    return agrees


def ignores_time_shift(problem: Any, solver: str | Solver = "cpsat") -> None:
    """The same problem a day later has the same optimum."""
    if found := variants.shifted(problem, SHIFT):
        later, added = found
        _require_equal(_solve(problem, solver), _solve(later, solver), "a day later", added)


def ignores_names_and_order(problem: Any, solver: str | Solver = "cpsat") -> None:
    """Renaming and reordering the trains leaves the optimum unchanged."""
    renamed = variants.renamed(problem)
    _require_equal(_solve(problem, solver), _solve(renamed, solver), "with the trains renamed")


def freedom_never_hurts(problem: Any, solver: str | Solver = "cpsat") -> None:
    """More routes, variable dwell, sectional release or a wider works window cost nothing."""
    for freedom, without, granted in variants.freedoms(problem):
        if without != granted:
            strict, loose = _solve(without, solver), _solve(granted, solver)
            if is_below(_ceiling(strict), _floor(loose)):
                raise AssertionError(f"{_words(strict)}, but {_words(loose)} with {freedom}")


def round_trips(problem: Any, solver: str | Solver = "cpsat") -> None:
    """The problem and its solution read back unchanged from each of their file forms."""
    solution = _solve(problem, solver).solution
    with tempfile.TemporaryDirectory() as folder:
        for suffix in problem_suffixes(problem):
            api.write(problem, path := Path(folder, f"problem{suffix}"))
            if api.read(path) != problem:
                raise AssertionError(f"the problem changes when it is written as {suffix}")
        if solution is None:
            return
        for suffix in _solution_suffixes(problem):
            api.write(solution, path := Path(folder, f"solution{suffix}"))
            if api.read_solution(path, problem) != solution:
                raise AssertionError(f"the solution changes when it is written as {suffix}")


def corruption_is_caught(problem: Any, solver: str | Solver = "cpsat") -> None:
    """The checker rejects each spoiled schedule, and each hurried one that would beat the bound."""
    result, check = _solve(problem, solver), kind_of(problem).check
    if result.solution is None:
        return
    for change, spoiled in corruptions.broken(problem, result.solution):
        if check(problem, spoiled).valid:
            raise AssertionError(f"the checker accepts a schedule in which {change}")
    for train, spoiled in corruptions.hurried(problem, result.solution):
        verdict = check(problem, spoiled)
        if verdict.valid and is_below(verdict.objective or 0, _floor(result)):
            raise AssertionError(
                f"{_words(result)}, but with {train} a second earlier it is {verdict.objective}"
            )


def problem_suffixes(problem: object) -> tuple[str, ...]:
    """The file forms of a problem, the most readable first."""
    if isinstance(problem, DisplibProblem):
        return (".json",)
    return (".csv", ".zip") if isinstance(problem, Depot) else (".toml", ".json")


def _solution_suffixes(problem: object) -> list[str]:
    """The forms that can be read back. For all but a depot, CSV is only an export."""
    suffixes = kind_of(problem).solution_suffixes
    return [suffix for suffix in suffixes if suffix != ".csv" or isinstance(problem, Depot)]


class Refused(InputError):
    """A solver declined a problem."""


def _solve(problem: Any, solver: str | Solver) -> Result[Any]:
    try:
        if solver == "cpsat":
            return api.solve(problem, time_limit=TIME_LIMIT, workers=1)
        kind_of(problem).validate(problem)
        function = load_solver(solver) if isinstance(solver, str) else solver
        run = start_run(time_limit=TIME_LIMIT, workers=1)
        return solve_checked(problem, run, function, as_given=True)[0]
    except SolverError as error:
        raise AssertionError(str(error)) from error
    except InputError as error:
        raise Refused(error.cause, error.file, error.place) from error


def _floor(result: Result[Any]) -> float:
    """What the result proves that no schedule beats."""
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return _ceiling(result)
    return -math.inf if result.bound is None else result.bound


def _ceiling(result: Result[Any]) -> float:
    return math.inf if result.objective is None else result.objective


def _require_equal(first: Result[Any], second: Result[Any], how: str, added: int = 0) -> None:
    if is_below(_ceiling(first) + added, _floor(second)) or is_below(
        _ceiling(second), _floor(first) + added
    ):
        shift = f" (the shift adds {added})" if added else ""
        raise AssertionError(f"{_words(first)}, but {_words(second)} {how}{shift}")


def _words(result: Result[Any]) -> str:
    return f"{result.status} (objective {result.objective}, bound {result.bound})"
