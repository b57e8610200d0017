"""The measures that the rules leave open, and what each costs."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from cpsched.base.errors import InputError
from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.measures import Cut, Measures
from cpsched.domain.railway.service import Portion, portion_train


class Point(NamedTuple):
    """A train at one of its stops."""

    train: str
    stop: int


class Options:
    """Rolling stock is *left* where a train ends short, or where the train that it was to run is
    cancelled. It is *needed* where a train starts late, or has lost the train that was to form it.
    """

    def __init__(self, railway: Railway) -> None:
        self.railway = railway
        self._network, self._rules = railway.network, railway.rules
        self._serving = {name for works in railway.works for name in works.trains}
        self._platforms: dict[tuple[Point, bool], set[str | None]] = {}

    def cuts(self, train: Train) -> Iterator[Cut]:
        """Every cut that a train may have, if the rolling stock allows."""
        rules, end = self._rules, len(train.stops) - 1
        if train.name in self._serving:
            return
        short = (rules.short_turn_cost, rules.part_cancel_cost) != (None, None)
        before = self._network.turn_before.get(train.name)
        after = self._network.turn_after.get(train.name)
        reached = self._first_open_stop(train)
        for first, last in combinations([0, *self._calls(train)], 2):
            turns = [turn for turn, lost in ((before, not first), (after, last == end)) if lost]
            if first < reached or any(turn and turn.kind != "turnaround" for turn in turns):
                continue
            if (first, last) == (0, end):
                allowed = self._value(train) is not None
            else:
                pinned = any(stop.pinned for stop in train.stops[first : last + 1])
                allowed = not pinned and (short or not first)
            if allowed:
                yield Cut(train.name, first, last)

    def skips(self, train: Train) -> Iterator[int]:
        """The halts that a train may pass."""
        if self._rules.skip_stop_cost is None or train.name in self._serving:
            return
        for at in self._calls(train)[:-1]:
            stop = train.stops[at]
            bound = stop.pinned or stop.delay or (stop.earliest, stop.latest) != (None, None)
            if not (bound or stop.reverses or (train.past and at < len(train.past.platforms))):
                yield at

    def lost_calls(self, cut: Cut) -> int:
        """The arrivals that a cut takes away."""
        calls = self._calls(self._network.trains[cut.train])
        return sum(cut.first < at <= cut.last for at in calls)

    def cut_price(self, cut: Cut) -> int:
        """The lost calls' share of the train's value."""
        train = self._network.trains[cut.train]
        return (self._value(train) or 0) * self.lost_calls(cut) // len(self._calls(train))

    def stock_price(self, left: Point, *, turned: bool) -> int | None:
        """The price of rolling stock that is left, and `turned` or not. None forbids it."""
        if self.is_short(left):
            return self._rules.short_turn_cost if turned else self._rules.part_cancel_cost
        return self._rules.chain_cut_cost if left.stop or turned else 0

    def is_short(self, point: Point) -> bool:
        """Whether a stop lies between its train's ends."""
        return 0 < point.stop < len(self._network.trains[point.train].stops) - 1

    def prices(self, measures: Measures) -> list[int]:
        """Each price that these measures incur."""
        turned = {Point(at.train, at.stop) for at in measures.handovers}
        prices = [self.cut_price(cut) for cut in measures.cuts]
        prices += [self._rules.skip_stop_cost or 0] * len(measures.skips)
        return prices + [
            self.stock_price(at, turned=at in turned) or 0 for at in self.left_by(measures)
        ]

    def left_by(self, measures: Measures) -> Iterator[Point]:
        """Where these measures leave rolling stock with no work."""
        ends = {Point(cut.train, cut.last) for cut in measures.cuts}
        for cut in measures.cuts:
            if (left := self.leaves(cut)) and (left.train == cut.train or left not in ends):
                yield left

    def leaves(self, cut: Cut) -> Point | None:
        """Where a cut leaves rolling stock, provided that the train which brings it runs."""
        train, turn = self._network.trains[cut.train], self._network.turn_before.get(cut.train)
        if turn and not cut.first:
            return Point(turn.arriving[0], len(self._network.trains[turn.arriving[0]].stops) - 1)
        return Point(cut.train, cut.first) if self._network.halts(train.stops[cut.first]) else None

    def needs(self, cut: Cut) -> Point | None:
        """Where a cut makes a train need rolling stock, provided that it starts there."""
        if cut.last < len(self._network.trains[cut.train].stops) - 1:
            return Point(cut.train, cut.last)
        turn = self._network.turn_after.get(cut.train)
        return Point(turn.departing[0], 0) if turn else None

    def may_form(self, left: Point, needed: Point) -> bool:
        """Whether the rules let stock that is left form a train, at one station."""
        place = self._network.place
        giver, taker = self._network.trains[left.train], self._network.trains[needed.train]
        if giver.stock != taker.stock or self.stock_price(left, turned=True) is None:
            return False
        if not left.stop:
            ready, leaves = giver.stops[0].departure, taker.stops[needed.stop].departure
            return ready is not None and leaves is not None and ready <= leaves
        behind = {place(stop).name for stop in giver.stops[: left.stop]}
        ahead = (place(stop).name for stop in taker.stops[needed.stop + 1 :])
        return not self.is_short(left) or not behind.isdisjoint(ahead)

    def have_a_platform(self, left: Point, needed: Point) -> bool:
        """Whether the tracks lead to a platform from which the other train can set off."""
        if not left.stop:
            return True
        return not self._open(left, arrives=True).isdisjoint(self._open(needed, arrives=False))

    def _open(self, point: Point, *, arrives: bool) -> set[str | None]:
        if (point, arrives) not in self._platforms:
            network, train = self._network, self._network.trains[point.train]
            span = (0, point.stop) if arrives else (point.stop, len(train.stops) - 1)
            found: set[str | None] = set()
            with suppress(InputError):
                own = portion_train(self.railway, train, Portion(train.name, *span))
                graph = network.graph(own) if own.past else network.ways(own)
                stop = len(own.stops) - 1 if arrives else 0
                found = {leg.platform for leg in graph.nodes if leg.stop == stop}
                if not (found or own.past):  # The closed track may lie in a part that is cut.
                    found = set(network.place(train.stops[point.stop]).platforms)
            self._platforms[point, arrives] = found
        return self._platforms[point, arrives]

    def _first_open_stop(self, train: Train) -> int:
        """The first stop beyond which a train has neither run nor reserved any track."""
        if (past := train.past) is None:
            return 0
        at = min(len(past.platforms), len(train.stops)) - 1
        if at < 1:
            return 1
        platform = self._network.place(train.stops[at]).platforms.get(past.platforms[at], ())
        blocks = (self._network.blocks[name].sections for name in past.blocks[-2:])
        ends_there = [not set(platform).isdisjoint(sections) for sections in blocks]
        has_left = at < len(past.arrivals) and max(past.entries, default=-1) >= past.arrivals[at]
        return at if ends_there in ([True], [False, True]) and not has_left else at + 1

    def _calls(self, train: Train) -> list[int]:
        end = len(train.stops) - 1
        return [at for at in range(1, end + 1) if at == end or self._network.halts(train.stops[at])]

    def _value(self, train: Train) -> int | None:
        return self._rules.cancel_cost if train.value is None else train.value
