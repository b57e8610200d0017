"""The default strategy, which moves works and trains together."""

from collections import deque

from attrs import evolve

from cpsched.core.precedence import Arc, all_arcs, is_valid
from cpsched.core.sequencing import Deadlock, sequence
from cpsched.core.timing import Timing
from cpsched.domain.railway import Railway, Works
from cpsched.engine import solve_core
from cpsched.engine.meter import Meter
from cpsched.translation.works.compiled import CompiledWorks
from cpsched.translation.works.greedy import Greedy
from cpsched.translation.works.placement import Placement
from cpsched.translation.works.planner import Planner
from cpsched.translation.works.relaxed_plan import Outline, find_outline
from cpsched.translation.works.staged import WorksTranslation

_OUTLINE_SHARE, _PLACEMENT_SHARE, _DRAFT_SHARE = 0.15, 0.08, 0.35
_OUTLINE_WORK = 8
_SMALL = 150
"""Up to this many steps, the general search proves the optimum soonest on its own."""
_PUSHES_A_STEP = 50


def search(planner: Planner) -> None:
    """Build a plan, bound it, place the works, and hand over to the general search."""
    greedy = planner.greedy
    timing = greedy.first_schedule()
    if timing is not None:
        planner.offer_timing(timing, "insertion")
    if greedy.layout.size > _SMALL and not planner.is_done():
        part = planner.phase(_OUTLINE_SHARE, most=_OUTLINE_WORK)
        outline = find_outline(planner.compiled.full, part, timing)
        planner.run.report(bound=outline.bound, source="trains and works alone")
        if planner.compiled.full.sites and not planner.is_done():
            _draft(planner, outline)
        elif timing is not None and not planner.is_done():
            placed = _placed(planner, planner.compiled, greedy, timing, outline)
            if placed is not timing:
                planner.offer_timing(placed, "moving the works")
    planner.solve_whole("auto")


def _placed(
    planner: Planner, compiled: CompiledWorks, greedy: Greedy, timing: Timing, outline: Outline
) -> Timing:
    meter = Meter(planner.phase(_PLACEMENT_SHARE))
    return Placement(compiled.full, greedy, meter).improve(timing, outline.starts)


def _draft(planner: Planner, outline: Outline) -> None:
    """Search with the first trains after the works at full speed, and only then slow them down.

    While a train has to stay first, no other can be moved ahead of it, which stalls the search.
    """
    works = _after_the_trains(planner.railway, outline)
    drafted = CompiledWorks(WorksTranslation(planner.railway, works=works, ranked=False))
    greedy = Greedy(drafted)
    timing = greedy.first_schedule()
    if timing is not None:
        timing = _placed(planner, drafted, greedy, timing, outline)
    start = None if timing is None else timing.to_schedule()
    schedule = solve_core(drafted.problem, planner.phase(_DRAFT_SHARE), start).solution
    if schedule is not None:
        timing = _pushed(planner.timing(drafted.decode(schedule)))
        if timing is not None:
            planner.offer_timing(timing, "draft")


def _after_the_trains(railway: Railway, outline: Outline) -> list[Works]:
    """The works, where those that no train follows in the outline start as late as they can.

    A draft does not see what that saves. With no outline, those do that can start after the last
    unhindered train has arrived.
    """
    works, unfollowed = railway.works, outline.unfollowed
    if not outline.starts:
        last = max(railway.network.unhindered(train)[-1][0] for train in railway.trains)
        unfollowed = frozenset(at.name for at in works if at.speeds_after and at.last_start >= last)
    adjacent = {name for each in works for name in each.adjacent}
    return [
        evolve(each, start=each.last_start)
        if each.name in unfollowed - adjacent and not (each.adjacent or each.trains)
        else each
        for each in works
    ]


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
