"""Moves many steps at once, with the same routes and orders, and at no higher cost."""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import accumulate

from cpsched.core.problem import FOREVER
from cpsched.translation.tidying.sheet import Sheet


class Shifter:
    """Events are the starts of the steps of all paths, numbered in order from each job's `first`.

    All rules say that one event is at least a lag after another. So the events can all be as near
    their goals as any one of them can, and shortest paths over the spare times find how near.
    """

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.first = [0, *accumulate(map(len, sheet.paths))]
        self.times = [time for path in sheet.paths for _, time in path]
        self.steps = [
            job.steps[step]
            for job, path in zip(sheet.problem.jobs, sheet.paths, strict=True)
            for step, _ in path
        ]
        self._events = [
            {step: at for at, (step, _) in enumerate(path, first)}
            for first, path in zip(self.first, sheet.paths, strict=False)
        ]
        self._after: list[dict[int, int]] = [{} for _ in self.times]
        self._before: list[dict[int, int]] = [{} for _ in self.times]
        for arcs in (self._durations(), self._links(), self._orders()):
            for source, target, lag in arcs:
                self._add(source, target, lag)

    def limits(self) -> tuple[list[int], list[int]]:
        """The earliest and the latest time of each event, between which none of its costs rises."""
        earliest = [step.earliest for step in self.steps]
        latest = [step.latest for step in self.steps]
        fixed = not self._sheet.may_save
        for events, costs in zip(self._events, self._sheet.costs, strict=True):
            for step in costs.keys() & events.keys():
                at = events[step]
                time = self.times[at]
                for cost in costs[step]:
                    if fixed and cost.at(time) > cost.fixed:
                        earliest[at] = latest[at] = time
                    if cost.early:
                        earliest[at] = max(earliest[at], min(time, cost.time))
                    if cost.late:
                        latest[at] = min(latest[at], max(time, cost.time))
        return earliest, latest

    def shift(self, goals: Sequence[int], longest: Sequence[int], *, later: bool) -> None:
        """Move each event that way towards its goal, which must be within its `limits`.

        No step comes to last longer than both its `longest` and what it does now.
        """
        times, sign = self.times, 1 if later else -1
        room = [max(0, sign * (goal - time)) for goal, time in zip(goals, times, strict=True)]
        if not any(room):
            return
        for source, target, lag in self._not_longer(longest):
            self._add(source, target, lag)
        arcs = self._before if later else self._after
        heap = [(seconds, event) for event, seconds in enumerate(room)]
        heapify(heap)
        while heap:
            seconds, event = heappop(heap)
            if seconds == room[event]:
                for other, lag in arcs[event].items():
                    if room[other] > seconds:
                        most = seconds + max(0, sign * (times[event] - times[other]) - lag)
                        if most < room[other]:
                            room[other] = most
                            heappush(heap, (most, other))
        times[:] = [time + sign * seconds for time, seconds in zip(times, room, strict=True)]

    def _add(self, source: int, target: int, lag: int) -> None:
        if lag > self._after[source].get(target, -FOREVER // 2):
            self._after[source][target] = self._before[target][source] = lag

    def _not_longer(self, longest: Sequence[int]) -> Iterator[tuple[int, int, int]]:
        times = self.times
        for at, most in enumerate(longest):
            if most < FOREVER:
                yield at + 1, at, -max(most, times[at + 1] - times[at])
        for journey in self._sheet.problem.travel_times:
            events = self._events[journey.job]
            first, last = (
                next(events[step] for step in steps if step in events)
                for steps in (journey.first, journey.last)
            )
            yield last, first, times[first] - times[last]
            if not self._sheet.may_save:
                yield first, last, times[last] - times[first]

    def _durations(self) -> Iterator[tuple[int, int, int]]:
        for at, step in enumerate(self.steps):
            if step.successors:
                yield at, at + 1, step.min_duration
                yield at + 1, at, -step.max_duration

    def _links(self) -> Iterator[tuple[int, int, int]]:
        events = self._events
        for link in self._sheet.problem.links:
            first, second = link.first, link.second
            if first.step in events[first.job] and second.step in events[second.job]:
                one = events[first.job][first.step] + first.at_end
                other = events[second.job][second.step] + second.at_end
                yield one, other, link.min_lag
                yield other, one, -link.max_lag

    def _orders(self) -> Iterator[tuple[int, int, int]]:
        """Each hold ends before the next ones that conflict with it begin."""
        first = self.first
        self._sheet.line_up()
        for queue in self._sheet.queues.values():
            for position, (_, end, job, share, _, _, freed, tail) in enumerate(queue, 1):
                shield: tuple[int, int] | None = None
                for later in range(position, len(queue)):
                    begin, _, other, its_share, taken, lead, _, _ = queue[later]
                    if other == job or 0 < share == its_share:
                        continue
                    if shield and other != shield[0] and not 0 < shield[1] == its_share:
                        break
                    shield = shield or (other, its_share)
                    # Events that are apart stay so, lest two trains come to swap places.
                    yield first[job] + freed, first[other] + taken, tail + lead or int(begin > end)
