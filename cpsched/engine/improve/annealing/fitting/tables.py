"""A problem and a schedule as flat arrays, for the compiled moves."""

from typing import NamedTuple

import numpy as np

from cpsched.core.layout import Layout
from cpsched.engine.construct.cost_to_go import Outlook, outlooks
from cpsched.engine.improve.annealing.compiling import BEST, Array, record, set_ranges

NONE = -1
OFF = -(1 << 60)
"""The time of a step that does not run."""

TOTAL, RANK, PIECES, STARTS = range(BEST + 1, BEST + 5)
"""Further counters: the objective, the last place in the event order, and the rows in use."""

STEP = record(
    *("job", "shortest", "longest", "earliest", "latest", "slope"),
    *("claim", "claim_end", "cost", "cost_end", "gap", "gap_end"),
    *("time", "end", "next", "rank", "old_time", "old_next", "old_rank", "best_time", "best_rank"),
    *("barred", "mark", "leaving", "leaving_end", "predecessor", "predecessor_end"),
    real=Outlook._fields,
)
"""`rank` orders the events of one second. `leaving` holds the pieces for the step's end."""
JOB = record("first", "last", "floor", "cost", "placed", "need", "need_end")
CLAIM = record("step", "resource", "lead", "tail", "until_end", "share", "held", "begin")
RESOURCE = record("use", "use_end", "longest", "margin", "follows", "entry", "leave")
"""Its uses are in order of beginning. With `follows`, it has `entry` and `leave` headways."""
USE = record("begin", "finish", "job", "claim")
PRICE = record("time", "late", "early", "fixed")
GAP = record("at_end", "other", "other_at_end", "lag", "follows")
"""A link as one of its steps sees it. With `follows`, the other event comes first."""
NEED = record("step", "option", "option_end")
PIECE = record("low", "high", "origin", real=("base", "slope"))
"""From `low` to `high`, a time t costs `base + slope * t`. It came by the start `origin`."""
START = record("step", "low", "high", "late", "origin")
"""A range in which a step can start, for the way back. With `late`, later is cheaper."""
OBSTACLE = record("before", "after", "end_by", "end_from")
"""A step starts by `before` and ends by `end_by`, or else from `after` and `end_from`."""

LARGEST_GROUP = 32


class Tables(NamedTuple):
    """Everything that the compiled code reads and writes. `lists` holds lists of steps."""

    steps: Array
    jobs: Array
    claims: Array
    resources: Array
    uses: Array
    prices: Array
    gaps: Array
    needs: Array
    lists: Array
    pieces: Array
    starts: Array
    obstacles: Array
    group: Array
    counters: Array


def build_tables(layout: Layout, floors: list[int]) -> Tables:
    """The tables of a problem, with no job scheduled."""
    size = layout.size
    costs = [layout.costs.get(step, ()) for step in range(size)]
    gaps = [_gaps(layout, step) for step in range(size)]
    predecessors: list[list[int]] = [[] for _ in range(size)]
    for step, successors in enumerate(layout.successors):
        for successor in successors:
            predecessors[successor].append(step)
    needs = [need for own in layout.needs_of for need in own]
    options = [need.options for need in needs]

    steps = _steps(layout)
    set_ranges(steps, "cost", costs)
    set_ranges(steps, "gap", gaps)
    set_ranges(steps, "predecessor", predecessors)
    need_rows = np.zeros(len(needs), NEED)
    need_rows["step"] = [need.step for need in needs]
    set_ranges(need_rows, "option", options, steps["predecessor_end"][-1])
    jobs = np.zeros(layout.job_count, JOB)
    jobs["first"], jobs["last"] = layout.first[:-1], np.array(layout.first[1:]) - 1
    jobs["floor"] = floors
    set_ranges(jobs, "need", layout.needs_of)
    claims = [(s, *claim, 0, 0) for s, own in enumerate(layout.claims) for claim in own]
    room = 1024 + 64 * max(len(job.steps) for job in layout.problem.jobs)
    return Tables(
        steps=steps,
        jobs=jobs,
        claims=np.array(claims, CLAIM),
        resources=_resources(layout),
        uses=np.zeros(len(claims), USE),
        prices=np.array([(c.time, c.late, c.early, c.fixed) for own in costs for c in own], PRICE),
        gaps=np.array([gap for own in gaps for gap in own], GAP),
        needs=need_rows,
        lists=np.array([s for own in (*predecessors, *options) for s in own], np.int64),
        pieces=np.zeros(4 * room, PIECE),
        starts=np.zeros(room, START),
        obstacles=np.zeros(1 + _most_obstacles(layout), OBSTACLE),
        group=np.zeros(LARGEST_GROUP, np.int64),
        counters=np.zeros(STARTS + 1, np.int64),
    )


def _steps(layout: Layout) -> Array:
    steps = np.zeros(layout.size, STEP)
    steps["job"] = layout.job_of
    steps["shortest"], steps["longest"] = layout.min_duration, layout.max_duration
    steps["earliest"], steps["latest"] = layout.earliest, layout.latest
    for step, slope in layout.slope.items():
        steps["slope"][step] = slope
    set_ranges(steps, "claim", layout.claims)
    ahead = np.array([each for job in range(layout.job_count) for each in outlooks(layout, job)])
    for name, column in zip(Outlook._fields, ahead.T, strict=True):
        steps[name] = column
    return steps


def _gaps(layout: Layout, step: int) -> list[tuple[int, ...]]:
    return [
        (gap.second_at_end, gap.first, gap.first_at_end, gap.lag, True)
        if gap.second == step
        else (gap.first_at_end, gap.second, gap.second_at_end, gap.lag, False)
        for gap in layout.gaps_at.get(step, ())
    ]


def _resources(layout: Layout) -> Array:
    resources = np.zeros(len(layout.headways), RESOURCE)
    set_ranges(resources, "use", layout.users)
    resources["follows"] = [headways is not None for headways in layout.headways]
    for index, name in enumerate(("entry", "leave")):
        resources[name] = [(headways or (0, 0))[index] for headways in layout.headways]
    resources["margin"] = np.maximum(resources["entry"], resources["leave"])
    return resources


def _most_obstacles(layout: Layout) -> int:
    return max(sum(len(layout.users[c.resource]) for c in claims) for claims in set(layout.claims))


def clear(tables: Tables) -> None:
    """Take every job out of the schedule."""
    tables.steps["time"], tables.steps["next"] = OFF, NONE
    tables.claims["held"] = tables.resources["longest"] = 0
    tables.resources["use_end"] = tables.resources["use"]
    tables.counters[TOTAL] = 0
