"""The default strategy, which moves works and trains together."""

from collections import deque

from attrs import evolve

from cpsched import core
from cpsched.core.precedence import Arc, all_arcs, is_valid
from cpsched.core.sequencing import Deadlock, sequence
from cpsched.core.timing import Timing
from cpsched.railway import Works
from cpsched.search import solve_core
from cpsched.works.compiled import CompiledWorks
from cpsched.works.constraints import START
from cpsched.works.planner import Planner
from cpsched.works.skeleton import skeleton
from cpsched.works.translation import WorksTranslation

_BOUND_SHARE, _DRAFT_SHARE = 0.12, 0.6
_PUSHES_A_STEP = 50


def search(planner: Planner) -> None:
    """Build a plan, bound it, and hand both to the general search."""
    timing = planner.greedy.build(planner.greedy.by_departure())
    if timing is not None:
        planner.offer_timing(timing, "insertion")
    if not planner.is_done():
        relaxed = skeleton(planner.compiled.full.problem, len(planner.railway.sections))
        part = evolve(planner.phase(_BOUND_SHARE, "exact"), workers=1)
        outline = planner.solve_relaxed(relaxed, part, "trains and works alone").solution
        if outline is not None and planner.compiled.full.sites and not planner.is_done():
            _draft(planner, _placed_by(outline, relaxed, planner.compiled.full))
    planner.solve_whole("auto")


def _placed_by(
    outline: core.Schedule, relaxed: core.Problem, full: WorksTranslation
) -> list[Works]:
    """The works, where those that no train follows in the outline start as late as they can."""
    paths = outline.paths(len(relaxed.jobs))
    followed = {
        link.first.job
        for link in relaxed.links
        if link.first.job in full.works_jobs and link.first.step != START and link.min_lag == 0
        if link.second.step in dict(paths[link.second.job])
    }
    dodging = {full.works_jobs[site.works] for site in full.sites} - followed
    adjacent = {name for works in full.works for name in works.adjacent}
    return [
        works
        if job not in dodging or works.adjacent or works.name in adjacent or works.trains
        else evolve(works, start=works.last_start)
        for works, job in zip(full.works, full.works_jobs, strict=True)
    ]


def _draft(planner: Planner, works: list[Works]) -> None:
    """Search with the first trains after the works at full speed, and only then slow them down.

    While a train has to stay first, no other can be moved ahead of it, which stalls the search.
    """
    drafted = CompiledWorks(WorksTranslation(planner.railway, works=works, ranked=False))
    schedule = solve_core(drafted.problem, planner.phase(_DRAFT_SHARE)).solution
    if schedule is not None:
        timing = _pushed(planner.timing(drafted.decode(schedule)))
        if timing is not None:
            planner.offer_timing(timing, "draft")


def _pushed(timing: Timing) -> Timing | None:
    """The same routes and orders, with each start put off until every rule holds, if they can."""
    start = dict(timing.start)
    leaving: dict[int, list[Arc]] = {step: [] for step in start}
    for arc in all_arcs(timing):
        leaving[arc.source].append(arc)
    queue = deque(timing.order)
    for _ in range(_PUSHES_A_STEP * len(start)):
        if not queue:
            break
        step = queue.popleft()
        for _, target, lag in leaving[step]:
            if start[step] + lag > start[target]:
                start[target] = start[step] + lag
                queue.append(target)
    order = sorted(timing.order, key=start.__getitem__)
    try:
        pushed = sequence(Timing(timing.layout, order, [start[step] for step in order]))
    except Deadlock:
        return None
    return pushed if is_valid(pushed) else None
