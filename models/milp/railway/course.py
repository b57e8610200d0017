"""One train's stages with their durations, time windows and costs, before any variable exists."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from cpsched.domain.railway import Railway, Train
from cpsched.models.milp.network import ANY_TIME, OUTSIDE, Graph, Move, Window
from cpsched.models.milp.railway.stages import RouteLeg, Stages

Event = Mapping[Move, int]
"""An arrival or a departure, as its lag from whichever of these moves the train makes."""


class Charge(NamedTuple):
    """What each second costs that an event is before or after its target."""

    event: Event
    target: int
    early: int
    late: int


class Course:
    """The rules that bind one train on its own. Events are indexed by stop."""

    def __init__(
        self, railway: Railway, train: Train, stages: Stages, check_time: Callable[[], None]
    ) -> None:
        self.check_time = check_time
        self.railway = railway
        self.train = train
        self.stages = stages
        self.last = len(train.stops) - 1
        self.serves_works = any(train.name in works.trains for works in railway.works)
        self.weight = 0 if self.serves_works else train.weight
        self.graph = Graph(
            [self._duration(stage) for stage in stages.nodes],
            dict.fromkeys(stages.moves, ANY_TIME),
        )
        self.arrivals: dict[int, dict[Move, int]] = defaultdict(dict)
        self.departures: dict[int, dict[Move, int]] = defaultdict(dict)
        for move in stages.moves:
            self._index(move)
        self.charges = list(self._charges())

    def _duration(self, stage: RouteLeg) -> Window:
        """The running time, plus slack, a dwell or a wait at a signal (Arenas 2016, §3.4.5)."""
        network, rules, train = self.railway.network, self.railway.rules, self.train
        leg, run = stage.leg, sum(stage.leg.running)
        if leg.stands:
            return run + 1, math.inf
        if leg.stop is None or not leg.halts:
            return run, math.inf if stage.may_wait else run + stage.allowance
        stop = train.stops[leg.stop]
        least = most = stop.shortest_dwell
        if leg.stop == 0 and (turn := network.turn_before.get(train.name)):
            return 0, 0 if turn.kind == "turnaround" else math.inf
        if leg.stop == 0 and train.stands_from is not None:
            return least, math.inf
        if leg.stop == self.last and (turn := network.turn_after.get(train.name)):
            return (run + turn.min_time, math.inf) if turn.kind == "turnaround" else (run, run)
        if 0 < leg.stop < self.last:
            if rules.dwell == "variable":
                return run + least, math.inf if stop.max_dwell is None else run + stop.max_dwell
            least = most = stop.planned_dwell
        return run + least, run + most

    def _index(self, move: Move) -> None:
        source, target = move
        if source != OUTSIDE and (stop := self.stages.nodes[source].leg.stop) is not None:
            self.departures[stop][move] = 0
        if target != OUTSIDE:
            leg = self.stages.nodes[target].leg
            if source == OUTSIDE:
                self.arrivals[0][move] = 0
                if leg.stop != 0:
                    self.departures[0][move] = 0
            if leg.stop:
                self.arrivals[leg.stop][move] = sum(leg.running)

    def _charges(self) -> Iterator[Charge]:
        """Secondary delay (Pellegrini et al., constraint 8), or Arenas's objectives 3.1 and 3.2."""
        rules, train = self.railway.rules, self.train
        weights = [self.weight * stop.weight for stop in train.stops]
        if rules.goal in ("total_delay", "max_delay"):
            for at, due in enumerate(self.stages.booked.due_times()):
                if due is not None and weights[at]:
                    yield Charge(self.arrivals[at], due, 0, weights[at])
        elif rules.goal in ("inner", "outer"):
            early = rules.early_weight if train.early_weight is None else train.early_weight
            late = rules.late_weight if train.late_weight is None else train.late_weight
            for at, stop in enumerate(train.stops):
                if not weights[at] or (rules.goal == "outer" and 0 < at < self.last):
                    continue
                arrival = stop.arrival, stop.early_arrival_weight, stop.late_arrival_weight
                departure = stop.departure, stop.early_departure_weight, stop.late_departure_weight
                targets = [(self.arrivals[at], *arrival)] if at else []
                targets += [(self.departures[at], *departure)] if at < self.last else []
                for event, target, sooner, later in targets:
                    if target is not None:
                        rates = (
                            early if sooner is None else sooner,
                            late if later is None else later,
                        )
                        yield Charge(event, target, *(rate * weights[at] for rate in rates))

    def prices(self) -> Iterator[tuple[int, int]]:
        """Each node that costs a platform change or a block's cost, with that price."""
        network, change = self.railway.network, self.railway.rules.platform_change_cost
        planned = network.announced_platforms(self.train)
        for node, (leg, *_) in enumerate(() if self.serves_works else self.stages.nodes):
            if leg.opens and network.blocks[leg.block].cost:
                yield node, network.blocks[leg.block].cost
            for at, used in ((0, leg.entered_at), (leg.stop, leg.platform)):
                if change and at is not None and used and planned[at] not in (None, used):
                    yield node, change

    def apply_limits(self, horizon: int) -> None:
        """Set the windows that the timetable, the past and the horizon give."""
        train = self.train
        for move in self.graph.windows:
            self.graph.limit(move, latest=horizon)
            if move[1] != OUTSIDE:
                self._keep_past(move, self.stages.nodes[move[1]])
        if train.stands_from is not None:
            self.limit(self.arrivals[0], train.stands_from, train.stands_from)
        elif train.name in self.railway.network.turn_before:
            self.limit(self.arrivals[0], 0)
        self._keep_implied_entry()
        self._keep_arrivals()
        for at, stop in enumerate(train.stops):
            event = self.arrivals[at] if at == self.last else self.departures[at]
            self.limit(event, stop.earliest or 0, math.inf if stop.latest is None else stop.latest)
            if stop.pinned and at and stop.arrival is not None:
                self.limit(self.arrivals[at], stop.arrival, stop.arrival)
            if at < self.last and stop.departure is not None:
                if train.primary_delay(at) or not self.railway.rules.may_run_early:
                    self.limit(event, stop.departure + train.primary_delay(at))
                if stop.pinned:
                    self.limit(event, stop.departure, stop.departure)
        self.graph.tighten()

    def _keep_implied_entry(self) -> None:
        """A train with no time at its first stop starts no sooner than its later times ask."""
        train, origin, implied = self.train, self.train.stops[0], self.stages.booked.implied
        if origin.departure is not None or implied is None:
            return
        placed = (
            self.serves_works
            or train.name in self.railway.network.turn_before
            or (origin.earliest, train.stands_from) != (None, None)
            or (train.past and train.past.entries)
        )
        if delay := train.primary_delay(0):
            self.limit(self.departures[0], implied + delay)
        elif not placed and not self.railway.rules.may_run_early:
            latest = math.inf if origin.latest is None else origin.latest
            self.limit(self.departures[0], min(implied, latest))

    def _keep_arrivals(self) -> None:
        """Arrivals that have happened are fixed, and the next one is from now on."""
        past = self.train.past.arrivals if self.train.past else ()
        for at in range(1, min(len(past), self.last) + 1):
            if at < len(past):
                self.limit(self.arrivals[at], past[at], past[at])
            elif self.railway.now is not None:
                self.limit(self.arrivals[at], self.railway.now)

    def _keep_past(self, move: Move, stage: RouteLeg) -> None:
        """Entries that have happened are fixed, and the others are from now on."""
        past = self.train.past.entries if self.train.past else ()
        lag = 0
        for position, running in enumerate(stage.leg.running, stage.position):
            if stage.leg.stop == 0:
                break
            if position < len(past):
                self.graph.limit(move, past[position] - lag, past[position] - lag)
            elif self.railway.now is not None:
                self.graph.limit(move, self.railway.now - lag)
            lag += running
        if stage.leg.stop == self.last and stage.position + len(stage.visits) < len(past):
            self.graph.limit(move, math.inf)

    def live(self, event: Event) -> dict[Move, int]:
        """The event without the moves that no window allows."""
        return {move: lag for move, lag in event.items() if move in self.graph.windows}

    def window(self, event: Event) -> Window:
        """The earliest and latest time of an event."""
        spans = [(self.graph.windows[move], lag) for move, lag in self.live(event).items()]
        return (
            min((earliest + lag for (earliest, _), lag in spans), default=math.inf),
            max((latest + lag for (_, latest), lag in spans), default=-math.inf),
        )

    def limit(self, event: Event, earliest: float = -math.inf, latest: float = math.inf) -> None:
        """Narrow the window of an event. `graph.tighten` passes that on to the others."""
        self.check_time()
        for move, lag in self.live(event).items():
            self.graph.limit(move, earliest - lag, latest - lag)

    def shortest_journey(self) -> float:
        """The least time from the first departure to the last arrival."""

        def least(move: Move) -> float:
            if move[1] == OUTSIDE or (leg := self.stages.nodes[move[1]].leg).stop == 0:
                return 0
            return sum(leg.running) if leg.stop == self.last else self.graph.durations[move[1]][0]

        return self.graph.cheapest(least)
