"""Figures about replays, with 95% confidence intervals where the scenarios are a sample."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from cpsched.studies.scenarios.draws import RESAMPLING, random_numbers
from cpsched.studies.scenarios.outcomes import Estimate

_Z = 1.959964
"""The normal distribution has 95% of its mass within this many standard deviations."""

_RESAMPLES = 1_000

Values = NDArray[np.int64]


class Exact:
    """Figures over scenarios that are the whole distribution."""

    def __init__(self, probabilities: Sequence[float]) -> None:
        self.probabilities = tuple(probabilities)

    def mean(self, values: Values) -> Estimate:
        """The expected value."""
        return _certain(np.dot(self.probabilities, values))

    def mean_plus_sd(self, values: Values, weight: float) -> Estimate:
        """The expected value plus some standard deviations."""
        mean = self.mean(values).value
        return _certain(mean + weight * math.sqrt(np.dot(self.probabilities, (values - mean) ** 2)))

    def rate(self, happened: NDArray[np.bool_]) -> Estimate:
        """The probability of an event."""
        return _certain(min(1, math.fsum(np.array(self.probabilities)[happened])))


class Sampled:
    """Estimates from equally likely, independent scenarios."""

    def __init__(self, count: int, seed: int) -> None:
        self.probabilities = (1 / count,) * count
        self._seed = seed

    def mean(self, values: Values) -> Estimate:
        """The mean, with a bootstrap interval."""
        return self._bootstrap(values, np.mean)

    def mean_plus_sd(self, values: Values, weight: float) -> Estimate:
        """The mean plus some standard deviations, with a bootstrap interval."""
        return self._bootstrap(values, lambda sample: sample.mean() + weight * sample.std())

    def rate(self, happened: NDArray[np.bool_]) -> Estimate:
        """The share of scenarios, with Wilson's interval, which stays honest at 0 and at 1."""
        count, share = len(happened), float(happened.mean())
        pull = _Z**2 / count
        centre = (share + pull / 2) / (1 + pull)
        reach = _Z * math.sqrt((share * (1 - share) + pull / 4) / count) / (1 + pull)
        low, high = max(0.0, centre - reach), min(1.0, centre + reach)
        return Estimate(share, low if share else 0.0, high if share < 1 else 1.0)

    def _bootstrap(self, values: Values, figure: Callable[[Values], float]) -> Estimate:
        numbers, count = random_numbers(self._seed, RESAMPLING), len(values)
        figures = [figure(values[numbers.integers(count, size=count)]) for _ in range(_RESAMPLES)]
        low, high = np.percentile(figures, (2.5, 97.5))
        return Estimate(float(figure(values)), float(low), float(high))


def _certain(value: float) -> Estimate:
    return Estimate(float(value), float(value), float(value))
