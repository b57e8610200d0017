"""Finds who held each train of a valid plan, from its blocking times alone."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from cpsched.studies.report.views.parts import Wait
from cpsched.studies.report.views.railway.scene import DrawnRun, Scene


class Holds:
    """A train that waits is held by whatever would first be in its way if it waited less."""

    def __init__(self, scene: Scene) -> None:
        self._network = scene.railway.network
        self._buffer = scene.railway.rules.buffer
        self._runs = {journey.name: journey.run for journey in scene.journeys}
        self._releases: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for name, run in self._runs.items():
            for use in run.blocking:
                self._releases[use.section].append((use.end + self._buffer, name))
        for works, times in scene.works:
            for section in works.sections:
                self._releases[section].append((times.end, works.name))
        for releases in self._releases.values():
            releases.sort()
        self._feeders: dict[tuple[str, int], list[tuple[int, str]]] = defaultdict(list)
        for link in scene.railway.connections:
            if link.arriving in self._runs:
                arrives, departs = self._network.connected_stops(link)
                ready = self._runs[link.arriving].calls[arrives].arrival + link.min_time
                reason = f"the connection from {link.arriving} to {link.departing} at {link.at}"
                self._feeders[link.departing, departs].append((ready, reason))

    def of(self, journey: DrawnRun) -> Iterator[Wait]:
        """Each wait is set against the track that the train takes before its next."""
        waits = [wait for wait in self._waits(journey) if wait[2] > wait[1]]
        route, passages = journey.run.route, journey.path.passages
        for number, (stop, ready, leaves) in enumerate(waits):
            since = -math.inf if stop == 0 else leaves
            until = waits[number + 1][2] if number + 1 < len(waits) else math.inf
            bars = [(leaves - time, why) for time, why in self._feeders[journey.name, stop]]
            for use, passage in zip(journey.run.blocking, passages, strict=True):
                if since <= use.start + self._network.formation_time(route[passage.block]) < until:
                    bars += self._last_user(journey.name, use.section, use.start)
            if bars:
                spare, reason = min(bars, key=lambda bar: bar[0])
                if (seconds := leaves - ready - spare) > 0:
                    yield Wait(ready, seconds, reason)

    def _last_user(self, train: str, section: str, start: int) -> list[tuple[int, str]]:
        """The seconds for which a section has been free, and who had it, if anyone."""
        releases, chain = self._releases[section], self._network.chain_number
        for at in reversed(range(bisect_right(releases, start, key=lambda each: each[0]))):
            end, other = releases[at]
            if chain.get(other) != chain[train]:
                return [(start - end, f"{other} at {section}")]
        return []

    def _waits(self, journey: DrawnRun) -> Iterator[tuple[int, int, int]]:
        """The stop, or -1 at a signal, when the train could have gone on, and when it did.

        Slack counts as a wait only where the train then arrives late.
        """
        train, calls, path = journey.train, journey.run.calls, journey.path
        booked = self._network.booked(train)
        if (ready := booked.ready(0)) is not None:
            if turn := self._network.turn_before.get(train.name):
                arrivals = (self._runs[name].calls[-1].arrival for name in turn.arriving)
                ready = max(ready, max(arrivals) + turn.min_time)
            yield 0, ready, calls[0].departure
        stop = 1
        for at, passage in enumerate(path.passages[:-1]):
            ready = path.reached[at]
            if calls[stop].secondary_delay:
                ready -= journey.run.blocking[at].slack
            if passage.stop:
                ready += train.stops[stop].shortest_dwell * passage.halts
                yield stop, max(ready, booked.ready(stop) or 0), calls[stop].departure
                stop += 1
            elif not passage.standing:
                yield -1, ready, path.entries[at + 1]
