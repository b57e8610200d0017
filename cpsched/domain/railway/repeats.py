"""Turns a train that repeats into its runs, and repeats what binds it to other trains."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.field_limits import check_fields
from cpsched.base.times import clock
from cpsched.domain.railway.series import first_time
from cpsched.domain.railway.timetable import Connection, Order, Stop, Train, Turn

MAX_RUNS = 20_000
"""The most trains that a timetable may come to by repeating."""

_STOP_TIMES = ("arrival", "departure", "earliest", "latest")
_SHORTEST_INTERVAL = 61
"""A shorter one is minutes that were read as seconds."""


class Timetable(NamedTuple):
    """The lists of a railway that name trains."""

    trains: tuple[Train, ...]
    turns: tuple[Turn, ...]
    connections: tuple[Connection, ...]
    orders: tuple[Order, ...]


def expand(timetable: Timetable) -> Timetable:
    """The same timetable, in which no train repeats."""
    counts = [_run_count(train) for train in timetable.trains]
    if sum(counts) > MAX_RUNS:
        cause = f"they repeat to {sum(counts):,} trains, more than the limit of {MAX_RUNS:,}"
        raise InputError(cause, place="trains")
    runs = [_runs(train, total) for train, total in zip(timetable.trains, counts, strict=True)]
    pairing = _Pairing(timetable.trains, runs)
    turns = [
        evolve(turn, arriving=names[: len(turn.arriving)], departing=names[len(turn.arriving) :])
        for turn in timetable.turns
        for names in pairing.repeated(turn.arriving, turn.departing, turn.min_time)
    ]
    connections = [
        evolve(each, arriving=arriving, departing=departing)
        for each in timetable.connections
        for arriving, departing in pairing.repeated(
            [each.arriving], [each.departing], each.min_time, each.at
        )
    ]
    orders = [
        evolve(order, first=first, second=second)
        for order in timetable.orders
        for first, second in pairing.in_step([order.first, order.second], [0, 0])
    ]
    trains = tuple(run for own in runs for run in own)
    return Timetable(trains, tuple(turns), tuple(connections), tuple(orders))


def _run_count(train: Train) -> int:
    repeat, place = train.repeat, f"train {train.name!r}"
    if repeat is None:
        return 1
    check_fields(repeat, f"{place}, repeat")
    start = first_time(train)
    if start is None:
        raise InputError("repeats, so it needs a time at one of its stops", place=place)
    if repeat.every < _SHORTEST_INTERVAL:
        cause = f'repeats every {repeat.every} seconds; write minutes like a time, as in "0:30"'
        raise InputError(cause, place=place)
    if repeat.until < start:
        raise InputError(
            f"repeats until {clock(repeat.until)}, but starts at {clock(start)}; after midnight, "
            "count on from 24:00",
            place=place,
        )
    if train.past:
        raise InputError("has a past, so it cannot repeat", place=place)
    return (repeat.until - start) // repeat.every + 1


def _runs(train: Train, total: int) -> list[Train]:
    repeat = train.repeat
    if repeat is None:
        return [train]
    series = train.series or (train.name if repeat.same_minutes else None)
    runs = []
    for number in range(total):
        later = number * repeat.every
        runs.append(
            evolve(
                train,
                name=_run_name(train.name, number, repeat.step),
                stops=[_later(stop, later) for stop in train.stops],
                stands_from=None if train.stands_from is None else train.stands_from + later,
                repeat=None,
                series=series,
            )
        )
    return runs


def _run_name(name: str, number: int, step: int | None) -> str:
    if step is None:
        return f"{name}.{number + 1}"
    digits = re.search(r"[0-9]{1,18}$", name)
    if digits is None:
        cause = "repeats with a step, so its name must end in a number"
        raise InputError(cause, place=f"train {name!r}")
    return name[: digits.start()] + str(int(digits[0]) + number * step).zfill(len(digits[0]))


def _later(stop: Stop, seconds: int) -> Stop:
    times = {key: getattr(stop, key) for key in _STOP_TIMES}
    return evolve(stop, **{key: time + seconds for key, time in times.items() if time is not None})


class _Pairing:
    """Says which runs a turn, a connection or an order binds."""

    def __init__(self, trains: Sequence[Train], runs: Sequence[list[Train]]) -> None:
        every_train = (*(run for own in runs for run in own), *trains)
        self._trains = {train.name: train for train in every_train}
        self._runs = {
            train.name: [run.name for run in own]
            for train, own in zip(trains, runs, strict=True)
            if train.repeat
        }
        self._every = {train.name: train.repeat.every for train in trains if train.repeat}

    def repeated(
        self, arriving: Sequence[str], departing: Sequence[str], gap: int, at: str | None = None
    ) -> Iterator[list[str]]:
        """The first runs are bound as written, unless the one leaves before the other arrives.

        Then it is the first run that leaves `gap` after the arrival. A train that runs once is
        fed by the last run that arrives in time for it.
        """
        names = [*arriving, *departing]
        arrivals = [self._time(name, at, arrives=True) for name in arriving]
        departures = [self._time(name, at, arrives=False) for name in departing]
        firsts = [0] * len(names)
        known = [time for time in arrivals if time is not None]
        for number, (name, time) in enumerate(zip(departing, departures, strict=True)):
            if known and time is not None and name in self._every and time < max(known):
                firsts[len(arriving) + number] = -((time - max(known) - gap) // self._every[name])
        known = [time for time in departures if time is not None]
        if known and self._every.keys().isdisjoint(departing):
            for number, (name, time) in enumerate(zip(arriving, arrivals, strict=True)):
                if time is not None and name in self._every:
                    last = (min(known) - gap - time) // self._every[name]
                    firsts[number] = max(0, min(last, len(self._runs[name]) - 1))
        return self.in_step(names, firsts)

    def in_step(self, names: Sequence[str], firsts: Sequence[int]) -> Iterator[list[str]]:
        """These runs, and the same again each time that the pattern of all the trains recurs."""
        period = math.lcm(*(self._every.get(name, 0) for name in names)) if names else 0
        for cycle in count() if period else [0]:
            chosen = []
            for name, first in zip(names, firsts, strict=True):
                runs = self._runs.get(name, [name])
                number = first + cycle * period // self._every.get(name, 1)
                if number >= len(runs):
                    return
                chosen.append(runs[number])
            yield chosen

    def _time(self, name: str, at: str | None, *, arrives: bool) -> int | None:
        """When a train reaches or leaves a stop, or its end. Failing that, its nearest time."""
        stops = self._trains[name].stops if name in self._trains else ()
        calls = [number for number, stop in enumerate(stops) if stop.at == at]
        if arrives:
            until = next((number for number in calls if number), len(stops) - 1)
            times = [time for stop in stops[:until] for time in (stop.arrival, stop.departure)]
            times += [time for s in stops[until : until + 1] for time in (s.departure, s.arrival)]
            times.reverse()
        else:
            since = max((number for number in calls if number < len(stops) - 1), default=0)
            times = [t for s in stops[since:] for t in (s.departure, s.arrival, s.earliest)]
        return next((time for time in times if time is not None), None)
