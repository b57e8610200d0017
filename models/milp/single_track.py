"""The single-track model of El Amraoui and Mesghouni (§3.3), with station capacity added."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from cpsched.domain.single_track.line import Bounds, Leg
from cpsched.domain.single_track.plan import Call, LinePlan, TrainRun
from cpsched.domain.single_track.problem import Line
from cpsched.models.milp.formulation import Formulation, Scope
from cpsched.models.milp.linear import Moment, total
from cpsched.models.milp.network import OUTSIDE, Graph, Move, Network, Window
from cpsched.models.milp.program import Precedence, Program


class _SegmentTimes(NamedTuple):
    train: int
    leg: Leg
    departure: Moment
    arrival: Moment


class SingleTrackMilp(Formulation[LinePlan]):
    """A departure and an arrival for each train on each segment, and an order for each pair."""

    def __init__(self, line: Line, program: Program, scope: Scope) -> None:
        super().__init__(program, scope)
        self._line = line
        legs = [line.legs(train) for train in line.trains]
        horizon = _horizon(line, legs)
        graphs = [_graph(own, horizon) for own in legs]
        self._narrow(graphs)
        self._networks = [Network(program, graph, f"t{i}") for i, graph in enumerate(graphs)]
        self._passages: list[list[_SegmentTimes]] = []
        for train, network in enumerate(self._networks):
            times = [network.moment([move]) for move in network.graph.windows]
            passages = zip(legs[train], times[::2], times[1::2], strict=False)
            self._passages.append([_SegmentTimes(train, *passage) for passage in passages])
        self._order_trains()
        self._limit_stations()
        program.objective = total(own[-1].arrival.time for own in self._passages if own)

    def _narrow(self, graphs: list[Graph]) -> None:
        """A train can be no later than the cutoff allows when all the others are unhindered."""
        spare = math.inf
        if self.scope.cutoff is not None:
            spare = self.scope.cutoff - sum(graph.windows[_exit(graph)][0] for graph in graphs)
        for graph in graphs:
            if graph.windows:
                graph.limit(_exit(graph), latest=graph.windows[_exit(graph)][0] + spare)
                graph.tighten()
                self.partial |= graph.confine(self.scope.slack)

    def _order_trains(self) -> None:
        """On each segment, one of two trains goes first (constraints 9 to 23)."""
        segments: dict[int, list[_SegmentTimes]] = defaultdict(list)
        for own in self._passages:
            for passage in own:
                segments[passage.leg.segment].append(passage)
        for segment, passages in segments.items():
            for a, b in combinations(passages, 2):
                name = f"order_t{a.train}_t{b.train}_s{segment}"
                self.program.either(name, self._goes_first(a, b), self._goes_first(b, a))

    def _goes_first(self, first: _SegmentTimes, second: _SegmentTimes) -> list[Precedence]:
        """A follower keeps both headways. An opposing train waits for the meet time."""
        names = (self._line.trains[at.train].name for at in (first, second))
        gaps = self._line.separation(first.leg.start, first.leg.end, names)
        if first.leg.start == second.leg.start:
            return [
                (first.departure + gaps.departure_headway, second.departure),
                (first.arrival + gaps.arrival_headway, second.arrival),
            ]
        if self._line.rules[first.leg.segment].double_track:
            return []
        return [(first.arrival + gaps.meet_time, second.departure)]

    def _limit_stations(self) -> None:
        """When a train arrives, enough others have left or are yet to come to leave it a track."""
        stays: dict[int, list[tuple[Moment, Moment]]] = defaultdict(list)
        for own in self._passages:
            for index, passage in enumerate(own[:-1]):
                stays[passage.leg.end].append((passage.arrival, own[index + 1].departure))
        for station, visits in stays.items():
            tracks = self._line.stations[station].tracks
            if tracks is None or tracks >= len(visits):
                continue
            for arrival, _ in visits:
                away = total(
                    self.program.only_if("gone", (leaves + 1, arrival))
                    + self.program.only_if("to_come", (arrival + 1, comes))
                    for comes, leaves in visits
                    if comes is not arrival
                )
                self.program.at_most(len(visits) - away, tracks)

    def decode(self, values: Sequence[float]) -> LinePlan:
        runs = []
        for train, own in zip(self._line.trains, self._passages, strict=True):
            arrivals = [None, *(passage.arrival.value(values) for passage in own)]
            departures = [*(passage.departure.value(values) for passage in own), None]
            names = [self._line.stations[index].name for index in self._line.route(train)]
            runs.append(TrainRun(train.name, tuple(map(Call, names, arrivals, departures))))
        return LinePlan(tuple(runs))

    def encode(self, solution: LinePlan) -> dict[int, float] | None:
        decisions: dict[int, float] = {}
        for train, network in zip(self._line.trains, self._networks, strict=True):
            calls = solution.train(train.name).calls
            times = [t for call in calls for t in (call.arrival, call.departure) if t is not None]
            network.encode(dict(zip(network.graph.windows, times, strict=False)), decisions)
        return decisions


def _window(bounds: Bounds, most: float = math.inf) -> Window:
    return bounds.min, most if bounds.max is None else min(most, bounds.max)


def _graph(legs: Sequence[Leg], horizon: int) -> Graph:
    """A chain of runs and waits, with their bounds (constraints 2 to 8)."""
    graph = Graph()
    for index, leg in enumerate(legs):
        run = 2 * index
        graph.durations.append(_window(leg.run))
        graph.windows[run - 1 if index else OUTSIDE, run] = _window(leg.departure, horizon)
        graph.windows[run, run + 1 if leg.wait else OUTSIDE] = _window(leg.arrival, horizon)
        if leg.wait:
            graph.durations.append(_window(leg.wait))
    graph.tighten()
    return graph


def _exit(graph: Graph) -> Move:
    return len(graph.durations) - 1, OUTSIDE


def _horizon(line: Line, legs: Sequence[Sequence[Leg]]) -> int:
    """A time by which some best plan is over: at worst, each event waits for all before it."""
    every = [leg for own in legs for leg in own]
    horizon = max((max(leg.departure.min, leg.arrival.min) for leg in every), default=0)
    for leg in every:
        rules = line.rules[leg.segment]
        wait = leg.wait.min if leg.wait else 0
        horizon += max(1, leg.run.min, rules.departure_headway, line.longest_pair_time)
        horizon += max(
            wait, rules.arrival_headway, line.meet_time_at(leg.end), line.longest_pair_time
        )
    return horizon
