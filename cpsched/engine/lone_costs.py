"""What each job costs when it runs alone."""

from bisect import bisect_left

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER
from cpsched.core.timing import Timing
from cpsched.core.windows import open_windows
from cpsched.engine.construct.insertion import cheapest_path, path_cost
from cpsched.engine.construct.occupancy import Occupancy


def job_floor(layout: Layout, job: int) -> int | None:
    """A bound on the cost of a job with no other job about, or None if it cannot run even so."""
    steps, priced = layout.steps(job), layout.priced[job]
    first, last = steps[0], steps[-1]
    if not layout.by_sum:
        return _least_budget(layout, job)
    if (
        priced in ([], [last])
        and not any(cost.early for cost in layout.costs.get(last, ()))
        and min(layout.latest[first + 1 : last + 1], default=0) >= FOREVER
        and min(layout.max_duration[first : last + 1]) >= FOREVER
        and layout.earliest[first] <= layout.latest[first]
    ):
        return layout.price(last, _earliest_finish(layout, steps))
    path = cheapest_path(Occupancy(Timing(layout, [], [])), job)
    return None if path is None else path_cost(layout, path)


def _least_budget(layout: Layout, job: int) -> int | None:
    """The least limit on each single cost that leaves the job a window at every step."""
    path = cheapest_path(Occupancy(Timing(layout, [], [])), job)
    if path is None:
        return None
    budgets = range(path_cost(layout, path))
    return bisect_left(budgets, True, key=lambda budget: bool(open_windows(layout, job, budget)))


def _earliest_finish(layout: Layout, steps: range) -> int:
    arrival = dict.fromkeys(steps, FOREVER)
    arrival[steps[0]] = -FOREVER
    for step in steps:
        end = max(arrival[step], layout.earliest[step]) + layout.min_duration[step]
        for successor in layout.successors[step]:
            if end < arrival[successor]:
                arrival[successor] = end
    return max(arrival[steps[-1]], layout.earliest[steps[-1]])
