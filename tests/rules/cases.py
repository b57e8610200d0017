"""The small railways of tests/cases, and their proven plans."""

import warnings
from pathlib import Path

import cpsched
from cpsched.base.times import clock
from tests.rules.layouts import ruled, solved

CASES = Path(__file__).parents[1] / "cases"


def case(name, **rules):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cpsched.InputWarning)
        return ruled(cpsched.read(CASES / "running" / name), **rules)


def times(result, train):
    """A train's arrival and departure at each stop, as on a clock."""
    return [(clock(at.arrival), clock(at.departure)) for at in result.solution.train(train).calls]


def plan_of(railway):
    return solved(railway).solution


def conflicts(railway, plan=None):
    """What the checker says of each conflict."""
    found = cpsched.check(railway, plan).violations
    return [violation.message for violation in found if violation.rule == "conflict"]
