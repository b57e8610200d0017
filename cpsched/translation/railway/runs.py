"""Turns a train's timed stages into its part of a plan."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from cpsched.domain.railway import Blocking, Call, Railway, Train, TrainRun
from cpsched.translation.railway.limits import TrainLimits
from cpsched.translation.railway.stages import Stage


class Timed(NamedTuple):
    """A stage, from its start to the start of the next."""

    stage: Stage
    start: int
    end: int


def train_run(railway: Railway, train: Train, stages: Sequence[Timed]) -> TrainRun:
    """The route, the calls and the blocking times of a train that runs these stages."""
    before, after = TrainLimits(railway, train).ends
    first = stages[0]
    times = (
        [] if first.stage.leg.standing else [(first.stage.leg.entered_at, first.start, first.start)]
    )
    entries = []
    for stage, start, end in stages:
        leg = stage.leg
        start -= before if leg.stop == 0 else 0
        *starts, arrival = accumulate(leg.running, initial=start)
        entries.append(starts)
        if leg.stop is not None:
            times.append((leg.platform, arrival, end + after * (leg.stop == len(train.stops) - 1)))
    spans = _spans(stages)
    blocking = [
        Blocking(section, entries[at][position], *spans[at, position])
        for at, timed in enumerate(stages)
        for position, section in enumerate(timed.stage.leg.sections)
    ]
    route = [timed.stage.leg.block for timed in stages if timed.stage.leg.opens]
    return TrainRun(train.name, route, calls(railway, train, times), blocking)


def calls(
    railway: Railway, train: Train, times: Sequence[tuple[str | None, int, int]]
) -> list[Call]:
    """The calls with their delays, from each stop's platform, arrival and departure."""
    due_times = railway.network.due_times(train)
    return [
        Call(
            stop.at,
            arrival,
            departure,
            platform=platform,
            arrival_delay=None if stop.arrival is None else arrival - stop.arrival,
            departure_delay=None if stop.departure is None else departure - stop.departure,
            secondary_delay=None if due is None else max(0, arrival - due),
        )
        for stop, due, (platform, arrival, departure) in zip(
            train.stops, due_times, times, strict=True
        )
    ]


def _spans(stages: Sequence[Timed]) -> dict[tuple[int, int], tuple[int, int]]:
    """A blocking time spans all the holds on one section of one leg."""
    spans: dict[tuple[int, int], tuple[int, int]] = {}
    for at, (stage, start, end) in enumerate(stages):
        for _, position, shift, lead, tail, until_end in stage.holds:
            low, high = start - lead, (end if until_end else start) + tail
            old = spans.get((at + shift, position), (low, high))
            spans[at + shift, position] = min(low, old[0]), max(high, old[1])
    return spans
