"""Builds the first schedule by inserting jobs one at a time."""

from collections.abc import Iterable

from cpsched.core.layout import Layout
from cpsched.core.precedence import compact, is_valid
from cpsched.core.problem import FOREVER, Claim
from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import narrow, open_windows, unavoidable
from cpsched.engine.construct.insertion import WORK_PER_STEP, insert
from cpsched.engine.construct.occupancy import Occupancy
from cpsched.engine.context import Context

_REORDERINGS = 12


class Construction:
    """Inserts every job. One that finds no path displaces others, and then CP-SAT steps in."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._layout = context.layout
        self._certain = [use for job in range(self._layout.job_count) for use in self._uses(job)]

    def build(self) -> None:
        """Offer a schedule, prove that there is none, or leave the jobs placed so far."""
        context = self._context
        occupancy = self._occupancy(context.best)
        for job in self._order():
            if context.is_done() or context.has_schedule:
                break
            if not self._insert(occupancy, job):
                timing = self._make_room(occupancy.timing(), job)
                if timing is None:
                    break
                occupancy = self._occupancy(timing)
        timing = occupancy.timing()
        if context.has_schedule:
            return
        if len(occupancy.jobs) < self._layout.job_count:
            context.best = timing
        elif not self._layout.needs or is_valid(timing):
            context.offer(timing, "insertion")

    def _insert(self, occupancy: Occupancy, job: int) -> bool:
        self._context.meter.charge(len(self._layout.steps(job)) * WORK_PER_STEP)
        return insert(occupancy, job, self._context.floors[job]) is not None

    def _order(self) -> list[int]:
        """Jobs with a deadline on the track go first, and then the others as they appear."""
        layout = self._layout

        def urgency(job: int) -> tuple[bool, int]:
            steps = (step for step in layout.steps(job) if layout.claims[step])
            return all(layout.latest[step] >= FOREVER for step in steps), wanted_start(layout, job)

        ranked = sorted(range(layout.job_count), key=urgency)
        return after_their_sources(layout, self._context.contacts.with_partners(ranked))

    def _uses(self, job: int) -> Iterable[tuple[int, Claim, int, int]]:
        """The claims that a job surely makes at a known time, as where it stands at first."""
        layout = self._layout
        steps = layout.steps(job)
        on_track = steps[0] + (len(steps) > 1 and not layout.claims[steps[0]])
        if min(layout.latest[on_track : steps[-1] + 1]) >= FOREVER:
            return
        windows = narrow(layout, {s: (layout.earliest[s], layout.latest[s]) for s in steps})
        for step in unavoidable(layout, windows):
            low, high = windows[step]
            ends = [windows[s][0] for s in layout.successors[step] if s in windows]
            end = max(low + layout.min_duration[step], min(ends, default=FOREVER))
            for claim in layout.claims[step]:
                if (
                    high <= (end if claim.until_end else low)
                    and not layout.headways[claim.resource]
                ):
                    yield job, claim, high, end

    def _occupancy(self, base: Timing, without: Iterable[int] = ()) -> Occupancy:
        occupancy = Occupancy(base, without)
        for job, claim, start, end in self._certain:
            if job not in occupancy.jobs:
                occupancy.reserve(job, claim, start, end)
        return occupancy

    def _make_room(self, timing: Timing, job: int) -> Timing | None:
        """A schedule with this job too: by inserting its neighbours anew, or by CP-SAT."""
        context = self._context
        for attempt in range(_REORDERINGS):
            if context.is_done():
                return None
            group = self._group(timing, job, 2 + attempt // 2)
            if attempt % 2:
                context.rng.shuffle(group)
            occupancy = self._occupancy(timing, group)
            if all(self._insert(occupancy, member) for member in group):
                result = occupancy.timing()
                if not self._layout.needs or is_valid(result):
                    return result
        size, effort = 2, 1.0
        while not context.is_done():
            solved = self._solve_knot(timing, job, size, effort)
            if solved is not None:
                return compact(solved)
            size, effort = size * 2, effort * 1.5
        return None

    def _group(self, timing: Timing, job: int, size: int) -> list[int]:
        contacts = self._context.contacts
        seeds = [j for j in contacts.with_partners([job]) if j == job or timing.has_job(j)]
        return contacts.group(timing, seeds, size + len(seeds) - 1)

    def _solve_knot(self, timing: Timing, job: int, size: int, effort: float) -> Timing | None:
        """Free a group of jobs. If they cannot run even on their own, the problem is infeasible."""
        from cpsched.engine.scopes import QUICK, Attempt

        context, layout = self._context, self._layout
        placed = [j for j in range(layout.job_count) if timing.has_job(j)]
        group = [job, *placed] if size > len(placed) else self._group(timing, job, size)
        windows = {member: open_windows(layout, member) for member in group}
        for base in (timing, timing.only(set(group))):
            attempt = Attempt(
                scope=Scope(base, windows),
                floors=context.floors,
                meter=context.meter,
                parameters={**QUICK, "stop_after_first_solution": True},
                effort=effort,
                interrupted=context.is_done,
            ).solve()
            if attempt.best is not None or not attempt.proven:
                return attempt.best if base is timing else None
        context.infeasible = True
        return None


def wanted_start(layout: Layout, job: int) -> int:
    """When a job would like to take its first resource."""
    first = next((step for step in layout.steps(job) if layout.claims[step]), layout.first[job])
    costs = (cost for step in layout.priced[job][:1] for cost in layout.costs.get(step, ()))
    return max([layout.earliest[first], *(cost.time for cost in costs if cost.early)])


def after_their_sources(layout: Layout, jobs: list[int]) -> list[int]:
    """The same order, except that a job follows those that its links make it wait for."""
    sources: dict[int, list[int]] = {job: [] for job in jobs}
    for link in layout.problem.links:
        waits = link.min_lag >= 0 and link.max_lag >= FOREVER // 2
        if waits and link.first.job in sources and link.second.job in sources:
            sources[link.second.job].append(link.first.job)
    order: dict[int, None] = {}
    seen: set[int] = set()
    stack = jobs[::-1]
    while stack:
        job = stack[-1]
        waiting = [] if job in seen else [source for source in sources[job] if source not in seen]
        seen.add(job)
        stack += waiting
        if not waiting:
            order[stack.pop()] = None
    return list(order)
