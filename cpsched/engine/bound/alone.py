"""What some jobs cost if no other job runs: the kernel finds a schedule, and CP-SAT a bound."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from cpsched.base.kernels import is_compiled
from cpsched.core.scope import Scope
from cpsched.core.timing import Path, Timing
from cpsched.core.windows import open_windows
from cpsched.engine.bound.parts import Part, Parts
from cpsched.engine.context import Context
from cpsched.engine.kernel import Search, Tables, prepare, snapshot_of
from cpsched.engine.meter import Meter
from cpsched.engine.scopes import Attempt, quick_parameters

SOURCE = "CP-SAT on clusters"

_INTERPRETED = 100
"""How many times slower the kernel is where it could not be compiled."""

Bound = tuple[frozenset[int], int]
"""The least that some jobs cost together."""


class Sample(NamedTuple):
    """A schedule of some jobs alone. `events` has the starts of all its paths, in their order."""

    cost: int
    paths: dict[int, Path]
    events: Sequence[tuple[int, int]] = ()


class Alone:
    """Works on parts of the problem, with the effort of one thread."""

    def __init__(self, context: Context, parts: Parts, meter: Meter) -> None:
        self._context = context
        self._parameters = context.parameters.proofs
        self._parts = parts
        self._meter = meter

    def sample(
        self, jobs: frozenset[int], bound: int, effort: float = 0, known: Sample | None = None
    ) -> Sample:
        """A good schedule. The search ends at the `bound`.

        It is made from the best of all jobs, or by adding to a `known` schedule of some of these.
        """
        part = self._part(jobs)
        timing = part.timing(self._context.best)
        if timing.objective > bound and part.layout.by_sum:
            effort = max(effort, self._parameters.annealing_per_step * part.layout.size)
            begun = part.timing_of(known.events) if known else None
            found = self._anneal(timing, begun, bound, effort)
            timing = min(timing, found, key=lambda each: each.objective)
        return self._as_sample(part, timing)

    def _as_sample(self, part: Part, timing: Timing) -> Sample:
        """A better schedule of all the jobs is offered at once."""
        context = self._context
        if len(part.jobs) == context.layout.job_count and timing.objective < context.objective:
            context.offer(Timing(context.layout, timing.order, timing.times), SOURCE)
        return Sample(timing.objective, part.paths(timing), part.events(timing))

    def _part(self, jobs: frozenset[int]) -> Part:
        part = self._parts.of(jobs)
        self._meter.charge(part.layout.size * self._parameters.work_per_step + 1e-3)
        return part

    def _anneal(self, timing: Timing, begun: Timing | None, bound: int, effort: float) -> Timing:
        context, layout = self._context, timing.layout
        tables = prepare(layout)
        search = Search(tables, context.parameters.moves, context.rng.getrandbits(60))
        seeds = [*range(layout.job_count)]
        if begun and completed(search, tables, begun) and search.score()[0] < timing.objective:
            added = [job for job in seeds if not begun.has_job(job)]
            seeds += added * (len(seeds) // max(1, len(added)))
        elif not search.load(snapshot_of(tables, timing.order, timing.times)):
            return timing
        search.focus(seeds)
        cool(context, search, tables, self._meter, bound, effort)
        return Timing(layout, *search.best().events())

    def prove(
        self,
        budgets: Mapping[int, int],
        at_most: int,
        known: Sequence[Bound],
        effort: float,
        is_needless: Callable[[], bool],
    ) -> tuple[int, Sample | None]:
        """A bound, and the best schedule found that costs `at_most` so much.

        `budgets` say what each job can cost in such a schedule. Another thread may prove as much
        first, so that this `is_needless`.
        """
        context, parameters = self._context, self._parameters
        part = self._part(frozenset(budgets))
        number = {job: at for at, job in enumerate(part.jobs)}
        windows = {at: open_windows(part.layout, at, budgets[job]) for job, at in number.items()}
        if not all(windows.values()):
            return at_most + 1, None
        settings = quick_parameters(context)
        if len(budgets) >= parameters.linear_from and not settings["linearization_level"]:
            settings["linearization_level"] = 1
        attempt = Attempt(
            scope=Scope(Timing(part.layout, [], []), windows),
            floors=[context.floors[job] for job in part.jobs],
            meter=self._meter,
            parameters=settings,
            effort=effort * max(1, sum(map(len, windows.values())) / parameters.small),
            pair_limit=min(parameters.most_lazy_pairs, parameters.most_pairs * max(1, effort)),
            green_wave=parameters.green_wave_search,
            pooled=parameters.pools,
            hinted=False,
            at_most=at_most,
            known_bounds=[([number[job] for job in jobs], low) for jobs, low in known],
            interrupted=lambda: context.is_done(self._meter) or is_needless(),
        ).solve()
        best = attempt.best
        return int(attempt.bound), None if best is None else self._as_sample(part, best)


def completed(search: Search, tables: Tables, begun: Timing) -> bool:
    """Load a schedule of some jobs, and insert the others. Says whether all have found a path."""
    missing = (job for job in range(begun.layout.job_count) if not begun.has_job(job))
    loaded = search.load(snapshot_of(tables, begun.order, begun.times), doubtful=True)
    return loaded and all(map(search.insert_cheapest, missing))


def cool(
    context: Context, search: Search, tables: Tables, meter: Meter, goal: int, effort: float
) -> None:
    """Anneal through the temperatures of proofs, or until the cost is down to the goal."""
    parameters, before = context.parameters, search.work()
    temperatures, per_unit = parameters.proofs.temperatures, parameters.work_per_unit
    per_unit //= 1 if is_compiled("cpsched.engine.kernel") else _INTERPRETED
    bursts = len(temperatures) * (1 + int(effort / parameters.burst))
    for burst in range(bursts):
        if search.best_score()[1] <= goal or context.is_done(meter):
            break
        heat = temperatures[burst * len(temperatures) // bursts]
        search.anneal(int(effort / bursts * per_unit), heat * tables.pace * tables.unit)
    meter.charge((search.work() - before) / per_unit)
