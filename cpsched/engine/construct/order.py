"""The order in which jobs enter the first schedule."""

from itertools import dropwhile

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER
from cpsched.core.timing import Path, Timing
from cpsched.engine.context import Context


def order_of_entry(context: Context, guide: Timing | None) -> list[int]:
    """Jobs with a deadline on the track go first, and then the others as they come."""
    layout = context.layout

    def turn(job: int) -> tuple[bool, int]:
        path = (guide and guide.path(job)) or context.tables.lone_path(job)
        return _turn(layout, path)

    ranked = sorted(range(layout.job_count), key=turn)
    return _after_their_sources(layout, context.contacts.with_partners(ranked))


def _turn(layout: Layout, path: Path) -> tuple[bool, int]:
    """A job with a deadline may long have stood where it starts. It comes when it leaves there."""
    steps = layout.all_steps
    on_track = list(dropwhile(lambda start: not steps[start[0]].claims, path)) or path
    is_free = all(steps[step].latest >= FOREVER for step, _ in on_track)
    return is_free, max((time for _, time in on_track[: 1 if is_free else 2]), default=0)


def _after_their_sources(layout: Layout, jobs: list[int]) -> list[int]:
    """The same order, except that a job follows those that its links make it wait for."""
    sources: dict[int, list[int]] = {job: [] for job in jobs}
    for link in layout.problem.links:
        if link.min_lag >= 0 and link.max_lag >= FOREVER // 2:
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
