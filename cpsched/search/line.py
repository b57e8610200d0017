"""Solves a line problem through its core form."""

from typing import TypeVar

from cpsched.kinds.base import Compiled
from cpsched.results import Result, Status
from cpsched.run import Run
from cpsched.search.engine import solve_core

S = TypeVar("S")


def solve_line(compiled: Compiled[S], run: Run, start_from: S | None = None) -> Result[S]:
    """The engine's result in the user's terms."""
    start = None if start_from is None else compiled.encode(start_from)
    result = solve_core(compiled.problem, run, start)
    solution = None if result.solution is None else compiled.decode(result.solution)
    return run.result(solution, infeasible=result.status is Status.INFEASIBLE, notes=result.notes)
