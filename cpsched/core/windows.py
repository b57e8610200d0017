"""The times at which steps can still start."""

from itertools import accumulate

from cpsched.core.layout import Layout
from cpsched.core.timing import Timing

Windows = dict[int, tuple[int, int]]
"""The first and last start time of some steps of one job, in step order.

The first step and the last lie on every path through the others.
"""


def open_windows(layout: Layout, job: int, budget: int | None = None) -> Windows:
    """The windows of a whole job that may cost at most `budget`. Empty if it cannot run."""
    horizon = layout.horizon
    windows = {s: (layout.earliest[s], min(layout.latest[s], horizon)) for s in layout.steps(job)}
    return narrow(layout, windows) if budget is None else affordable(layout, windows, budget)


def windows_around(base: Timing, steps: list[int], reach: tuple[int, int]) -> Windows:
    """Windows within a reach before and after each step's time, or open if it does not run."""
    layout, windows = base.layout, {}
    for step in steps:
        low, high = layout.earliest[step], min(layout.latest[step], layout.horizon)
        if step in base.start:
            time = base.start[step]
            low, high = max(low, time - reach[0]), max(time, min(high, time + reach[1]))
        windows[step] = low, high
    return windows


def affordable(layout: Layout, windows: Windows, budget: int) -> Windows:
    """Narrow the windows of a job that may cost at most `budget`."""
    job = layout.job_of[next(iter(windows))]
    windows = dict(windows)
    for step in layout.priced[job]:
        if step in windows:
            low, high = windows[step]
            for cost in layout.costs.get(step, ()):
                if cost.fixed > budget:
                    high = min(high, cost.time - 1)
                elif cost.late:
                    high = min(high, cost.time + (budget - cost.fixed) // cost.late)
                if cost.early:
                    low = max(low, cost.time - budget // cost.early)
            windows[step] = low, high
    for first, last, weight in layout.journeys[job]:
        windows = narrow(layout, windows)
        departures = [windows[step][1] for step in first if step in windows]
        for step in last if departures and weight else ():
            if step in windows:
                low, high = windows[step]
                windows[step] = low, min(high, max(departures) + budget // weight)
    windows = narrow(layout, windows)
    if windows and layout.by_sum and len(layout.priced[job]) > 1:
        return narrow(layout, _before_delays_add_up(layout, windows, budget))
    return windows


def _before_delays_add_up(layout: Layout, windows: Windows, budget: int) -> Windows:
    """A step that starts late is paid for at every later stop, on top of what is paid before it."""
    costs, successors = layout.costs, layout.successors
    weights = [cost.late for step in windows for cost in costs.get(step, ()) if cost.late]
    if not weights:
        return windows
    weight, paid = min(weights), {next(iter(windows)): 0}
    for step, (low, _) in windows.items():
        total = paid[step] + sum(c.at(low) for c in costs.get(step, ()) if low >= c.time)
        for successor in successors[step]:
            paid[successor] = min(total, paid.get(successor, total))
    # For each step: the starts from which, on any path, one more cost grows with each second.
    thresholds: dict[int, list[int]] = {}
    narrowed = dict(windows)
    for step, (low, high) in reversed(windows.items()):
        onward = [thresholds[successor] for successor in successors[step] if successor in windows]
        times = [max(each) - layout.min_duration[step] for each in zip(*onward, strict=False)]
        times += [cost.time for cost in costs.get(step, ()) if cost.late]
        thresholds[step] = sorted(times)
        seconds = (budget - paid[step]) // weight
        limits = ((seconds + x) // n for n, x in enumerate(accumulate(thresholds[step]), 1))
        narrowed[step] = low, min([high, *limits]) if seconds >= 0 else low - 1
    return narrowed


def narrow(layout: Layout, windows: Windows) -> Windows:
    """Tighten windows by the durations between them, and drop the steps that no path can use."""
    if not windows:
        return {}
    successors, shortest, longest = layout.successors, layout.min_duration, layout.max_duration
    source, sink = next(iter(windows)), next(reversed(windows))
    arrivals = {source: windows[source]}
    forward: Windows = {}
    for step, (low, high) in windows.items():
        if step not in arrivals:
            continue
        low, high = max(low, arrivals[step][0]), min(high, arrivals[step][1])
        if low > high or (step != sink and shortest[step] > longest[step]):
            continue
        forward[step] = low, high
        low, high = low + shortest[step], high + longest[step]
        for successor in successors[step]:
            known = arrivals.get(successor)
            arrivals[successor] = (
                (min(low, known[0]), max(high, known[1])) if known else (low, high)
            )
    if sink not in forward:
        return {}
    backward = {sink: forward.pop(sink)}
    for step in reversed(forward):
        ends = [backward[successor] for successor in successors[step] if successor in backward]
        if ends:
            low = max(forward[step][0], min(ends)[0] - longest[step])
            high = min(forward[step][1], max([end[1] for end in ends]) - shortest[step])
            if low <= high:
                backward[step] = low, high
    if source not in backward:
        return {}
    reached = {source}
    narrowed: Windows = {}
    for step in reversed(backward):
        if step in reached:
            narrowed[step] = backward[step]
            reached.update(successors[step])
    return narrowed


def unavoidable(layout: Layout, windows: Windows) -> list[int]:
    """The steps on every path through these windows: those that no move jumps over."""
    steps, furthest = [], -1
    for step in windows:
        if furthest <= step:
            steps.append(step)
        furthest = max([furthest, *(s for s in layout.successors[step] if s in windows)])
    return steps
