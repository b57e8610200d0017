"""Gives trains their booked times, moves waits to platforms, and keeps possessions short."""

from collections.abc import Iterator
from itertools import groupby

from cpsched.core.problem import FOREVER
from cpsched.domain.railway.routing.booked import Pace
from cpsched.translation.railway.limits import TrainLimits
from cpsched.translation.railway.stages import Stage
from cpsched.translation.tidying.sheet import Sheet
from cpsched.translation.tidying.shifting import Shifter


def retime(sheet: Sheet) -> None:
    """Settle all times, with the same routes and orders."""
    retimer = _Retimer(sheet)
    retimer.advance()
    retimer.shorten_possessions()
    retimer.postpone()
    sheet.set_times(retimer.times)


def booked_departure(limits: TrainLimits, stop: int) -> int | None:
    """When the timetable has a train leave a stop, if it says."""
    return limits.train.stops[stop].departure if stop else limits.booked.start


class _Retimer:
    def __init__(self, sheet: Sheet) -> None:
        self._shifter = shifter = Shifter(sheet)
        self.times, self._steps, self._first = shifter.times, shifter.steps, shifter.first
        self._trains = sheet.trains
        self._works = shifter.first[len(sheet.trains) : -1]
        """The start of each works. The next event is their end."""
        self._stages: list[list[tuple[int, TrainLimits, Stage]]] = []
        self._longest = [FOREVER] * len(self.times)
        """The longest that a step on the line lasts without a wait at a signal."""
        for job, first, path in zip(sheet.trains, shifter.first, sheet.paths, strict=False):
            limits = {each.train.name: each for each in job.limits}
            parts = ((at, job.parts[step]) for at, (step, _) in enumerate(path, first))
            stages = [(at, limits[part.train.name], part.stage) for at, part in parts if part]
            self._stages.append(stages)
            for at, own, stage in stages:
                if stage.role != "parking" and stage.leg.stop != 0 and not stage.leg.halts:
                    self._longest[at] = self._steps[at].min_duration + own.allowance(stage)
        for at in self._works:
            self._longest[at] = self._steps[at].min_duration

    def advance(self) -> None:
        """Nothing is later than it must be, but no departure moves to before its booked time."""
        goals, _ = self._shifter.limits()
        for stages in self._stages:
            for at, limits, stage in stages:
                if stage.departs is not None and not limits.serves_works:
                    booked = booked_departure(limits, stage.departs)
                    goals[at] = max(goals[at], booked or 0)
        self._shifter.shift(goals, self._longest, later=False)

    def shorten_possessions(self) -> None:
        """Works that cannot end sooner start later, and take adjacent works and their trains."""
        times, last = self.times, None
        while any(excess := self._excess()) and excess != last:
            last, goals = excess, times.copy()
            for at in self._moving_with_works():
                goals[at] += max(excess)
            for at, seconds in zip(self._works, excess, strict=True):
                goals[at] += seconds or max(excess)
                goals[at + 1] += 0 if seconds else max(excess)
            _, latest = self._shifter.limits()
            self._shifter.shift(list(map(min, goals, latest)), self._longest, later=True)
        if last:
            self.advance()

    def postpone(self) -> None:
        """Each train keeps its booked pace, and waits at a platform rather than at a signal."""
        goals = self.times.copy()
        _, latest = self._shifter.limits()
        for job, stages in enumerate(self._stages):
            events = range(self._first[job], self._first[job + 1] - 1)
            self._pace(stages, goals)
            for at in events:
                goals[at] = min(goals[at], latest[at])
                goals[at + 1] = max(goals[at + 1], goals[at] + self._steps[at].min_duration)
            hurried = {at for at, limits, stage in stages if _has_no_reason_to_wait(limits, stage)}
            goals[events.stop] = min(goals[events.stop], latest[events.stop])
            for at in reversed(events):
                step = self._steps[at]
                longest = step.min_duration if at in hurried else self._longest[at]
                wish = max(goals[at], goals[at + 1] - min(longest, step.max_duration))
                goals[at] = min(wish, latest[at], goals[at + 1] - step.min_duration)
        self._shifter.shift(goals, self._longest, later=True)

    def _pace(self, stages: list[tuple[int, TrainLimits, Stage]], goals: list[int]) -> None:
        """A train that is late spreads what slack it has left."""
        moving = [each for each in stages if each[2].leg.stop != 0 and each[2].toward]
        for (limits, stop), group in groupby(moving, lambda each: (each[1], each[2].toward)):
            legs = [(at, sum(stage.leg.running)) for at, _, stage in group]
            arrivals, planned = limits.booked.arrivals, booked_departure(limits, stop - 1)
            start = max(goals[legs[0][0]], planned or 0, arrivals[stop - 1] or 0)
            running = sum(time for _, time in legs)
            pace = Pace(max(0, (arrivals[stop] or 0) - start - running), running or 1)
            done = 0
            for at, time in legs:
                goals[at] = max(goals[at], start + done + pace.used(done))
                done += time

    def _excess(self) -> list[int]:
        return [self.times[at + 1] - self.times[at] - self._longest[at] for at in self._works]

    def _moving_with_works(self) -> Iterator[int]:
        for job, train in enumerate(self._trains):
            if any(limits.serves_works for limits in train.limits):
                yield from range(self._first[job], self._first[job + 1])


def _has_no_reason_to_wait(limits: TrainLimits, stage: Stage) -> bool:
    """A train appears no sooner than it must, and a works train sets out just in time."""
    if stage.leg.stop == 0 or stage.role == "parking":
        return stage.role != "parking" or not stage.toward
    return limits.calls.site_after is not None
