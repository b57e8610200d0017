"""What every formulation offers to the search and to the file formats."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, TypeVar

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.models.milp.program import Program

S = TypeVar("S")


class Unsupported(InputError):
    """The problem has a feature that the MILP does not model. The message names it."""


@frozen(kw_only=True)
class Scope:
    """The part of a problem to formulate. The default is all of it."""

    fixed_routes: bool = False
    """Keep trains on their timetable routes."""

    slack: int | None = None
    """Keep each event within this many seconds of its unhindered time."""

    cutoff: float | None = None
    """The cost of a known solution. Times that must cost more are left out."""


class Formulation(ABC, Generic[S]):
    """A problem as a program, and the way between its solutions and the program's."""

    def __init__(self, program: Program, scope: Scope) -> None:
        self.program = program
        self.scope = scope
        self.partial = False
        """Whether the scope may have cut off the optimum, so that bounds prove nothing."""
        self.routes_cut = False
        """Whether the scope left out routes."""

    @abstractmethod
    def decode(self, values: Sequence[float]) -> S:
        """The solution that the variables' values describe."""

    @abstractmethod
    def encode(self, solution: S) -> dict[int, float] | None:
        """A solution's routes and times by variable, or None if it is outside the scope."""
