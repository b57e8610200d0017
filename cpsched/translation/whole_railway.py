"""Compiles any railway, with or without works."""

from cpsched.base.memory import collector_paused
from cpsched.domain.railway import Plan, Railway
from cpsched.translation.compiled import Compiled
from cpsched.translation.railway import CompiledRailway


def compile_railway(problem: Railway) -> Compiled[Plan]:
    """The railway in core form, with every route that its trains may take."""
    if problem.works:
        from cpsched.translation.works import compile_works

        return compile_works(problem)
    with collector_paused():
        return CompiledRailway(problem)
