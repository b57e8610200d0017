"""The kinds of problem. `cpsched.kinds.<name>` serves the types of `cpsched.<name>`."""

from importlib import import_module
from typing import Any

from cpsched.kinds.base import Kind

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
        raise TypeError(
            f"expected a problem or a solution, as cpsched.read gives, not {type(value).__name__}"
        )
    kind: Kind[Any, Any] = import_module(f"cpsched.kinds.{name}").KIND
    return kind


def is_solution(value: object) -> bool:
    """Whether the value is a solution of any kind."""
    return _name(value, SOLUTION_TYPES) is not None


def _name(value: object, types: dict[str, str]) -> str | None:
    for base in type(value).__mro__:
        package, _, module = base.__module__.partition(".")
        name = module.partition(".")[0]
        if package == "cpsched" and types.get(name) == base.__name__:
            return name
    return None
