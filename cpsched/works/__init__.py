"""Plans trains and engineering works together."""

from cpsched.works.compiled import compile_works
from cpsched.search.line import solve_line


def solve_works(railway, run, start_from):
    return solve_line(compile_works(railway), run, start_from)
