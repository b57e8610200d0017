"""The solves of a study. Each uses one worker, so a seed and a work limit fix its result."""

import math
import threading
import time
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypedDict

import numpy as np

from cpsched.base.memory import collector_paused
from cpsched.base.results import Result, Status
from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.core.precedence import is_valid
from cpsched.core.schedule import Schedule
from cpsched.core.sequencing import sequence
from cpsched.core.timing import Timing
from cpsched.solving.gate import solve_checked
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.effects import Effects, Perturber
from cpsched.studies.scenarios.exposure import Exposure, expose, near_plan
from cpsched.studies.scenarios.meetings import Meetings
from cpsched.studies.scenarios.orders import Orders
from cpsched.studies.scenarios.railway import ExposedRailway
from cpsched.studies.scenarios.replay import Replay
from cpsched.studies.scenarios.sites import Site
from cpsched.studies.scenarios.works_replay import WorksReplay
from cpsched.translation.compiled import Compiled
from cpsched.translation.railway import Simplified

Packed = list[list[int]]
"""A schedule as its steps in event order, and their times."""


class Task(NamedTuple):
    """One solve, which may `start` from the nominal plan.

    `delays` is the row of a scenario, or for the two-stage model, the rows of all.
    """

    goal: Literal["nominal", "scenario", "mean", "worst"]
    seconds: float
    work_limit: float
    delays: Draws = np.zeros((0, 0))
    start: Packed | None = None
    probabilities: tuple[float, ...] = ()


class Answer(TypedDict):
    """The result of a task, as it is saved."""

    status: str
    objective: float | None
    bound: float | None
    schedule: Packed | None
    notes: list[str]


class Solver:
    """Answers tasks about one problem. A railway keeps to the routes `near` a plan, if given one.

    Only these and the seed travel to a worker.
    """

    def __init__(
        self, problem: Any, seed: int, near: Any = None, stop: threading.Event | None = None
    ) -> None:
        self.problem = problem
        self.near = near
        self._seed = seed
        self._stop = stop or threading.Event()
        self._last: tuple[Packed | None, Replay] | None = None

    def __reduce__(self) -> tuple[type["Solver"], tuple[Any, int, Any]]:
        return Solver, (self.problem, self._seed, self.near)

    @cached_property
    def _exposure(self) -> Exposure:
        with collector_paused():
            return expose(self.problem if self.near is None else near_plan(self.problem, self.near))

    @property
    def compiled(self) -> Compiled[Any]:
        """The problem in core form."""
        return self._exposure.compiled

    @cached_property
    def layout(self) -> Layout:
        """The core problem with no delays."""
        return Layout(self.compiled.problem)

    @property
    def sites(self) -> list[Site]:
        """Where delays act."""
        return self._exposure.sites

    @cached_property
    def effects(self) -> Effects:
        """What delays do to the steps."""
        return Effects(self.layout, self.sites)

    @cached_property
    def meetings(self) -> Meetings | None:
        """Where trains meet the works, if there are any."""
        exposed = self.compiled
        if isinstance(exposed, ExposedRailway) and exposed.with_works:
            return Meetings(exposed, exposed.with_works, self.layout)
        return None

    @cached_property
    def _perturber(self) -> Perturber:
        return Perturber(self.layout, self.effects)

    def encode(self, solution: Any) -> Timing:
        """A valid solution in the engine's form."""
        return _sequenced(self.layout, self.compiled.encode(solution))

    def unpack(self, schedule: Packed) -> Timing:
        """A saved schedule, with the nominal problem's rules."""
        return Timing(self.layout, *schedule)

    def replay(self, plan: Timing) -> Replay:
        """A plan, ready to be replayed. The last is kept, since every scenario starts from it."""
        if self._last is None or self._last[0] != pack(plan):
            if self.meetings:
                self._last = pack(plan), WorksReplay(plan, self.effects, self.meetings)
            else:
                self._last = pack(plan), Replay(Orders(plan), self.effects)
        return self._last[1]

    def __call__(self, task: Task) -> Answer:
        deadline = time.monotonic() + task.seconds
        run = Run(deadline=deadline, work_limit=task.work_limit, seed=self._seed, stop=self._stop)
        if task.goal == "nominal":
            result = solve_checked(self.problem, run)[0]
            return _answer(result, result.solution and self.encode(result.solution))
        if task.goal == "scenario":
            with collector_paused():
                return self._solve_scenario(task, run)
        return self._solve_two_stage(task, run)

    def _solve_scenario(self, task: Task, run: Run) -> Answer:
        """The paper's method (El Amraoui and Mesghouni, §4): solve with the delays known."""
        from cpsched.engine import solve_core

        replayed = self.replay(self.unpack(task.start)).timing(task.delays) if task.start else None
        start = replayed.to_schedule() if replayed else None
        problem = self._perturber.problem(task.delays)
        if self._exposure.simplify:
            smaller = Simplified(problem)
            start = smaller.contract(start) if start else None
            result = solve_core(smaller.problem, run, start, restricted=self.near is not None)
            found = (
                _sequenced(Layout(problem), smaller.expand(result.solution))
                if result.solution
                else None
            )
        else:
            result = solve_core(problem, run, start)
            found = Timing.from_schedule(self.layout, result.solution) if result.solution else None
        return _answer(result, found)

    def _solve_two_stage(self, task: Task, run: Run) -> Answer:
        from cpsched.models.two_stage import solve_two_stage

        plan, value, proven = solve_two_stage(
            self.layout,
            [self._perturber.problem(delays) for delays in task.delays],
            task.probabilities,
            self._perturber.asked,
            run,
            worst_case=task.goal == "worst",
            hint=self.unpack(task.start) if task.start else None,
        )
        if plan:
            status = Status.OPTIMAL if proven else Status.FEASIBLE
        else:
            status = Status.INFEASIBLE if proven else Status.UNKNOWN
        return _answer(Result(status=status, objective=value), plan)


def pack(timing: Timing | None) -> Packed | None:
    """A schedule as JSON values."""
    return None if timing is None else [list(timing.order), list(timing.times)]


def _sequenced(layout: Layout, schedule: Schedule) -> Timing:
    """A schedule whose events within each second are in an order that can be run."""
    timing = Timing.from_schedule(layout, schedule)
    return timing if is_valid(timing) else sequence(timing)


def _answer(result: Result[Any], timing: Timing | None) -> Answer:
    bound = result.bound if result.bound is not None and math.isfinite(result.bound) else None
    return Answer(
        status=result.status.value,
        objective=result.objective,
        bound=bound,
        schedule=pack(timing),
        notes=list(result.notes),
    )
