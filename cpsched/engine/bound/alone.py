"""What some jobs cost if no other job runs: the kernel finds a schedule, and CP-SAT a bound."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cpsched.base.kernels import is_compiled
from cpsched.core.scope import Scope
from cpsched.core.timing import Path, Timing
from cpsched.core.windows import open_windows
from cpsched.engine.bound.parameters import ProofParameters
from cpsched.engine.bound.parts import Part, Parts
from cpsched.engine.context import Context
from cpsched.engine.kernel import Search, prepare, snapshot_of
from cpsched.engine.scopes import Attempt, quick_parameters

SOURCE = "CP-SAT on clusters"

_INTERPRETED = 100
"""How many times slower the kernel is where it could not be compiled."""

Bound = tuple[frozenset[int], int]
"""The least that some jobs cost together."""


class Sample(NamedTuple):
    """A schedule of some jobs alone."""

    cost: int
    paths: dict[int, Path]


class Alone:
    """Works on parts of the problem."""

    def __init__(self, context: Context, parameters: ProofParameters) -> None:
        self._context = context
        self._parameters = parameters
        self._parts = Parts(context.layout)

    def sample(self, jobs: frozenset[int], bound: int, effort: float = 0) -> Sample:
        """A good schedule, made from the best of all jobs. The search ends at the `bound`."""
        part = self._part(jobs)
        timing = part.timing(self._context.best)
        if timing.objective > bound and part.layout.by_sum:
            effort = max(effort, self._parameters.annealing_per_step * part.layout.size)
            timing = min(timing, self._anneal(timing, bound, effort), key=lambda t: t.objective)
        return self._as_sample(part, timing)

    def _as_sample(self, part: Part, timing: Timing) -> Sample:
        """A better schedule of all the jobs is offered at once."""
        context = self._context
        if len(part.jobs) == context.layout.job_count and timing.objective < context.objective:
            context.offer(Timing(context.layout, timing.order, timing.times), SOURCE)
        return Sample(timing.objective, part.paths(timing))

    def _part(self, jobs: frozenset[int]) -> Part:
        part = self._parts.of(jobs)
        self._context.meter.charge(part.layout.size * self._parameters.work_per_step + 1e-3)
        return part

    def _anneal(self, timing: Timing, bound: int, effort: float) -> Timing:
        context, layout, temperatures = self._context, timing.layout, self._parameters.temperatures
        tables, per_unit = prepare(layout), context.parameters.work_per_unit
        search = Search(tables, context.parameters.moves, context.rng.getrandbits(60))
        if not search.load(snapshot_of(tables, timing.order, timing.times)):
            return timing
        origin = search.snapshot()
        per_unit //= 1 if is_compiled("cpsched.engine.kernel") else _INTERPRETED
        search.focus(range(layout.job_count))
        bursts = len(temperatures) * (1 + int(effort / context.parameters.burst))
        for burst in range(bursts):
            if search.best_score()[1] <= bound or context.is_done():
                break
            heat = temperatures[burst * len(temperatures) // bursts]
            search.anneal(int(effort / bursts * per_unit), heat * tables.pace * tables.unit)
        context.meter.charge(search.work() / per_unit)
        best = search.best() if search.best_score()[1] < timing.objective else origin
        return Timing(layout, *best.events())

    def prove(
        self, budgets: Mapping[int, int], at_most: int, known: Sequence[Bound], effort: float
    ) -> tuple[int, Sample | None]:
        """A bound, and the best schedule found that costs `at_most` so much.

        `budgets` say what each job can cost in such a schedule.
        """
        context, parameters = self._context, self._parameters
        part = self._part(frozenset(budgets))
        number = {job: at for at, job in enumerate(part.jobs)}
        windows = {at: open_windows(part.layout, at, budgets[job]) for job, at in number.items()}
        if not all(windows.values()):
            return at_most + 1, None
        attempt = Attempt(
            scope=Scope(Timing(part.layout, [], []), windows),
            floors=[context.floors[job] for job in part.jobs],
            meter=context.meter,
            parameters=quick_parameters(context),
            effort=effort * max(1, sum(map(len, windows.values())) / parameters.small),
            pair_limit=parameters.most_pairs,
            green_wave=parameters.green_wave_search,
            hinted=False,
            at_most=at_most,
            known_bounds=[([number[job] for job in jobs], low) for jobs, low in known],
            interrupted=context.is_done,
        ).solve()
        best = attempt.best
        return int(attempt.bound), None if best is None else self._as_sample(part, best)
