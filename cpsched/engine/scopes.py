"""Solves a scope with CP-SAT, adding the rules that the model leaves out until none is broken."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

from attrs import define, field

from cpsched.core.precedence import clashing_jobs
from cpsched.core.scope import Scope
from cpsched.core.sequencing import Deadlock
from cpsched.core.timing import Timing
from cpsched.engine.context import Context
from cpsched.engine.meter import Meter
from cpsched.models.cpsat.builder import Interrupted
from cpsched.models.cpsat.model import Model
from cpsched.models.cpsat.pairs import TooLarge
from cpsched.models.cpsat.pools import NoTrack
from cpsched.models.cpsat.solver import GUIDED_SEARCH, run_solver

QUICK = {
    "num_workers": 1,
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
    "transitive_precedences_work_limit": 0,
    "use_sat_inprocessing": False,
    "auto_detect_greater_than_at_least_one_of": False,
}
"""Settings for many small solves, where the linear relaxation and a long presolve do not pay.

Nor do probing and the closure of all precedences, which can take far longer than the search.
"""

_LINEAR = {"linearization_level": 2, "add_lp_constraints_lazily": False, "cut_level": 0}

PAIR_LIMIT = 30_000
"""The most pairs of competing steps with which a model still builds in about a second."""

_WORK_PER_ROW = 4e-5
_WORK_PER_DETERMINISTIC_SECOND = 4.0


def quick_parameters(context: Context) -> dict[str, Any]:
    """`QUICK` with a fresh seed, and with the linear relaxation where waiting can save cost.

    Without it, CP-SAT trades one deviation for another a second at a time.
    """
    linear = _LINEAR if context.layout.rewards_waiting else {}
    return {**QUICK, **linear, "random_seed": context.rng.randrange(1 << 30)}


def _surely_below(bound: float) -> int:
    """CP-SAT reports bounds as floats, which round large numbers either way."""
    return math.ceil(bound - 1e-6 - 4 * math.ulp(bound)) if math.isfinite(bound) else 0


@define(kw_only=True)
class Attempt:
    """One try at a scope: its settings and, after `solve`, its outcome.

    `bound` and `on_bound` speak of the jobs in scope alone.
    """

    scope: Scope
    floors: Sequence[int]
    meter: Meter
    parameters: dict[str, Any]
    effort: float = math.inf
    intervals: bool = False
    pooled: bool = False
    """Whether equal parallel tracks are one resource, until a solution does not fit on them."""
    pair_limit: float = math.inf
    lazy: bool = False
    """Past `pair_limit`, order only the jobs that are seen to need it, instead of giving up."""
    break_ties: bool = False
    green_wave: bool = False
    """Whether to search by `Model.search_green_wave`, and not as CP-SAT sees fit."""
    hinted: bool = True
    at_most: int | None = None
    known_bounds: Sequence[tuple[Collection[int], int]] = ()
    on_timing: Callable[[Timing], None] | None = None
    on_bound: Callable[[int], None] | None = None
    interrupted: Callable[[], bool] | None = None

    best: Timing | None = field(default=None, init=False)
    bound: float = field(default=0, init=False)
    proven: bool = field(default=False, init=False)
    too_large: bool = field(default=False, init=False)
    _ordered: set[tuple[int, int]] | None = field(default=None, init=False)
    _flaw: Deadlock | NoTrack | set[tuple[int, int]] | None = field(default=None, init=False)

    def solve(self) -> "Attempt":
        """Search until the scope is solved or the effort is spent."""
        model = self._model()
        until = self.meter.now() + min(self.effort, self.meter.left())
        while model is not None and not self._should_stop(until):
            self._flaw = None
            self._run(model, until)
            if isinstance(self._flaw, NoTrack):
                self.pooled = False
                model = self._model()
                continue
            if isinstance(self._flaw, Deadlock):
                jobs = {self._jobs(giver, taker) for giver, taker, _ in self._flaw.handovers}
                if self._ordered is None or jobs <= self._ordered:
                    model.forbid(self._flaw.handovers)
                    continue
                self._flaw = jobs
            if not self._flaw or self._ordered is None:
                break
            self._ordered |= self._flaw
            model = self._model()
        return self

    def _model(self) -> Model | None:
        try:
            model = Model(
                self.scope,
                self.floors,
                intervals=self.intervals,
                pooled=self.pooled and self._ordered is None,
                ordered=self._ordered,
                pair_limit=self.pair_limit if self._ordered is None else math.inf,
                interrupted=self.meter.is_over,
            )
        except Interrupted:
            return None
        except TooLarge:
            self.meter.charge(self.pair_limit * _WORK_PER_ROW)
            self._ordered, self.too_large = set(), True
            return self._model() if self.lazy else None
        if self.break_ties:
            model.break_ties()
        if self.green_wave:
            model.search_green_wave()
        if self.at_most is not None:
            model.cap_objective(self.at_most)
        for jobs, low in self.known_bounds:
            model.add_bound(jobs, low)
        return model

    def _should_stop(self, until: float) -> bool:
        if self.interrupted and self.interrupted():
            return True
        return self.meter.is_over() or self.meter.now() >= until

    def _run(self, model: Model, until: float) -> None:
        meter = self.meter
        parameters = dict(self.parameters)
        if self.green_wave:
            parameters["search_branching"] = GUIDED_SEARCH
        if meter.counts_work:
            share = (until - meter.now()) / _WORK_PER_DETERMINISTIC_SECOND
            parameters["max_deterministic_time"] = share
        answer = run_solver(
            model.build(self.hinted),
            parameters,
            lambda: self._should_stop(until),
            (lambda values: self._accept(model, values)) if self.on_timing else None,
            (lambda bound: self._raise_bound(_surely_below(bound))) if self.on_bound else None,
        )
        meter.charge(answer.deterministic_time * _WORK_PER_DETERMINISTIC_SECOND)
        meter.charge(model.builder.size * _WORK_PER_ROW + 0.005)
        if answer.values and not self._flaw:
            self._accept(model, answer.values)
        if answer.proven and answer.values:
            self._raise_bound(sum(answer.values[at] * weight for at, weight in model.objective))
        else:
            self._raise_bound(math.inf if answer.proven else _surely_below(answer.bound))
        self.proven = answer.proven and not self._flaw

    def _raise_bound(self, bound: float) -> None:
        if self.at_most is not None:
            bound = min(bound, self.at_most + 1)
        if bound > self.bound:
            self.bound = bound
            if self.on_bound and math.isfinite(bound):
                self.on_bound(int(self.bound))

    def _accept(self, model: Model, values: Sequence[int]) -> bool:
        """Take a solution if it is a valid schedule. Otherwise note its flaw."""
        try:
            timing = model.decode(values)
        except (Deadlock, NoTrack) as flaw:
            self._flaw = flaw
            return False
        if self._ordered is not None and (clashes := clashing_jobs(timing)):
            self._flaw = clashes
            return False
        if self.best is None or timing.score < self.best.score:
            self.best = timing
            if self.on_timing:
                self.on_timing(timing)
        return True

    def _jobs(self, one: int, other: int) -> tuple[int, int]:
        job_of = self.scope.layout.job_of
        return job_of[min(one, other)], job_of[max(one, other)]
