"""A problem as flat arrays, which all threads read and none writes."""

from itertools import accumulate, chain
from typing import Any

import cython

from cpsched.base.kernels.arrays import Bool, Floats, Int, Ints, filled_ints, ints
from cpsched.base.kernels.records import native
from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER, Step
from cpsched.engine.kernel.stamps import NONE

EXCLUSIVE = cython.declare(Int, 0)
"""A resource that no jobs share."""
ONE_CLASS = cython.declare(Int, 1)
"""One that all its jobs share."""
CLASSES = cython.declare(Int, 2)
"""One that each job claims in a single class."""
MIXED = cython.declare(Int, 3)


@cython.final
@cython.cclass
class Tables:
    """Lists within a list are ranges: `x_from[i]..x_from[i + 1]` are the positions of item i's.

    After the problem's `size` steps comes a stub for each job, which stands in for the steps
    that a move has taken out, and then `never`, whose start is the end of every last step.
    """

    size: Int
    jobs: Int
    resources: Int
    never: Int
    by_sum: Bool
    rewards_waiting: Bool
    has_headways: Bool
    horizon = cython.declare(Int, visibility="readonly")
    """No start need be later than this."""
    dawn: Int
    """No resource is taken before this."""
    pace = cython.declare(Int, visibility="readonly")
    """The time for which a typical step blocks a resource."""
    unit = cython.declare(Int, visibility="readonly")
    """What a second's delay typically costs."""

    # By job.
    first: Ints
    tie_from: Ints
    floor = cython.declare(Ints, visibility="readonly")
    """The least sum of its costs when it runs alone, or NONE if it cannot."""
    peak_floor = cython.declare(Ints, visibility="readonly")
    """A bound on the largest of them."""
    travels: Ints

    # By step.
    job: Ints
    shortest: Ints
    longest: Ints
    earliest: Ints
    latest: Ints
    detour: Ints
    slope: Ints
    successor_from: Ints
    claim_from: Ints
    claim_to: Ints
    """Steps with the same claims share them."""
    cost_from: Ints
    link_from: Ints
    frees_at_start: Ints
    """Whether another job can be waiting for the step's start, rather than for its end."""
    shares: Ints
    place: Ints
    """Its position in a snapshot. Steps share one only if no path has both."""
    slot: Ints
    """Where the queue nodes of its claims begin, shared in the same way."""
    wish: Ints
    """Until when a later start costs less, or OFF."""
    aim: Ints
    """The start for which it is held back at first, or OFF."""
    rest: Floats
    rate: Floats
    weight: Floats
    on_time: Floats
    """After a start at t, later steps cost at least rest + rate·t + weight·max(0, t − on_time)."""
    hops: Ints
    """The fewest steps that follow."""

    successors: Ints
    place_from: Ints
    slot_from: Ints

    # By claim.
    resource: Ints
    lead: Ints
    tail: Ints
    until_end: Ints
    share: Ints

    # By resource.
    sharing: Ints
    entry_headway: Ints
    exit_headway: Ints
    """Both are NONE where the jobs of a class need not follow each other."""

    # By cost.
    cost_time: Ints
    late: Ints
    early: Ints
    fixed: Ints

    # By link, which is listed at both its steps.
    link_at_end: Ints
    link_other: Ints
    link_other_at_end: Ints
    link_lag: Ints
    link_follows: Ints

    # By tie.
    ties: Ints
    tie_step: Ints
    option_from: Ints
    options: Ints

    lone_step: Ints
    lone_time: Ints
    """By place: the best run of each job alone."""

    def __init__(self, layout: Layout) -> None:
        problem = layout.problem
        self.size, self.jobs = layout.size, layout.job_count
        self.resources, self.never = len(problem.resources), self.size + self.jobs
        self.by_sum, self.rewards_waiting = layout.by_sum, layout.rewards_waiting
        self.first = ints(layout.first)
        steps = [*layout.all_steps, *[Step()] * (self.jobs + 1)]
        self._fill_steps(layout, steps)
        self._fill_claims(steps)
        self._fill_resources(layout)
        self._fill_costs(layout)
        self._fill_links(layout)
        self._fill_ties(layout)

    def _fill_steps(self, layout: Layout, steps: list[Any]) -> None:
        self.job = ints([*layout.job_of, *range(self.jobs), NONE])
        self.shortest = ints([step.min_duration for step in steps])
        self.longest = _capped([step.max_duration for step in steps])
        self.earliest = ints([step.earliest for step in steps])
        self.latest = _capped([step.latest for step in steps])
        self.detour = ints([step.detour for step in steps])
        successors = [step.successors for step in steps]
        self.successor_from = _ranges(successors)
        self.successors = ints(chain.from_iterable(successors))
        for number in range(self.size):
            for at in range(self.successor_from[number], self.successor_from[number + 1]):
                self.successors[at] += self.first[self.job[number]]

    def _fill_claims(self, steps: list[Any]) -> None:
        self.claim_from, self.claim_to = filled_ints(len(steps)), filled_ints(len(steps))
        known: dict[int, int] = {}
        claims: list[Any] = []
        step: Int
        for step in range(len(steps)):
            own = steps[step].claims
            start = known.get(id(own))
            if start is None:
                start = known[id(own)] = len(claims)
                claims += own
            self.claim_from[step], self.claim_to[step] = start, start + len(own)
        self.resource = ints([claim.resource for claim in claims])
        self.lead = _capped([claim.lead for claim in claims])
        self.tail = _capped([claim.tail for claim in claims])
        self.until_end = ints([claim.until_end for claim in claims])
        self.share = ints([claim.share for claim in claims])

    def _fill_resources(self, layout: Layout) -> None:
        self.has_headways = any(layout.headways)
        self.entry_headway = ints([own[0] if own else NONE for own in layout.headways])
        self.exit_headway = ints([own[1] if own else NONE for own in layout.headways])
        self.sharing = filled_ints(self.resources, EXCLUSIVE)
        self.frees_at_start, self.shares = filled_ints(self.never + 1), filled_ints(self.never + 1)
        last_job: Ints = filled_ints(self.resources, NONE)
        last_share: Ints = filled_ints(self.resources)
        for step in range(self.size):
            for claim in range(self.claim_from[step], self.claim_to[step]):
                resource, share = self.resource[claim], self.share[claim]
                kind = ONE_CLASS if share else EXCLUSIVE
                if last_job[resource] != NONE and last_share[resource] != share:
                    kind = MIXED if last_job[resource] == self.job[step] else CLASSES
                self.sharing[resource] = max(self.sharing[resource], kind)
                last_job[resource], last_share[resource] = self.job[step], share
                if not self.until_end[claim] or self.entry_headway[resource] != NONE:
                    self.frees_at_start[step] = 1
                if share and self.entry_headway[resource] == NONE:
                    self.shares[step] = 1

    def _fill_costs(self, layout: Layout) -> None:
        priced = sorted(layout.costs)
        self.cost_from = _sparse_ranges(self.never + 1, layout.costs)
        costs = [cost for step in priced for cost in layout.costs[step]]
        self.cost_time = ints([cost.time for cost in costs])
        self.late = ints([cost.late for cost in costs])
        self.early = ints([cost.early for cost in costs])
        self.fixed = ints([cost.fixed for cost in costs])
        self.slope = filled_ints(self.never + 1)
        at: Int
        for at, slope in layout.slope.items():
            self.slope[at] = slope
        self.travels = ints(map(bool, layout.journeys))

    def _fill_links(self, layout: Layout) -> None:
        sides: dict[int, list[tuple[bool, bool, int, bool, int]]] = {}
        for first, first_at_end, second, second_at_end, lag in layout.gaps:
            sides.setdefault(first, []).append((False, first_at_end, second, second_at_end, lag))
            sides.setdefault(second, []).append((True, second_at_end, first, first_at_end, lag))
        self.link_from = _sparse_ranges(self.never + 1, sides)
        rows = [side for step in sorted(sides) for side in sides[step]]
        columns = [ints([row[column] for row in rows]) for column in range(5)]
        self.link_follows, self.link_at_end, self.link_other = columns[:3]
        self.link_other_at_end, self.link_lag = columns[3:]

    def _fill_ties(self, layout: Layout) -> None:
        number = {id(need): at for at, need in enumerate(layout.needs)}
        self.tie_from = _ranges(layout.needs_of)
        self.ties = ints([number[id(need)] for own in layout.needs_of for need in own])
        self.tie_step = ints([need.step for need in layout.needs])
        self.option_from = _ranges([need.options for need in layout.needs])
        self.options = ints([option for need in layout.needs for option in need.options])

    def lone_path(self, job: Int) -> list[tuple[int, int]]:
        """A job's best steps and times with no other job about. Empty if it cannot run."""
        path = []
        for place in range(self.place_from[job], self.place_from[job + 1]):
            if self.lone_step[place] != NONE:
                path.append((self.lone_step[place], self.lone_time[place]))
        return path


def _capped(limits: list[int]) -> Ints:
    return ints([limit if limit < FOREVER else FOREVER for limit in limits])


def _ranges(lists: list[Any]) -> Ints:
    return ints(accumulate(map(len, lists), initial=0))


def _sparse_ranges(count: Int, lists: dict[int, Any]) -> Ints:
    starts: Ints = filled_ints(count + 1)
    key: Int
    for key, own in lists.items():
        starts[key + 1] = len(own)
    for at in range(count):
        starts[at + 1] += starts[at]
    return starts


@native
def last_step(tables: Tables, job: Int) -> Int:
    """The step with which every path of a job ends."""
    return tables.first[job + 1] - 1


@native
def are_mates(tables: Tables, claim: Int, other: Int) -> Bool:
    """Whether two claims on a resource are of one sharing class."""
    return 0 < tables.share[claim] == tables.share[other]
