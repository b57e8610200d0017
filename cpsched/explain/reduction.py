"""Narrows an infeasible problem by leaving things out, for as long as the rest stays infeasible."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from attrs import evolve, frozen

from cpsched import core
from cpsched.explain.conditions import Condition, Sort, conditions, relaxed
from cpsched.results import Status
from cpsched.run import Run

T = TypeVar("T")

SHARE = 0.2
"""Of the time left, what one trial may use."""
MOST_WORK = 10.0
"""The work that one trial may use where no deadline bounds it."""
LEAST_TIME = 0.02


@frozen
class Cause:
    """Jobs and conditions that cannot all hold. If `minimal`, they can without any one of them."""

    jobs: tuple[int, ...]
    conditions: tuple[Condition, ...]
    minimal: bool


def find_cause(problem: core.Problem, run: Run) -> Cause | None:
    """A cause of a problem's infeasibility, or `None` if the problem turns out to have a schedule.

    Jobs go first, because that makes every later trial small.
    """
    trials = _Trials(run)
    jobs = _pressed_first(problem, trials)
    jobs = _needed(jobs, lambda rest: trials.fails(lambda: relaxed(problem, rest)))
    kept = conditions(problem, set(jobs))
    for sort in Sort:
        others = {condition for condition in kept if condition.sort is not sort}

        def still_fails(rest: list[Condition], others: set[Condition] = others) -> bool:
            return trials.fails(lambda: relaxed(problem, jobs, others.union(rest)))

        needed = others.union(_needed([c for c in kept if c.sort is sort], still_fails))
        kept = [condition for condition in kept if condition in needed]
    if not trials.proofs and trials.status(lambda: relaxed(problem, jobs)) in _SOLVED:
        return None
    return Cause(tuple(sorted(jobs)), tuple(kept), minimal=not trials.undecided)


_SOLVED = (Status.OPTIMAL, Status.FEASIBLE)


class _Trials:
    """Solves relaxed problems within a run's limits, and counts the outcomes."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.proofs = 0
        self.undecided = 0

    def status(self, build: Callable[[], core.Problem]) -> Status:
        from cpsched.search import solve_core

        if self.run.time_left() < LEAST_TIME:
            return Status.UNKNOWN
        problem = build()
        if not problem.jobs:
            return Status.OPTIMAL
        part = evolve(self.run.part(SHARE), workers=1)
        if part.deadline == math.inf:
            part.work_limit = min(part.work_limit, MOST_WORK)
        return solve_core(problem, part).status

    def fails(self, build: Callable[[], core.Problem]) -> bool:
        """Whether the problem is proven infeasible."""
        status = self.status(build)
        self.proofs += status is Status.INFEASIBLE
        self.undecided += status is Status.UNKNOWN
        return status is Status.INFEASIBLE


def _needed(items: Sequence[T], fails: Callable[[list[T]], bool]) -> list[T]:
    """The items left after dropping halves, quarters and so on, while the rest still `fails`.

    Later items are dropped first. To keep k of n items takes about 2 k log(n / k) trials.
    """
    needed: list[T] = []
    spans = [(0, len(items))] if items else []
    while spans:
        start, end = spans.pop()
        if fails([*items[:start], *needed]):
            continue
        if end - start == 1:
            needed.insert(0, items[start])
        else:
            spans += [(start, (start + end) // 2), ((start + end) // 2, end)]
    return needed


def _pressed_first(problem: core.Problem, trials: _Trials) -> list[int]:
    """The jobs by deadline, so that neighbours in time are tried together.

    A job with no deadline and no bond can usually run after all the others, so those go at once.
    """
    deadlines = {job: _deadline(problem.jobs[job]) for job in range(len(problem.jobs))}
    bound = {event.job for link in problem.links for event in (link.first, link.second)}
    bound |= {job for tie in problem.ties for job, _ in ((tie.job, tie.step), *tie.options)}
    jobs = sorted(deadlines, key=deadlines.__getitem__)
    pressed = [job for job in jobs if job in bound or deadlines[job] < core.FOREVER]
    if len(pressed) < len(jobs) and trials.fails(lambda: relaxed(problem, pressed)):
        return pressed
    return jobs


def _deadline(job: core.Job) -> int:
    """The first latest start that the job cannot meet by waiting off the track."""
    may_wait_outside = not job.steps[0].claims and job.steps[0].max_duration >= core.FOREVER
    return min((step.latest for step in job.steps[may_wait_outside:]), default=core.FOREVER)
