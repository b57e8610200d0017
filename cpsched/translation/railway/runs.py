"""Turns a train's timed stages into its part of a plan."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from attrs import evolve

from cpsched.domain.railway import Blocking, Call, Train, TrainRun
from cpsched.translation.railway.limits import TrainLimits
from cpsched.translation.railway.stages import Stage


class Timed(NamedTuple):
    """A stage, from its start to the start of the next."""

    stage: Stage
    start: int
    end: int


class _Run(NamedTuple):
    """A whole leg, from its start to the next one's, and the slack that the train uses on it."""

    timed: Timed
    slack: int


def train_run(limits: TrainLimits, stages: Sequence[Timed]) -> TrainRun:
    """The route, the calls and the blocking times of a train that runs these stages."""
    train, ends = limits.train, limits.ends
    legs = _whole_legs(limits, stages)
    first = stages[0]
    times = (
        [] if first.stage.leg.standing else [(first.stage.leg.entered_at, first.start, first.start)]
    )
    spans = _spans([timed for timed, _ in legs])
    blocking = []
    for at, ((stage, start, end), slack) in enumerate(legs):
        leg = stage.leg
        start -= ends.before if leg.stop == 0 else 0
        *entries, reached = accumulate(leg.running, initial=start)
        blocking += [
            Blocking(section, entry, *spans[at][position])
            for position, (section, entry) in enumerate(zip(leg.sections, entries, strict=True))
        ]
        if slack or leg.stands:
            blocking[-1] = evolve(blocking[-1], slack=slack, stands=leg.stands)
        if leg.stop is not None:
            dwell = ends.after if leg.stop == len(train.stops) - 1 else 0
            times.append((leg.platform, reached + slack, end + dwell))
    route = [timed.stage.leg.block for timed in stages if timed.stage.leg.opens]
    return TrainRun(train.name, route, calls(train, limits.due, times), blocking)


def _whole_legs(limits: TrainLimits, stages: Sequence[Timed]) -> list[_Run]:
    legs: list[_Run] = []
    for timed in stages:
        stage, _, end = timed
        if stage.role == "call":
            (approach, began, _), slack = legs.pop()
            leg = approach.leg._replace(stop=stage.leg.stop, halts=stage.leg.halts)
            legs.append(_Run(Timed(approach._replace(leg=leg), began, end), slack))
        else:
            legs.append(_Run(timed, _slack(limits, timed)))
    return legs


def _slack(limits: TrainLimits, timed: Timed) -> int:
    """The part of a stage's spare time in which the train runs slowly, rather than waits."""
    stage, start, end = timed
    reached = start + sum(stage.leg.running)
    if end == reached or not (allowance := limits.allowance(stage)):
        return 0
    spare = end - reached - limits.wait(stage).earliest
    if stage.leg.stop is None:
        return spare if spare <= allowance else 0
    early = (limits.booked.arrivals[stage.leg.stop] or 0) - reached
    return max(0, min(allowance, spare, early))


def calls(
    train: Train, due_times: Sequence[int | None], times: Sequence[tuple[str | None, int, int]]
) -> list[Call]:
    """The calls with their delays, from each stop's platform, arrival and departure."""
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


def _spans(stages: Sequence[Timed]) -> list[dict[int, list[int]]]:
    """A blocking time spans all the holds on one section of one leg."""
    spans: list[dict[int, list[int]]] = [{} for _ in stages]
    for at, (stage, start, end) in enumerate(stages):
        for _, position, shift, lead, tail, until_end in stage.holds:
            low, high = start - lead, (end if until_end else start) + tail
            if (span := spans[at + shift].get(position)) is None:
                spans[at + shift][position] = [low, high]
                continue
            if low < span[0]:
                span[0] = low
            if high > span[1]:
                span[1] = high
    return spans
