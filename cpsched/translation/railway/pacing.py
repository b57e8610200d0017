"""When a train would start each step of its path, if it kept to its timetable's pace."""

from collections.abc import Sequence
from itertools import groupby

from cpsched.core.problem import FOREVER
from cpsched.domain.railway.routing.booked import Pace
from cpsched.translation.railway.jobs import TrainJob
from cpsched.translation.railway.postponing import Goal


def booked_starts(job: TrainJob, path: Sequence[tuple[int, int]]) -> Goal:
    """For each step of a path, its booked start, or its own start if that is later.

    A train that is late spreads what slack it has left. None is to wait at a signal for longer
    than it does, only so as to arrive on time.
    """
    starts = [time for _, time in path]
    limits = {each.train.name: each for each in job.limits}
    parts = [(at, part) for at, (step, _) in enumerate(path) if (part := job.parts[step])]
    moving = [(at, part) for at, part in parts if part.stage.leg.stop != 0 and part.stage.toward]
    for (name, stop), group in groupby(moving, lambda at: (at[1].train.name, at[1].stage.toward)):
        stages = [(at, sum(part.stage.leg.running)) for at, part in group]
        booked, first = limits[name].booked, stages[0][0]
        planned = booked.start if stop == 1 else limits[name].train.stops[stop - 1].departure
        start = max(starts[first], planned or 0, booked.arrivals[stop - 1] or 0)
        running = sum(time for _, time in stages)
        pace = Pace(max(0, (booked.arrivals[stop] or 0) - start - running), running or 1)
        done = 0
        for at, time in stages:
            starts[at] = max(starts[at], start + done + pace.used(done))
            done += time
    longest = [FOREVER] * len(path)
    for at, (train, stage) in moving:
        if stage.leg.sections and not stage.leg.halts:
            slowest = sum(stage.leg.running) + limits[train.name].allowance(stage)
            longest[at] = max(slowest, path[at + 1][1] - path[at][1])
    return Goal(starts, longest)
