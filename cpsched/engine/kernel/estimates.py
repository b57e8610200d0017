"""What can be said of each step before any job is scheduled."""

from statistics import median_low

from cpsched.base.errors import InputError
from cpsched.base.kernels.arrays import Bool, Float, Floats, Int, Ints, filled_floats, filled_ints
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.stamps import ENDLESS, NEVER, OFF
from cpsched.engine.kernel.tables import Tables, last_step

LATEST_TIME = 10**11
LARGEST_COST = 10**17
"""With these limits, no sum in the kernel leaves 64 bits."""
_SAMPLE = 5000


def estimate(tables: Tables) -> None:
    """Fill in all that the tables derive from the problem, but for the runs of jobs alone."""
    _find_horizon(tables)
    _check_costs(tables)
    _assign_places(tables)
    _narrow_forward(tables)
    _narrow_backward(tables)
    _find_outlooks(tables)
    _find_wishes(tables)
    _find_scales(tables)


def _find_horizon(tables: Tables) -> None:
    """After the last time named, some duration, offset or lag is running in every second."""
    busy: Floats = filled_floats(tables.size)
    total: Float = 0.0
    named: Int = 0
    for step in range(tables.size - 1, -1, -1):
        offsets: Int = 0
        for claim in range(tables.claim_from[step], tables.claim_to[step]):
            resource = tables.resource[claim]
            own = max(0, tables.entry_headway[resource]) + max(0, tables.exit_headway[resource])
            own += tables.lead[claim] if tables.lead[claim] < ENDLESS else 0
            own += tables.tail[claim] if tables.tail[claim] < ENDLESS else 0
            offsets = max(offsets, own)
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            busy[step] = max(busy[step], busy[tables.successors[at]])
        busy[step] += 2.0 * offsets + tables.shortest[step] + 1
        total += busy[step] if step == tables.first[tables.job[step]] else 0
        named = max(named, tables.earliest[step], -tables.earliest[step])
        lag: Int = 0
        for link in range(tables.link_from[step], tables.link_from[step + 1]):
            lag = max(lag, tables.link_lag[link] * tables.link_follows[link])
        total += 2.0 * lag
    for cost in range(tables.cost_from[tables.size]):
        named = max(named, tables.cost_time[cost], -tables.cost_time[cost])
    if total + named > LATEST_TIME:
        raise InputError(
            f"the times are too large: the last one and all durations add up to "
            f"{total + named:.3g} s, and the limit is {LATEST_TIME:.0e}"
        )
    tables.horizon = int(total) + named


def _check_costs(tables: Tables) -> None:
    worst: Floats = filled_floats(tables.size)
    total: Float = 0.0
    span: Float = 2.0 * tables.horizon
    for step in range(tables.size - 1, -1, -1):
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            worst[step] = max(worst[step], worst[tables.successors[at]])
        worst[step] += span * max(tables.slope[step], -tables.slope[step])
        for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
            worst[step] += span * max(tables.late[cost], tables.early[cost]) + tables.fixed[cost]
        total += worst[step] if step == tables.first[tables.job[step]] else 0
    if total > LARGEST_COST:
        raise InputError(
            f"the weights are too large: a schedule could cost {total:.3g}, and the limit is "
            f"{LARGEST_COST:.0e}; divide all weights by the same number"
        )


def _assign_places(tables: Tables) -> None:
    """A step's place is after those of all that can precede it, and so is its slot."""
    tables.place, tables.slot = filled_ints(tables.never + 1), filled_ints(tables.never + 1)
    tables.place_from, tables.slot_from = filled_ints(tables.jobs + 1), filled_ints(tables.jobs + 1)
    for job in range(tables.jobs):
        places, slots = tables.place_from[job], tables.slot_from[job]
        for step in range(tables.first[job], tables.first[job + 1]):
            tables.place[step] = max(tables.place[step], tables.place_from[job])
            tables.slot[step] = max(tables.slot[step], tables.slot_from[job])
            slot_end = tables.slot[step] + tables.claim_to[step] - tables.claim_from[step]
            places, slots = max(places, tables.place[step] + 1), max(slots, slot_end)
            for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
                after = tables.successors[at]
                tables.place[after] = max(tables.place[after], tables.place[step] + 1)
                tables.slot[after] = max(tables.slot[after], slot_end)
        tables.place_from[job + 1], tables.slot_from[job + 1] = places, slots


def _narrow_forward(tables: Tables) -> None:
    low: Ints = filled_ints(tables.size, NEVER)
    high: Ints = filled_ints(tables.size, OFF)
    for step in range(tables.size):
        if step != tables.first[tables.job[step]]:
            tables.earliest[step] = max(tables.earliest[step], min(low[step], ENDLESS))
            tables.latest[step] = min(tables.latest[step], high[step])
        if tables.latest[step] >= ENDLESS:
            tables.latest[step] = NEVER
        if is_open(tables, step) and tables.shortest[step] <= tables.longest[step]:
            for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
                after = tables.successors[at]
                low[after] = min(low[after], tables.earliest[step] + tables.shortest[step])
                high[after] = max(high[after], tables.latest[step] + tables.longest[step])
    for stub in range(tables.size, tables.never):
        tables.earliest[stub], tables.latest[stub] = -ENDLESS, NEVER


def _narrow_backward(tables: Tables) -> None:
    for step in range(tables.size - 1, -1, -1):
        if step == last_step(tables, tables.job[step]):
            continue
        low, high = ENDLESS, OFF
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            after = tables.successors[at]
            if is_open(tables, after) and tables.shortest[step] <= tables.longest[step]:
                low, high = min(low, tables.earliest[after]), max(high, tables.latest[after])
        if tables.longest[step] < ENDLESS:
            tables.earliest[step] = max(tables.earliest[step], low - tables.longest[step])
        if high < ENDLESS:
            tables.latest[step] = min(tables.latest[step], high - tables.shortest[step])


@native
def is_open(tables: Tables, step: Int) -> Bool:
    """Whether a step's window has any time left."""
    return tables.earliest[step] <= tables.latest[step]


def _find_outlooks(tables: Tables) -> None:
    """Several costs of lateness add up to at least one, at their weighted mean."""
    count = tables.never + 1
    tables.rest, tables.rate = filled_floats(count), filled_floats(count)
    tables.weight, tables.on_time = filled_floats(count), filled_floats(count)
    tables.hops = filled_ints(count)
    for step in range(tables.size - 1, -1, -1):
        known = False
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            after = tables.successors[at]
            if not is_open(tables, after):
                continue
            rest, weight, on_time = tables.rest[after], tables.weight[after], tables.on_time[after]
            for cost in range(tables.cost_from[after], tables.cost_from[after + 1]):
                overdue, late = tables.earliest[after] - tables.cost_time[cost], tables.late[cost]
                rest += late * overdue + tables.fixed[cost] if overdue >= 0 else 0
                if late:
                    since = max(tables.earliest[after], tables.cost_time[cost])
                    on_time = (weight * on_time + late * since) / (weight + late)
                    weight += late
            tables.rate[step] = tables.rate[after] + tables.slope[after]
            rest += tables.rate[step] * tables.shortest[step]
            on_time -= tables.shortest[step]
            hops = tables.hops[after] + 1
            if known:
                rest, weight = min(rest, tables.rest[step]), min(weight, tables.weight[step])
                on_time, hops = max(on_time, tables.on_time[step]), min(hops, tables.hops[step])
            tables.rest[step], tables.weight[step], tables.on_time[step] = rest, weight, on_time
            tables.hops[step], known = hops, True


def _find_wishes(tables: Tables) -> None:
    """A step aims at its wish, unless that would make a step before it late."""
    tables.wish, tables.aim = filled_ints(tables.never + 1, OFF), filled_ints(tables.never + 1, OFF)
    free_until: Ints = filled_ints(tables.size, OFF)
    for step in range(tables.size if tables.rewards_waiting else 0):
        until = ENDLESS if step == tables.first[tables.job[step]] else free_until[step]
        for cost in range(tables.cost_from[step], tables.cost_from[step + 1]):
            if tables.early[cost]:
                tables.wish[step] = max(tables.wish[step], tables.cost_time[cost])
            if tables.late[cost]:
                until = min(until, tables.cost_time[cost])
        tables.aim[step] = min(tables.wish[step], until, tables.latest[step])
        if tables.slope[step] < 0:
            tables.wish[step] = tables.horizon
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            after = tables.successors[at]
            free_until[after] = max(free_until[after], min(ENDLESS, until + tables.longest[step]))


def _find_scales(tables: Tables) -> None:
    spans, weights = [], []
    tables.dawn = tables.horizon
    stride: Int = 1 + tables.size // _SAMPLE
    for step in range(tables.size):
        claim = tables.claim_from[step]
        if claim < tables.claim_to[step] and is_open(tables, step):
            tables.dawn = min(tables.dawn, tables.earliest[step])
            span = tables.shortest[step] * tables.until_end[claim]
            span += tables.lead[claim] + tables.tail[claim]
            if 0 < span < ENDLESS and step % stride == 0:
                spans.append(span)
        if tables.slope[step] > 0:
            weights.append(tables.slope[step])
    for cost in range(tables.cost_from[tables.size]):
        if tables.late[cost] or tables.early[cost]:
            weights.append(max(tables.late[cost], tables.early[cost]))
    tables.pace = sorted(spans)[len(spans) * 2 // 3] if spans else 1
    tables.unit = median_low(weights) if weights else 1
