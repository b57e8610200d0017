"""Hands CP-SAT a few jobs to reroute and reorder, with their neighbours free to shift."""

from itertools import pairwise

from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import Windows, affordable, open_windows, windows_around
from cpsched.engine.context import Context
from cpsched.engine.interactions import ALWAYS, Period
from cpsched.engine.scopes import PAIR_LIMIT, Attempt, quick_parameters

_EFFORT = 0.6


class Neighbourhood:
    """Frees whole jobs, or with `local`, only what they do in one period.

    The number of jobs grows after each proof and shrinks after each time-out.
    """

    def __init__(self, context: Context, local: bool) -> None:
        self.name = "CP-SAT on a period" if local else "CP-SAT on trains"
        self._context = context
        self._local = local
        self._size = 5.0 if local else 3.0

    def apply(self) -> None:
        """Solve one neighbourhood of the best schedule."""
        context = self._context
        scope = self._scope(context.best)
        costs = [scope.base.job_costs[job] for job in scope.windows]
        by_sum = context.layout.by_sum
        attempt = Attempt(
            scope=scope,
            floors=context.floors,
            meter=context.meter,
            parameters=quick_parameters(context),
            effort=_EFFORT,
            pair_limit=PAIR_LIMIT,
            break_ties=True,
            at_most=sum(costs) if by_sum else None,
            interrupted=context.is_done,
        ).solve()
        self._size *= 1.06 if attempt.proven else 0.85
        self._size = min(max(self._size, 1.5), context.layout.job_count)
        if attempt.best is not None and attempt.best.score < scope.base.score:
            context.offer(attempt.best, self.name)

    def _scope(self, base: Timing) -> Scope:
        context, rng = self._context, self._context.rng
        contacts, layout = context.contacts, context.layout
        seed = self._costly_job(base)
        reach = round(context.tables.pace * 2 ** rng.uniform(1, 3.5))
        period = self._period(base, seed) if self._local else ALWAYS
        size = int(self._size + rng.random())
        free = contacts.group(base, contacts.with_partners([seed]), size, period)
        onward = (period[0], ALWAYS[1])
        moving = contacts.group(base, free, 2 * len(free) + rng.randrange(12), onward)
        spare = sum(base.job_costs[job] - context.floors[job] for job in moving)
        windows = {}
        loose: set[int] = set()
        for job in moving:
            budget = context.floors[job] + spare
            if not layout.by_sum:
                budget = base.objective
            opened = _opened(base, job, period) if job in free else range(0)
            loose.update(opened)
            if opened and not any(layout.claims[step] for step in base.routes[job]):
                windows[job] = open_windows(layout, job, budget)
                loose.update(windows[job])
                continue
            excess = base.job_costs[job] - context.floors[job]
            back = reach + (min(excess, 4 * reach) if opened else 0)
            around = _around(base, job, opened, period[0] - back, (back, reach))
            if around:
                windows[job] = affordable(layout, around, budget)
        return Scope(base, windows, loose)

    def _costly_job(self, base: Timing) -> int:
        """A job, drawn with a preference for those that cost more than they would alone."""
        context, rng = self._context, self._context.rng
        excess = [cost - floor for cost, floor in zip(base.job_costs, context.floors, strict=True)]
        jobs = range(len(excess))
        if not context.layout.by_sum and rng.random() < 0.5:
            return base.job_costs.index(base.objective)
        if not any(excess) or rng.random() < 0.15:
            return rng.choice(jobs)
        return rng.choices(jobs, [extra**0.5 for extra in excess])[0]

    def _period(self, base: Timing, job: int) -> Period:
        """A period around a moment at which the job waits, if it does."""
        context, layout = self._context, self._context.layout
        route = base.routes[job]
        waits = [
            max(
                0,
                base.start[after]
                - max(base.start[step] + layout.min_duration[step], layout.earliest[after]),
            )
            + bool(layout.claims[after]) * context.tables.pace / len(route)
            + 1e-9
            for step, after in pairwise(route)
        ]
        if not waits:
            return ALWAYS
        centre = base.start[context.rng.choices(route[1:], waits)[0]]
        width = round(context.tables.pace * 2 ** context.rng.uniform(2, 4))
        return centre - width, centre + width


def _opened(base: Timing, job: int, period: Period) -> range:
    """The steps, on any route, between those that a job runs in a period."""
    route = base.routes[job]
    inside = [s for s in route if base.start[s] <= period[1] and base.end(s) >= period[0]]
    if not inside:
        return range(0)
    before = max((step for step in route if step < inside[0]), default=inside[0] - 1)
    return range(before + 1, base.following.get(inside[-1], inside[-1] + 1))


def _around(base: Timing, job: int, opened: range, since: int, reach: tuple[int, int]) -> Windows:
    """Windows around a job's times from `since` on. Other routes exist only where it is opened."""
    route = base.routes[job]
    if base.start[route[-1]] < since:
        return {}
    past = [step for step in route if base.end(step) < since]
    route = route[max(0, len(past) - 1) :]
    windows = windows_around(base, sorted({*route, *opened}), reach)
    if past:
        windows[route[0]] = (base.start[route[0]],) * 2
    return windows
