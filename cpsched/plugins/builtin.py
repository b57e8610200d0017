"""The solvers that cpsched itself registers."""

from typing import Any

from cpsched.kinds import kind_of
from cpsched.models import milp
from cpsched.results import Result
from cpsched.run import Run


def cpsat(problem: Any, run: Run) -> Result[Any]:
    """The CP-SAT search."""
    return kind_of(problem).solve(problem, run, None)


def highs(problem: Any, run: Run) -> Result[Any]:
    """The published big-M formulations, on HiGHS."""
    return milp.solve(problem, run, backend="highs")


def scip(problem: Any, run: Run) -> Result[Any]:
    """The published big-M formulations, on SCIP."""
    return milp.solve(problem, run, backend="scip")
