"""Solves the skeleton, for a lower bound and a first idea of when the works should happen."""

from collections.abc import Mapping
from typing import NamedTuple

from cpsched.core.layout import Layout
from cpsched.core.scope import Scope
from cpsched.core.timing import Timing
from cpsched.core.windows import open_windows
from cpsched.run import Run
from cpsched.search.floors import job_floor
from cpsched.search.meter import Meter
from cpsched.works.constraints import END, START
from cpsched.works.skeleton import skeleton
from cpsched.works.translation import WorksTranslation


class Outline(NamedTuple):
    """A bound on the whole problem, and what the best plan of the skeleton does, if one was found.

    `unfollowed` names the works that would slow the first trains after them, but have none.
    """

    bound: int | None = None
    starts: Mapping[str, int] = {}
    unfollowed: frozenset[str] = frozenset()


def find_outline(full: WorksTranslation, run: Run) -> Outline:
    """Most trains lose nothing to the works, which suits CP-SAT's search by cores."""
    from cpsched.search.scopes import PAIR_LIMIT, QUICK, Attempt

    layout = Layout(skeleton(full.problem, len(full.railway.sections)))
    windows = {job: open_windows(layout, job) for job in range(layout.job_count)}
    if not all(windows.values()):
        return Outline()
    floors = [job_floor(layout, job) or 0 for job in windows]
    attempt = Attempt(
        scope=Scope(Timing(layout, [], []), windows),
        floors=floors,
        meter=Meter(run),
        parameters={**QUICK, "optimize_with_core": True},
        pair_limit=PAIR_LIMIT,
        hinted=False,
    ).solve()
    best = attempt.best
    if best is None:
        return Outline(None if attempt.proven else max(int(attempt.bound), layout.total(floors)))
    firsts = [layout.first[job] for job in full.works_jobs]
    followed = {gap.first for gap in layout.gaps if gap.lag == 0 and gap.second in best.start}
    return Outline(
        int(attempt.bound),
        {works.name: best.start[at + START] for works, at in zip(full.works, firsts, strict=True)},
        frozenset(
            full.works[site.works].name
            for site in full.sites
            if firsts[site.works] + END not in followed
        ),
    )
