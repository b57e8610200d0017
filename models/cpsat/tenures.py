"""Groups a job's claims on each resource into tenures, over all its routes at once.

A section is claimed by several steps in a row, and by the steps of every route over it. One order
between two tenures replaces one for each pair of those steps.
"""

from collections.abc import Collection, Container, Iterable, Iterator
from functools import reduce
from operator import or_

from attrs import define, field

from cpsched.core.layout import Layout
from cpsched.core.problem import Claim


@define(eq=False)
class Tenure:
    """Claims of one class on one resource. Those on any one path follow each other with no gap.

    Sets of steps are bit masks, counted from the job's first step in scope.
    """

    resource: int
    share: int
    claims: dict[int, Claim] = field(factory=dict)
    mask: int = 0
    entries: list[int] = field(factory=list)
    """The steps at which a path can come in."""
    before: int = 0
    """The steps that can run before a path comes in."""
    paths: int = 0
    """How many paths come in."""
    openers: list[int] = field(factory=list)
    """The steps whose claim can be the first to begin."""
    age: dict[int, int] = field(factory=dict)
    """For how long the resource has surely been held when each step starts."""


class StepGraph:
    """The steps of one job that are in scope, in order, and which can follow which."""

    def __init__(self, layout: Layout, steps: Collection[int]) -> None:
        self._layout = layout
        origin = next(iter(steps))
        self.bit = {step: 1 << (step - origin) for step in steps}
        self._next = {s: [t for t in layout.successors[s] if t in steps] for s in steps}
        self._previous: dict[int, list[int]] = {step: [] for step in steps}
        self._up_to, self._onward = dict(self.bit), dict(self.bit)
        self._paths_to, self._paths_from = dict.fromkeys(steps, 0), dict.fromkeys(steps, 0)
        self._paths_to[origin] = 1
        for step, options in self._next.items():
            for option in options:
                self._previous[option].append(step)
                self._up_to[option] |= self._up_to[step]
                self._paths_to[option] += self._paths_to[step]
        for step, options in reversed(self._next.items()):
            self._paths_from[step] = sum(self._paths_from[option] for option in options) or 1
            for option in options:
                self._onward[step] |= self._onward[option]
        self.paths = self._paths_from[origin]

    def paths_through(self, step: int) -> int:
        """How many paths run a step."""
        return self._paths_to[step] * self._paths_from[step]

    def follows(self, step: int, others: Iterable[int]) -> bool:
        """Whether a step is one of the others, or can run after one."""
        return any(self._up_to[step] & self.bit[other] for other in others)

    def onward(self, steps: Iterable[int]) -> int:
        """These steps, and all that can run after one."""
        return reduce(or_, map(self._onward.__getitem__, steps), 0)

    def tenures(self, steps: Collection[int], ignored: Container[int]) -> list[Tenure]:
        """Those of these steps, but for `ignored` resources. With headways, each claim is one."""
        layout = self._layout
        found: dict[tuple[int, int], list[Tenure]] = {}
        for step in steps:
            for claim in layout.claims[step]:
                if claim.resource in ignored:
                    continue
                known = found.setdefault((claim.resource, claim.share), [])
                for tenure in () if layout.headways[claim.resource] else known:
                    if self._continues(tenure, step, claim):
                        break
                else:
                    known.append(tenure := Tenure(claim.resource, claim.share))
                self._add(tenure, step, claim)
        return [tenure for known in found.values() for tenure in known]

    def _continues(self, tenure: Tenure, step: int, claim: Claim) -> bool:
        """Whether no path from the tenure to the step leaves the resource free in between."""
        for previous in self._previous[step]:
            held = tenure.claims.get(previous)
            if held is None:
                if self._up_to[previous] & tenure.mask:
                    return False
            elif not self._lasts(previous, held, claim.lead):
                return False
        return step not in tenure.claims

    def _lasts(self, step: int, claim: Claim, margin: int = 0) -> bool:
        """Whether a claim is still held at `margin` before its step's end."""
        return claim.until_end or self._layout.max_duration[step] < claim.tail + margin

    def _add(self, tenure: Tenure, step: int, claim: Claim) -> None:
        ages, coming = [], 0 if self._previous[step] else 1
        for previous in self._previous[step]:
            if previous in tenure.claims:
                ages.append(tenure.age[previous] + self._layout.min_duration[previous])
            else:
                coming += self._paths_to[previous]
                tenure.before |= self._up_to[previous]
        if coming:
            tenure.entries.append(step)
            tenure.paths += coming * self._paths_from[step]
        if coming or min(ages) < claim.lead:
            tenure.openers.append(step)
            tenure.age[step] = claim.lead
        else:
            tenure.age[step] = min(ages)
        tenure.claims[step] = claim
        tenure.mask |= self.bit[step]

    def closers(self, tenure: Tenure) -> Iterator[tuple[int, int]]:
        """The steps whose claim can be the last to end, each with the tenure's least length."""
        rest: dict[int, int] = {}
        for step, claim in reversed(tenure.claims.items()):
            duration = self._layout.min_duration[step] if self._next[step] else 0
            own = claim.tail + (duration if claim.until_end else 0)
            later = min([rest.get(option, -1) for option in self._next[step]], default=-1)
            if later >= 0 and duration + later >= own:
                rest[step] = duration + later
            else:
                rest[step] = own
                yield step, tenure.age[step] + own

    def reach(self, tenure: Tenure) -> tuple[list[int], int]:
        """The steps that can start during a tenure, and those that can on its paths outside it."""
        during, outside = list(tenure.claims), tenure.before
        for step, claim in tenure.claims.items():
            for option in self._next[step]:
                if option in tenure.claims:
                    continue
                if self._lasts(step, claim):
                    during.append(option)
                    outside |= self._onward[option] ^ self.bit[option]
                else:
                    outside |= self._onward[option]
        return during, outside
