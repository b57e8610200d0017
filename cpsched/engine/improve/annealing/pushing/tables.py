"""A problem and a schedule as flat arrays, for the compiled moves."""

from typing import NamedTuple

import numpy as np

from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER
from cpsched.engine.improve.annealing.compiling import BEST, Array, record, set_ranges

TICKS = 1 << 12
"""A stamp is `seconds * TICKS` plus a count that orders the events of one second."""
OFF = -(1 << 60)
"""The stamp of a step that does not run."""
NEVER = 1 << 60
NONE = -1
BREACH = 1 << 44
"""The cost of starting a step after its latest time."""

# What changes is kept in one table, with a row for each step, claim and job, so that one journal
# can undo a move. These are its columns.
STAMP, NEXT, PREVIOUS, DUE, VICTIM = range(5)
"""Of a step. Started after `DUE`, it makes the job `VICTIM` cost more."""
OWNER, BEHIND, AHEAD, TAIL, RIVAL = range(5)
"""Of a claim: its step, the claims before and after it on its resource, its tail, and a claim
that is likely to be near it in that queue. Each resource's queue is a ring with a head row."""
COST = 0
"""Of a job, and in `TOTAL_ROW` of all jobs."""
TOTAL_ROW = -1
COLUMNS = 5

JOURNAL, LABELS = BEST + 1, BEST + 2
"""Further counters."""

STEP = record(
    *("job", "duration", "earliest", "latest", "on_time", "weight"),
    *("successor", "successor_end", "claim", "claim_end", "cost", "cost_end"),
    *("has_deadline", "natural", "floor", "priced", "in_forward", "in_backward", "label"),
)
"""Started after `on_time`, a step costs its own job `weight` a second."""
JOB = record("first", "last", "row", "floor", "weight", "before")
PRICE = record("time", "late", "fixed")
LABEL = record(
    *("step", "time", "stamp", "parent", "sibling"),
    *("leave_by", "due", "victim", "calm", "pusher", "beaten"),
    real=("cost",),
)


class Style(NamedTuple):
    """How one insertion weighs its options."""

    reach: int
    """How far it may push another train."""
    push: float
    """The factor on what that costs."""
    nudge: float
    """The price of each second by which it shifts another train, even at no cost."""
    noise: float
    """The largest random toll on a step."""
    haste: float
    """The preference for being early, even at no gain."""


class Tables(NamedTuple):
    """Everything that the compiled code reads and writes."""

    steps: Array
    jobs: Array
    prices: Array
    successors: Array
    rows: Array
    counters: Array
    journal: Array
    forward: Array
    backward: Array
    open: Array
    labels: Array
    scratch: Array
    group: Array
    best: Array


def build_tables(layout: Layout, floors: list[int]) -> Tables:
    """The tables of a supported problem, with no job scheduled."""
    size = layout.size
    steps = np.zeros(size, STEP)
    steps["job"], steps["duration"] = layout.job_of, layout.min_duration
    steps["earliest"], steps["latest"] = layout.earliest, layout.latest
    steps["label"], steps["has_deadline"] = NONE, steps["latest"] < FOREVER
    costs = [layout.costs.get(step, ()) for step in range(size)]
    set_ranges(steps, "successor", layout.successors)
    set_ranges(steps, "claim", layout.claims, size)
    set_ranges(steps, "cost", costs)
    rows = _claim_rows(layout, _guide(layout, steps))
    jobs = np.zeros(layout.job_count, JOB)
    jobs["first"], jobs["last"] = layout.first[:-1], np.array(layout.first[1:]) - 1
    jobs["row"] = len(rows) - 1 - layout.job_count + np.arange(layout.job_count)
    jobs["floor"] = floors
    jobs["weight"] = np.maximum(1, np.maximum.reduceat(steps["weight"], jobs["first"]))
    label_count = 64 * max(len(job.steps) for job in layout.problem.jobs)
    return Tables(
        steps=steps,
        jobs=jobs,
        prices=np.array([(c.time, c.late, c.fixed) for own in costs for c in own], PRICE),
        successors=np.array([s for own in layout.successors for s in own], np.int64),
        rows=rows,
        counters=np.zeros(LABELS + 1, np.int64),
        journal=np.zeros((max(1 << 18, 8 * len(rows)), 3), np.int64),
        forward=np.zeros((size + 1, 2), np.int64),
        backward=np.zeros((size + 1, 2), np.int64),
        open=np.zeros((label_count + 1, 2), np.int64),
        labels=np.zeros(label_count, LABEL),
        scratch=np.zeros(max(map(len, layout.claims)), np.int64),
        group=np.zeros(64, np.int64),
        best=np.zeros(size, np.int64),
    )


def _guide(layout: Layout, steps: Array) -> list[int]:
    """Fill in what a late start costs each step's own job. Returns the earliest starts."""
    earliest = [FOREVER] * layout.size
    for first in layout.first[:-1]:
        earliest[first] = -FOREVER
    for step, successors in enumerate(layout.successors):
        earliest[step] = max(earliest[step], layout.earliest[step])
        for successor in successors:
            end = earliest[step] + layout.min_duration[step]
            earliest[successor] = min(earliest[successor], end)
    guide = [(FOREVER, 0)] * layout.size
    for step in reversed(range(layout.size)):
        if layout.successors[step]:
            on_time, weight = max([guide[successor] for successor in layout.successors[step]])
            guide[step] = on_time - layout.min_duration[step], weight
        for cost in layout.costs.get(step, ()):
            if cost.late:
                guide[step] = min(guide[step], (max(cost.time, earliest[step]), cost.late))
    steps["natural"] = earliest
    for step in layout.costs:
        steps["floor"][step], steps["priced"][step] = layout.price(step, earliest[step]), 1
    steps["on_time"], steps["weight"] = np.array(guide).T
    return earliest


def _claim_rows(layout: Layout, earliest: list[int]) -> Array:
    claims = np.array(
        [
            (step, claim.resource, min(claim.tail, FOREVER), earliest[step])
            for step, own in enumerate(layout.claims)
            for claim in own
        ],
        np.int64,
    ).reshape(-1, 4)
    size, first_head = layout.size, layout.size + len(claims)
    heads = first_head + np.arange(len(layout.headways))
    rows = np.zeros((first_head + len(heads) + layout.job_count + 1, COLUMNS), np.int64)
    rows[size:first_head, OWNER], rows[size:first_head, TAIL] = claims[:, 0], claims[:, 2]
    rows[heads, OWNER] = NONE
    order = np.lexsort((claims[:, 3], claims[:, 1]))
    resources = claims[order, 1]
    opens_queue = np.diff(resources, prepend=NONE) != 0
    rows[size + order, RIVAL] = np.where(opens_queue, heads[resources], size + np.roll(order, 1))
    return rows


def clear(tables: Tables) -> None:
    """Take every job out of the schedule."""
    rows, size, first_job = tables.rows, len(tables.steps), tables.jobs["row"][0]
    rows[:size] = OFF, NONE, NONE, NEVER, NONE
    heads = size + np.flatnonzero(rows[size:first_job, OWNER] == NONE)
    rows[heads, BEHIND] = rows[heads, AHEAD] = heads
    rows[first_job:, COST] = 0
