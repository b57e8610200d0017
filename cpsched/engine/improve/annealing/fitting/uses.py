"""Books and frees the claims of a schedule, and finds what stands in a step's way."""

from cpsched.core.problem import FOREVER
from cpsched.engine.improve.annealing.compiling import WORK, Array, compiled
from cpsched.engine.improve.annealing.fitting.tables import NONE, OFF, TOTAL, Tables


@compiled
def first_use_from(uses: Array, low: int, high: int, time: int) -> int:
    """The first of the uses in `low..high` that begins at this time or later."""
    while low < high:
        middle = (low + high) >> 1
        if uses[middle].begin < time:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _book(t: Tables, index: int) -> None:
    claim, uses = t.claims[index], t.uses
    step, resource = t.steps[claim.step], t.resources[claim.resource]
    claim.held, claim.begin = 1, step.time - claim.lead
    finish = (step.end if claim.until_end else step.time) + claim.tail
    place = resource.use_end
    while place > resource.use and uses[place - 1].begin > claim.begin:
        uses[place] = uses[place - 1]
        place -= 1
    use = uses[place]
    use.begin, use.finish, use.job, use.claim = claim.begin, finish, step.job, index
    resource.use_end += 1
    resource.longest = max(resource.longest, finish - claim.begin)


@compiled
def _free(t: Tables, index: int) -> None:
    claim, uses = t.claims[index], t.uses
    resource = t.resources[claim.resource]
    claim.held = 0
    resource.use_end -= 1
    place = first_use_from(uses, resource.use, resource.use_end, claim.begin)
    while uses[place].claim != index:
        place += 1
    for later in range(place, resource.use_end):
        uses[later] = uses[later + 1]


@compiled
def place_job(t: Tables, job: int) -> None:
    """Book the claims of a job whose steps have their times, and charge its cost."""
    cost, index = 0, t.jobs[job].first
    while index != NONE:
        step = t.steps[index]
        step.end = FOREVER if step.next == NONE else t.steps[step.next].time
        for claim in range(step.claim, step.claim_end):
            if not t.claims[claim].held:
                _book(t, claim)
        t.counters[WORK] += 1 + (step.claim_end - step.claim) // 2
        cost += step.slope * step.time
        for number in range(step.cost, step.cost_end):
            price = t.prices[number]
            if step.time < price.time:
                cost += price.early * (price.time - step.time)
            else:
                cost += price.late * (step.time - price.time) + price.fixed
        index = step.next
    t.jobs[job].cost, t.jobs[job].placed = cost, 1
    t.counters[TOTAL] += cost


@compiled
def lift_job(t: Tables, job: int, since: int, until: int) -> None:
    """Take back a job's cost and links, and free what it claims in a period."""
    if t.jobs[job].placed:
        t.jobs[job].placed = 0
        t.counters[TOTAL] -= t.jobs[job].cost
    index = t.jobs[job].first
    while index != NONE and t.steps[index].time != OFF:
        step = t.steps[index]
        if step.time <= until and step.end >= since:
            for claim in range(step.claim, step.claim_end):
                if t.claims[claim].held:
                    _free(t, claim)
        index = step.next


@compiled
def remove_job(t: Tables, job: int) -> None:
    """Free all that a job claims, and forget its path."""
    lift_job(t, job, OFF, -OFF)
    index = t.jobs[job].first
    while index != NONE and t.steps[index].time != OFF:
        t.steps[index].time = OFF
        index = t.steps[index].next


@compiled
def find_obstacles(t: Tables, index: int, low: int, high: int) -> int:
    """List in order what hinders a step that starts in `low..high`, and say how many there are.

    The step's events come last in their second, so it can never close a circle of handovers.
    """
    step, uses, obstacles, count = t.steps[index], t.uses, t.obstacles, 0
    for number in range(step.claim, step.claim_end):
        claim = t.claims[number]
        resource = t.resources[claim.resource]
        since = low - claim.lead - resource.margin
        first = first_use_from(uses, resource.use, resource.use_end, since - resource.longest)
        for place in range(first, resource.use_end):
            use = uses[place]
            if use.finish <= since:
                continue
            held = t.claims[use.claim]
            if 0 < claim.share == held.share:
                if not resource.follows:
                    continue
                other = t.steps[held.step]
                before, after = other.time - resource.entry, other.time + resource.entry
                end_by, end_from = other.end - resource.leave, other.end + resource.leave
            else:
                before = use.begin - (claim.tail if claim.tail or held.lead else 1)
                after, end_by, end_from = use.finish + claim.lead, -OFF, OFF
                if claim.until_end:
                    before, end_by = before - step.shortest, before
            at = count
            while at and obstacles[at - 1].before > before:
                obstacles[at] = obstacles[at - 1]
                at -= 1
            new = obstacles[at]
            new.before, new.after, new.end_by, new.end_from = before, after, end_by, end_from
            count += 1
            if before >= high and not 0 < claim.share == held.share:
                break
    last = obstacles[count]
    last.before, last.after, last.end_by, last.end_from = -OFF, -OFF, -OFF, OFF
    for at in range(count - 1, -1, -1):
        obstacles[at].end_by = min(obstacles[at].end_by, obstacles[at + 1].end_by)
    t.counters[WORK] += 1 + count // 2 + (step.claim_end - step.claim) // 2
    return count + 1
