"""The published big-M formulations, solved with HiGHS or SCIP, as a rival to CP-SAT.

They are built from the problem's own data and share no code with the compiler or the checkers, so
equal optima are evidence that both sides are right.
"""

from functools import partial
from pathlib import Path
from typing import Any, Literal

from cpsched.base.errors import InputError
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.displib import DisplibProblem
from cpsched.domain.railway import Railway
from cpsched.domain.single_track import Line
from cpsched.models.milp.displib import DisplibMilp
from cpsched.models.milp.files import lp_lines, mps_lines, read_values
from cpsched.models.milp.formulation import Formulation, Scope, Unsupported
from cpsched.models.milp.program import Abandoned, Program
from cpsched.models.milp.railway.model import RailwayMilp
from cpsched.models.milp.single_track import SingleTrackMilp
from cpsched.models.milp.steps import Builder, Steps
from cpsched.parsers.files import write_atomic

__all__ = ["export", "read_solution", "solve"]

_FORMULATIONS: dict[type, Any] = {
    DisplibProblem: DisplibMilp,
    Line: SingleTrackMilp,
    Railway: RailwayMilp,
}
_WRITERS = {".mps": mps_lines, ".lp": lp_lines}


def solve(problem: object, run: Run, *, backend: Literal["highs", "scip"]) -> Result[Any]:
    """Solve within the run's limits. The caller checks the result."""
    return Steps(_builder(problem), run, backend).solve()


def export(problem: object, path: str | Path) -> None:
    """Write the whole problem's MILP as an `.mps` or `.lp` file."""
    writer = _WRITERS.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(f"a MILP is written as {' or '.join(_WRITERS)}", path)
    lines = writer(_whole(problem).program)
    write_atomic(Path(path), "".join(f"{line}\n" for line in lines).encode("ascii"))


def read_solution(problem: object, path: str | Path) -> Any:
    """Read what CPLEX, Gurobi, HiGHS or SCIP found for the file that `export` wrote."""
    model = _whole(problem)
    values = model.program.polish(read_values(model.program, Path(path)))
    if values is None:
        raise InputError(
            "these values do not solve this problem's MILP; export it with the same settings, "
            "and solve it with an integrality tolerance of 1e-6 or less",
            path,
        )
    return model.decode(values)


def _builder(problem: object) -> Builder[Any]:
    if type(problem) not in _FORMULATIONS:
        raise Unsupported(f"the MILP has no model of {type(problem).__name__.lower()} problems")
    return partial(_FORMULATIONS[type(problem)], problem)


def _whole(problem: object) -> Formulation[Any]:
    try:
        return _builder(problem)(Program(), Scope())
    except Abandoned as reason:
        raise Unsupported(str(reason)) from None
