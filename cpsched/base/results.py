"""What solving and checking return."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Generic, TypeVar

from attrs import field, frozen

S_co = TypeVar("S_co", covariant=True)

FIRST_COME = "first come"
"""The source of the plan that keeps the timetable's routes and serves trains as they come."""


class Status(StrEnum):
    """How a run ended. `OPTIMAL` and `INFEASIBLE` are proven for the whole problem."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@frozen
class Progress:
    """The best objective and lower bound at one moment of a run, and what found them."""

    seconds: float
    objective: float | None
    bound: float | None
    source: str = ""


@frozen
class Action:
    """One thing for a dispatcher to do with a `train`, `at` a place and a `time` in seconds.

    `kind` is hold, order, platform, route, end, start, call, skip, turn, stable, cancel, run or
    works.
    """

    kind: str
    train: str
    at: str
    time: int
    text: str
    reason: str

    def __str__(self) -> str:
        return f"{self.text}: {self.reason}."


@frozen(kw_only=True)
class Result(Generic[S_co]):
    """The outcome of a run. `notes` say in words what happened, or why there is no solution."""

    status: Status
    solution: S_co | None = field(default=None, repr=False)
    objective: float | None = None
    bound: float | None = None
    first_solution_seconds: float | None = None
    best_solution_seconds: float | None = None
    seconds: float = 0.0
    history: tuple[Progress, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    actions: tuple[Action, ...] = field(default=(), repr=False)


@frozen
class Violation:
    """One broken rule, with the trains, the resource and the time in seconds, where they apply."""

    rule: str
    message: str
    trains: tuple[str, ...] = field(default=(), kw_only=True)
    resource: str | None = field(default=None, kw_only=True)
    time: int | None = field(default=None, kw_only=True)
    duration: int | None = field(default=None, kw_only=True)


@frozen(kw_only=True)
class Verdict:
    """A checker's findings. `costs` splits the objective into named parts."""

    objective: float | None
    violations: tuple[Violation, ...] = ()
    costs: Mapping[str, float] = field(factory=dict)

    @property
    def valid(self) -> bool:
        """Whether no rule is broken."""
        return not self.violations
