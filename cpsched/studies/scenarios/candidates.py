"""The plans that might be published, and the choice among them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpsched.base.batch import fingerprint
from cpsched.core.timing import Timing
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.outcomes import Criterion, Distribution
from cpsched.studies.scenarios.solves import Solver
from cpsched.studies.scenarios.statistics import Exact


class Candidate(NamedTuple):
    """A plan that is valid with no delays. Lower is better, field by field, up to the rank."""

    failure_rate: float
    score: float
    mean: float
    objective: float
    rank: int
    source: str
    plan: Timing


class Candidates:
    """Replays each plan in the scenarios of the choice, and keeps the best.

    The plan that fails least wins, so that none gains by breaking a bound. Ties go to the lower
    rank, which makes the choice independent of the order in which solves finish.
    """

    def __init__(
        self,
        solver: Solver,
        draws: Draws,
        probabilities: Sequence[float],
        criterion: Criterion,
        sd_weight: float,
    ) -> None:
        self._solver = solver
        self._draws = draws
        self._figures = Exact(probabilities)
        self._criterion = criterion
        self._sd_weight = sd_weight
        self._known: dict[str, tuple[float, float, float]] = {}
        self._distinct: set[int] = set()
        self._best: Candidate | None = None
        self._best_on_average: Candidate | None = None
        self.lowest = np.full(len(draws), np.inf)
        """The lowest cost of any candidate in each scenario, among those that do not fail there."""
        self.unusable = 0
        """Plans of scenarios whose routes and orders cannot be run with no delays."""

    def __len__(self) -> int:
        return len(self._distinct)

    @property
    def best(self) -> Candidate:
        """The best of the plans that were added."""
        assert self._best is not None
        return self._best

    @property
    def best_on_average(self) -> Candidate:
        """The best by the mean, whatever the criterion."""
        assert self._best_on_average is not None
        return self._best_on_average

    def add(self, plan: Timing, rank: int, source: str) -> None:
        """Consider a plan as it stands."""
        self._distinct.add(hash(frozenset(plan.start.items())))
        key = fingerprint(np.array([plan.order, plan.times], np.int64).tobytes())
        if key not in self._known:
            self._known[key] = self._judge(plan)
        candidate = Candidate(*self._known[key], plan.objective, rank, source, plan)
        if self._best is None or candidate[:5] < self._best[:5]:
            self._best = candidate
        by_mean = candidate._replace(score=candidate.mean)
        if self._best_on_average is None or by_mean[:5] < self._best_on_average[:5]:
            self._best_on_average = by_mean

    def add_orders_of(self, schedule: Timing, rank: int, source: str) -> None:
        """Consider the routes and orders of a scenario's schedule, at nominal times."""
        if plan := self._solver.replay(schedule).without_delays():
            self.add(plan, rank, source)
        else:
            self.unusable += 1

    def _judge(self, plan: Timing) -> tuple[float, float, float]:
        costs, failed, _ = self._solver.replay(plan).run(self._draws)
        self.lowest = np.where(failed, self.lowest, np.minimum(self.lowest, costs))
        spread = Distribution(tuple(costs.tolist()), self._figures.probabilities)
        score = spread.score(self._criterion, self._sd_weight)
        return round(self._figures.rate(failed).value, 9), round(score, 6), round(spread.mean, 6)
