"""Which trains keep the same minutes, and how far apart they run."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cpsched.base.errors import InputError
from cpsched.domain.railway.timetable import Train


class Interval(NamedTuple):
    """If both run, `second` arrives at and leaves each stop exactly `seconds` after `first`."""

    first: Train
    second: Train
    seconds: int


def first_time(train: Train) -> int | None:
    """The time by which the runs of a train are told apart: its first departure, as a rule."""
    times = (
        time
        for stop in train.stops
        for time in (stop.departure, stop.arrival, stop.earliest, stop.latest)
    )
    return next((time for time in times if time is not None), None)


def check_series(trains: Sequence[Train]) -> None:
    """Refuse a series whose trains cannot be compared."""
    for name, members in _bound_trains(trains).items():
        for train in members:
            place, first = f"train {train.name!r}", members[0]
            if first_time(train) is None:
                raise InputError("is in a series, so it needs a time at a stop", place=place)
            if [stop.at for stop in train.stops] != [stop.at for stop in first.stops]:
                cause = f"is in the series {name!r}, but its stops differ from those of"
                raise InputError(f"{cause} {first.name!r}", place=place)


def intervals(trains: Sequence[Train]) -> Iterator[Interval]:
    """Each train of a series with those after it, up to the next that is sure to run."""
    for members in _bound_trains(trains).values():
        for at, first in enumerate(members):
            for second in members[at + 1 :]:
                yield Interval(first, second, (first_time(second) or 0) - (first_time(first) or 0))
                if second.value is None:
                    break


def _bound_trains(trains: Sequence[Train]) -> dict[str, list[Train]]:
    """By series. One that is under way or late is free, or it would delay all the others."""
    series = defaultdict(list)
    for train in trains:
        is_late = train.delay or any(stop.delay for stop in train.stops)
        if train.series is not None and train.past is None and not is_late:
            series[train.series].append(train)
    return series
