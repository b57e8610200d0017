"""A part of a run whose solutions count for the whole."""

import time
from collections.abc import Callable
from typing import Any, Self

from attrs import define

from cpsched.base.run import Run


@define(kw_only=True, eq=False)
class Phase(Run):
    """Once it has a solution, it ends `spare` seconds before the `whole` run's moving deadline.

    The whole run hears of its solutions, in the form that `finish` gives them. It hears of its
    bounds only if it `proves` them for the whole problem.
    """

    whole: Run
    proves: bool = False
    spare: float = 0.0
    finish: Callable[[Any], Any] = lambda solution: solution

    @classmethod
    def of(cls, run: Run, **options: Any) -> Self:
        """A phase with the limits of the whole run."""
        return cls(
            whole=run,
            started=run.started,
            work_limit=run.work_limit,
            workers=run.workers,
            seed=run.seed,
            strategy=run.strategy,
            stop=run.stop,
            **options,
        )

    def time_left(self) -> float:
        spare = self.spare if self.history and self.history[-1].objective is not None else 0
        return max(0.0, min(Run.time_left(self), self.whole.time_left() - spare))

    def part(self, share: float, strategy: str = "auto") -> Run:
        part = self.whole.part(share, strategy)
        part.deadline = time.monotonic() + share * self.time_left()
        part.work_limit = share * self.work_limit
        return part

    def report(
        self, objective: float | None = None, bound: float | None = None, source: str = ""
    ) -> None:
        Run.report(self, objective, bound, source)
        self.whole.report(objective, bound if self.proves else None, source)

    def keep(self, objective: float, build: Callable[[], Any]) -> None:
        self.whole.keep(objective, lambda: self.finish(build()))
