"""A line problem in core form, and how it is solved there."""

from typing import TYPE_CHECKING, Protocol, TypeVar

from cpsched import core
from cpsched.base.results import Result, Status
from cpsched.base.run import Run

if TYPE_CHECKING:
    from cpsched.engine.solve import Engine

S = TypeVar("S")


class Compiled(Protocol[S]):
    """A line problem in core form, with equal objective values, and the way there and back."""

    @property
    def problem(self) -> core.Problem:
        """The core problem."""

    def decode(self, schedule: core.Schedule) -> S:
        """A schedule in the user's terms."""

    def encode(self, solution: S) -> core.Schedule:
        """A valid solution as a schedule."""


def solve_line(
    compiled: Compiled[S],
    run: Run,
    start_from: S | None = None,
    *,
    guide: S | None = None,
    restricted: bool = False,
    first_only: bool = False,
    engine: "Engine | None" = None,
) -> Result[S]:
    """The engine's result in the user's terms. `Engine.solve` explains the options."""
    from cpsched.engine.solve import Engine

    start = None if start_from is None else compiled.encode(start_from)
    result = (engine or Engine(compiled.problem)).solve(
        run,
        start,
        guide=None if guide is None else compiled.encode(guide),
        restricted=restricted,
        first_only=first_only,
        on_better=lambda objective, build: run.keep(objective, lambda: compiled.decode(build())),
    )
    solution = None if result.solution is None else compiled.decode(result.solution)
    return run.result(solution, infeasible=result.status is Status.INFEASIBLE, notes=result.notes)
