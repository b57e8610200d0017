"""The stages of a study: the nominal plan, the scenario solves, the choice and the report."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import evolve

from cpsched.base.batch import fingerprint
from cpsched.base.errors import InputError, SolverError
from cpsched.base.results import Status
from cpsched.base.run import Run
from cpsched.base.version import VERSION
from cpsched.core.timing import Timing
from cpsched.domain.scenarios import Scenario, Uncertainty
from cpsched.solving.gate import solve_checked
from cpsched.studies.scenarios.appraisal import appraise
from cpsched.studies.scenarios.candidates import Candidates
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.exposure import is_too_large
from cpsched.studies.scenarios.outcomes import (
    Appraisal,
    Distribution,
    NoPlanError,
    SolvedScenario,
    Study,
)
from cpsched.studies.scenarios.queue import SolveQueue
from cpsched.studies.scenarios.settings import Settings
from cpsched.studies.scenarios.solves import Answer, Solver, Task, pack
from cpsched.studies.scenarios.sources import GivenScenarios, SampledScenarios

_NOMINAL = "the nominal plan"
_TWO_STAGE = "the two-stage model's plan"
_PADDED = ("average delays", "high delays")
"""Two made-up scenarios whose plans are often robust: each delay at its mean, and at `_HIGH`."""

_HIGH = 0.8
_NOMINAL_WORK = 10
_PADDED_WORK = 5
_TWO_STAGE_WORK = 30
"""How many times the work limit of one scenario these solves get."""

_NOMINAL_SHARE = 0.3
"""The share of a time limit that the nominal plan gets."""

_FEW_STEPS = 200
"""Below this size, two solves take less time than starting a process does."""

_MAX_TWO_STAGE_CONSTRAINTS = 1_000_000


class Procedure:
    """One study. `run.work_limit` is for each scenario, and `run.deadline` for everything."""

    def __init__(
        self,
        problem: Any,
        scenarios: Uncertainty | Sequence[Scenario],
        plan: Any,
        settings: Settings,
        run: Run,
    ) -> None:
        self._settings, self._run = settings, run
        self._notes: list[str] = []
        near = None
        if is_too_large(problem):
            near = plan = plan or _nominal_plan(problem, run)
            self._notes.append(
                "The railway is large, so the scenarios' plans keep to the routes of the timetable "
                "and the nominal plan, and to detours round its conflicts."
            )
        self._solver = solver = Solver(problem, run.seed, near, run.stop)
        self._source = source = (
            SampledScenarios(solver, scenarios, settings.count, settings.fresh, run.seed)
            if isinstance(scenarios, Uncertainty)
            else GivenScenarios(solver, scenarios)
        )
        if settings.exact:
            self._refuse_large_two_stage()
        self._given_plan = None if plan is None else solver.encode(plan)
        self._names = source.names[: settings.solves]
        self._padded = bool(self._names) and len(source.names) > 1
        self._candidates = Candidates(
            solver, source.draws, source.probabilities, settings.criterion, settings.sd_weight
        )
        identity = fingerprint(
            VERSION,
            solver.layout.problem,
            source.draws.tobytes(),
            (source.names, source.probabilities, pack(self._given_plan)),
            (run.seed, run.work_limit, f"{run.deadline - run.started:.3f}"),
        )
        total = (plan is None) + len(self._names) + 2 * self._padded + settings.exact
        self._queue = SolveQueue(solver, settings, identity, total)

    def carry_out(self) -> Study[Any]:
        """Run every stage."""
        finished = False
        try:
            nominal = self._given_plan or self._solve_nominal()
            appraisal = self._appraise_nominal(nominal)
            answers = self._solve_each()
            proven = self._settings.exact and self._solve_two_stage(nominal)
            scenarios = zip(
                self._names,
                self._source.probabilities,
                self._candidates.lowest.tolist(),
                strict=False,
            )
            solved = tuple(
                _solved(name, chance, answers.get(name), replayed)
                for name, chance, replayed in scenarios
            )
            study = self._report(appraisal, solved, proven)
            finished = self._queue.complete or not self._run.stop.is_set()
        except NoPlanError:
            finished = True
            raise
        finally:
            self._queue.tidy_up(finished=finished)
        return study

    def _solve_nominal(self) -> Timing:
        task = Task(
            "nominal", _NOMINAL_SHARE * self._run.time_left(), _NOMINAL_WORK * self._run.work_limit
        )
        answer = self._queue.solve({_NOMINAL: task}, self._run).get(_NOMINAL)
        if answer is None:
            raise NoPlanError(Status.UNKNOWN)
        if answer["schedule"] is None:
            raise NoPlanError(Status(answer["status"]), tuple(answer["notes"]))
        return self._solver.unpack(answer["schedule"])

    def _appraise_nominal(self, plan: Timing) -> Appraisal[Any]:
        """The robust plan's appraisal will take about as long, so that time is set aside."""
        started = time.monotonic()
        self._candidates.add(plan, 0, _NOMINAL)
        appraisal = self._appraise(plan, _NOMINAL)
        self._run.deadline -= min(time.monotonic() - started, self._run.time_left())
        return appraisal

    def _solve_each(self) -> dict[str, Answer]:
        """Solve the made-up scenarios, and then the real ones. The answers to those, by name."""
        source, stage = self._source, self._run.part(0.4 if self._settings.exact else 0.95)
        if self._padded:
            chances = np.array(source.probabilities)
            high = np.quantile(source.draws, _HIGH, 0, method="inverted_cdf", weights=chances)
            delays = dict(zip(_PADDED, (chances @ source.draws, high), strict=True))
            workers = 1 if self._solver.layout.size < _FEW_STEPS else stage.workers
            self._add_plans_for(delays, evolve(stage, workers=workers), made_up=True)
        keys = [f"scenario {name}" for name in self._names]
        answers = self._add_plans_for(dict(zip(keys, source.draws, strict=False)), stage)
        return {key.removeprefix("scenario "): answer for key, answer in answers.items()}

    def _add_plans_for(
        self, delays: dict[str, Draws], stage: Run, *, made_up: bool = False
    ) -> dict[str, Answer]:
        """Solve scenarios from the best plan so far. The orders of each become a candidate."""
        first_rank, effort, share = (1, _PADDED_WORK, 0.25) if made_up else (3, 1, 0.7)
        ranks = {key: rank for rank, key in enumerate(delays, first_rank)}
        seconds = share * stage.time_left() / max(1, len(delays) / stage.workers)
        start, work = pack(self._candidates.best_on_average.plan), effort * self._run.work_limit

        def use(key: str, answer: Answer) -> None:
            if answer["schedule"]:
                schedule = self._solver.unpack(answer["schedule"])
                self._candidates.add_orders_of(schedule, ranks[key], f"the plan for {key}")
                answer["schedule"] = None

        tasks = {key: Task("scenario", seconds, work, row, start) for key, row in delays.items()}
        return self._queue.solve(tasks, stage, use)

    def _refuse_large_two_stage(self) -> None:
        from cpsched.models.two_stage import count_constraints

        layout, count = self._solver.layout, len(self._source.names)
        if (size := count_constraints(layout, count)) > _MAX_TWO_STAGE_CONSTRAINTS:
            fit = _MAX_TWO_STAGE_CONSTRAINTS // count_constraints(layout, 0) - 1
            advice = f"use at most {fit} scenarios, or " if fit > 1 else ""
            raise InputError(
                f"the two-stage model would have about {size:,} constraints, and the limit is "
                f"{_MAX_TWO_STAGE_CONSTRAINTS:,}; {advice}leave out --exact"
            )

    def _solve_two_stage(self, nominal: Timing) -> bool:
        """Add the two-stage model's plan. Returns whether the best candidate is proven best."""
        criterion = self._settings.criterion
        chances = np.array(self._source.probabilities)
        task = Task(
            "worst" if criterion == "worst" else "mean",
            0.8 * self._run.time_left(),
            _TWO_STAGE_WORK * self._run.work_limit,
            self._source.draws[chances > 0],
            pack(nominal),
            tuple(chances[chances > 0].tolist()),
        )
        key = f"{_TWO_STAGE}, {task.goal}"
        answer = self._queue.solve({key: task}, self._run).get(key)
        changes_sides = self._solver.meetings is not None and self._source.draws.any()
        proves = self._solver.near is None and not changes_sides
        if proves and answer and answer["status"] == Status.INFEASIBLE:
            self._notes.append("The two-stage model proves that no plan holds in every scenario.")
            return False
        if not answer or not answer["schedule"] or answer["objective"] is None:
            self._notes.append("The two-stage model found no plan within its limit.")
            return False
        plan, rank = self._solver.unpack(answer["schedule"]), len(self._names) + 3
        self._candidates.add_orders_of(plan, rank, _TWO_STAGE)
        self._candidates.add(plan, rank + 1, _TWO_STAGE)
        best, value = self._candidates.best, answer["objective"]
        if not proves:
            kept = "each train's side of the works" if changes_sides else "to some routes"
            self._notes.append(f"The two-stage model keeps {kept}, so it proves nothing here.")
        elif answer["status"] != Status.OPTIMAL:
            self._notes.append("The two-stage model found a plan, but no proof within its limit.")
        elif criterion == "mean-sd":
            self._notes.append(f"The two-stage model minimised the mean alone, to {value:,.2f}.")
        elif not best.failure_rate and math.isclose(best.score, value, rel_tol=1e-5, abs_tol=1e-5):
            return True
        else:
            self._notes.append(
                f"The two-stage model proves that no plan scores below {value:,.2f}."
            )
        return False

    def _report(
        self, nominal: Appraisal[Any], solved: tuple[SolvedScenario, ...], proven: bool
    ) -> Study[Any]:
        best, source = self._candidates.best, self._source
        robust = nominal if best.rank == 0 else self._appraise(best.plan, best.source)
        if unusable := self._candidates.unusable:
            self._notes.append(
                f"{unusable} of the scenarios' plans cannot be run at nominal times, "
                "so they were no candidates."
            )
        saving = np.subtract(nominal.costs.values, robust.costs.values)
        return Study(
            criterion=self._settings.criterion,
            sd_weight=self._settings.sd_weight,
            solved=solved,
            hindsight=_hindsight(solved),
            candidates=len(self._candidates),
            nominal=nominal,
            robust=robust,
            saving=source.figures.mean(saving),
            fresh=source.fresh,
            proven=proven,
            complete=self._queue.complete,
            notes=tuple(self._notes),
        )

    def _appraise(self, plan: Timing, name: str) -> Appraisal[Any]:
        draws, figures = self._source.for_report(), self._source.figures
        return appraise(self._solver, plan, name, draws, figures, self._settings.sd_weight)


def _nominal_plan(problem: Any, run: Run) -> Any:
    """The plan for no delays, where it is needed before any other solve can be set up."""
    work = _NOMINAL_WORK * run.work_limit
    part = evolve(run.part(_NOMINAL_SHARE), work_limit=work, workers=1)
    result = solve_checked(problem, part)[0]
    if result.solution is None:
        raise NoPlanError(result.status, result.notes)
    return result.solution


def _solved(
    name: str, probability: float, answer: Answer | None, replayed: float
) -> SolvedScenario:
    """A solve that was cut short counts with the cheapest replay of a candidate, if that wins."""
    if answer is None:
        return SolvedScenario(name, probability, Status.UNKNOWN, None, None)
    status, objective, bound = Status(answer["status"]), answer["objective"], answer["bound"]
    if replayed < (math.inf if objective is None else objective):
        objective = int(replayed)
        if status is Status.INFEASIBLE or (bound is not None and objective < bound):
            raise SolverError(f"a replay refutes what was proven of scenario {name!r}")
        status = Status.OPTIMAL if objective == bound else Status.FEASIBLE
    return SolvedScenario(name, probability, status, objective, bound)


def _hindsight(solved: Sequence[SolvedScenario]) -> Distribution | None:
    pairs = [(s.objective, s.probability) for s in solved if s.objective is not None]
    total = math.fsum(chance for _, chance in pairs)
    if not total:
        return None
    return Distribution(tuple(v for v, _ in pairs), tuple(chance / total for _, chance in pairs))
