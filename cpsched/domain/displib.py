"""Dispatching problems and solutions as DISPLIB states them (Kloster et al., 2025).

Trains and operations refer to each other by position. Times are whole seconds.
"""

from typing import NamedTuple

from attrs import frozen

__all__ = [
    "DelayCost",
    "DisplibProblem",
    "DisplibSolution",
    "Event",
    "Operation",
    "ResourceUse",
]


class ResourceUse(NamedTuple):
    """An operation holds `resource` until `release_time` after it ends."""

    resource: str
    release_time: int = 0


class Operation(NamedTuple):
    """One stage of a train's run. It ends when one of its `successors`, all later ones, starts."""

    min_duration: int = 0
    successors: tuple[int, ...] = ()
    resources: tuple[ResourceUse, ...] = ()
    start_lb: int = 0
    start_ub: int | None = None


class DelayCost(NamedTuple):
    """Starting an operation at or after `threshold` costs `increment`, plus `coeff` a second."""

    train: int
    operation: int
    threshold: int = 0
    coeff: int = 0
    increment: int = 0


@frozen(repr=False)
class DisplibProblem:
    """Each train runs one path from its first operation to its last, which never ends."""

    trains: tuple[tuple[Operation, ...], ...]
    objective: tuple[DelayCost, ...] = ()

    def __repr__(self) -> str:
        if sum(map(len, self.trains)) > 100:
            return f"<DisplibProblem of {len(self.trains)} trains>"
        return f"DisplibProblem(trains={self.trains!r}, objective={self.objective!r})"


class Event(NamedTuple):
    """A train starts an operation, which ends its previous one."""

    time: int
    train: int
    operation: int


@frozen
class DisplibSolution:
    """Events in time order. Within a second, a resource is freed before it is taken."""

    events: tuple[Event, ...]
    objective_value: int | None = None
