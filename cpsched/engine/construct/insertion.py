"""Finds one job's cheapest path through the time that other jobs leave free."""

import math
from collections.abc import Mapping, Sequence
from operator import itemgetter

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER
from cpsched.core.timing import Path
from cpsched.engine.construct.cost_to_go import Outlook, outlooks
from cpsched.engine.construct.occupancy import Occupancy
from cpsched.engine.construct.piecewise import Piece, charged, cheapest, undominated, within_budget

WORK_PER_STEP = 2e-5

_ALLOWANCES = (200, 800, 3200, 12_800, FOREVER)
"""How much delay each pass considers. Most jobs fit in the first, which is the quickest."""

_OWED = -1e9
"""The reward for a step that another job's tie demands."""


def insert(
    occupancy: Occupancy, job: int, floor: int = 0, tolls: Mapping[int, float] | None = None
) -> int | None:
    """Add a job on a cheap path, if there is one, and give its cost."""
    path = find_path(occupancy, job, floor, tolls)
    if path is None:
        return None
    occupancy.add(job, path)
    return path_cost(occupancy.layout, path)


def find_path(
    occupancy: Occupancy,
    job: int,
    floor: int,
    tolls: Mapping[int, float] | None = None,
    at_most: float = math.inf,
) -> Path | None:
    """A cheap path between the other jobs. `tolls` break ties, by default against detours."""
    layout, steps = occupancy.layout, occupancy.layout.steps(job)
    barred, owed = _ties(occupancy, job)
    if tolls is None:
        tolls = dict.fromkeys(layout.detours.intersection(steps), 0.5 / len(steps))
    extra = {**tolls, **{step: _OWED for options in owed for step in options}}
    weights = [c.late for step in layout.priced[job] for c in layout.costs.get(step, ()) if c.late]
    waits_anywhere = min(layout.max_duration[steps[0] : steps[-1] + 1]) >= FOREVER
    ahead = [] if waits_anywhere or not layout.by_sum else outlooks(layout, job)
    path = None
    for allowance in _ALLOWANCES[waits_anywhere:]:
        budget = min(at_most, floor + allowance * min(weights, default=1))
        pruning = (ahead, budget + 1) if ahead and allowance < FOREVER else None
        limits = _limits(occupancy, job, allowance)
        path = cheapest_path(occupancy, job, limits, barred, extra, pruning)
        if path and not all(any(step in options for step, _ in path) for options in owed):
            path = None
        if budget == at_most or (path and path_cost(layout, path) <= budget):
            break
    return path if path and path_cost(layout, path) <= at_most else None


def path_cost(layout: Layout, path: Path) -> int:
    """What a job costs on this path."""
    return layout.job_cost(layout.job_of[path[0][0]], dict(path))


def _ties(occupancy: Occupancy, job: int) -> tuple[set[int], list[set[int]]]:
    """The job's steps that ties rule out, and the sets of which it must run one step each."""
    job_of = occupancy.layout.job_of
    barred, owed = set(), []
    for step, options in occupancy.layout.needs_of[job]:
        if any(job_of[o] != job and occupancy.time_of(o) is not None for o in options):
            continue
        jobs = {job_of[option] for option in options}
        if job_of[step] == job:
            if len(jobs) != 1 or jobs <= occupancy.jobs:
                barred.add(step)
        elif occupancy.time_of(step) is not None and jobs - (occupancy.jobs - {job}) == {job}:
            owed.append({option for option in options if job_of[option] == job})
    return barred, owed


def cheapest_path(
    occupancy: Occupancy,
    job: int,
    limits: Sequence[int] | None = None,
    barred: set[int] | frozenset[int] = frozenset(),
    extra: Mapping[int, float] | None = None,
    budget: tuple[Sequence[Outlook], float] | None = None,
) -> Path | None:
    """The cheapest path that starts each step by its limit.

    A `budget`, given with the outlook from each step, cuts dearer paths short.
    """
    layout = occupancy.layout
    steps = layout.steps(job)
    limits = limits or _limits(occupancy, job, FOREVER)
    arriving: dict[int, list[Piece]] = {steps[0]: [(-FOREVER, FOREVER, 0.0, 0, None)]}
    special = {*layout.priced[job], *(extra or ())}
    for step, limit in zip(steps, limits, strict=True):
        pieces = arriving.pop(step, None)
        if not pieces or step in barred:
            continue
        if len(pieces) > 1:
            pieces = undominated(pieces)
        if step in special:
            pieces = _priced(layout, step, pieces, extra.get(step, 0.0) if extra else 0.0)
            if budget:
                pieces = list(within_budget(pieces, budget[0][step - steps[0]], budget[1]))
            if not pieces:
                continue
            pieces.sort(key=itemgetter(0))
        low, high = max(layout.earliest[step], pieces[0][0]), min(layout.latest[step], limit)
        end_low, end_high = -FOREVER, 2 * FOREVER
        if step in layout.gaps_at:
            low, high, end_low, end_high = _linked(occupancy, step, low, high)
        high = min(high, pieces[0][1] if len(pieces) == 1 else max([p[1] for p in pieces]))
        if low > high:
            continue
        if step == steps[-1]:
            return _finish(occupancy, step, pieces, low, high)
        leaving = _run_step(occupancy, step, pieces, (low, high, end_low, end_high))
        for successor in layout.successors[step]:
            arriving.setdefault(successor, []).extend(leaving)
    return None


def _limits(occupancy: Occupancy, job: int, allowance: int) -> list[int]:
    """For each step: `allowance` after the time that its job, undisturbed, would start it."""
    layout = occupancy.layout
    steps = layout.steps(job)
    if allowance >= FOREVER:
        return [FOREVER // 4] * len(steps)
    first = steps[0]
    natural = layout.earliest[first : steps[-1] + 1]
    shift = 0
    for step in steps:
        start = natural[step - first]
        for cost in layout.costs.get(step, ()):
            if cost.early:
                shift = max(shift, cost.time - start)
        end = start + layout.min_duration[step]
        for successor in layout.successors[step]:
            if natural[successor - first] < end:
                natural[successor - first] = end
    if layout.journeys[job]:  # A travel time is the same anywhere in the departure window.
        slack = min(layout.latest[step] - natural[step - first] for step in steps)
        shift = max(shift, min(slack, FOREVER // 8))
    return [time + shift + allowance for time in natural]


def _linked(occupancy: Occupancy, step: int, low: int, high: int) -> tuple[int, int, int, int]:
    """A step's start and end ranges, narrowed by its links to the jobs already placed."""
    lows, highs = [low, -FOREVER], [high, 2 * FOREVER]
    for first, first_at_end, second, second_at_end, lag in occupancy.layout.gaps_at[step]:
        if second == step:
            time = occupancy.time_of(first, first_at_end)
            if time is not None:
                lows[second_at_end] = max(lows[second_at_end], time + lag)
        else:
            time = occupancy.time_of(second, second_at_end)
            if time is not None:
                highs[first_at_end] = min(highs[first_at_end], time - lag)
    return lows[0], highs[0], lows[1], highs[1]


def _priced(layout: Layout, step: int, pieces: list[Piece], toll: float) -> list[Piece]:
    for cost in layout.costs.get(step, ()):
        pieces = list(charged(pieces, cost))
    rate = layout.slope.get(step, 0)
    return [(low, high, base + toll, slope + rate, o) for low, high, base, slope, o in pieces]


def _run_step(
    occupancy: Occupancy, step: int, pieces: list[Piece], ranges: tuple[int, int, int, int]
) -> list[Piece]:
    """From the cost of starting a step to the cost of ending it, at each time."""
    shortest, longest = occupancy.layout.min_duration[step], occupancy.layout.max_duration[step]
    leaving: list[Piece] = []
    for first, last, end_low, end_high in occupancy.slots(step, ranges[0], ranges[1]):
        end_low, end_high = max(end_low, ranges[2]), min(end_high, ranges[3])
        for low, high, base, slope, before in pieces:
            low, high = (low if low > first else first), (high if high < last else last)
            if low > high or shortest > longest:
                continue
            origin = step, low, high, slope, before
            if slope == 0 or shortest == longest:
                options = [(low + shortest, high + longest, base - slope * shortest, slope)]
            elif slope > 0:
                options = [(low + shortest, low + longest, base + slope * low, 0)]
                if longest < FOREVER:
                    options.append(
                        (low + longest + 1, high + longest, base - slope * longest, slope)
                    )
            else:
                options = [
                    (low + shortest, high + shortest, base - slope * shortest, slope),
                    (high + shortest + 1, high + longest, base + slope * high, 0),
                ]
            for low, high, base, slope in options:
                low, high = (
                    (low if low > end_low else end_low),
                    (high if high < end_high else end_high),
                )
                if low <= high:
                    leaving.append((low, high, base, slope, origin))
    return leaving


def _finish(
    occupancy: Occupancy, step: int, pieces: list[Piece], low: int, high: int
) -> Path | None:
    """Choose when to start the last step, which never ends, and trace the path back."""
    layout = occupancy.layout
    finishes = [
        (max(first, piece[0]), min(last, piece[1]), *piece[2:])
        for first, last, _, end_high in occupancy.slots(step, low, high)
        for piece in pieces
        if end_high >= FOREVER and max(first, piece[0]) <= min(last, piece[1])
    ]
    if not finishes:
        return None
    best = min(finishes, key=cheapest)
    time, origin = cheapest(best)[1], best[4]
    path = [(step, time)]
    while origin:
        step, low, high, slope, origin = origin
        if slope >= 0:
            time = max(low, time - layout.max_duration[step])
        else:
            time = min(high, time - layout.min_duration[step])
        path.append((step, time))
    return path[::-1]
