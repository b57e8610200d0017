"""Each train's routes and running times: railway data that no plan can change."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

from cpsched.errors import InputError
from cpsched.names import check_known
from cpsched.railway.graph import Graph, union
from cpsched.railway.index import Index
from cpsched.railway.infrastructure import RollingStock
from cpsched.railway.routes import Leg, Route, route_of
from cpsched.railway.running import Timer
from cpsched.railway.timetable import Past, Train, Turn
from cpsched.railway.topology import Target, Topology

if TYPE_CHECKING:
    from cpsched.railway.problem import Railway

_Choices: TypeAlias = Sequence[Collection[str] | None]
"""The platforms that each stop may use, where None is any."""


class Network(Index):
    """Finds routes on demand. Trains with the same stock and stopping pattern share the work."""

    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._topology = Topology(self.sections, self.blocks)
        self._searches: dict[Hashable, Graph[Leg]] = {}
        self._allowed: dict[Hashable, Graph[Leg]] = {}
        self._turn_platforms: dict[Turn, str | None] = {}

    def graph(self, train: Train) -> Graph[Leg]:
        """The routes that a train may take, each as one path. There may be none."""
        rules = self.railway.rules
        usual = self.timetable_platforms(train)
        routes = (train.route, *train.routes) if train.route and train.routes else train.routes
        choices: list[Collection[str] | None] = []
        for stop, platform in zip(train.stops, usual, strict=True):
            others = stop.other_platforms if rules.platform_changes or not platform else ()
            choices.append(None if others is None else (*others, *filter(None, [platform])))
        if train.pin_route or rules.routes == "timetable":
            route = self.timetable_route(train)
            routes, choices = (route.blocks,), _only(route.platforms)
        graphs = [self._search(train, choices, route, "open") for route in routes or [()]]
        if train.route and not routes:
            graphs.append(self._search(train, choices, train.route, "open"))
        turn = self.turn_after.get(train.name)
        must_fit = turn is not None and turn.kind != "turnaround"
        key = (*graphs, must_fit, train.past)
        if key not in self._allowed:
            graph = union(graphs)
            if must_fit:
                graph = _fitting(graph, self._held(train))
            if train.past:
                graph = _starting_with(graph, train.past)
            self._allowed[key] = graph.distinct().shared()
        return self._allowed[key]

    def routes(self, train: Train) -> Iterator[Route]:
        """Every route that a train may take. There can be very many."""
        graph = self.graph(train)
        return (route_of([graph.nodes[node] for node in path]) for path in graph.paths())

    def route_count(self, train: Train) -> int:
        """The number of routes that a train may take."""
        return self.graph(train).path_count()

    def route(
        self, train: Train, blocks: Sequence[str], platforms: Sequence[str | None] | None = None
    ) -> Route:
        """These blocks with the train's times, whether or not it may take them."""
        return route_of(self.legs(train, blocks, platforms))

    def legs(
        self, train: Train, blocks: Sequence[str], platforms: Sequence[str | None] | None = None
    ) -> list[Leg]:
        """The legs of `route`."""
        place = f"train {train.name!r}"
        check_known("block", blocks, self.blocks, place)
        platforms = [None] * len(train.stops) if platforms is None else platforms
        if not blocks or len(platforms) != len(train.stops):
            raise InputError("a route needs blocks, and a call for each stop", place=place)
        graph = self._search(train, _only(platforms), tuple(blocks), "any")
        if not graph.starts:
            raise InputError(self._why_not(train, blocks, platforms), place=place)
        return _fastest(graph)

    def timetable_platforms(self, train: Train) -> tuple[str | None, ...]:
        """The platform that the timetable gives at each stop, by name or through the route."""
        named = tuple(stop.platform for stop in train.stops)
        return self.route(train, train.route, named).platforms if train.route else named

    def timetable_route(self, train: Train) -> Route:
        """The train's `route`, or else its fastest one by the timetable's platforms."""
        named = list(self.timetable_platforms(train))
        if train.route:
            return self.route(train, train.route, named)
        turned = named.copy()
        for end, turn in ((0, self.turn_before), (-1, self.turn_after)):
            if train.name in turn:
                turned[end] = named[end] or self._turn_platform(turn[train.name])
        for platforms in (turned, named):
            if (graph := self._usual(train, platforms)).starts:
                return route_of(_fastest(graph))
        raise InputError(self._no_way(train, named), place=f"train {train.name!r}")

    def unhindered(self, train: Train) -> list[tuple[int, int]]:
        """The arrival and departure at each stop of a train that runs alone."""
        route = self.timetable_route(train)
        runs, running = [], 0
        for passage in route.passages:
            running += passage.running
            if passage.stop:
                runs.append(running)
                running = 0
        dwells = [stop.shortest_dwell if self.halts(stop) else 0 for stop in train.stops]
        time = _first_departure(train, runs, dwells)
        times = [(time - dwells[0], time)]
        for at, run in enumerate(runs, 1):
            arrival = time + run
            time = arrival + dwells[at]
            if at < len(runs):
                time = max(time, _ready(train, at) or 0)
            times.append((arrival, time))
        return times

    def due_times(self, train: Train) -> list[int | None]:
        """The time at each stop after which an arrival has secondary delay."""
        if _ready(train, 0) is None:
            return [None, *(stop.arrival for stop in train.stops[1:])]
        times = list(zip(train.stops, self.unhindered(train), strict=True))
        return [None, *(max(arrival, stop.arrival or 0) for stop, (arrival, _) in times[1:])]

    def why_no_route(self, train: Train) -> str:
        """In words, what leaves a train with no route that it may take."""
        used = (passage.section for passage in self.timetable_route(train).passages)
        closed = [section for section in dict.fromkeys(used) if section in self.railway.closed]
        turn = self.turn_after.get(train.name)
        if closed:
            cause = f"section {closed[0]!r} is closed, and it may take no way round"
        elif turn and turn.kind != "turnaround":
            cause = f"it fits no platform that is open to it for its {turn.kind}"
        elif train.past:
            cause = "none of those open to it starts as its past does"
        else:
            cause = "each is closed or barred to it, or halts on a no_stop section"
        return f"train {train.name!r} has no route: {cause}"

    def _usual(self, train: Train, platforms: Sequence[str | None]) -> Graph[Leg]:
        choices = [
            (platform,) if platform else stop.other_platforms
            for stop, platform in zip(train.stops, platforms, strict=True)
        ]
        return union(self._search(train, choices, route, "fit") for route in train.routes or [()])

    def _turn_platform(self, turn: Turn) -> str | None:
        """The platform that one of the trains names, or else the first that all can use."""
        if turn not in self._turn_platforms:
            ends = [(self.trains[name], -1) for name in turn.arriving]
            ends += [(self.trains[name], 0) for name in turn.departing]

            def suits(platform: str, train: Train, end: int) -> bool:
                platforms = list(self.timetable_platforms(train))
                others = train.stops[end].other_platforms
                platforms[end] = platform
                listed = others is None or platform in others
                return listed and bool(self._usual(train, platforms).starts)

            named = (self.timetable_platforms(train)[end] for train, end in ends)
            every = self.place(ends[0][0].stops[-1]).platforms
            usable = (name for name in every if all(suits(name, *end) for end in ends))
            self._turn_platforms[turn] = next(filter(None, named), None) or next(usable, None)
        return self._turn_platforms[turn]

    def _targets(self, train: Train, choices: _Choices) -> tuple[Target, ...]:
        targets = []
        for stop, choice in zip(train.stops, choices, strict=True):
            place = self.place(stop)
            platforms = tuple(at for at in place.platforms.items() if not choice or at[0] in choice)
            signal = place.name if place.kind == "signal" else None
            targets.append(Target(signal, platforms, self.halts(stop), stop.reverses))
        return tuple(targets)

    def _search(
        self, train: Train, choices: _Choices, route: tuple[str, ...], over: str
    ) -> Graph[Leg]:
        """Timed routes over "any" track, track that is "fit" for the train, or also "open"."""
        targets = self._targets(train, choices)
        key = (targets, route, over, train.stock, train.recovery)
        if key not in self._searches:
            legs = self._topology.search(targets, route=route, usable=self._usable(train, over))
            stock = self.stock[train.stock] if train.stock else RollingStock("")
            timer = Timer(self.sections, self.blocks, stock, train.recovery, self._held(train))
            self._searches[key] = timer.timed(legs)
        return self._searches[key]

    def _usable(self, train: Train, over: str) -> Callable[[Leg], bool]:
        closed = set(self.railway.closed if over == "open" else ())

        def usable(leg: Leg) -> bool:
            return over == "any" or not (
                train.stock in self.blocks[leg.block].barred
                or any(
                    at in closed or train.stock in self.sections[at].barred for at in leg.sections
                )
                or (leg.halts and self.sections[leg.sections[-1]].no_stop)
            )

        return usable

    def _held(self, train: Train) -> Callable[[Leg], Collection[str]]:
        """A train holds the whole platform where it starts, reverses or ends."""

        def held(leg: Leg) -> Collection[str]:
            if leg.standing or leg.stop is None or not leg.halts:
                return leg.sections if leg.standing else ()
            stop = train.stops[leg.stop]
            whole = stop.reverses or leg.stop == len(train.stops) - 1
            return self.place(stop).platforms[leg.platform or ""] if whole else ()

        return held

    def _no_way(self, train: Train, platforms: Sequence[str | None]) -> str:
        targets = self._targets(train, _only(platforms))
        names = [
            f"{stop.at!r}" + (f" (platform {platform})" if platform else "")
            for stop, platform in zip(train.stops, platforms, strict=True)
        ]
        for at in range(1, len(targets)):
            between = f"from {names[at - 1]} to {names[at]}"
            if not self._topology.search(targets[: at + 1]).starts:
                if self._topology.search(targets[at - 1 : at + 1]).starts:
                    return f"no route runs on {between}; does the train reverse there?"
                return f"no route leads {between}"
            usable = self._usable(train, "fit")
            if not self._topology.search(targets[: at + 1], usable=usable).starts:
                return f"every route {between} is barred to it, or halts on a no_stop section"
        return "none of its listed routes or platforms is open to it"

    def _why_not(self, train: Train, blocks: Sequence[str], platforms: Sequence[str | None]) -> str:
        if not any(stop.reverses for stop in train.stops):
            for one, other in pairwise(blocks):
                if self.blocks[one].exit != self.blocks[other].entry:
                    return f"block {other!r} does not follow block {one!r}"
        stops = ", ".join(
            stop.at + (f" platform {platform}" if platform else "")
            for stop, platform in zip(train.stops, platforms, strict=True)
        )
        return f"the route from {blocks[0]!r} to {blocks[-1]!r} does not fit the stops {stops}"


def _only(platforms: Sequence[str | None]) -> _Choices:
    return [None if platform is None else (platform,) for platform in platforms]


def _fastest(graph: Graph[Leg]) -> list[Leg]:
    return [graph.nodes[node] for node in graph.shortest_path(lambda leg: sum(leg.running))]


def _ready(train: Train, at: int) -> int | None:
    """The earliest departure from a stop that keeps to the timetable."""
    stop = train.stops[at]
    planned = None if stop.departure is None else stop.departure + train.primary_delay(at)
    return max((time for time in (planned, stop.earliest) if time is not None), default=None)


def _first_departure(train: Train, runs: list[int], dwells: list[int]) -> int:
    if (ready := _ready(train, 0)) is not None:
        return ready
    since = -dwells[0]
    for stop, run, dwell in zip(train.stops, [0, *runs], dwells, strict=True):
        since += run + dwell
        if stop.arrival is not None:
            return max(0, stop.arrival - since + dwell)
        if stop.departure is not None:
            return max(0, stop.departure - since)
    return 0


def _fitting(graph: Graph[Leg], platform: Callable[[Leg], Collection[str]]) -> Graph[Leg]:
    """The routes at whose end the train stands on its platform alone."""
    last = {leg for leg, after in zip(graph.nodes, graph.successors, strict=True) if not after}

    def carry(before: tuple[Leg, int] | None, leg: Leg) -> list[tuple[Leg, int]]:
        uncleared = before[1] if before else 0
        own = platform(leg) if leg in last else ()
        for section, running, clearing in zip(leg.sections, leg.running, leg.clearing, strict=True):
            uncleared = max(uncleared - running, 0 if section in own else clearing)
        return [] if leg in last and uncleared else [(leg, uncleared)]

    return graph.forward(carry).merged(lambda node: node[0])


def _starting_with(graph: Graph[Leg], past: Past) -> Graph[Leg]:
    """The routes that agree with what the train has done."""

    def carry(before: tuple[Leg, int] | None, leg: Leg) -> list[tuple[Leg, int]]:
        number = min((before[1] if before else -1) + leg.opens, len(past.blocks))
        calls = [(leg.stop, leg.platform), (None if before else 0, leg.entered_at)]
        for stop, platform in calls:
            known = stop is not None and stop < len(past.platforms) and past.platforms[stop]
            if known and platform and known != platform:
                return []
        return [(leg, number)] if past.blocks[number:][:1] in ((), (leg.block,)) else []

    return graph.forward(carry).merged(lambda node: node[0])
