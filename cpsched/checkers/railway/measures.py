"""Checks a plan's measures against the timetable, follows the rolling stock, and prices them."""

from collections import Counter
from collections.abc import Iterator

from cpsched.base.results import Violation
from cpsched.domain.railway import Plan, Railway, Train
from cpsched.domain.railway.measures import Cut, Handover, Skip

_Point = tuple[str, int]
"""A train and one of its stops."""


class MeasureCheck:
    """`faults` is empty if the measures are allowed. `prices` then lists their costs by part."""

    def __init__(self, railway: Railway, plan: Plan) -> None:
        self._railway, self._network, self._rules = railway, railway.network, railway.rules
        self._plan, self._measures = plan, plan.measures
        self._cuts = {cut.train: cut for cut in plan.measures.cuts}
        self.prices: dict[str, list[int]] = {}
        self.faults = list(self._check_names())
        if not self.faults:
            self.faults += [at for cut in plan.measures.cuts for at in self._check_cut(cut)]
            self.faults += [at for skip in plan.measures.skips for at in self._check_skip(skip)]
        if not self.faults:
            self.faults += self._check_stock()

    def misfits(self) -> list[Violation]:
        """The faults that no price mends: the measures were taken for another timetable."""
        return list(self._check_names()) or [at for at in self.faults if at.rule != "measure"]

    def _check_names(self) -> Iterator[Violation]:
        measures, trains = self._measures, self._network.trains
        points = [(cut.train, at) for cut in measures.cuts for at in (cut.first, cut.last)]
        points += [(skip.train, skip.stop) for skip in measures.skips]
        points += [(at.train, at.stop) for at in measures.handovers]
        points += [(at.forms, at.start) for at in measures.handovers]
        for name, stop in points:
            if name not in trains:
                yield _fault(name, "is in the plan's measures, but not in the problem")
            elif not 0 <= stop < len(trains[name].stops):
                yield _fault(name, f"has no stop {stop}, counted from 0")
        for name, count in Counter(cut.train for cut in measures.cuts).items():
            if count > 1:
                yield _fault(name, f"is cut {count} times")
        for skip, count in Counter(measures.skips).items():
            if count > 1:
                yield _fault(skip.train, f"skips one stop {count} times")

    def _check_cut(self, cut: Cut) -> Iterator[Violation]:
        """A train is cut at its halts, in the future, and loses that share of its value."""
        network, train = self._network, self._network.trains[cut.train]
        end, stops = len(train.stops) - 1, train.stops
        whole = (cut.first, cut.last) == (0, end)
        value = self._rules.cancel_cost if train.value is None else train.value
        turns = [network.turn_before.get(train.name)] if cut.first == 0 else []
        turns += [network.turn_after.get(train.name)] if cut.last == end else []
        causes = {
            "is cut over no distance": cut.first >= cut.last,
            "is cut where it does not halt": any(
                0 < at < end and not network.halts(stops[at]) for at in (cut.first, cut.last)
            ),
            "is cut at a pinned stop": not whole
            and any(stop.pinned for stop in stops[cut.first : cut.last + 1]),
            "is cut, but serves the works": self._serves_works(train),
            "is cut off from a join or a split": any(t and t.kind != "turnaround" for t in turns),
            "is cut where it has already run": train.past is not None
            and (cut.first == 0 or cut.first < len(train.past.platforms) - 1),
            "is cancelled, but is not optional": whole and value is None,
            "is cancelled, but not listed as dropped": whole
            and cut.train not in self._plan.dropped,
        }
        yield from (_fault(train.name, cause) for cause, holds in causes.items() if holds)
        calls = [at for at in range(1, end + 1) if at == end or network.halts(stops[at])]
        lost = sum(cut.first < at <= cut.last for at in calls)
        self._charge("dropped trains" if whole else "lost calls", (value or 0) * lost // len(calls))

    def _check_skip(self, skip: Skip) -> Iterator[Violation]:
        train, cut = self._network.trains[skip.train], self._cuts.get(skip.train)
        stop = train.stops[skip.stop]
        ends = skip.stop in (0, len(train.stops) - 1) or stop.reverses
        timed = stop.pinned or stop.delay or (stop.earliest, stop.latest) != (None, None)
        causes = {
            "but the rules set no skip_stop_cost": self._rules.skip_stop_cost is None,
            "where it has no halt on its way": ends or not self._network.halts(stop),
            "where it does not run through": cut and cut.first <= skip.stop <= cut.last,
            "where it has a delay, a window or a pin": timed,
            "but serves the works": self._serves_works(train),
            "but its route there is set": train.past and skip.stop < len(train.past.platforms),
        }
        for cause in (cause for cause, holds in causes.items() if holds):
            yield _fault(train.name, f"skips {stop.at}, {cause}")
        self._charge("skipped stops", self._rules.skip_stop_cost or 0)

    def _check_stock(self) -> Iterator[Violation]:
        """Each start that has lost its rolling stock gets some that is left at that station."""
        left, needed = self._loose_ends()
        turned: set[_Point] = set()
        for each in self._measures.handovers:
            source, start = (each.train, each.stop), (each.forms, each.start)
            if source not in left or source in turned:
                cause = f"has no rolling stock to spare at {self._at(source)}"
                yield _fault(each.train, cause, "rolling stock")
            elif start not in needed:
                cause = f"needs no other rolling stock at {self._at(start)}"
                yield _fault(each.forms, cause, "rolling stock")
            elif misfit := self._misfit(each):
                yield _fault(each.train, f"cannot form {each.forms}: {misfit}", "rolling stock")
            turned.add(source)
            needed.discard(start)
        for start in sorted(needed):
            cause = f"starts at {self._at(start)} with no rolling stock"
            yield _fault(start[0], cause, "rolling stock")
        for source in sorted(left):
            name, stop = source
            if 0 < stop < len(self._network.trains[name].stops) - 1:
                key = "short_turn_cost" if source in turned else "part_cancel_cost"
            elif stop or source in turned:
                key = "chain_cut_cost"
            else:
                continue
            if (price := getattr(self._rules, key)) is None:
                cause = f"leaves its rolling stock at {self._at(source)}, but no {key} is set"
                yield _fault(name, cause)
            self._charge(_PARTS[key], price or 0)

    def _loose_ends(self) -> tuple[set[_Point], set[_Point]]:
        """Where rolling stock is left with no work, and where a train starts with none."""
        network, left, needed = self._network, set(), set()
        for cut in self._cuts.values():
            train = network.trains[cut.train]
            end = len(train.stops) - 1
            before, after = network.turn_before.get(cut.train), network.turn_after.get(cut.train)
            if cut.first or (not before and network.halts(train.stops[0])):
                left.add((cut.train, cut.first))
            elif before:
                feeder = network.trains[before.arriving[0]]
                its_end, its_cut = len(feeder.stops) - 1, self._cuts.get(feeder.name)
                if its_cut is None or its_cut.last < its_end:
                    left.add((feeder.name, its_end))
            if cut.last < end:
                needed.add((cut.train, cut.last))
            elif after:
                its_cut = self._cuts.get(after.departing[0])
                if its_cut is None or its_cut.first:
                    needed.add((after.departing[0], 0))
        return left, needed

    def _misfit(self, handover: Handover) -> str | None:
        place = self._network.place
        giver, taker = self._network.trains[handover.train], self._network.trains[handover.forms]
        if place(giver.stops[handover.stop]) is not place(taker.stops[handover.start]):
            return "they are at different stations"
        if giver.stock != taker.stock:
            return "they have different rolling stock"
        if handover.stop == 0:
            ready, leaves = giver.stops[0].departure, taker.stops[handover.start].departure
            if ready is None or leaves is None or leaves < ready:
                return "the timetable does not have the stock there by then"
        elif handover.stop < len(giver.stops) - 1:
            behind = {place(stop).name for stop in giver.stops[: handover.stop]}
            if behind.isdisjoint(place(stop).name for stop in taker.stops[handover.start + 1 :]):
                return "that train does not go back the way it came"
        return None

    def _serves_works(self, train: Train) -> bool:
        return any(train.name in works.trains for works in self._railway.works)

    def _at(self, point: _Point) -> str:
        return self._network.trains[point[0]].stops[point[1]].at

    def _charge(self, part: str, price: int) -> None:
        self.prices.setdefault(part, []).append(price)


_PARTS = {
    "short_turn_cost": "short turns",
    "part_cancel_cost": "trains ended short",
    "chain_cut_cost": "chains cut",
}


def _fault(train: str, cause: str, rule: str = "measure") -> Violation:
    return Violation(rule, f"{train} {cause}", trains=(train,))
