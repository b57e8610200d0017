"""The solver interface.

A solver is a function `solve(problem, run) -> Result`, named in the entry-point group
`cpsched.solvers`. It tells `run.report` of each better objective or bound, ends when
`run.is_over()`, and returns `run.result(solution)`. It refuses a problem by raising `InputError`
with the name of the feature that it lacks.
"""

from cpsched.solving.plugins import Run, Solver, load_solver, solver_names

__all__ = ["Run", "Solver", "load_solver", "solver_names"]
