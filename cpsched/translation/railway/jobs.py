"""Builds a core job for each train, or for each chain of turnarounds."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from attrs import frozen

from cpsched import core
from cpsched.base.errors import InputError
from cpsched.core.problem import FOREVER
from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.railway.limits import TrainLimits, Window
from cpsched.translation.railway.stages import Stage, StageClaim
from cpsched.translation.railway.staging import Pattern, staging_for
from cpsched.translation.railway.turnarounds import Chain, chain_of

Vary: TypeAlias = Callable[[Train, Leg], Sequence[Leg]]
"""Gives the variants of a leg, such as those under a speed limit."""

_ANY_TIME = Window()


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


class _Form(NamedTuple):
    """What a step is, whenever it starts. Its start has a price for each of `prices`."""

    shortest: int
    longest: int
    window: Window
    name: str
    detour: bool
    prices: list[tuple[int, ...]]


class JobBuilder:
    """Trains with the same routes and ends share their stages and claims."""

    def __init__(self, railway: Railway, vary: Vary | None) -> None:
        self._railway = railway
        self._network = railway.network
        self._vary = vary
        self._staging = staging_for(railway)
        self._shares = {turn: at for at, turn in enumerate(railway.turns, 1)}
        self._optional = railway.network.optional_trains()
        self._chains: dict[tuple[Graph[Stage], ...], Chain] = {}

    def build(self, trains: tuple[Train, ...], number: int) -> TrainJob:
        """The job of a train, or of several that turnarounds link.

        It is kept for the next round of a solve, unless it depends on more than its own routes.
        """
        if self._vary or trains[0].name in self._network.turn_before:
            return self._build(trains, number)
        routes, known = tuple(map(self._network.graph, trains)), self._network.compiled
        if number not in known or known[number][0] != routes:
            known[number] = routes, self._build(trains, number)
        job: TrainJob = known[number][1]
        return job

    def _build(self, trains: tuple[Train, ...], number: int) -> TrainJob:
        limits = [TrainLimits(self._railway, train) for train in trains]
        graphs, windows = zip(*(at.since_now(self._staged(at)) for at in limits), strict=True)
        if (chain := self._chains.get(graphs)) is None:
            chain = self._chains[graphs] = chain_of(graphs)
        optional = trains[0].name in self._optional
        if not chain.starts and not optional:
            raise NoRouteError(self._why_no_route(trains, graphs))
        drop = len(chain.successors) + 1 if optional else None
        last = (len(chain.successors) + 1 + optional,)
        steps = [self._first_step(limits[0], chain.starts + ((drop,) if drop else ()))]
        parts: list[Part | None] = [None]
        costs: list[core.Cost] = []
        for own, graph, fixed, nodes in zip(limits, graphs, windows, chain.nodes, strict=True):
            train, usual, claims_of = own.train, self._usual(own.train), self._claims_of(own.train)
            forms: dict[tuple[int, int | None, int], _Form] = {}
            for node in nodes:
                stage, step = graph.nodes[node], len(steps)
                if (form := forms.get(key := (id(stage.leg), stage.departs, stage.toward))) is None:
                    form = forms[key] = self._form(own, stage, usual)
                shortest, longest, window, name, detour, prices = form
                earliest, latest = window.within(*fixed[node]) if fixed else window
                after, claims = chain.successors[step - 1] or last, claims_of(stage)
                steps.append(
                    core.Step(after, shortest, longest, earliest, latest, claims, name, detour)
                )
                parts.append(Part(train, stage))
                for price in prices:
                    costs.append(core.Cost(number, step, *price))
        if drop:
            steps.append(core.Step(last, 0, 0, name="cancellation"))
            costs += [core.Cost(number, drop, fixed=train.value or 0) for train in trains]
        steps.append(core.Step(name=f"arrival at {trains[-1].stops[-1].at}"))
        parts += [None] * (len(steps) - len(parts))
        job = core.Job(" + ".join(train.name for train in trains), tuple(steps))
        return TrainJob(trains, tuple(limits), job, tuple(parts), drop, tuple(costs))

    def _staged(self, limits: TrainLimits) -> Graph[Stage]:
        train, vary = limits.train, self._vary
        legs = self._network.graph(train)
        variants = tuple(tuple(vary(train, leg)) for leg in legs.nodes) if vary else ()
        if all(own == (leg,) for own, leg in zip(variants, legs.nodes, strict=False)):
            variants = ()
        pattern = Pattern(legs, variants, limits.ends, limits.slow_restarts)
        return self._staging.stages(pattern, limits.calls)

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

    def _form(self, limits: TrainLimits, stage: Stage, usual: set[object]) -> _Form:
        leg = stage.leg
        running, wait = sum(leg.running), limits.wait(stage)
        booked = leg.stop is None or (leg.stop, leg.platform) in usual
        detour = not booked or leg.stands or leg.block not in usual
        prices: list[tuple[int, ...]] = [(0, 0, 0, fee) for fee in limits.charges(stage)]
        window = _ANY_TIME
        if leg.stop is not None or stage.departs is not None:
            window = limits.window(stage)
            prices[:0] = [price for price in limits.prices(stage) if price.late or price.early]
        longest = min(running + wait.latest, FOREVER)
        name = self._name(limits, stage)
        return _Form(running + wait.earliest, longest, window, name, detour, prices)

    def _name(self, limits: TrainLimits, stage: Stage) -> str:
        train, leg = limits.train, stage.leg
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
        return name

    def _usual(self, train: Train) -> set[object]:
        """The blocks of the announced or timetable route, and its stops with their platforms."""
        if train.announced:
            platforms = self._network.announced_platforms(train)
            return {*train.announced.route, *enumerate(platforms)}
        with suppress(InputError):  # Without such a route, every other is as good.
            route = self._network.timetable_route(train)
            return {*route.blocks, *enumerate(route.platforms)}
        return set()

    def _claims_of(self, train: Train) -> Callable[[Stage], tuple[core.Claim, ...]]:
        def shared(stage: Stage) -> tuple[core.Claim, ...]:
            pairs = zip(self._staging.claims(stage), stage.holds, strict=True)
            return tuple(claim._replace(share=self._share(train, hold)) for claim, hold in pairs)

        turns = self._network.turn_before.get(train.name), self._network.turn_after.get(train.name)
        couples = any(turn and turn.kind != "turnaround" for turn in turns)
        return shared if couples else self._staging.claims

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

    def _why_no_route(self, trains: tuple[Train, ...], graphs: Sequence[Graph[Stage]]) -> str:
        for train, graph in zip(trains, graphs, strict=True):
            if not graph.starts:
                return self._network.why_no_route(train)
        names = ", ".join(repr(train.name) for train in trains)
        return f"trains {names} have no platform in common where they turn around"
