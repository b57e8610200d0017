"""The solver interface.

A solver is a function `solve(problem, run) -> Result`, named in the entry-point group
`cpsched.solvers`. It tells `run.report` of each better objective or bound, ends when
`run.is_over()`, and returns `run.result(solution)`. It refuses a problem by raising `InputError`
with the name of the feature that it lacks.
"""

from importlib.metadata import entry_points

from cpsched.base.errors import InputError, SolverError
from cpsched.base.run import Run
from cpsched.solving.gate import Solver

__all__ = ["Run", "Solver", "load_solver", "solver_names"]

GROUP = "cpsched.solvers"


def solver_names() -> list[str]:
    """The installed solvers."""
    return sorted(entry_points(group=GROUP).names)


def load_solver(name: str) -> Solver:
    """An installed solver's function. Only its own package is imported."""
    found = {point.value: point for point in entry_points(group=GROUP, name=name)}
    if not found:
        raise InputError(f"there is no solver {name!r}; installed: {', '.join(solver_names())}")
    if len(found) > 1:
        raise InputError(f"several packages offer the solver {name!r}: {', '.join(sorted(found))}")
    (point,) = found.values()
    try:
        solver: Solver = point.load()
    except Exception as error:
        raise SolverError(f"the solver {name!r} cannot be loaded: {error!r}") from error
    if not callable(solver):
        raise SolverError(f"the solver {name!r} is not a function: {point.value}")
    return solver
