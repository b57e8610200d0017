"""Says why a line problem has no plan."""

from cpsched import core
from cpsched.explain.reduction import find_cause
from cpsched.explain.wording import describe
from cpsched.run import Run

__all__ = ["explain"]


def explain(problem: core.Problem, run: Run) -> tuple[str, ...]:
    """Lines that name a small set of jobs and conditions, proven unable to hold together.

    It keeps to the run's limits, and says so if they cut it short. A problem that has a schedule
    gets no lines.
    """
    cause = find_cause(problem, run)
    return () if cause is None else describe(problem, cause)
