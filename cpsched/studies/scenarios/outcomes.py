"""What a scenario study finds."""

import math
from collections import defaultdict
from typing import Generic, Literal, NamedTuple, TypeVar

from attrs import field, frozen

from cpsched.base.results import Status

S_co = TypeVar("S_co", covariant=True)

Criterion = Literal["mean", "mean-sd", "worst"]


@frozen
class Distribution:
    """An objective value for each scenario, with probabilities that sum to 1."""

    values: tuple[float, ...] = field(repr=False)
    probabilities: tuple[float, ...] = field(repr=False)

    @property
    def mean(self) -> float:
        """The expected value (El Amraoui and Mesghouni, §4, formula 27)."""
        return math.fsum(value * chance for value, chance in self._pairs())

    @property
    def sd(self) -> float:
        """The standard deviation. The paper's formula 28 misplaces a square in it."""
        mean = self.mean
        return math.sqrt(math.fsum(chance * (value - mean) ** 2 for value, chance in self._pairs()))

    @property
    def best(self) -> float:
        """The lowest value that can happen."""
        return min(value for value, _ in self._pairs())

    @property
    def worst(self) -> float:
        """The highest value that can happen."""
        return max(value for value, _ in self._pairs())

    def score(self, criterion: Criterion, sd_weight: float = 1.0) -> float:
        """The figure that a criterion minimises."""
        if criterion == "worst":
            return self.worst
        return self.mean + (sd_weight * self.sd if criterion == "mean-sd" else 0)

    def chances(self) -> dict[float, float]:
        """The probability of each value, from the lowest value up."""
        chances: dict[float, float] = defaultdict(float)
        for value, chance in sorted(self._pairs()):
            chances[value] += chance
        return dict(chances)

    def _pairs(self) -> list[tuple[float, float]]:
        return [pair for pair in zip(self.values, self.probabilities, strict=True) if pair[1] > 0]


class Estimate(NamedTuple):
    """A figure with its 95% confidence interval. An exact figure has `low == high`."""

    value: float
    low: float
    high: float


class Spreader(NamedTuple):
    """A train, and the seconds of delay that it hands on to others in an average scenario."""

    train: str
    seconds: float


@frozen(kw_only=True)
class StudyProgress:
    """How many of a study's solves are `done`, and how many of those were `resumed` from a file."""

    done: int
    resumed: int
    total: int


@frozen
class SolvedScenario:
    """The result of solving one scenario with full knowledge of its delays."""

    name: str
    probability: float
    status: Status
    objective: float | None
    bound: float | None


@frozen(kw_only=True)
class Appraisal(Generic[S_co]):
    """How a plan fares when its routes and orders are held through many scenarios.

    `objective` is its value with no delays. Where `failed` is set, no times keep all hard bounds,
    and `costs` has the value with the upper bounds lifted.
    """

    source: str
    plan: S_co = field(repr=False)
    objective: float
    costs: Distribution
    failed: tuple[bool, ...] = field(repr=False)
    mean: Estimate
    mean_plus_sd: Estimate
    failure_rate: Estimate
    spreaders: tuple[Spreader, ...]


@frozen(kw_only=True)
class Study(Generic[S_co]):
    """The scenarios solved one by one, and the plan to publish against the nominal plan.

    `hindsight` is the distribution over the scenarios that got a schedule. With `fresh`, the
    appraisals come from scenarios that had no part in the choice; otherwise they are exact for
    the given scenarios. `saving` is the nominal plan's mean less the robust plan's.
    """

    criterion: Criterion
    sd_weight: float
    solved: tuple[SolvedScenario, ...] = field(repr=False)
    hindsight: Distribution | None
    candidates: int
    nominal: Appraisal[S_co]
    robust: Appraisal[S_co]
    saving: Estimate
    fresh: bool
    proven: bool
    """Whether the two-stage model proved the robust plan best on the scenarios of the choice."""
    complete: bool
    notes: tuple[str, ...] = ()

    @property
    def recommended(self) -> Appraisal[S_co]:
        """The robust plan, unless the fresh scenarios favour the nominal one."""

        def standing(plan: Appraisal[S_co]) -> tuple[float, float]:
            return plan.failure_rate.value, plan.costs.score(self.criterion, self.sd_weight)

        return min(self.robust, self.nominal, key=standing) if self.fresh else self.robust


class NoPlanError(RuntimeError):
    """The problem has no plan even without delays, or none was found within the limits."""

    def __init__(self, status: Status, notes: tuple[str, ...] = ()) -> None:
        super().__init__(status, notes)
        self.status = status
        self.notes = notes

    def __str__(self) -> str:
        if self.status is Status.INFEASIBLE:
            return "the problem has no plan, even without delays"
        return "no plan was found within the limits, even without delays"
