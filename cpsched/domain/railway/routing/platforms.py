"""Which platforms suit a train."""

import math

from cpsched.domain.railway.routing.index import Index
from cpsched.domain.railway.timetable import Stop, Train, Turn


def unsuited(index: Index, train: Train, stop: Stop, booked: str | None = None) -> list[str]:
    """The tracks at a halt that have no platform, or are shorter than the train.

    A track that is no worse than the `booked` one, in either respect, does not fail in it.
    """
    place = index.place(stop)
    if place.kind != "station" or not index.halts(stop):
        return []
    station = index.stations[place.name]

    def length(platform: str) -> float:
        return station.platform_lengths.get(platform) or track_length(index, stop, platform)

    needed = index.stock[train.stock].length if train.stock else 0
    needed = needed if booked is None else min(needed, length(booked))
    bare = () if booked in station.no_platform else station.no_platform
    return [name for name in station.platforms if name in bare or length(name) < needed]


def too_short(index: Index, turn: Turn) -> frozenset[str]:
    """The platforms on which the arriving trains of a join or a split do not fit together."""
    if turn.kind == "turnaround":
        return frozenset()
    stop, needed = index.trains[turn.arriving[0]].stops[-1], formation_length(index, turn)
    platforms = index.place(stop).platforms
    return frozenset(name for name in platforms if track_length(index, stop, name) < needed)


def formation_length(index: Index, turn: Turn) -> float:
    """The length of all a turn's arriving trains."""
    stocks = (index.trains[name].stock for name in turn.arriving)
    return sum(index.stock[stock].length for stock in stocks if stock)


def track_length(index: Index, stop: Stop, platform: str) -> float:
    """The length of a platform's sections, which is infinite if one of them has none."""
    lengths = (index.sections[name].length for name in index.place(stop).platforms[platform])
    return sum(math.inf if metres is None else metres for metres in lengths)
