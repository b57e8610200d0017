"""When a train's stages may start, how long they may last, and what their times cost."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from cpsched.core.problem import FOREVER
from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.routing.graph import Graph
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
        self._due = network.due_times(train) if self._rules.goal.endswith("delay") else []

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
        return Ends(first.shortest_dwell * dwells_first, last.shortest_dwell * dwells_last)

    def wait(self, stage: Stage) -> Window:
        """Trains wait at their halts, and at signals unless under the green wave (Arenas §3.4)."""
        leg = stage.leg
        if leg.stop == self._last:
            turn = self._after
            return Window(turn.min_time) if turn and turn.kind == "turnaround" else Window(0, 0)
        if leg.standing:
            if leg.stop != 0 or not self.stands_first:
                return Window(0, 0)
            return Window(0 if self._before else self.train.stops[0].shortest_dwell)
        if leg.halts and leg.stop is not None:
            stop = self.train.stops[leg.stop]
            if self._rules.dwell == "fixed":
                return Window(stop.planned_dwell, stop.planned_dwell)
            return Window(stop.shortest_dwell).within(None, stop.max_dwell)
        at_signal = leg.closes and not self._network.sections[leg.sections[-1]].no_stop
        return Window() if at_signal and self._rules.may_wait(self.train) else Window(0, 0)

    def departure(self, at: int) -> Window:
        """A train leaves no earlier than its timetable and primary delay allow (Pellegrini §4)."""
        stop, delay = self.train.stops[at], self.train.primary_delay(at)
        window = Window().within(stop.earliest, stop.latest)
        if stop.departure is not None and (delay or not self._rules.may_run_early):
            window = window.within(stop.departure + delay, None)
        return window.within(stop.departure, stop.departure) if stop.pinned else window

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
        return window

    def windows(self, stages: Graph[Stage]) -> Graph[tuple[Stage, Window]]:
        """The stages with their windows. What has happened is fixed (Pellegrini §5.4)."""
        entries, now = self.train.past.entries if self.train.past else (), self._railway.now
        if not entries and now is None:
            nodes = [(stage, self.window(stage)) for stage in stages.nodes]
            return Graph(nodes, stages.successors, stages.starts)

        def carry(
            before: tuple[Stage, Window, int] | None, stage: Stage
        ) -> list[tuple[Stage, Window, int]]:
            done, window, leg = before[2] if before else 0, self.window(stage), stage.leg
            offsets = [] if leg.stop == 0 else accumulate(leg.running[:-1], initial=0)
            for at, offset in enumerate(offsets, done):
                if at < len(entries):
                    window = window.within(entries[at], entries[at], offset)
                elif at <= len(entries) or at == done:
                    window = window.within(now, None, offset)
            return [(stage, window, min(done + len(leg.sections), len(entries)))]

        return stages.forward(carry).merged(lambda node: node[:2])

    def prices(self, stage: Stage) -> Iterator[Price]:
        """Secondary delay (Pellegrini §5.2), or the gap to the request (Arenas §3.4.4)."""
        goal, train, arrives = self._rules.goal, self.train, stage.leg.stop
        running = sum(stage.leg.running)
        if goal in ("total_delay", "max_delay"):
            if arrives and (due := self._due[arrives]) is not None:
                yield Price(due - running, train.weight * train.stops[arrives].weight)
        elif goal != "travel_time":
            if stage.departs is not None and (goal == "inner" or stage.departs == 0):
                yield from self._gap(stage.departs, train.stops[stage.departs].departure, 0)
            if arrives and (goal == "inner" or arrives == self._last):
                yield from self._gap(arrives, train.stops[arrives].arrival, running)

    def _gap(self, at: int, time: int | None, offset: int) -> Iterator[Price]:
        train, rules = self.train, self._rules
        weight = train.weight * train.stops[at].weight
        late = rules.late_weight if train.late_weight is None else train.late_weight
        early = rules.early_weight if train.early_weight is None else train.early_weight
        if time is not None:
            yield Price(time - offset, weight * late, weight * early)
