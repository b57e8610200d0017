"""The solvers that cpsched itself registers."""

from typing import Any

from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.models import milp
from cpsched.solving.kinds import kind_of


def cpsat(problem: Any, run: Run) -> Result[Any]:
    """The CP-SAT search."""
    return kind_of(problem).solve(problem, run, None)


def highs(problem: Any, run: Run) -> Result[Any]:
    """The published big-M formulations, on HiGHS."""
    return milp.solve(problem, run, backend="highs")


def scip(problem: Any, run: Run) -> Result[Any]:
    """The published big-M formulations, on SCIP."""
    return milp.solve(problem, run, backend="scip")
