"""The small cases on the single line A - B - C, where a train takes 330 s between stations."""

from pathlib import Path

import cpsched
from cpsched.base.times import seconds as at
from tests.rules.layouts import ruled

__all__ = ["CASES", "at", "case", "said"]

CASES = Path(__file__).parent.parent / "cases" / "dispatching"


def case(name, plan=None, **rules):
    """A railway under these rules, with its last plan if one is named."""
    railway = ruled(cpsched.read(CASES / name), **rules)
    return (railway, cpsched.read_solution(CASES / plan, railway)) if plan else railway


def said(result, kind):
    return [str(action) for action in result.actions if action.kind == kind]
