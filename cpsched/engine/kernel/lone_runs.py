"""Finds each job's cheapest run with no other job about, which bounds its cost."""

import cython

from cpsched.base.errors import InputError
from cpsched.base.kernels.arrays import Bool, Float, Int, Ints, Void, filled_ints
from cpsched.base.kernels.records import native
from cpsched.core.layout import Layout
from cpsched.engine.kernel.estimates import estimate, is_open
from cpsched.engine.kernel.pieces import Pieces
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, NONE, OFF
from cpsched.engine.kernel.tables import Tables, last_step

_ATTEMPTS = cython.declare(Int, 6)


def prepare(layout: Layout) -> Tables:
    """The complete tables of a problem. Raises `InputError` if its numbers are too large."""
    try:
        tables = Tables(layout)
    except OverflowError:
        raise InputError("a time or a weight is too large: it must fit in 64 bits") from None
    estimate(tables)
    tables.floor, tables.peak_floor = filled_ints(tables.jobs, NONE), filled_ints(tables.jobs)
    tables.lone_step = filled_ints(tables.place_from[tables.jobs], NONE)
    tables.lone_time = filled_ints(tables.place_from[tables.jobs])
    most_steps: Int = 1
    for job in range(tables.jobs):
        most_steps = max(most_steps, tables.first[job + 1] - tables.first[job])
    pieces = Pieces(tables, 4096 + 256 * most_steps)
    for job in range(tables.jobs):
        _find_floor(tables, pieces, job)
    if not tables.by_sum:
        _find_peak_floors(tables)
    return tables


@native
def _arrive(tables: Tables, pieces: Pieces, piece: Int) -> Void:
    """List a new piece at its step, as far as it is in the window and the best there."""
    step, origin = pieces.step[piece], pieces.origin[piece]
    pieces.detours[piece] = tables.detour[step] + (0 if origin == NONE else pieces.detours[origin])
    pieces.high[piece] = min(pieces.high[piece], tables.latest[step], tables.horizon)
    pieces.start_from(piece, tables.earliest[step])
    rate = tables.rate[step] + tables.slope[step] if pieces.is_priced else 0.0
    if pieces.is_priced and pieces.low[piece] <= pieces.high[piece]:
        pieces.limit(piece, rate, _most_cost(tables, pieces, step))
    pieces.offer(piece, rate)


@native
def _most_cost(tables: Tables, pieces: Pieces, step: Int) -> Float:
    """What the budget leaves for reaching a step, with room for rounding."""
    size = pieces.budget + max(tables.rate[step], 0.0) * tables.horizon
    return pieces.budget - tables.rest[step] + 0.5 + 1e-12 * size


@native
def _charge(tables: Tables, pieces: Pieces, piece: Int) -> Void:
    """Add its step's costs to a piece. What lies beyond a kink becomes the next in the list."""
    step, low = pieces.step[piece], pieces.low[piece]
    for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
        time, high = tables.cost_time[cost], pieces.high[piece]
        if low < time <= high and pieces.count < pieces.capacity:
            value, slope = pieces.at(piece, time), pieces.slope[piece]
            later = pieces.add(step, pieces.origin[piece], time, high, value, slope)
            pieces.detours[later], pieces.high[piece] = pieces.detours[piece], time - 1
            pieces.sibling[later], pieces.sibling[piece] = pieces.sibling[piece], later
    pieces.value[piece] += tables.slope[step] * low
    pieces.slope[piece] += tables.slope[step]
    for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
        pieces.value[piece] += cost_at(tables, cost, low)
        pieces.slope[piece] += (
            -tables.early[cost] if low < tables.cost_time[cost] else tables.late[cost]
        )


@native
def cost_at(tables: Tables, cost: Int, time: Int) -> Int:
    """What one cost charges for a start at this time."""
    lateness = time - tables.cost_time[cost]
    if lateness < 0:
        return -tables.early[cost] * lateness
    return tables.late[cost] * lateness + tables.fixed[cost]


@native
def _leave(tables: Tables, pieces: Pieces, piece: Int, after: Int) -> Void:
    """Wait for the next step from the cheapest start, or else from the nearest."""
    shortest, longest = tables.shortest[pieces.step[piece]], tables.longest[pieces.step[piece]]
    low, high = pieces.low[piece], pieces.high[piece]
    value, slope = pieces.value[piece], pieces.slope[piece]
    if slope and shortest < longest:
        best = high if slope < 0 else low
        least = pieces.at(piece, best)
        _arrive(tables, pieces, pieces.add(after, piece, best + shortest, best + longest, least, 0))
        shortest = longest = shortest if slope < 0 else longest
    _arrive(tables, pieces, pieces.add(after, piece, low + shortest, high + longest, value, slope))


@native
def _find_floor(tables: Tables, pieces: Pieces, job: Int) -> Void:
    """Where waiting saves cost, there are many pieces. So cheap runs are looked for first."""
    first = tables.first[job]
    proven: Int = max(0, cython.cast(Int, tables.rest[first] * (1 - 1e-12) + 0.5))
    allowance: Float = 0.0
    pieces.is_priced = True
    for attempt in range(0 if tables.rewards_waiting else _ATTEMPTS, _ATTEMPTS + 1):
        budget: Float = tables.rest[first] + allowance if attempt < _ATTEMPTS else NEVER
        if _run_alone(tables, pieces, job, budget):
            tables.floor[job] = tables.floor[job] if pieces.is_exact else proven
            return
        if pieces.is_exact and attempt == _ATTEMPTS:
            return
        if pieces.is_exact:
            proven = max(proven, cython.cast(Int, budget))
        allowance = 4 * allowance + tables.unit * tables.pace
    pieces.is_priced = False
    if _run_alone(tables, pieces, job, NEVER) or not pieces.is_exact:
        tables.floor[job] = proven


@native
def _run_alone(tables: Tables, pieces: Pieces, job: Int, budget: Float) -> Bool:
    """Note a job's best run and its cost, if it has one within the budget."""
    pieces.count, pieces.is_exact, pieces.budget = 0, True, budget
    for step in range(tables.first[job], tables.first[job + 1]):
        pieces.head[step] = NONE
    _arrive(tables, pieces, pieces.add(tables.first[job], NONE, -ENDLESS, ENDLESS, 0, 0))
    for step in range(tables.first[job], tables.first[job + 1]):
        piece = pieces.head[step]
        while piece != NONE and pieces.count < pieces.capacity:
            if pieces.is_priced:
                _charge(tables, pieces, piece)
                pieces.limit(piece, tables.rate[step], _most_cost(tables, pieces, step))
            if (
                pieces.low[piece] <= pieces.high[piece]
                and tables.shortest[step] <= tables.longest[step]
            ):
                for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
                    _leave(tables, pieces, piece, tables.successors[at])
            piece = pieces.sibling[piece]
    if pieces.count == pieces.capacity:
        pieces.is_exact = False
        return False
    _trace_back(tables, pieces, job)
    cost: Int = tables.floor[job]
    return cost != NONE


@native
def _trace_back(tables: Tables, pieces: Pieces, job: Int) -> Void:
    piece, best, time, least = pieces.head[last_step(tables, job)], NONE, NEVER, NEVER
    while piece != NONE:
        when = pieces.high[piece] if pieces.slope[piece] < 0 else pieces.low[piece]
        better = least - pieces.at(piece, when)
        if not better:
            better = (pieces.detours[best] - pieces.detours[piece]) or time - when
        if better > 0 and pieces.low[piece] <= pieces.high[piece]:
            best, time, least = piece, when, pieces.at(piece, when)
        piece = pieces.sibling[piece]
    tables.floor[job] = NONE if best == NONE else least
    while best != NONE:
        step = pieces.step[best]
        tables.lone_step[tables.place[step]], tables.lone_time[tables.place[step]] = step, time
        if tables.aim[step] != OFF and pieces.is_priced:
            tables.aim[step] = time
        best = pieces.origin[best]
        if best != NONE and pieces.slope[best] < 0:
            time = min(pieces.high[best], time - tables.shortest[pieces.step[best]])
        elif best != NONE:
            time = max(pieces.low[best], time - tables.longest[pieces.step[best]])


def _find_peak_floors(tables: Tables) -> None:
    """Every path has a step that costs this much, at whatever time in its window."""
    peak: Ints = filled_ints(tables.size, NEVER)
    for step in range(tables.size):
        job = tables.job[step]
        own = 0 if step == tables.first[job] else peak[step]
        for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
            if is_open(tables, step) and tables.earliest[step] >= tables.cost_time[cost]:
                own = max(own, cost_at(tables, cost, tables.earliest[step]))
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            if is_open(tables, step):
                peak[tables.successors[at]] = min(peak[tables.successors[at]], own)
        tables.peak_floor[job] = own
