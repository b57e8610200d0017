"""Finds a path for one job through the time that the others leave free."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import merge
from itertools import islice
from typing import NamedTuple

from cpsched import core
from cpsched.core.problem import FOREVER
from cpsched.core.timing import Path
from cpsched.translation.tidying.parameters import TidyingParameters
from cpsched.translation.tidying.sheet import Sheet

_PLATFORM = 1000
"""A call at another platform weighs more than any number of other detours."""


class Wish(NamedTuple):
    """A path must lie in `since..until`, have at most so many `detours`, and keep to a `budget`."""

    since: int
    until: int
    detours: int
    budget: float


class _Label(NamedTuple):
    """A step can start in `low..high`, best at `aim`, and can end in `done..leave`.

    `cost` is the least that the steps up to it cost.
    """

    detours: int
    cost: int
    low: int
    high: int
    done: int
    leave: int
    aim: int
    step: int
    parent: "_Label | None"


class PathFinder:
    """`effort` counts the gaps that it has looked for."""

    def __init__(self, sheet: Sheet, parameters: TidyingParameters) -> None:
        self._sheet, self._parameters = sheet, parameters
        self.effort = 0
        self._links: dict[tuple[int, int], list[tuple[bool, core.Event, int, int]]]
        self._links = defaultdict(list)
        for link in sheet.problem.links:
            first, second, least, most = link.first, link.second, link.min_lag, link.max_lag
            self._links[second[:2]].append((second.at_end, first, least, most))
            self._links[first[:2]].append((first.at_end, second, -most, -least))
        self._ties: dict[tuple[int, int], list[core.Tie]] = defaultdict(list)
        for tie in sheet.problem.ties:
            self._ties[tie.job, tie.step].append(tie)

    def detours(self, job: int, step: int) -> int:
        """How much a planner would mind a step. A cancellation is the worst."""
        train = self._sheet.trains[job]
        if step == train.drop:
            return FOREVER
        part = train.parts[step]
        if not (part and train.job.steps[step].detour):
            return 0
        return _PLATFORM if part.stage.leg.halts and part.stage.leg.platform else 1

    def path(self, job: int, wish: Wish, *, alone: bool = False) -> Path | None:
        """The path with the fewest detours, and then the cheapest, for a job that is lifted.

        A job that is `alone` heeds only the works and its links.
        """
        steps, costs = self._sheet.problem.jobs[job].steps, self._sheet.costs[job]
        reached: list[list[_Label | None]] = [[None], *([] for _ in steps[1:])]
        labels: list[_Label] = []
        for number, step in enumerate(steps):
            labels = []
            if not (reached[number] and self.is_tied_in(job, number)):
                continue
            low, high, end_from, end_by = self.window(job, number)
            low, high = max(low, step.earliest, wish.since), min(high, step.latest, wish.until)
            own, prices = self.detours(job, number), costs.get(number, ())
            for parent in reached[number]:
                detours, spent, first, last, ready = own, 0, low, high, 0
                if parent:
                    before = steps[parent.step]
                    detours, spent = own + parent.detours, parent.cost
                    ready = parent.aim + before.min_duration
                    first = max(low, parent.done)
                    last = min(high, parent.high + before.max_duration, parent.leave)
                first = max(first, end_from - step.max_duration)
                for price in prices:
                    ready = max(ready, price.time) if price.early else ready
                    if price.late and wish.budget < FOREVER:
                        last = min(last, price.time + int(wish.budget - spent) // price.late)
                if detours > wish.detours or first > last:
                    continue
                gaps = self._gaps(step, first, last, alone=alone)
                for start, end, leave in islice(gaps, self._parameters.gaps):
                    cost = spent + sum(at.at(min(max(at.time, start), end)) for at in prices)
                    aim, leave = min(max(ready, start), end), min(leave, end_by)
                    done = max(start + step.min_duration, end_from)
                    if cost <= wish.budget and (done <= leave or not step.successors):
                        times = start, end, done, leave, aim
                        labels.append(_Label(detours, cost, *times, number, parent))
            labels = self._best(labels)
            for successor in step.successors:
                reached[successor] += labels
        return self._timed(job, labels[0]) if labels else None

    def window(self, job: int, step: int) -> tuple[int, int, int, int]:
        """When the links to jobs that are placed let a step start, and when they let it end."""
        bounds = [0, FOREVER, 0, FOREVER]
        for at_end, event, least, most in self._links.get((job, step), ()):
            path = self._sheet.paths[event.job]
            for at, (other, _) in enumerate(path):
                if other == event.step:
                    time = path[at + event.at_end][1]
                    bounds[2 * at_end] = max(bounds[2 * at_end], time + least)
                    bounds[2 * at_end + 1] = min(bounds[2 * at_end + 1], time + most)
        return bounds[0], bounds[1], bounds[2], bounds[3]

    def is_tied_in(self, job: int, step: int) -> bool:
        """Whether each of a step's ties is met, or may yet be by a job that is lifted."""
        paths = self._sheet.paths
        return all(
            any(not paths[other] or its in dict(paths[other]) for other, its in tie.options)
            for tie in self._ties.get((job, step), ())
        )

    def _gaps(
        self, step: core.Step, first: int, last: int, *, alone: bool
    ) -> Iterator[tuple[int, int, int]]:
        """Each period in `first..last` in which a step can start, and by when it must then end."""
        self.effort += 1
        barred = merge(*(self._barred(step, claim, first, alone=alone) for claim in step.claims))
        start, waiting = first, list[tuple[int, int]]()
        for before, after, until_end in barred:
            if after <= start:
                continue
            if before >= start:
                waiting.append((start, min(before, last)))
            if until_end:
                yield from ((low, high, before + step.min_duration) for low, high in waiting)
                waiting.clear()
            start = after
            if start > last:
                break
        else:
            waiting.append((start, last))
        if waiting:
            ends = (before for before, after, until_end in barred if until_end)
            leave = next(ends, FOREVER) + step.min_duration
            yield from ((low, high, leave) for low, high in waiting)

    def _barred(
        self, step: core.Step, claim: core.Claim, first: int, *, alone: bool
    ) -> Iterator[tuple[int, int, bool]]:
        """For each hold in a claim's way: the last start before it, and the first one after it.

        Where no margin parts two trains, a second does, so that they cannot swap places.
        """
        resource, lead, tail, until_end, share = claim
        trains, least = len(self._sheet.trains), step.min_duration * until_end
        if alone and not share:
            return
        for hold in self._sheet.since(resource, first - lead):
            begin, end, job, its_share, _, its_lead, _, its_tail = hold
            if not (0 < share == its_share or (alone and job < trains)):
                before = begin - least - (tail or (not its_lead and job < trains))
                yield before, end + (lead or (not its_tail and job < trains)), until_end

    def _best(self, labels: list[_Label]) -> list[_Label]:
        kept: list[_Label] = []
        for label in sorted(labels, key=lambda label: label[:3]):
            if not any(
                other.cost <= label.cost
                and other.low <= label.low
                and other.high >= label.high
                and other.leave >= label.leave
                for other in kept
            ):
                kept.append(label)
        return kept[: self._parameters.labels]

    def _timed(self, job: int, last: _Label) -> Path:
        """Where a journey's length has a price, each step starts as late as the next allows."""
        steps, late = self._sheet.problem.jobs[job].steps, job in self._sheet.journeys
        path, label = [(last.step, last.aim)], last.parent
        while label:
            step, end = steps[label.step], path[-1][1]
            start = max(label.high if late else label.aim, end - step.max_duration)
            path.append((label.step, min(start, end - step.min_duration)))
            label = label.parent
        return path[::-1]
