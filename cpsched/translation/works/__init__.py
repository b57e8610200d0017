"""Plans trains and engineering works together."""

from cpsched.translation.works.compiled import compile_works
from cpsched.translation.works.solve import solve_works

__all__ = ["compile_works", "solve_works"]
