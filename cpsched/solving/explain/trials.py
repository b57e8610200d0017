"""Solves ever smaller parts of an infeasible problem, within the limits of its run."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from attrs import evolve

from cpsched import core
from cpsched.base.errors import InputError
from cpsched.base.results import Status
from cpsched.base.run import Run
from cpsched.engine import solve_core
from cpsched.translation.railway import NoRouteError

T = TypeVar("T")

SHARE = 0.25
"""Of the time left, what one trial may use."""
MOST_WORK = 10.0
"""The work that one trial may use where no deadline bounds it."""


class Trials:
    """Something is only ever left out on a proof that the rest is still infeasible.

    `undecided` says that the limits ended a trial, so that more may be kept than is needed.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.undecided = False

    def is_over(self) -> bool:
        """Whether no time is left for the next trial, which thus stays undecided."""
        over = self._run.is_over()
        self.undecided |= over
        return over

    def needed(self, items: Sequence[T], build: Callable[[list[T]], core.Problem]) -> list[T]:
        """The items that are left after dropping halves, quarters and so on, the later ones first.

        To keep k of n items takes about 2 k log(n / k) trials.
        """
        needed: list[T] = []
        spans = [(0, len(items))] if items else []
        while spans:
            start, end = spans.pop()
            if self.fails([*items[:start], *needed], build):
                continue
            if end - start == 1:
                needed.insert(0, items[start])
            else:
                spans += [(start, (start + end) // 2), ((start + end) // 2, end)]
        return needed

    def fails(self, items: list[T], build: Callable[[list[T]], core.Problem]) -> bool:
        """Whether the problem that is built from these items is proven infeasible."""
        if self.is_over():
            return False
        try:
            problem = build(items)
        except InputError as error:
            return isinstance(error, NoRouteError)
        part = evolve(self._run.part(SHARE), workers=1)
        if part.deadline == math.inf:
            part.work_limit = min(self._run.work_limit, MOST_WORK)
        # Without costs, the first schedule ends the search.
        status = solve_core(evolve(problem, costs=(), travel_times=()), part).status
        self.undecided |= status is Status.UNKNOWN
        return status is Status.INFEASIBLE
