"""What the file's own trains show of stations whose tracks it does not describe."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

from cpsched.parsers.timetables.services import Service

_PASSING_WEIGHT = 1000
"""A train that halts may have reversed without saying so. One that passes has not."""


class Traffic:
    """The use that trains make of each operational point, by its id."""

    def __init__(self, services: Sequence[Service], stations: Iterable[str]) -> None:
        known = set(stations)
        self.platforms: dict[str, Counter[tuple[str, str, str]]] = defaultdict(Counter)
        """How often each track is used, with the stations before and after."""
        self.through: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
        """How strongly trains show that two neighbours lie at opposite ends of a station."""
        self.longest: dict[str, float] = defaultdict(float)
        self._stays: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for service in services:
            calls = [call for call in service.visits if call.names[-1] in known]
            ids = ["", *(call.names[-1] for call in calls), ""]
            for call, before, id, after in zip(calls, ids, ids[1:], ids[2:], strict=False):
                if call.platform:
                    self.platforms[id][call.platform, before, after] += 1
                if before and after and before != after:
                    weight = _PASSING_WEIGHT if call.passes else 1
                    self.through[id][before, after] += -weight if call.reverses else weight
                if not call.passes:
                    self.longest[id] = max(self.longest[id], service.vehicle.length or 0)
                if times := [t for t in (call.arrival, call.departure) if t is not None]:
                    self._stays[id] += [(times[0], 1), (max(times) + 1, -1)]

    def most_at_once(self, station: str) -> int:
        """The most trains that the timetable has in a station at one time."""
        return max(accumulate(step for _, step in sorted(self._stays[station])), default=0)

    def track_order(
        self, station: str, ends: Mapping[str, int], others: Iterable[str]
    ) -> list[str]:
        """The named tracks: the busiest of each direction, and then the others in turn.

        `ends` is 1 for the neighbours that down trains leave for, and -1 for the others.
        """
        lean: Counter[str] = Counter(dict.fromkeys(others, 0))
        for (name, before, after), count in self.platforms[station].items():
            lean[name] += count * (ends.get(after, 0) - ends.get(before, 0))
        names = sorted(lean, key=lambda name: (-lean[name], name))
        return [names.pop(-(turn % 2)) for turn in range(len(names))]
