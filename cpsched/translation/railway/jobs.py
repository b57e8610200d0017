"""Builds a core job for each train, or for each chain of turnarounds."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from attrs import frozen

from cpsched import core
from cpsched.base.errors import InputError
from cpsched.core.problem import FOREVER
from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.routing.graph import Graph, explore
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.railway.calls import with_calls
from cpsched.translation.railway.limits import TrainLimits, Window
from cpsched.translation.railway.stages import Stage, StageClaim, Stager

Vary: TypeAlias = Callable[[Train, Leg], Sequence[Leg]]
"""Gives the variants of a leg, such as those under a speed limit."""


class NoRouteError(InputError):
    """A train that must run has no route, so no plan exists."""


class Part(NamedTuple):
    """What a core step stands for."""

    train: Train
    stage: Stage


@frozen(eq=False)
class TrainJob:
    """A job whose `parts` match its steps. Its first step, its last and `drop` have no part."""

    trains: tuple[Train, ...]
    limits: tuple[TrainLimits, ...]
    job: core.Job
    parts: tuple[Part | None, ...]
    drop: int | None
    costs: tuple[core.Cost, ...]


class JobBuilder:
    """Trains with the same routes and ends share their stages and claims."""

    def __init__(self, railway: Railway, vary: Vary | None) -> None:
        self._railway = railway
        self._network = railway.network
        self._vary = vary
        self._resources = {section.name: at for at, section in enumerate(railway.sections)}
        self._shares = {turn: at for at, turn in enumerate(railway.turns, 1)}
        self._optional = railway.network.optional_trains()
        self._stages: dict[Hashable, Graph[Stage]] = {}
        self._usual: dict[str, set[object]] = {}
        self._claims: dict[int, tuple[core.Claim, ...]] = {}

    def build(self, trains: tuple[Train, ...], number: int) -> TrainJob:
        """Each train of a chain starts on the platform where the one before it ends.

        That holds the platform in between (Pellegrini §5.2), with no link between jobs.
        """
        limits = [TrainLimits(self._railway, train) for train in trains]
        graphs = [limit.windows(self._staged(limit)) for limit in limits]

        def following(node: tuple[int, int]) -> list[tuple[int, int]] | None:
            at, position = node
            if successors := graphs[at].successors[position]:
                return [(at, after) for after in successors]
            if at + 1 == len(trains):
                return None
            platform, formed = graphs[at].nodes[position][0].leg.platform, graphs[at + 1]
            return [
                (at + 1, n) for n in formed.starts if formed.nodes[n][0].leg.platform == platform
            ]

        graph = explore([(0, start) for start in graphs[0].starts], following)
        optional = trains[0].name in self._optional
        if not graph.starts and not optional:
            raise NoRouteError(self._why_no_route(trains, graphs))
        drop = len(graph.nodes) + 1 if optional else None
        last = len(graph.nodes) + 1 + optional
        first_steps = tuple(node + 1 for node in graph.starts) + ((drop,) if drop else ())
        steps = [self._first_step(limits[0], first_steps)]
        parts: list[Part | None] = [None]
        costs = []
        for (at, position), successors in zip(graph.nodes, graph.successors, strict=True):
            stage, window = graphs[at].nodes[position]
            after = tuple(node + 1 for node in successors) or (last,)
            costs += [
                core.Cost(number, len(steps), *price)
                for price in limits[at].prices(stage)
                if price.late or price.early
            ]
            costs += [core.Cost(number, len(steps), fixed=fee) for fee in limits[at].charges(stage)]
            steps.append(self._step(limits[at], stage, window, after))
            parts.append(Part(trains[at], stage))
        if drop:
            steps.append(core.Step((last,), 0, 0, name="cancellation"))
            costs += [core.Cost(number, drop, fixed=train.value or 0) for train in trains]
        steps.append(core.Step(name=f"arrival at {trains[-1].stops[-1].at}"))
        parts += [None] * (len(steps) - len(parts))
        job = core.Job(" + ".join(train.name for train in trains), tuple(steps))
        return TrainJob(trains, tuple(limits), job, tuple(parts), drop, tuple(costs))

    def _staged(self, limits: TrainLimits) -> Graph[Stage]:
        train = limits.train
        legs = self._network.graph(train)
        variants = {leg: tuple(self._vary(train, leg)) for leg in legs.nodes} if self._vary else {}
        key = (legs, limits.ends, limits.slow_restarts, *variants.values())
        if key not in self._stages:
            if variants:
                legs = legs.forward(lambda _, leg: variants[leg])
            self._stages[key] = Stager(self._network, limits.ends, limits.slow_restarts).stages(
                legs
            )
        stages = self._stages[key]
        if (stages, limits.calls) not in self._stages:
            self._stages[stages, limits.calls] = with_calls(self._network, stages, limits.calls)
        return self._stages[stages, limits.calls]

    def _first_step(self, limits: TrainLimits, successors: tuple[int, ...]) -> core.Step:
        """The common start of all routes: the departure, or the start of an open wait for it."""
        train = limits.train
        if limits.calls.site_before is not None:
            earliest, event = 0, "departure from"  # It may be parked there long before.
        elif not limits.stands_first:
            earliest, event = limits.departure(0).earliest, "departure from"
        elif train.stands_from is not None:
            earliest, event = train.stands_from, "arrival at"
        else:
            feeders = self._network.turn_before[train.name].arriving
            earliest, event = min(map(self._earliest_arrival, feeders)), "arrival at"
        return core.Step(successors, 0, 0, earliest, name=f"{event} {train.stops[0].at}")

    def _earliest_arrival(self, name: str) -> int:
        train = self._network.trains[name]
        legs = self._network.graph(train)
        fastest = legs.shortest_path(lambda leg: sum(leg.running))
        running = sum(sum(legs.nodes[node].running) for node in fastest)
        return TrainLimits(self._railway, train).departure(0).earliest + running

    def _step(
        self, limits: TrainLimits, stage: Stage, window: Window, successors: tuple[int, ...]
    ) -> core.Step:
        train, leg = limits.train, stage.leg
        running, wait = sum(leg.running), limits.wait(stage)
        if stage.departs is not None:
            name = f"departure from {train.stops[stage.departs].at}"
        elif stage.role == "parking":
            name = "parking beside the works"
        elif stage.role == "call":
            name = f"arrival at {train.stops[stage.toward].at}"
        elif leg.stop == 0:
            name = (
                f"{'arrival at' if limits.stands_first else 'departure from'} {train.stops[0].at}"
            )
        else:
            name = f"entry to block {leg.block}"
        if (turn := self._network.turn_before.get(train.name)) and turn.kind == "turnaround":
            name += f" as {train.name}"
        longest = min(running + wait.latest, FOREVER)
        claims = self._claims_of(train, stage)
        shortest, detour = running + wait.earliest, not self._is_usual(train, leg)
        return core.Step(successors, shortest, longest, *window, claims, name, detour)

    def _is_usual(self, train: Train, leg: Leg) -> bool:
        """Whether a leg is on the train's timetable route, with no stand."""
        if train.name not in self._usual:
            self._usual[train.name] = set()
            with suppress(InputError):  # Without such a route, every other is as good.
                route = self._network.timetable_route(train)
                self._usual[train.name] = {*route.blocks, *enumerate(route.platforms)}
        usual = self._usual[train.name]
        booked = leg.stop is None or (leg.stop, leg.platform) in usual
        return leg.block in usual and booked and not leg.stands

    def _claims_of(self, train: Train, stage: Stage) -> tuple[core.Claim, ...]:
        turns = (
            self._network.turn_before.get(train.name),
            self._network.turn_after.get(train.name),
        )
        if any(turn and turn.kind != "turnaround" for turn in turns):
            return tuple(self._claim(hold, self._share(train, hold)) for hold in stage.holds)
        if id(stage) not in self._claims:
            self._claims[id(stage)] = tuple(self._claim(hold, 0) for hold in stage.holds)
        return self._claims[id(stage)]

    def _claim(self, hold: StageClaim, share: int) -> core.Claim:
        """The buffer lengthens each blocking time."""
        tail = hold.tail + (self._railway.rules.buffer if hold.shift <= 0 else 0)
        return core.Claim(self._resources[hold.section], hold.lead, tail, hold.until_end, share)

    def _share(self, train: Train, hold: StageClaim) -> int:
        """The trains of a join or a split share its platform (Pellegrini §5.2)."""
        stop = hold.leg.stop
        if stop not in (0, len(train.stops) - 1):
            return 0
        turn = (self._network.turn_after if stop else self._network.turn_before).get(train.name)
        if turn is None or turn.kind == "turnaround":
            return 0
        platform = self._network.place(train.stops[stop]).platforms[hold.leg.platform or ""]
        return self._shares[turn] if hold.section in platform else 0

    def _why_no_route(
        self, trains: tuple[Train, ...], graphs: Sequence[Graph[tuple[Stage, Window]]]
    ) -> str:
        for train, graph in zip(trains, graphs, strict=True):
            if not graph.starts:
                return self._network.why_no_route(train)
        names = ", ".join(repr(train.name) for train in trains)
        return f"trains {names} have no platform in common where they turn around"
