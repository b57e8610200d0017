"""The kinds of problem, and which kind serves a value."""

from typing import Any

from cpsched.base.results import Result
from cpsched.domain.depot import Depot, DepotPlan
from cpsched.domain.displib import DisplibProblem, DisplibSolution
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.single_track import Line, LinePlan
from cpsched.solving.kinds.base import Kind


def kind_of(value: object) -> Kind[Any, Any]:
    """The kind of a problem or a solution. Only that kind's solver and checker are imported."""
    match value:
        case Railway() | Plan():
            from cpsched.solving.kinds import railway

            return railway.KIND
        case DisplibProblem() | DisplibSolution():
            from cpsched.solving.kinds import displib

            return displib.KIND
        case Line() | LinePlan():
            from cpsched.solving.kinds import single_track

            return single_track.KIND
        case Depot() | DepotPlan():
            from cpsched.solving.kinds import depot

            return depot.KIND
    raise _wrong_type("a problem or a solution, as cpsched.read gives", value)


def kind_of_problem(problem: object, solution: object = None) -> Kind[Any, Any]:
    """The kind of a problem that a caller gave, with perhaps a solution of the same kind."""
    kind = kind_of(problem)
    if is_solution(problem):
        raise _wrong_type("a problem", problem)
    if solution is not None and not (is_solution(solution) and kind_of(solution) is kind):
        raise _wrong_type(f"a {kind.name} solution", solution)
    return kind


def is_solution(value: object) -> bool:
    """Whether the value is a solution of any kind."""
    return isinstance(value, Plan | DisplibSolution | LinePlan | DepotPlan)


def _wrong_type(expected: str, value: object) -> TypeError:
    hint = "; give its .solution" if isinstance(value, Result) else ""
    return TypeError(f"expected {expected}, not {type(value).__name__}{hint}")
