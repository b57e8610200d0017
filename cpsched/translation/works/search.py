"""The default strategy, which moves works and trains together."""

import math

from attrs import evolve

from cpsched.base.results import FIRST_COME
from cpsched.core.timing import Timing
from cpsched.domain.railway import Railway, Works
from cpsched.engine import solve_core
from cpsched.engine.meter import Meter
from cpsched.translation.works.compiled import CompiledWorks
from cpsched.translation.works.greedy import Greedy
from cpsched.translation.works.parameters import PARAMETERS
from cpsched.translation.works.placement import Placement
from cpsched.translation.works.planner import Planner
from cpsched.translation.works.relaxed_plan import Outline, find_outline
from cpsched.translation.works.staged import WorksTranslation


def search(planner: Planner) -> None:
    """Build a plan, bound it, place the works, and hand over to the general search."""
    compiled, greedy = planner.compiled, planner.greedy
    size = greedy.layout.size
    if size > PARAMETERS.small and not planner.is_done():
        if (
            planner.best is None
            and not compiled.full.sites
            and (first := planner.first_timing(compiled, None))
        ):
            planner.offer_timing(first, FIRST_COME)
        if inserted := greedy.build(greedy.by_departure()):
            planner.offer_timing(inserted, "insertion")
        timing = planner.timing(planner.best) if planner.best else None
        outline = Outline()
        if (
            size <= PARAMETERS.outline_steps
            and _has_outline(planner.railway)
            and not planner.is_done()
        ):
            part = planner.phase(PARAMETERS.outline_share, most=PARAMETERS.outline_work)
            outline = find_outline(compiled.full, part, timing)
            planner.run.report(bound=outline.bound, source="trains and works alone")
        if compiled.full.sites and not planner.is_done():
            _draft(planner, outline)
        elif timing is not None and not planner.is_done():
            placed = _placed(planner, compiled, timing, outline)
            if placed is not timing:
                planner.offer_timing(placed, "moving the works")
    planner.solve_whole("auto")


def _has_outline(railway: Railway) -> bool:
    """Fixed works need no place, and the delay that they cause comes mostly from queues."""
    movable = any(works.last_start > works.start or works.speeds_after for works in railway.works)
    return movable or not railway.rules.goal.endswith("delay")


def _placed(planner: Planner, compiled: CompiledWorks, timing: Timing, outline: Outline) -> Timing:
    if all(works.last_start == works.start for works in compiled.full.works):
        return timing
    meter = Meter(planner.phase(PARAMETERS.placement_share))
    return Placement(compiled.full, Greedy(compiled), meter).improve(timing, outline.starts)


def _draft(planner: Planner, outline: Outline) -> None:
    """Search with the first trains after the works at full speed, and only then slow them down.

    While a train has to stay first, no other can be moved ahead of it, which stalls the search.
    """
    works = _after_the_trains(planner.railway, outline)
    drafted = CompiledWorks(WorksTranslation(planner.railway, works=works, ranked=False))
    timing = planner.first_timing(drafted, None)
    start = _placed(planner, drafted, timing, outline).to_schedule() if timing else None
    short = planner.greedy.layout.size <= PARAMETERS.short_draft_steps
    most = PARAMETERS.short_draft_work if short else math.inf
    part = planner.phase(PARAMETERS.draft_share, most=most)
    schedule = solve_core(drafted.problem, part, start, restricted=True).solution
    if schedule and (timing := planner.first_timing(planner.compiled, drafted.decode(schedule))):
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
