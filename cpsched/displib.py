"""Dispatching problems and solutions as DISPLIB states them (Kloster et al., 2025).

Trains and operations refer to each other by position. Times are whole seconds.
"""

from cpsched.domain.displib import (
    DelayCost,
    DisplibProblem,
    DisplibSolution,
    Event,
    Operation,
    ResourceUse,
)

__all__ = ["DelayCost", "DisplibProblem", "DisplibSolution", "Event", "Operation", "ResourceUse"]
