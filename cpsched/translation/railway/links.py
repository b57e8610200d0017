"""The rules that bind one train's job to another's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations, product
from typing import NamedTuple

from cpsched import core
from cpsched.domain.railway import Connection, Order, Railway, Turn
from cpsched.domain.railway.series import Interval, intervals
from cpsched.translation.railway.jobs import TrainJob
from cpsched.translation.railway.stages import Stage, StageClaim


class Placed(NamedTuple):
    """A stage as a step of a job."""

    job: int
    step: int
    stage: Stage

    def event(self, at_end: bool = False) -> core.Event:
        """The step's start, or its end."""
        return core.Event(self.job, self.step, at_end)

    @property
    def running(self) -> int:
        """The time from the step's start to the arrival at its end."""
        return sum(self.stage.leg.running)


class Linker:
    """Finds each train's steps, and links them."""

    def __init__(self, railway: Railway, jobs: Sequence[TrainJob]) -> None:
        self._railway = railway
        self._jobs = jobs
        self._holds: dict[str, dict[str, list[tuple[Placed, StageClaim]]]] = {}
        self._steps: dict[str, list[Placed]] = {}

    def steps(self, train: str) -> list[Placed]:
        """All of a train's steps."""
        if train not in self._steps:
            number = self._railway.network.chain_number[train]
            self._steps |= {each.name: [] for each in self._jobs[number].trains}
            for step, part in enumerate(self._jobs[number].parts):
                if part:
                    self._steps[part.train.name].append(Placed(number, step, part.stage))
        return self._steps[train]

    def arrivals(self, train: str, stop: int = -1) -> list[Placed]:
        """The steps that end at a stop. One of them runs, unless the train is dropped."""
        stop %= len(self._railway.network.trains[train].stops)
        return [placed for placed in self.steps(train) if placed.stage.leg.stop == stop]

    def departures(self, train: str, stop: int = 0) -> list[Placed]:
        """The steps that start with the departure from a stop."""
        return [placed for placed in self.steps(train) if placed.stage.departs == stop]

    def links(self) -> Iterator[core.Link]:
        """Every link."""
        for connection in self._railway.connections:
            yield from self._connection(connection)
        for turn in self._couplings():
            yield from self._handover(turn)
        for order in self._railway.orders:
            yield from self._order(order)
        for interval in intervals(self._railway.trains):
            yield from self._same_minutes(interval)
        if self._railway.rules.keep_entry_order:
            for queue in self._queues():
                yield from self._entry_order(queue)

    def ties(self) -> Iterator[core.Tie]:
        """The trains of a join or a split use one platform (Pellegrini §5.2)."""
        for turn in self._couplings():
            ends = [self.arrivals(name) for name in turn.arriving]
            ends += [self.arrivals(name, 0) for name in turn.departing]
            name = f"the common platform in {_in_words(turn)}"
            for own, others in permutations(ends, 2):
                for job, step, stage in own:
                    same = (at for at in others if at.stage.leg.platform == stage.leg.platform)
                    yield core.Tie(job, step, tuple(at[:2] for at in same), name)

    def travel_times(self) -> Iterator[core.TravelTime]:
        """The time from each train's first departure to its last arrival (Zhang et al., §4).

        No step starts with the arrival of a train that turns around: `final_runs` adds the rest.
        """
        for number, job in enumerate(self._jobs):
            drop = [job.drop] if job.drop else []
            for train, limits in zip(job.trains, job.limits, strict=True):
                if limits.serves_works:
                    continue
                first = [placed.step for placed in self.departures(train.name)] + drop
                last = [placed.step for placed in self.arrivals(train.name)] + drop
                if train is job.trains[0] and not limits.stands_first:
                    first = [0]
                if train is job.trains[-1]:
                    last = [len(job.parts) - 1]
                yield core.TravelTime(number, tuple(first), tuple(last), train.weight)

    def final_runs(self) -> Iterator[core.Cost]:
        """The travel time over the last leg of each train that turns around."""
        for job in self._jobs:
            for train, limits in zip(job.trains[:-1], job.limits, strict=False):
                for placed in () if limits.serves_works else self.arrivals(train.name):
                    yield core.Cost(placed.job, placed.step, fixed=train.weight * placed.running)

    def end_dwells(self) -> Iterator[core.Cost]:
        """The shortest dwells at both ends of each train that runs (Zhang et al., equation 1)."""
        halts = self._railway.network.halts
        for limits in (limits for job in self._jobs for limits in job.limits):
            train = limits.train
            ends = train.stops[0], train.stops[-1]
            cost = train.weight * sum(stop.shortest_dwell for stop in ends if halts(stop))
            for placed in self.departures(train.name) if cost and not limits.serves_works else ():
                yield core.Cost(placed.job, placed.step, fixed=cost)

    def _couplings(self) -> list[Turn]:
        return [turn for turn in self._railway.turns if turn.kind != "turnaround"]

    def _connection(self, connection: Connection) -> Iterator[core.Link]:
        """Passengers have time to change trains (Pellegrini §5.2)."""
        arriving, departing = connection.arriving, connection.departing
        arrives, departs = self._railway.network.connected_stops(connection)
        name = f"the connection from {arriving} to {departing} at {connection.at}"
        for one, other in product(
            self.arrivals(arriving, arrives), self.departures(departing, departs)
        ):
            yield core.Link(
                one.event(), other.event(), one.running + connection.min_time, name=name
            )

    def _handover(self, turn: Turn) -> Iterator[core.Link]:
        """A departing train stands on the platform from the first arrival until it is ready."""
        name = _in_words(turn)
        for arriving, departing in product(turn.arriving, turn.departing):
            for one, other in product(self.arrivals(arriving), self.arrivals(departing, 0)):
                if one.stage.leg.platform == other.stage.leg.platform:
                    ready = one.running + turn.min_time
                    yield core.Link(other.event(), one.event(), -one.running, name=name)
                    yield core.Link(one.event(), other.event(at_end=True), ready, name=name)

    def _order(self, order: Order) -> Iterator[core.Link]:
        """The first train frees the section before the second reserves it."""
        name = f"the pinned order of {order.first} before {order.second} at {order.section}"
        frees = [at for at in self._holding(order.first, order.section) if at[1].shift <= 0]
        takes = [at for at in self._holding(order.second, order.section) if at[1].shift >= 0]
        if order.first_until is not None:
            frees = [at for at in frees if at[0].stage.toward <= order.first_until]
        if order.second_from is not None:
            takes = [at for at in takes if at[0].stage.toward >= order.second_from]
        for (one, freed), (other, taken) in product(frees, takes):
            lag = freed.tail + self._railway.rules.buffer + taken.lead
            yield core.Link(one.event(freed.until_end), other.event(), lag, name=name)

    def _same_minutes(self, interval: Interval) -> Iterator[core.Link]:
        """Each arrival and departure follows that of the train before by exactly their interval.

        Where turnarounds lead from one of the trains to the other, both events are in one job.
        """
        first, second, seconds = interval
        name = f"the same minutes for {first.name} and {second.name}"
        for stop in range(len(first.stops) - 1):
            departures = (self.departures(train.name, stop) for train in (first, second))
            for one, other in product(*departures):
                yield core.Link(one.event(), other.event(), seconds, seconds, name)
            arrivals = (self.arrivals(train.name, stop + 1) for train in (first, second))
            for one, other in product(*arrivals):
                lag = seconds + one.running - other.running
                yield core.Link(one.event(), other.event(), lag, lag, name)

    def _queues(self) -> list[list[int]]:
        """The jobs that come in on each line, in the order in which they reach the railway."""
        network = self._railway.network
        position = {name: at for at, name in enumerate(network.trains)}
        queues: dict[tuple[str, str], list[tuple[int, int, int, int]]] = defaultdict(list)
        for number, job in enumerate(self._jobs):
            train, limits = job.trains[0], job.limits[0]
            entered = train.past is not None and bool(train.past.entries)
            if network.halts(train.stops[0]) or entered or limits.serves_works:
                continue
            if (start := limits.booked.start) is not None:
                section = network.timetable_route(train).passages[0].section
                place = (limits.booked.ready(0) or 0, start, position[train.name], number)
                queues[network.place(train.stops[0]).name, section].append(place)
        return [[number for *_, number in sorted(queue)] for queue in queues.values()]

    def _entry_order(self, queue: list[int]) -> Iterator[core.Link]:
        """Each train enters after those ahead of it, back to the last that cannot be dropped."""
        ahead: list[tuple[str, core.Event]] = []
        for number in queue:
            job = self._jobs[number]
            train = job.trains[0].name
            own = (
                [at.event() for at in self.departures(train)]
                if job.drop
                else [core.Event(number, 0)]
            )
            for (other, first), second in product(ahead, own):
                yield core.Link(first, second, name=f"the order of entry of {other} before {train}")
            ahead = (ahead if job.drop else []) + [(train, event) for event in own]

    def _holding(self, train: str, section: str) -> list[tuple[Placed, StageClaim]]:
        if train not in self._holds:
            self._holds[train] = defaultdict(list)
            for placed in self.steps(train):
                for hold in placed.stage.holds:
                    self._holds[train][hold.section].append((placed, hold))
        return self._holds[train][section]


def _in_words(turn: Turn) -> str:
    return f"the {turn.kind} of {' and '.join(turn.arriving)} into {' and '.join(turn.departing)}"
