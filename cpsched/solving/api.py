"""The calls that `cpsched` exports. Each serves every kind of problem."""

import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from cpsched.base.errors import InputError
from cpsched.base.results import Progress, Result, Verdict
from cpsched.base.settings import start_run
from cpsched.parsers.detect import read_problem
from cpsched.parsers.files import write_atomic
from cpsched.solving import examples
from cpsched.solving.gate import Solver, require_valid_start, solve_checked
from cpsched.solving.kinds import is_solution, kind_of, kind_of_problem

if TYPE_CHECKING:
    from cpsched.domain.depot import Depot, DepotPlan
    from cpsched.domain.displib import DisplibProblem, DisplibSolution
    from cpsched.domain.railway import Plan, Railway
    from cpsched.domain.single_track import Line, LinePlan

Problem: TypeAlias = "DisplibProblem | Railway | Line | Depot"
Solution: TypeAlias = "DisplibSolution | Plan | LinePlan | DepotPlan"
StrPath: TypeAlias = str | os.PathLike[str]


def read(path: StrPath) -> Problem:
    """Read a problem from a file or a folder, in any supported format.

    Bad input raises `InputError`. What the reader assumed or ignored comes as an `InputWarning`.
    """
    return read_problem(Path(path))


def example(name: str) -> Problem:
    """A bundled example. `cpsched example` lists their names."""
    return read_problem(examples.problem_path(examples.find(name)))


@overload
def read_solution(path: StrPath, problem: "DisplibProblem") -> "DisplibSolution": ...
@overload
def read_solution(path: StrPath, problem: "Railway") -> "Plan": ...
@overload
def read_solution(path: StrPath, problem: "Line") -> "LinePlan": ...
@overload
def read_solution(path: StrPath, problem: "Depot") -> "DepotPlan": ...
def read_solution(path: StrPath, problem: Problem) -> Any:
    """Read a solution of a problem, without checking it."""
    return kind_of_problem(problem).read_solution(problem, Path(path))


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    strategy: str = "auto",
    solver: str | Solver = "cpsat",
    start_from: "Solution | None" = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result[Any]:
    """Find the best schedule within the limits. A returned solution has passed its checker.

    Args:
        time_limit: Seconds for the call, with its final check: 60 by default, or no limit if
            `work_limit` is given.
        work_limit: Units of work, each about a second on one core. With one worker and no time
            limit, equal seeds give equal results.
        workers: Cores to use; by default all, within a container's CPU quota.
        seed: Seeds every random choice.
        strategy: How to search, as `cpsched solve --strategy`.
        solver: The name of an installed solver, or a solver function.
        start_from: A valid solution to improve on.
        on_progress: Called with each better objective or bound.
        stop: Set it, from any thread, to end the search with its best solution.
    """
    run = start_run(
        time_limit=time_limit,
        work_limit=work_limit,
        workers=workers,
        seed=seed,
        strategy=strategy,
        stop=stop,
        on_progress=on_progress,
    )
    kind_of_problem(problem, start_from).validate(problem)
    if start_from is not None:
        require_valid_start(problem, start_from)
    if solver == "cpsat":
        return solve_checked(problem, run, start_from=start_from)[0]
    if start_from is not None:
        raise InputError("only the cpsat solver can start from a solution")
    if isinstance(solver, str):
        from cpsched.solving.plugins import load_solver

        solver = load_solver(solver)
    return solve_checked(problem, run, solver)[0]


def check(problem: Problem, solution: "Solution | None" = None) -> Verdict:
    """Check a solution against every rule, or the problem's own timetable if there is none."""
    kind = kind_of_problem(problem, solution)
    kind.validate(problem)
    return kind.check(problem, solution)


def write(value: "Problem | Solution", path: StrPath) -> None:
    """Write a problem or a solution in one step. The suffix chooses among the kind's forms."""
    kind, target = kind_of(value), Path(path)
    dump = kind.dump_solution if is_solution(value) else kind.dump_problem
    write_atomic(target, dump(value, target.suffix.lower()))
