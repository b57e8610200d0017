"""When a train's stages may start, how long they may last, and what their times cost."""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from cpsched.core.problem import FOREVER
from cpsched.domain.railway import Railway, Stop, Train
from cpsched.domain.railway.overhang import brings_overhang
from cpsched.domain.railway.routing.booked import Booked
from cpsched.domain.railway.routing.graph import Graph
from cpsched.translation.railway.calls import Calls, at_signal
from cpsched.translation.railway.stages import Ends, Stage


class Window(NamedTuple):
    """The earliest and the latest time of an event."""

    earliest: int = 0
    latest: int = FOREVER

    def within(self, earliest: int | None, latest: int | None, offset: int = 0) -> "Window":
        """Narrowed by limits on a moment `offset` seconds later."""
        return Window(
            self.earliest if earliest is None else max(self.earliest, earliest - offset),
            self.latest if latest is None else min(self.latest, latest - offset),
        )


class Price(NamedTuple):
    """The cost of each second by which a stage starts after or before `time`."""

    time: int
    late: int
    early: int = 0


class TrainLimits:
    """The rules of docs/concepts.md that concern one train alone."""

    def __init__(self, railway: Railway, train: Train) -> None:
        self.train = train
        self._railway = railway
        self._rules = railway.rules
        self._network = network = railway.network
        self._last = len(train.stops) - 1
        self._before = network.turn_before.get(train.name)
        self._after = network.turn_after.get(train.name)
        self._may_wait = self._rules.may_wait(train)
        self._waits_freely = self._may_wait and self._rules.running_rule == "fixed_speed"
        self._stock = network.stock[train.stock] if train.stock else None
        self.serves_works = any(train.name in works.trains for works in railway.works)

    @cached_property
    def booked(self) -> Booked:
        """The train's booked times and slack."""
        return self._network.booked(self.train)

    @cached_property
    def due(self) -> list[int | None]:
        """The due time at each stop."""
        return self.booked.due_times()

    @cached_property
    def _platforms(self) -> tuple[str | None, ...]:
        return self._network.announced_platforms(self.train)

    @cached_property
    def _turn_offs(self) -> set[str]:
        """The blocks by which the train would leave its announced route."""
        route = self.train.announced.route if self.train.announced else ()
        signals = {self._network.blocks[name].entry for name in route}
        return {at.name for at in self._railway.blocks if at.entry in signals}.difference(route)

    @property
    def stands_first(self) -> bool:
        """Whether the first stage is an open wait on the platform."""
        formed = self._before is not None and self._before.kind != "turnaround"
        return formed or self.train.stands_from is not None

    @property
    def ends(self) -> Ends:
        """A turn replaces the dwell at its end of the route."""
        first, last = self.train.stops[0], self.train.stops[-1]
        dwells_first = self._network.halts(first) and not (self._before or self.stands_first)
        dwells_last = self._network.halts(last) and not self._after
        appears = self._stock is not None and self._network.halts(first)
        appears = appears and brings_overhang(self._network, self.train)
        return Ends(
            first.shortest_dwell * dwells_first,
            last.shortest_dwell * dwells_last,
            self._stock.length if self._stock and appears else 0,
            self._turns_around,
        )

    @property
    def _turns_around(self) -> bool:
        return self._after is not None and self._after.kind == "turnaround"

    @property
    def slow_restarts(self) -> bool:
        """Whether the train may stand at signals, and then takes time to gather speed."""
        gradual = self._stock and (self._stock.acceleration or self._stock.tractive_effort)
        return bool(gradual) and self._rules.running_rule == "signals"

    @cached_property
    def calls(self) -> Calls:
        """Where an arrival can be put off, and where that needs an event of its own."""
        train, network = self.train, self._network
        eased = frozenset(at for at, pace in enumerate(self.booked.paces) if pace.slack)
        feeds = {
            network.connected_stops(connection)[0]
            for connection in self._railway.connections
            if connection.arriving == train.name
        }
        exact = frozenset(at for at in eased if at in feeds or self._arrival_is_bound(at))
        before = next((at for at in self._railway.works if train.name in at.outbound), None)
        after = next((at for at in self._railway.works if train.name in at.inbound), None)
        return Calls(
            eased,
            exact,
            self._waits_freely,
            before.sections if before and not (self.stands_first or self._before) else None,
            after.sections if after and not self._after else None,
        )

    def _arrival_is_bound(self, at: int) -> bool:
        """Whether an early arrival may cost something, or cannot be made up by waiting there."""
        stop = self.train.stops[at]
        tied = stop.pinned or self.serves_works or self.train.series is not None
        tied |= self.train.past is not None and at <= len(self.train.past.arrivals)
        if tied or not self._rules.goal.endswith("delay"):
            return True
        if at == self._last:
            return not self._turns_around or (stop.earliest, stop.latest) != (None, None)
        limited = self._rules.dwell == "fixed" or stop.max_dwell is not None
        return limited and self._network.halts(stop)

    def allowance(self, stage: Stage) -> int:
        """The most slack that the train may use on a stage's leg."""
        return self.booked.paces[stage.toward].allowance(sum(stage.leg.running))

    def wait(self, stage: Stage) -> Window:
        """How much longer than its running time a stage may last.

        Trains wait at their halts, and at signals unless under the green wave (Arenas §3.4).
        Elsewhere they can only use their slack.
        """
        leg = stage.leg
        if stage.role == "parking":
            return Window()
        if stage.role == "approach":
            return Window(0, self.allowance(stage))
        if leg.stop == self._last:
            return (
                Window(self._after.min_time) if self._after and self._turns_around else Window(0, 0)
            )
        if leg.standing:
            if leg.stop != 0 or not self.stands_first:
                return Window(0, 0)
            return Window(0 if self._before else self.train.stops[0].shortest_dwell)
        if leg.halts and leg.stop is not None:
            stop = self.train.stops[leg.stop]
            if self._rules.dwell == "fixed":
                return Window(stop.planned_dwell, stop.planned_dwell)
            return Window(stop.shortest_dwell).within(None, stop.max_dwell)
        if leg.stands:
            return Window(1)
        if self._waits_freely and at_signal(self._network, leg):
            return Window()
        return Window(0, self.allowance(stage))

    def departure(self, at: int) -> Window:
        """A train leaves no earlier than its timetable and primary delay allow (Pellegrini §4)."""
        stop, delay = self.train.stops[at], self.train.primary_delay(at)
        window = Window().within(stop.earliest, stop.latest)
        if stop.departure is not None:
            if delay or not self._rules.may_run_early:
                window = window.within(stop.departure + delay, None)
        elif delay:
            window = window.within(self.booked.ready(at), None)
        elif at == 0 and self._keeps_implied_entry and self.booked.implied is not None:
            window = window.within(min(self.booked.implied, window.latest), None)
        return window.within(stop.departure, stop.departure) if stop.pinned else window

    @property
    def _keeps_implied_entry(self) -> bool:
        """A train with no time at its first stop does not enter hours before it is needed."""
        train = self.train
        present = self._before or self.stands_first or (train.past and train.past.entries)
        free = self._rules.may_run_early or self.serves_works or train.stops[0].earliest is not None
        return not (present or free)

    def window(self, stage: Stage) -> Window:
        """When a stage may start, for the departure at its start and the arrival at its end."""
        leg = stage.leg
        window = Window() if stage.departs is None else self.departure(stage.departs)
        if leg.stop == 0:
            if self.train.stands_from is not None:
                return Window().within(self.train.stands_from, self.train.stands_from)
        elif leg.stop is not None:
            stop = self.train.stops[leg.stop]
            if stop.pinned:
                window = window.within(stop.arrival, stop.arrival, sum(leg.running))
            if leg.stop == self._last:
                window = window.within(stop.earliest, stop.latest, sum(leg.running))
            arrivals = self.train.past.arrivals if self.train.past else ()
            if leg.stop < len(arrivals):
                window = window.within(arrivals[leg.stop], arrivals[leg.stop], sum(leg.running))
            elif leg.stop == len(arrivals):
                window = window.within(self._railway.now, None, sum(leg.running))
        return window

    def since_now(self, stages: Graph[Stage]) -> tuple[Graph[Stage], list[Window] | None]:
        """The stages, each with the window that the past and the present set it, if they do.

        What has happened is fixed (Pellegrini §5.4).
        """
        entries, now = self.train.past.entries if self.train.past else (), self._railway.now
        if not entries:
            if now is None:
                return stages, None
            coming, free = Window().within(now, None), Window()
            return stages, [coming if _enters(stage) else free for stage in stages.nodes]

        def carry(before: tuple[int, int, int] | None, node: int) -> list[tuple[int, int, int]]:
            done = before[2] if before else 0
            return [(node, done, min(done + len(stages.nodes[node].leg.sections), len(entries)))]

        def window(stage: Stage, done: int) -> Window:
            found = Window()
            offsets = accumulate(stage.leg.running[:-1], initial=0) if _enters(stage) else ()
            for at, offset in enumerate(offsets, done):
                if at >= len(entries):
                    return found.within(now, None, offset)
                found = found.within(entries[at], entries[at], offset)
            return found

        split = Graph(range(len(stages.nodes)), stages.successors, stages.starts).forward(carry)
        nodes = [stages.nodes[node] for node, _, _ in split.nodes]
        windows = [window(stages.nodes[node], done) for node, done, _ in split.nodes]
        return Graph(nodes, split.successors, split.starts), windows

    def prices(self, stage: Stage) -> Iterator[Price]:
        """Secondary delay (Pellegrini §5.2), or the gap to the request (Arenas §3.4.4).

        Works trains cost nothing (Arenas, objective 4.1).
        """
        goal, train, arrives = self._rules.goal, self.train, stage.leg.stop
        running = sum(stage.leg.running)
        if self.serves_works or goal == "travel_time":
            return
        if goal in ("total_delay", "max_delay"):
            if arrives and (due := self.due[arrives]) is not None:
                yield Price(due - running, train.weight * train.stops[arrives].weight)
            return
        if stage.departs is not None and (goal == "inner" or stage.departs == 0):
            stop = train.stops[stage.departs]
            if stop.departure is not None:
                rates = stop.late_departure_weight, stop.early_departure_weight
                yield self._gap(stop, stop.departure, *rates)
        if arrives and (goal == "inner" or arrives == self._last):
            stop = train.stops[arrives]
            if stop.arrival is not None:
                rates = stop.late_arrival_weight, stop.early_arrival_weight
                yield self._gap(stop, stop.arrival - running, *rates)

    def _gap(self, stop: Stop, time: int, late: int | None, early: int | None) -> Price:
        train, rules = self.train, self._rules
        weight = train.weight * stop.weight
        late = next(at for at in (late, train.late_weight, rules.late_weight) if at is not None)
        early = next(at for at in (early, train.early_weight, rules.early_weight) if at is not None)
        return Price(time, weight * late, weight * early)

    def charges(self, stage: Stage) -> Iterator[int]:
        """The cost of a stage's block, and of each change from what was announced or booked."""
        leg, change = stage.leg, self._rules.platform_change_cost
        if self.serves_works:
            return
        if leg.opens and (cost := self._network.blocks[leg.block].cost):
            yield cost
        if leg.opens and self._rules.route_change_cost and leg.block in self._turn_offs:
            yield self._rules.route_change_cost
        for stop, platform in ((0, leg.entered_at), (leg.stop, leg.platform)) if change else ():
            if stop is not None and platform and self._platforms[stop] not in (None, platform):
                yield change


def _enters(stage: Stage) -> bool:
    """Whether a stage starts with an entry into a section that the train does not start on."""
    return stage.leg.stop != 0 and bool(stage.leg.sections)
