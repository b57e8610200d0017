"""The scenarios of a study: those that choose the plan, and those that it is reported on."""

import math
from collections.abc import Iterator, Sequence

from cpsched.base.errors import InputError
from cpsched.domain.scenarios import Scenario, Uncertainty, check_scenarios
from cpsched.studies.scenarios.draws import CHOOSING, FRESH, Draws, sample, tabulate
from cpsched.studies.scenarios.solves import Solver
from cpsched.studies.scenarios.statistics import Exact, Sampled

MAX_SCENARIOS = 10_000
MAX_FRESH = 1_000_000
_MAX_DRAWS = 50_000_000
_DRAWS_AT_ONCE = 1_000_000


class GivenScenarios:
    """Scenarios with probabilities. They are the whole distribution, so none is fresh."""

    fresh = False

    def __init__(self, solver: Solver, scenarios: Sequence[Scenario]) -> None:
        check_scenarios(scenarios)
        _check_size(len(scenarios), len(solver.sites))
        total = math.fsum(scenario.probability for scenario in scenarios)
        self.names = [scenario.name for scenario in scenarios]
        self.probabilities = tuple(scenario.probability / total for scenario in scenarios)
        self.draws = tabulate(solver.sites, scenarios)
        self.figures = Exact(self.probabilities)

    def for_report(self) -> Iterator[Draws]:
        """The same scenarios again."""
        yield self.draws


class SampledScenarios:
    """Two independent samples from one seed."""

    fresh = True

    def __init__(
        self, solver: Solver, uncertainty: Uncertainty, count: int, fresh: int, seed: int
    ) -> None:
        _check_size(count, len(solver.sites))
        if not 30 <= fresh <= MAX_FRESH:
            cause = f"confidence intervals need from 30 to {MAX_FRESH:,} scenarios, not {fresh:,}"
            raise InputError(cause, place="fresh")
        if uncertainty.dwell[1] and all(site.cause != "dwell" for site in solver.sites):
            raise InputError("no train of this problem has a stop with a dwell", place="dwell")
        self._sites, self._uncertainty, self._seed = solver.sites, uncertainty, seed
        self._fresh = range(fresh)
        self.names = [str(number) for number in range(1, count + 1)]
        self.probabilities = (1 / count,) * count
        self.draws = sample(solver.sites, uncertainty, seed, CHOOSING, range(count))
        self.figures = Sampled(fresh, seed)

    def for_report(self) -> Iterator[Draws]:
        """The fresh scenarios, some at a time."""
        rows = max(1, _DRAWS_AT_ONCE // max(1, len(self._sites)))
        for first in self._fresh[::rows]:
            numbers = self._fresh[first : first + rows]
            yield sample(self._sites, self._uncertainty, self._seed, FRESH, numbers)


def _check_size(count: int, sites: int) -> None:
    most = min(MAX_SCENARIOS, _MAX_DRAWS // max(1, sites))
    if not 1 <= count <= most:
        raise InputError(f"a study of this problem takes 1 to {most:,} scenarios, not {count:,}")
