"""What a timetable books for one train: its times, and the slack between them."""

from collections.abc import Sequence
from typing import NamedTuple

from cpsched.domain.railway.routing.index import Index
from cpsched.domain.railway.routing.routes import Route
from cpsched.domain.railway.timetable import Stop, Train


class Pace(NamedTuple):
    """A run's slack, and its running time on the timetable route."""

    slack: int = 0
    running: int = 1

    def used(self, running: int) -> int:
        """The slack that an even pace has used after this much running time."""
        return self.slack * running // self.running

    def allowance(self, running: int) -> int:
        """The most slack that a leg with this running time may use."""
        return -(-self.slack * running // self.running)


class Booked:
    """A train's booked times, as "Slack" in docs/concepts.md defines them.

    Each list has an entry for each stop. `running` and `paces` concern the way to that stop.
    `start` is the booked departure from the first stop.
    """

    def __init__(self, index: Index, train: Train, route: Route) -> None:
        self._train = train
        self._fixed_dwell = index.railway.rules.dwell == "fixed"
        self._halts = [index.halts(stop) for stop in train.stops]
        self._dwells = [
            stop.shortest_dwell if halts else 0
            for stop, halts in zip(train.stops, self._halts, strict=True)
        ]
        self.running = _running_times(route)
        first = train.stops[0]
        self.implied = self._implied_entry()
        self.start = _first_given(first.departure, first.earliest, self.implied)
        self.arrivals: list[int | None] = [None] * len(train.stops)
        self.paces = [Pace()] * len(train.stops)
        if self.start is not None:
            self._spread(self.start)

    def ready(self, at: int) -> int | None:
        """The earliest departure from a stop that keeps to the timetable and the primary delay."""
        stop, delay = self._train.stops[at], self._train.primary_delay(at)
        planned = stop.departure
        if planned is None and at == 0 and (delay or stop.earliest is None):
            planned = self.implied
        times = (None if planned is None else planned + delay, stop.earliest)
        return max((time for time in times if time is not None), default=None)

    def unhindered(self) -> list[tuple[int, int]]:
        """The arrival and departure at each stop of the train alone, using no slack."""
        time = self.ready(0) or 0
        times = [(time - self._dwells[0], time)]
        for at in range(1, len(self.running)):
            arrival = time + self.running[at] + self._train.broken_down(at)
            time = arrival + self._dwells[at]
            if at < len(self.running) - 1:
                time = max(time, self.ready(at) or 0)
            times.append((arrival, time))
        return times

    def due_times(self) -> list[int | None]:
        """The time at each stop after which an arrival has secondary delay."""
        first = self._train.stops[0]
        if (first.departure, first.earliest) == (None, None) and not self._train.primary_delay(0):
            return self.arrivals
        times = zip(self.arrivals[1:], self.unhindered()[1:], strict=True)
        return [None, *(max(booked or 0, arrival) for booked, (arrival, _) in times)]

    def _implied_entry(self) -> int | None:
        """The departure that just meets the train's first timetable time."""
        since = -self._dwells[0]
        for stop, running, dwell in zip(self._train.stops, self.running, self._dwells, strict=True):
            since += running + dwell
            if stop.arrival is not None:
                return max(0, stop.arrival - since + dwell)
            if stop.departure is not None:
                return max(0, stop.departure - since)
        return None

    def _spread(self, start: int) -> None:
        stops, first = self._train.stops, 1
        for at, stop in enumerate(stops[1:], 1):
            arrival = self._arrival(at, stop)
            if arrival is None and not self._halts[at] and at < len(stops) - 1:
                continue
            running = sum(self.running[first : at + 1])
            if arrival is not None:
                pace = Pace(max(0, arrival - start - running), running) if running else Pace()
                done = 0
                for inner in range(first, at + 1):
                    done += self.running[inner]
                    self.paces[inner], self.arrivals[inner] = pace, start + done + pace.used(done)
                self.arrivals[at] = arrival
            leaves = (start + running if arrival is None else arrival) + self._dwells[at]
            start, first = leaves if stop.departure is None else stop.departure, at + 1

    def _arrival(self, at: int, stop: Stop) -> int | None:
        if stop.arrival is not None or stop.departure is None:
            return stop.arrival
        if not self._halts[at]:
            return stop.departure
        longest = stop.planned_dwell if self._fixed_dwell else stop.max_dwell
        return None if longest is None or at == len(self._halts) - 1 else stop.departure - longest


def _first_given(*times: int | None) -> int | None:
    return next((time for time in times if time is not None), None)


def _running_times(route: Route) -> Sequence[int]:
    times, running = [0], 0
    for passage in route.passages:
        running += passage.running
        if passage.stop:
            times.append(running)
            running = 0
    return times
