"""The kinds of problem. `cpsched.kinds.<name>` serves the types of `cpsched.<name>`."""

from importlib import import_module
from typing import Any

from cpsched.kinds.base import Kind
from cpsched.results import Result

PROBLEM_TYPES = {
    "displib": "DisplibProblem",
    "railway": "Railway",
    "single_track": "Line",
    "depot": "Depot",
}
SOLUTION_TYPES = {
    "displib": "DisplibSolution",
    "railway": "Plan",
    "single_track": "LinePlan",
    "depot": "DepotPlan",
}


def kind_of(value: object) -> Kind[Any, Any]:
    """The kind of a problem or a solution. Only that kind is imported."""
    name = _name(value, PROBLEM_TYPES) or _name(value, SOLUTION_TYPES)
    if name is None:
        raise _wrong_type("a problem or a solution, as cpsched.read gives", value)
    kind: Kind[Any, Any] = import_module(f"cpsched.kinds.{name}").KIND
    return kind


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
    return _name(value, SOLUTION_TYPES) is not None


def _wrong_type(expected: str, value: object) -> TypeError:
    hint = "; give its .solution" if isinstance(value, Result) else ""
    return TypeError(f"expected {expected}, not {type(value).__name__}{hint}")


def _name(value: object, types: dict[str, str]) -> str | None:
    for base in type(value).__mro__:
        package, _, module = base.__module__.partition(".")
        name = module.partition(".")[0]
        if package == "cpsched" and types.get(name) == base.__name__:
            return name
    return None
