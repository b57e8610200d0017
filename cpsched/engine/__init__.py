"""The anytime search on the core problem."""

from cpsched.engine.solve import solve_core

__all__ = ["solve_core"]
