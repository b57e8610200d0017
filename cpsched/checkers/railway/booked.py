"""What a timetable books for one train: its times, its slack, and when its arrivals are due."""

from typing import NamedTuple

from cpsched.checkers.railway.running_times import timed
from cpsched.domain.railway import Railway, Train


class TimedRun(NamedTuple):
    """The way between two stops, by their positions, with the least and the booked seconds."""

    first: int
    last: int
    running: int
    slack: int
    booked: int | None

    def allowance(self, running: int) -> int:
        """The most slack that a leg of this run may use, given the leg's running time."""
        return -(-self.slack * running // self.running) if self.slack else 0


class BookedTimes:
    """The times of "Slack" in docs/concepts.md. Each list has an entry for each stop.

    `running` and `runs` are about the way to that stop, on the timetable `route`.
    """

    def __init__(self, railway: Railway, train: Train) -> None:
        self._train = train
        self._fixed_dwell = railway.rules.dwell == "fixed"
        self.route = timed(railway, train, railway.network.timetable_route(train))
        self.halts = [railway.network.halts(stop) for stop in train.stops]
        self.dwells = [
            stop.shortest_dwell * halts for stop, halts in zip(train.stops, self.halts, strict=True)
        ]
        self.running, seconds = [0], 0
        for passage in self.route.passages:
            seconds += passage.running
            if passage.stop:
                self.running.append(seconds)
                seconds = 0
        self.implied_entry = self._implied_entry()
        origin = train.stops[0]
        starts = (origin.departure, origin.earliest, self.implied_entry)
        self.start = next((time for time in starts if time is not None), None)
        self.arrivals: list[int | None] = [None]
        self.runs = [TimedRun(0, 0, 0, 0, None)]
        departure = self.start
        for at in range(1, len(train.stops)):
            if self.ends_run(at):
                departure = self._add_run(at, departure)

    def ends_run(self, at: int) -> bool:
        """Every stop does, but for those that are passed with no time."""
        stop = self._train.stops[at]
        has_time = stop.arrival is not None or stop.departure is not None
        return has_time or self.halts[at] or at == len(self.halts) - 1

    def _implied_entry(self) -> int | None:
        """The departure with which the train just meets its first time."""
        reaches = -self.dwells[0]
        for stop, running, dwell in zip(self._train.stops, self.running, self.dwells, strict=True):
            reaches += running
            if stop.arrival is not None:
                return max(0, stop.arrival - reaches)
            reaches += dwell
            if stop.departure is not None:
                return max(0, stop.departure - reaches)
        return None

    def _add_run(self, last: int, start: int | None) -> int | None:
        """Book the run that ends at this stop, and give the departure from there."""
        first, stop = len(self.runs) - 1, self._train.stops[last]
        legs = self.running[first + 1 : last + 1]
        running = sum(legs)
        if start is None:
            self.runs += [TimedRun(first, last, running, 0, None)] * len(legs)
            self.arrivals += [None] * len(legs)
            return None
        arrival = latest = stop.arrival
        if arrival is None and stop.departure is not None:
            latest = stop.departure - self.dwells[last]
            longest = stop.planned_dwell if self._fixed_dwell else stop.max_dwell
            if not self.halts[last]:
                arrival = stop.departure
            elif longest is not None and last < len(self.halts) - 1:
                arrival = stop.departure - longest
        slack = max(0, arrival - start - running) if arrival is not None and running else 0
        booked = None if latest is None else latest - start
        self.runs += [TimedRun(first, last, running, slack, booked)] * len(legs)
        done = 0
        for seconds in legs[:-1]:
            done += seconds
            passing = start + done + slack * done // max(1, running)
            self.arrivals.append(None if arrival is None else passing)
        self.arrivals.append(arrival)
        if stop.departure is not None:
            return stop.departure
        return (start + running if arrival is None else arrival) + self.dwells[last]

    def planned_departure(self, at: int) -> int | None:
        """The time from which a primary delay counts."""
        departure = self._train.stops[at].departure
        return self.implied_entry if departure is None and at == 0 else departure

    def ready(self, at: int) -> int | None:
        """When the timetable, a primary delay and `earliest` let the train leave a stop."""
        stop, delay = self._train.stops[at], self._train.primary_delay(at)
        planned = self.planned_departure(at) if delay or stop.earliest is None else stop.departure
        if planned is None:
            return stop.earliest
        return max(planned + delay, stop.earliest or 0)

    def due_times(self) -> list[int | None]:
        """The later of the booked arrival and that of the train alone, with no slack."""
        origin = self._train.stops[0]
        if (origin.departure, origin.earliest, self._train.primary_delay(0)) == (None, None, 0):
            return self.arrivals
        dues: list[int | None] = [None]
        time = self.ready(0) or 0
        for at in range(1, len(self.running)):
            time += self.running[at] + self._train.broken_down(at)
            dues.append(max(time, self.arrivals[at] or 0))
            time = max(time + self.dwells[at], self.ready(at) or 0)
        return dues
