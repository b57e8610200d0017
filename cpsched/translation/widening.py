"""Gives trains more routes, and stands at signals, where a plan has them in each other's way."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

from attrs import field, frozen, validators

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway, Train, TrainRun
from cpsched.domain.railway.routing.detours import detours
from cpsched.domain.railway.routing.graph import Graph
from cpsched.domain.railway.routing.network import Leeway
from cpsched.domain.railway.routing.routes import Leg
from cpsched.translation.deadline import in_time


@frozen(kw_only=True)
class WideningParameters:
    """Where a conflict is seen, and how far its remedies reach.

    Attributes:
        close: A train that takes a section within so many seconds of another is held by it.
        reach: Detours are opened up to so many blocks before a conflict, and after it.
        nearly_all: With this share of its detours, a train gets all, which others share.
        share_with_stands: Only the worst conflicts, up to this share of a widening, get stands.
        legs_per_stand: The legs that one possible stand adds, by braking and restarting.
        own_leg: The size of a leg in a graph that no earlier train has, and must be built for it.
        new_leg: The size of a leg that no earlier train of that stock has, and must be timed.
    """

    close: int = field(default=3, validator=validators.ge(0))
    reach: int = field(default=2, validator=validators.ge(0))
    nearly_all: float = field(default=0.4, validator=[validators.gt(0), validators.le(1)])
    share_with_stands: float = field(default=0.6, validator=[validators.gt(0), validators.le(1)])
    legs_per_stand: int = field(default=6, validator=validators.ge(1))
    own_leg: int = field(default=3, validator=validators.ge(1))
    new_leg: int = field(default=10, validator=validators.ge(1))


_COMPILED: WeakKeyDictionary[Graph[Leg], set[Hashable]] = WeakKeyDictionary()
"""For a pattern's ways, the kinds of train that have had them all, so that they are remembered."""


class _Conflict(NamedTuple):
    """A train's part in a conflict on a section, and the seconds that both trains lose in all."""

    train: str
    section: str
    loss: int


class Widening:
    """The choices that each train has been given so far.

    A size stands for the effort to compile. A leg that a train shares with an earlier one has 1.
    Earlier solves count only in a run that is `timed`, since other runs must be repeatable.
    """

    def __init__(
        self,
        railway: Railway,
        run: Run | None = None,
        parameters: WideningParameters | None = None,
        *,
        timed: bool = False,
    ) -> None:
        self._railway = railway
        self._run = run
        self._network = railway.network
        self._parameters = parameters or WideningParameters()
        self._leeway: dict[str, Leeway] = {}
        self._timed = timed
        self._met: set[Hashable] = set()
        self.whole_legs = sum(self._legs(train, Leeway()) for train in in_time(railway.trains, run))

    def whole_size(self) -> int:
        """The size of the railway with all choices, after what has been compiled so far."""
        met = set(self._met)
        return sum(self._size(train, Leeway(), met) for train in self._railway.trains)

    def open_all(self) -> None:
        """Give every train all its choices."""
        for train in self._railway.trains:
            self._give(train, Leeway())

    def railway(self) -> Railway:
        """The railway with these choices only."""
        return self._network.restricted(dict(self._leeway))

    def has_choices(self) -> bool:
        """Whether any train has more than one way to run."""
        network = self._network
        return any(
            network.may_stand(train) or network.ways(train).path_count() > 1
            for train in self._railway.trains
        )

    def keep_to(self, plan: Plan | None) -> None:
        """Give each train its timetable route, and its route in the plan.

        A train that can take neither gets all its routes, and so do those of its turns.
        """
        runs = {run.name: run for run in plan.trains} if plan else {}
        stuck = []
        for train in in_time(self._railway.trains, self._run):
            self._leeway[train.name] = leeway = self._first_leeway(train, runs.get(train.name))
            if not self._network.graph(train, leeway).starts:
                stuck.append(train.name)
        for name in self._network.with_partners(stuck):
            self._leeway[name] = self._leeway[name]._replace(blocks=None)

    def open_routes(self) -> None:
        """Give every train all its routes, but no further stands."""
        self._leeway = {name: at._replace(blocks=None) for name, at in self._leeway.items()}

    def widen(self, plan: Plan, most: float) -> int:
        """Open the ways round a plan's worst conflicts, until the changed trains are this large.

        Returns their size. Where the ways nearby are all open, it reaches further along the routes.
        """
        runs = {run.name: run for run in plan.trains}
        sections: dict[str, set[str]] = defaultdict(set)
        losses: dict[str, int] = defaultdict(int)
        for name, section, loss in self._conflicts(plan):
            sections[name].add(section)
            losses[name] = max(losses[name], loss)
        size, reach = 0, self._parameters.reach
        for name in plan.dropped:
            size += self._give(self._network.trains[name], Leeway()) if size < most else 0
        longest = max((len(run.route) for run in plan.trains), default=0)
        while True:
            for name in sorted(losses, key=losses.__getitem__, reverse=True):
                if size >= most:
                    return size
                stand = size < self._parameters.share_with_stands * most
                for train, places in self._places(runs[name], sections[name], runs, reach):
                    size += self._open(train, runs[train.name], places, stand=stand)
            if size or reach >= longest:
                return size
            reach = 2 * reach + 1

    def _first_leeway(self, train: Train, run: TrainRun | None) -> Leeway:
        """A train that is under way cannot wait outside, so it may stand wherever it goes."""
        blocks = {*(run.route if run else ()), *(train.past.blocks if train.past else ())}
        with suppress(InputError):
            blocks.update(self._network.timetable_route(train).blocks)
        if not self._network.may_stand(train):
            return Leeway(frozenset(blocks))
        if train.past and (not run or run.blocking[-1].entry >= (self._railway.now or 0)):
            return Leeway(frozenset(blocks), frozenset(blocks))
        stands = (run.route[at] for at in self._network.stands_of(run)) if run else ()
        return Leeway(frozenset(blocks), frozenset(stands))

    def _conflicts(self, plan: Plan) -> Iterator[_Conflict]:
        """A train is in conflict where it closely follows or precedes another, or the works."""
        losses = {run.name: self._loss(run) for run in plan.trains}
        uses: dict[str, list[tuple[int, int, str]]] = defaultdict(list)
        for run in plan.trains:
            for use in run.blocking:
                uses[use.section].append((use.start, use.end, run.name))
                if use.speed_limit is not None:
                    yield _Conflict(run.name, use.section, losses[run.name])
        closed = {works.name: works.sections for works in self._railway.works}
        for possession in plan.works:
            for section in closed[possession.name]:
                uses[section].append((possession.start, possession.end, ""))
        close, chains = (
            self._parameters.close + self._railway.rules.buffer,
            self._network.chain_number,
        )
        for section, spans in uses.items():
            for (_, end, first), (start, _, second) in pairwise(sorted(spans)):
                if start - end <= close and chains.get(first) != chains.get(second):
                    loss = losses.get(first, 0) + losses.get(second, 0)
                    yield from (
                        _Conflict(at, section, loss) for at in (first, second) if at and loss
                    )

    def _loss(self, run: TrainRun) -> int:
        """How far a train is from where the objective wants it, in seconds."""
        goal = self._railway.rules.goal
        if goal == "travel_time":
            alone = self._network.unhindered(self._network.trains[run.name])
            return abs(run.calls[-1].arrival - run.calls[0].departure - alone[-1][0] + alone[0][1])
        if goal.endswith("delay"):
            return sum(call.secondary_delay or 0 for call in run.calls)
        return sum(abs(at.arrival_delay or 0) + abs(at.departure_delay or 0) for at in run.calls)

    def _places(
        self, run: TrainRun, sections: set[str], runs: dict[str, TrainRun], reach: int
    ) -> Iterator[tuple[Train, set[int]]]:
        """The positions in routes near conflicts. The trains of a turn change platform together."""
        network, last = self._network, len(run.route) - 1
        places = {
            near
            for at, block in enumerate(run.route)
            if not sections.isdisjoint(network.blocks[block].sections)
            for near in range(max(0, at - reach), min(last, at + reach) + 1)
        }
        yield network.trains[run.name], places
        for end, turns in ((0, network.turn_before), (last, network.turn_after)):
            if end in places and (turn := turns.get(run.name)):
                for name in turn.arriving:
                    yield network.trains[name], {len(runs[name].route) - 1}
                for name in turn.departing:
                    yield network.trains[name], {0}

    def _open(self, train: Train, run: TrainRun, places: set[int], *, stand: bool) -> int:
        """Stands cost far more than routes, so those on the open line of a detour come last."""
        blocks, stands = self._leeway[train.name]
        ways = self._network.ways(train)
        near = detours(ways, run.route, places)
        if stand and stands is not None:
            likely = (near & self._at_stations).union(run.route[at] for at in places)
            tried = stands >= likely and (blocks is None or blocks >= near)
            stands |= near if tried else likely
        if blocks is not None:
            blocks |= near
            gained, possible = len(blocks) - len(run.route), len(ways.nodes) - len(run.route)
            if gained >= self._parameters.nearly_all * possible:
                blocks = None
        return self._give(train, Leeway(blocks, stands))

    @cached_property
    def _at_stations(self) -> set[str]:
        """The blocks that have a section of a platform."""
        stations, blocks = self._railway.stations, self._railway.blocks
        tracks = {name for at in stations for own in at.platforms.values() for name in own}
        return {block.name for block in blocks if not tracks.isdisjoint(block.sections)}

    def _give(self, train: Train, leeway: Leeway) -> int:
        """Set a train's leeway, and return the size that must be compiled for that."""
        if leeway == self._leeway.get(train.name):
            return 0
        self._leeway[train.name] = leeway
        size = self._size(train, leeway, self._met)
        if leeway == Leeway():
            _COMPILED.setdefault(self._network.ways(train), set()).add(self._kind(train))
        return size

    def _kind(self, train: Train) -> Hashable:
        return train.stock, train.recovery, self._network.may_stand(train)

    def _legs(self, train: Train, leeway: Leeway) -> int:
        ways = len(self._network.ways(train).nodes) if leeway.blocks is None else len(leeway.blocks)
        stands = ways if leeway.stands is None else len(leeway.stands)
        return ways + stands * self._parameters.legs_per_stand * self._network.may_stand(train)

    def _size(self, train: Train, leeway: Leeway, met: set[Hashable]) -> int:
        """What a train adds to the graphs and the legs that have been `met`, which it joins."""
        parameters, ways = self._parameters, self._network.ways(train)
        legs, known = self._legs(train, leeway), len(met)
        met.add((self._kind(train), ways, leeway))
        remembered = self._timed and self._kind(train) in _COMPILED.get(ways, ())
        if len(met) == known or (remembered and leeway == Leeway()):
            return legs
        if remembered:
            return legs * parameters.own_leg
        blocks = {leg.block for leg in ways.nodes} if leeway.blocks is None else leeway.blocks
        met.update((train.stock, block) for block in blocks)
        if self._network.may_stand(train):
            stands = blocks if leeway.stands is None else leeway.stands
            for variant in range(parameters.legs_per_stand):
                met.update((train.stock, block, variant) for block in stands)
        return legs * parameters.own_leg + (len(met) - known) * parameters.new_leg


def on_routes(railway: Railway, plan: Plan | None) -> Railway:
    """The railway with only its timetable's routes, and those of the plan."""
    with collector_paused():
        widening = Widening(railway)
        widening.keep_to(plan)
    return widening.railway()
