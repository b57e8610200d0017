"""Each train's routes and running times: railway data that no plan can change."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

from cpsched.base.errors import InputError
from cpsched.base.names import check_known
from cpsched.domain.railway.routing import narrowing
from cpsched.domain.railway.routing.finder import Query, finder_for
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.index import Index
from cpsched.domain.railway.routing.routes import Leg, Route, route_of
from cpsched.domain.railway.routing.topology import Target
from cpsched.domain.railway.timetable import Train, Turn

if TYPE_CHECKING:
    from cpsched.domain.railway.problem import Railway

_Choices: TypeAlias = Sequence[Collection[str] | None]
"""The platforms that each stop may use, where None is any."""


class Network(Index):
    """Says which routes each train may take, and which of them is its timetable's."""

    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._finder = finder_for(railway.sections, railway.blocks, railway.rolling_stock)
        self._narrowed: dict[Hashable, Graph[Leg]] = {}
        self._turn_platforms: dict[Turn, str | None] = {}

    def graph(self, train: Train) -> Graph[Leg]:
        """The routes that a train may take, each as one path. There may be none."""
        closed, now = frozenset(self.railway.closed), self.railway.now
        entries = train.past.entries if train.past and closed and now is not None else ()
        behind = sum(entry < (now or 0) for entry in entries)
        query = self._open_query(train)._replace(closed=frozenset() if behind else closed)
        turn = self.turn_after.get(train.name)
        must_fit = turn is not None and turn.kind != "turnaround"
        if not must_fit and not train.past:
            return self._finder.choice(query)
        key = (query, must_fit, train.past)
        if key not in self._narrowed:
            graph = self._finder.timed(query)
            if must_fit:
                graph = narrowing.fitting(graph, query.platform)
            if train.past:
                graph = narrowing.starting_with(graph, train.past)
            if behind:
                graph = narrowing.open_after(graph, closed, behind)
            self._narrowed[key] = graph.distinct().shared()
        return self._narrowed[key]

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
        return self._along(train, blocks, platforms)[1]

    def legs(
        self, train: Train, blocks: Sequence[str], platforms: Sequence[str | None] | None = None
    ) -> list[Leg]:
        """The legs of `route`."""
        return list(self._along(train, blocks, platforms)[0])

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
                common, others = (
                    self._turn_platform(turn[train.name]),
                    train.stops[end].other_platforms,
                )
                turned[end] = named[end] or (common if not others or common in others else None)
        for platforms in (turned, named):
            if self._finder.timed(query := self._usual(train, platforms)).starts:
                return self._finder.fastest(query)[1]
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

    def _open_query(self, train: Train) -> Query:
        """The platforms and the listed routes that the rules leave to a train."""
        rules = self.railway.rules
        if train.pin_route or rules.routes == "timetable":
            route = self.timetable_route(train)
            return self._query(train, _only(route.platforms), [route.blocks])
        choices: list[Collection[str] | None] = []
        for stop, platform in zip(train.stops, self.timetable_platforms(train), strict=True):
            others = stop.other_platforms if rules.platform_changes or not platform else ()
            choices.append(None if others is None else (*others, *filter(None, [platform])))
        own = [train.route] if train.route else []
        return self._query(train, choices, [*own, *train.routes] if train.routes else [(), *own])

    def _usual(self, train: Train, platforms: Sequence[str | None]) -> Query:
        choices = [
            (platform,) if platform else stop.other_platforms
            for stop, platform in zip(train.stops, platforms, strict=True)
        ]
        return self._query(train, choices, train.routes or [()])

    def _along(
        self, train: Train, blocks: Sequence[str], platforms: Sequence[str | None] | None
    ) -> tuple[list[Leg], Route]:
        place = f"train {train.name!r}"
        check_known("block", blocks, self.blocks, place)
        platforms = [None] * len(train.stops) if platforms is None else platforms
        if not blocks or len(platforms) != len(train.stops):
            raise InputError("a route needs blocks, and a call for each stop", place=place)
        query = self._query(train, _only(platforms), [tuple(blocks)])._replace(anywhere=True)
        if not self._finder.timed(query).starts:
            raise InputError(self._why_not(train, blocks, platforms), place=place)
        return self._finder.fastest(query)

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
                return listed and bool(self._finder.timed(self._usual(train, platforms)).starts)

            named = (self.timetable_platforms(train)[end] for train, end in ends)
            every = self.place(ends[0][0].stops[-1]).platforms
            usable = (name for name in every if all(suits(name, *end) for end in ends))
            self._turn_platforms[turn] = next(filter(None, named), None) or next(usable, None)
        return self._turn_platforms[turn]

    def _query(self, train: Train, choices: _Choices, routes: Sequence[tuple[str, ...]]) -> Query:
        targets = []
        for stop, choice in zip(train.stops, choices, strict=True):
            place = self.place(stop)
            platforms = tuple(at for at in place.platforms.items() if not choice or at[0] in choice)
            signal = place.name if place.kind == "signal" else None
            targets.append(Target(signal, platforms, self.halts(stop), stop.reverses))
        return Query(tuple(targets), train.stock, train.recovery, tuple(routes))

    def _no_way(self, train: Train, platforms: Sequence[str | None]) -> str:
        query = self._query(train, _only(platforms), [()])

        def leads(first: int, last: int, *, anywhere: bool = True) -> bool:
            part = query._replace(targets=query.targets[first : last + 1], anywhere=anywhere)
            return bool(self._finder.untimed(part).starts)

        names = [
            f"{stop.at!r}" + (f" (platform {platform})" if platform else "")
            for stop, platform in zip(train.stops, platforms, strict=True)
        ]
        for at in range(1, len(names)):
            between = f"from {names[at - 1]} to {names[at]}"
            if not leads(0, at):
                if leads(at - 1, at):
                    return f"no route runs on {between}; does the train reverse there?"
                return f"no route leads {between}"
            if not leads(0, at, anywhere=False):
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
