"""The anytime search on the core problem."""

from cpsched.search.engine import solve_core

__all__ = ["solve_core"]
