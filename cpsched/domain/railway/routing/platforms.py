"""Which platforms suit a train."""

import math

from cpsched.domain.railway.routing.index import Index
from cpsched.domain.railway.timetable import Stop, Train


def unsuited(index: Index, train: Train, stop: Stop, booked: str | None = None) -> list[str]:
    """The tracks at a halt that have no platform, or are shorter than the train.

    A track that is no worse than the `booked` one, in either respect, does not fail in it.
    """
    place = index.place(stop)
    if place.kind != "station" or not index.halts(stop):
        return []
    station = index.stations[place.name]

    def length(platform: str) -> float:
        lengths = (index.sections[name].length for name in station.platforms[platform])
        track = sum(math.inf if metres is None else metres for metres in lengths)
        return station.platform_lengths.get(platform, track)

    needed = index.stock[train.stock].length if train.stock else 0
    needed = needed if booked is None else min(needed, length(booked))
    bare = () if booked in station.no_platform else station.no_platform
    return [name for name in station.platforms if name in bare or length(name) < needed]
