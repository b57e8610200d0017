"""Solves each scenario, and chooses the plan to publish."""

import os
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from cpsched.base.settings import start_run
from cpsched.domain.scenarios import Scenario, Uncertainty
from cpsched.solving.gate import require_valid_start
from cpsched.solving.kinds import kind_of_problem
from cpsched.studies.scenarios.outcomes import Criterion, Study, StudyProgress
from cpsched.studies.scenarios.settings import DEFAULT_COUNT, DEFAULT_FRESH, Settings, work_for_each


def read_scenarios(path: str | os.PathLike[str]) -> tuple[Scenario, ...]:
    """Read a file of scenarios with probabilities."""
    from cpsched.parsers import scenarios

    return scenarios.read_scenarios(Path(path))


def study_scenarios(
    problem: Any,
    scenarios: Uncertainty | Sequence[Scenario] | None = None,
    *,
    count: int = DEFAULT_COUNT,
    fresh: int = DEFAULT_FRESH,
    solves: int | None = None,
    criterion: Criterion = "mean",
    sd_weight: float = 1.0,
    exact: bool = False,
    plan: Any = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    scheduler: str | None = None,
    save: str | os.PathLike[str] | None = None,
    on_progress: Callable[[StudyProgress], None] | None = None,
    stop: threading.Event | None = None,
) -> Study[Any]:
    """Study a line problem under delays. Raises `NoPlanError` if it has no plan without them.

    Args:
        scenarios: Ranges to sample, or scenarios with probabilities. By default, running times
            are 0–25% longer.
        count: How many scenarios to sample for choosing the plan.
        fresh: How many more to sample for the report.
        solves: Solve only this many of the scenarios. All of them still judge the candidates.
        criterion: Minimise the `mean`, the mean plus `sd_weight` standard deviations
            (`mean-sd`), or the `worst` case.
        exact: Also solve the two-stage model, which suits small problems.
        plan: A valid plan to take as the nominal one.
        time_limit: Seconds for the whole study, shared among the solves.
        work_limit: Units of work for each scenario: 1 by default, or no limit if `time_limit` is
            given. With no time limit, equal seeds give equal results on any number of workers.
        workers: Local processes; one for each core by default.
        seed: Seeds the scenarios and the search.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        save: A file that keeps each result as it finishes, and from which a later call resumes.
            Given a folder, the study names a file in it, and removes that once it is complete.
        on_progress: Called after each solve.
        stop: Set it, from any thread, to report on what is solved so far.
    """
    from cpsched.studies.scenarios.procedure import Procedure

    settings = Settings(
        count=count,
        fresh=fresh,
        solves=solves,
        criterion=criterion,
        sd_weight=sd_weight,
        exact=exact,
        scheduler=scheduler,
        save=None if save is None else Path(save),
        on_progress=on_progress,
    )
    work_limit = work_for_each(time_limit, work_limit)
    run = start_run(
        time_limit=time_limit, work_limit=work_limit, workers=workers, seed=seed, stop=stop
    )
    kind_of_problem(problem, plan).validate(problem)
    if isinstance(scenarios, str | os.PathLike):
        raise TypeError("expected scenarios, as read_scenarios gives, not a path")
    if plan is not None:
        require_valid_start(problem, plan)
    delays = Uncertainty() if scenarios is None else scenarios
    return Procedure(problem, delays, plan, settings, run).carry_out()
