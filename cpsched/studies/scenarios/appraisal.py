"""How a plan fares in the scenarios of the report."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cpsched.base.errors import SolverError
from cpsched.core.timing import Timing
from cpsched.solving.gate import same_value
from cpsched.solving.kinds import kind_of
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.outcomes import Appraisal, Distribution, Spreader
from cpsched.studies.scenarios.replay import join
from cpsched.studies.scenarios.solves import Solver
from cpsched.studies.scenarios.statistics import Exact, Sampled


def appraise(
    solver: Solver,
    plan: Timing,
    source: str,
    draws: Iterable[Draws],
    figures: Exact | Sampled,
    sd_weight: float,
) -> Appraisal[Any]:
    """Check a plan in the user's terms, and replay it in every scenario."""
    solution = solver.compiled.decode(plan.to_schedule())
    verdict = kind_of(solver.problem).check(solver.problem, solution)
    if not verdict.valid:
        raise SolverError(f"the plan fails its check: {verdict.violations[0].message}")
    if verdict.objective is None or not same_value(verdict.objective, plan.objective):
        cause = (
            f"the plan's objective is {plan.objective}, but the checker's is {verdict.objective}"
        )
        raise SolverError(cause)
    replay = solver.replay(plan)
    costs, failed, spread = join([replay.run(part, blame=True) for part in draws])
    names = (job.name for job in solver.layout.problem.jobs)
    spreaders = map(Spreader, names, np.dot(figures.probabilities, spread).tolist())
    return Appraisal(
        source=source,
        plan=solution,
        objective=verdict.objective,
        costs=Distribution(tuple(costs.tolist()), figures.probabilities),
        failed=tuple(failed.tolist()),
        mean=figures.mean(costs),
        mean_plus_sd=figures.mean_plus_sd(costs, sd_weight),
        failure_rate=figures.rate(failed),
        spreaders=tuple(sorted((s for s in spreaders if s.seconds > 0), key=lambda s: -s.seconds)),
    )
