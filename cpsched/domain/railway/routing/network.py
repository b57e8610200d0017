"""Each train's routes and running times: railway data that no plan can change."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from cpsched.base.errors import InputError
from cpsched.base.names import check_known
from cpsched.domain.railway.physics.driver import Stalled
from cpsched.domain.railway.plan import TrainRun
from cpsched.domain.railway.routing.booked import Booked
from cpsched.domain.railway.routing.dead_ends import why_no_way
from cpsched.domain.railway.routing.finder import Query, Way, finder_for
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.index import Index
from cpsched.domain.railway.routing.narrowing import broken_down
from cpsched.domain.railway.routing.platforms import (
    formation_length,
    too_short,
    track_length,
    unsuited,
)
from cpsched.domain.railway.routing.routes import Leg, Route, route_of
from cpsched.domain.railway.routing.topology import Target
from cpsched.domain.railway.timetable import Past, Stop, Train, Turn

if TYPE_CHECKING:
    from cpsched.domain.railway.problem import Railway

T = TypeVar("T")

_Choices: TypeAlias = Sequence[Collection[str] | None]
"""The platforms that each stop may use, where None is any."""


class Leeway(NamedTuple):
    """Some of a train's choices: the blocks that it may use, and those after which it may stand.

    None sets no limit.
    """

    blocks: frozenset[str] | None = None
    stands: frozenset[str] | None = None


class Network(Index):
    """Says which routes each train may take, and which of them is its timetable's.

    A compiler may keep its work in `compiled`, which a railway shares with its restrictions.
    """

    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._finder = finder_for(railway.sections, railway.blocks, railway.rolling_stock)
        self._closed, self._every_block = frozenset(railway.closed), frozenset(self.blocks)
        self.compiled: dict[Hashable, Any] = {}
        self._leeway: Mapping[str, Leeway] = {}
        self._turn_platforms: dict[Turn, str | None] = {}
        self._timetable_routes: dict[str, Route] = {}
        self._booked: dict[str, Booked] = {}
        self._targets: dict[Hashable, Target] = {}
        self._open_queries: dict[str, Query] = {}

    def restricted(self, leeway: Mapping[str, Leeway]) -> Railway:
        """The railway, in which `graph` gives these trains only some of their choices.

        Each of its plans is a plan of the whole railway. A changed copy of it is whole again.
        """
        railway, network = copy(self.railway), copy(self)
        network.railway, network._leeway = railway, leeway
        object.__setattr__(railway, "network", network)
        return railway

    def graph(self, train: Train, leeway: Leeway | None = None) -> Graph[Leg]:
        """The routes that a train may take, each as one path. There may be none."""
        blocks, stands = leeway or self._leeway.get(train.name) or Leeway()
        query = self._open_query(train)._replace(within=blocks)
        if self.may_stand(train):
            query = query._replace(may_stand=self._every_block if stands is None else stands)
        turn = self.turn_after.get(train.name)
        short = too_short(self, turn) if turn and turn.kind != "turnaround" else None
        past = train.past
        done = past and Past(blocks=past.blocks, platforms=past.platforms, stands=past.stands)
        try:
            if short is None and not done:
                return self._finder.timed(query)
            graph = self._finder.narrowed(query, short, done, self._closed, self._behind(train))
        except Stalled:
            return Graph((), (), ())
        return broken_down(graph, train.past.breakdowns) if train.past else graph

    def ways(self, train: Train) -> Graph[Leg]:
        """A cheap outline of `graph`, with no times or stands. It may have more routes."""
        return self._finder.untimed(self._open_query(train))

    def may_stand(self, train: Train) -> bool:
        """Whether signals may bring a train to a stand."""
        return self.railway.rules.running_rule == "signals" and self.railway.rules.may_wait(train)

    def routes(self, train: Train) -> Iterator[Route]:
        """Every route that a train may take. There can be very many."""
        graph = self.graph(train)
        return (route_of([graph.nodes[node] for node in path]) for path in graph.paths())

    def route_count(self, train: Train) -> int:
        """The number of routes that a train may take."""
        return self.graph(train).path_count()

    def route(
        self,
        train: Train,
        blocks: Sequence[str],
        platforms: Sequence[str | None] | None = None,
        stands: Collection[int] = (),
    ) -> Route:
        """These blocks with the train's times, whether or not it may take them.

        It stands at the exit signals of the blocks at the positions in `stands`.
        """
        return self._along(train, blocks, platforms, stands)[1]

    def legs(
        self,
        train: Train,
        blocks: Sequence[str],
        platforms: Sequence[str | None] | None = None,
        stands: Collection[int] = (),
    ) -> list[Leg]:
        """The legs of `route`."""
        return list(self._along(train, blocks, platforms, stands)[0])

    def stands_of(self, run: TrainRun) -> list[int]:
        """The positions in a run's route of the blocks in which it is marked as standing."""
        if not any(use.stands for use in run.blocking):
            return []
        route = self.route(self.trains[run.name], run.route, [at.platform for at in run.calls])
        uses = zip(route.passages, run.blocking, strict=False)
        return [passage.block for passage, use in uses if use.stands]

    def timetable_platforms(self, train: Train) -> tuple[str | None, ...]:
        """The platform that the timetable gives at each stop, by name or through the route."""
        named = tuple(stop.platform for stop in train.stops)
        return self.route(train, train.route, named).platforms if train.route else named

    def announced_platforms(self, train: Train) -> tuple[str | None, ...]:
        """The platform at each stop from which a change has its price."""
        announced = train.announced.platforms if train.announced else ()
        booked = self.timetable_platforms(train)
        return (
            *(at or own for at, own in zip(announced, booked, strict=False)),
            *booked[len(announced) :],
        )

    def timetable_route(self, train: Train) -> Route:
        """The train's `route`, or else its best one by the timetable's platforms."""
        return self._once(train, self._timetable_routes, lambda: self._timetable_route(train))

    def route_errors(self) -> list[InputError]:
        """One error for each train that has no timetable route, or lists a route that is none."""
        errors = []
        for train in self.railway.trains:
            try:
                for route in train.routes:
                    self.legs(train, route)
                self.timetable_route(train)
            except InputError as error:
                own = f"train {train.name!r}"
                place = own if error.place in (own, None) else f"{own}, {error.place}"
                errors.append(InputError(error.cause, place=place))
        return errors

    def _timetable_route(self, train: Train) -> Route:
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
            if best := self._best(train, platforms):
                return best.route
        raise InputError(self._no_way(train, named), place=f"train {train.name!r}")

    def booked(self, train: Train) -> Booked:
        """A train's booked times and its slack."""
        return self._once(
            train, self._booked, lambda: Booked(self, train, self.timetable_route(train))
        )

    def unhindered(self, train: Train) -> list[tuple[int, int]]:
        """The arrival and departure at each stop of a train that runs alone."""
        return self.booked(train).unhindered()

    def due_times(self, train: Train) -> list[int | None]:
        """The time at each stop after which an arrival has secondary delay."""
        return self.booked(train).due_times()

    def why_no_route(self, train: Train) -> str:
        """In words, what leaves a train with no route that it may take."""
        used = (passage.section for passage in self.timetable_route(train).passages)
        closed = [section for section in dict.fromkeys(used) if section in self.railway.closed]
        turn = self.turn_after.get(train.name)
        if closed:
            cause = f"section {closed[0]!r} is closed, and it may take no way round"
        elif turn and turn.kind != "turnaround":
            cause = f"it fits no platform that is open to it for its {turn.kind}"
            platform = self.timetable_route(train).platforms[-1] or ""
            if platform in too_short(self, turn):
                cause += (
                    f"; the formation is {formation_length(self, turn):g} m long, and platform "
                    f"{platform} has {track_length(self, train.stops[-1], platform):g} m"
                )
        elif train.past:
            cause = "none of those open to it starts as its past does"
        else:
            cause = "each is closed or barred to it, or halts on a no_stop section"
        return f"train {train.name!r} has no route: {cause}"

    def _once(self, train: Train, known: dict[str, T], find: Callable[[], T]) -> T:
        """Remembers what is found for the railway's own trains, and not for changed copies."""
        if self.trains.get(train.name) is not train:
            return find()
        if train.name not in known:
            known[train.name] = find()
        return known[train.name]

    def _open_query(self, train: Train) -> Query:
        return self._once(train, self._open_queries, lambda: self._choices(train))

    def _choices(self, train: Train) -> Query:
        """The platforms, the listed routes and the track that the rules leave to a train."""
        if train.pin_route or self.railway.rules.routes == "timetable":
            route = self.timetable_route(train)
            query = self._query(train, _only(route.platforms), [route.blocks])
        else:
            named = enumerate(self.timetable_platforms(train))
            choices = [self._open_platforms(train, at, platform) for at, platform in named]
            own = [train.route] if train.route else []
            query = self._query(
                train, choices, [*own, *train.routes] if train.routes else [(), *own]
            )
        return query if self._behind(train) else query._replace(closed=self._closed)

    def _open_platforms(self, train: Train, at: int, named: str | None) -> Collection[str] | None:
        """A train is moved only to a platform that suits it, and never while it stands at one."""
        stop, past = train.stops[at], train.past.platforms[at : at + 1] if train.past else ()
        others = stop.other_platforms if self.railway.rules.platform_changes or not named else ()
        if named and at == 0 and train.stands_from is not None and not any(past):
            others = others or ()
        listed = () if others is None else (*others, *filter(None, [named]))
        if not unsuited(self, train, stop):
            return listed
        booked = named or self.timetable_route(train).platforms[at]
        barred = set(unsuited(self, train, stop, booked)).difference(past)
        return [name for name in listed or self.place(stop).platforms if name not in barred]

    def _behind(self, train: Train) -> int:
        """The number of sections that a train entered before the closures, if there are any."""
        now = self.railway.now
        if not train.past or not self._closed or now is None:
            return 0
        return sum(entry < now for entry in train.past.entries)

    def _best(self, train: Train, platforms: Sequence[str | None]) -> Way | None:
        """The way that a planner would book by these platforms, if there is one."""
        avoided = frozenset(
            (at, name)
            for at, (stop, platform) in enumerate(zip(train.stops, platforms, strict=True))
            if not platform
            for name in unsuited(self, train, stop)
        )
        return self._finder.best(self._usual(train, platforms), avoided)

    def _usual(self, train: Train, platforms: Sequence[str | None]) -> Query:
        choices = [
            (platform,) if platform else stop.other_platforms
            for stop, platform in zip(train.stops, platforms, strict=True)
        ]
        return self._query(train, choices, train.routes or [()])

    def _along(
        self,
        train: Train,
        blocks: Sequence[str],
        platforms: Sequence[str | None] | None,
        stands: Collection[int],
    ) -> Way:
        place = f"train {train.name!r}"
        check_known("block", blocks, self.blocks, place)
        platforms = [None] * len(train.stops) if platforms is None else platforms
        if not blocks or len(platforms) != len(train.stops):
            raise InputError("a route needs blocks, and a call for each stop", place=place)
        query = self._query(train, _only(platforms), [tuple(blocks)])
        way = self._finder.best(query._replace(anywhere=True, stands=tuple(stands)))
        if way is None:
            raise InputError(self._why_not(train, blocks, platforms), place=place)
        return way

    def _turn_platform(self, turn: Turn) -> str | None:
        """The platform that one of the trains names, or else the best that all can use."""
        if turn not in self._turn_platforms:
            ends = [(self.trains[name], -1) for name in turn.arriving]
            ends += [(self.trains[name], 0) for name in turn.departing]

            named = (self.timetable_platforms(train)[end] for train, end in ends)
            if (best := next(filter(None, named), None)) is None:
                lowest: tuple[float, float] = math.inf, math.inf
                for platform in self.place(ends[0][0].stops[-1]).platforms:
                    if any(lowest) and (ranked := self._rank(platform, turn, ends)) < lowest:
                        best, lowest = platform, ranked
            self._turn_platforms[turn] = best
        return self._turn_platforms[turn]

    def _rank(
        self, platform: str, turn: Turn, ends: Sequence[tuple[Train, int]]
    ) -> tuple[float, float]:
        """The number of a turn's trains that a platform does not suit, and their blocks' cost."""
        misfits, cost = len(ends) * (platform in too_short(self, turn)), 0
        for train, end in ends:
            platforms, others = (
                list(self.timetable_platforms(train)),
                train.stops[end].other_platforms,
            )
            platforms[end], way = platform, None
            if others is None or platform in others:
                with suppress(Stalled):
                    way = self._best(train, platforms)
            if way is None:
                return math.inf, math.inf
            misfits += platform in unsuited(self, train, train.stops[end])
            cost += sum(self.blocks[block].cost for block in way.route.blocks)
        return misfits, cost

    def _query(self, train: Train, choices: _Choices, routes: Sequence[tuple[str, ...]]) -> Query:
        targets, last = [], len(train.stops) - 1
        for at, (stop, choice) in enumerate(zip(train.stops, choices, strict=True)):
            key = (stop.at, stop.passes, stop.reverses, at == last, *(choice or ()))
            if (target := self._targets.get(key)) is None:
                target = self._targets[key] = self._target(stop, choice, last=at == last)
            targets.append(target)
        return Query(tuple(targets), train.stock, train.recovery, tuple(routes))

    def _target(self, stop: Stop, choice: Collection[str] | None, *, last: bool) -> Target:
        place, halts = self.place(stop), self.halts(stop)
        platforms = tuple(at for at in place.platforms.items() if not choice or at[0] in choice)
        signal = place.name if place.kind == "signal" else None
        return Target(signal, platforms, halts, stop.reverses, halts and (stop.reverses or last))

    def _no_way(self, train: Train, platforms: Sequence[str | None]) -> str:
        query = self._query(train, _only(platforms), [()])
        names = [
            f"{stop.at!r}" + (f" (platform {platform})" if platform else "")
            for stop, platform in zip(train.stops, platforms, strict=True)
        ]
        cause = why_no_way(self._finder, query, names)
        return cause or "none of its listed routes or platforms is open to it"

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
