"""Solves the skeleton, for a lower bound and a first idea of when the works should happen."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import open_windows
from cpsched.engine.fitting import Fitter
from cpsched.engine.meter import Meter
from cpsched.translation.works.constraints import END, START
from cpsched.translation.works.relaxation import skeleton
from cpsched.translation.works.staged import WorksTranslation


class Outline(NamedTuple):
    """A bound on the whole problem, and what the best plan of the skeleton does, if that is known.

    `unfollowed` names the works that would slow the first trains after them, but have none.
    """

    bound: int | None = None
    starts: Mapping[str, int] = {}
    unfollowed: frozenset[str] = frozenset()


def find_outline(full: WorksTranslation, run: Run, known: Timing | None = None) -> Outline:
    """Solve the skeleton as far as the run allows. A `known` schedule saves some of the work."""
    layout = Layout(skeleton(full.problem, len(full.railway.sections)))
    solver = _Solver(layout, Meter(run))
    if not all(solver.windows.values()):
        return Outline()
    if full.sites or any(works.last_start > works.start for works in full.works):
        return _together(full, solver)
    costs = list(solver.floors)
    for job in range(full.works_jobs.start):
        if (known is None or known.job_costs[job] > costs[job]) and not solver.meter.is_over():
            costs[job] = solver.solve([job, *full.works_jobs])[0]
    return Outline(layout.total(costs))


class _Solver:
    """Most trains lose nothing to the works, which suits CP-SAT's search by cores."""

    def __init__(self, layout: Layout, meter: Meter) -> None:
        self.layout = layout
        self.meter = meter
        self.windows = {job: open_windows(layout, job) for job in range(layout.job_count)}
        self.floors = [floor or 0 for floor in Fitter(layout).floors]

    def solve(self, jobs: Iterable[int]) -> tuple[int, Timing | None]:
        """A bound on what these jobs cost without the others, and their optimum if it is proven."""
        from cpsched.engine.scopes import PAIR_LIMIT, QUICK, Attempt  # slow to import

        windows = {job: self.windows[job] for job in jobs}
        attempt = Attempt(
            scope=Scope(Timing(self.layout, [], []), windows),
            floors=self.floors,
            meter=self.meter,
            parameters={**QUICK, "optimize_with_core": len(windows) == self.layout.job_count},
            pair_limit=PAIR_LIMIT,
            hinted=False,
        ).solve()
        floor = self.layout.total(self.floors[job] for job in windows)
        bound = max(floor, int(attempt.bound)) if math.isfinite(attempt.bound) else floor
        return bound, attempt.best if attempt.proven else None


def _together(full: WorksTranslation, solver: _Solver) -> Outline:
    """Trains that share the choice of the works' times, or of the first train, form one model."""
    layout = solver.layout
    bound, best = solver.solve(solver.windows)
    if best is None:
        return Outline(bound)
    firsts = [layout.first[job] for job in full.works_jobs]
    followed = {gap.first for gap in layout.gaps if gap.lag == 0 and gap.second in best.start}
    return Outline(
        bound,
        {works.name: best.start[at + START] for works, at in zip(full.works, firsts, strict=True)},
        frozenset(
            full.works[site.works].name
            for site in full.sites
            if firsts[site.works] + END not in followed
        ),
    )
