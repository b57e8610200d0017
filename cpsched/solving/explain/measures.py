"""A plan's dropped trains and measures as actions, each with what was in the way."""

from collections.abc import Iterator

from cpsched.base.results import Action
from cpsched.base.times import clock, duration
from cpsched.checkers.railway import as_given
from cpsched.domain.railway import Cut, Plan, Railway
from cpsched.domain.railway.service import as_run, portions, trains_alone
from cpsched.solving.explain.obstacles import Obstacles, Span
from cpsched.translation.measures.options import Options, Point


def measure_actions(railway: Railway, plan: Plan) -> list[Action]:
    """One action for each measure, and for each train that is dropped."""
    found = _Measures(railway, plan)
    actions = [*found.cancellations(), *found.cuts(), *found.stock(), *found.skips()]
    return sorted(actions, key=lambda action: action.time)


class _Measures:
    def __init__(self, railway: Railway, plan: Plan) -> None:
        self._railway, self._plan, self._trains = railway, plan, railway.network.trains
        self._cuts = {cut.train: cut for cut in plan.measures.cuts}
        self._runs = {run.name: run for run in plan.trains}
        self._obstacles = Obstacles(*as_run(railway, plan))
        booked = as_given(trains_alone(railway, {*plan.dropped, *self._cuts}))
        self._booked = {run.name: run for run in booked.trains}

    def cancellations(self) -> Iterator[Action]:
        network, dropped = self._railway.network, self._plan.dropped
        own = {name: self._in_the_way(name, 0, None) for name in dropped}
        for name in dropped:
            reason, first = own[name], self._booked[name].calls[0]
            if not reason:
                partners = sorted(network.with_partners([name]).intersection(own))
                reason = next(
                    (
                        f"it shares its rolling stock with {at}, and {own[at]}"
                        for at in partners
                        if own[at]
                    ),
                    "to run it would cost more than its value",
                )
            yield Action("cancel", name, first.at, first.departure, f"Cancel {name}", reason)

    def cuts(self) -> Iterator[Action]:
        for cut in self._cuts.values():
            train = self._trains[cut.train]
            for name, first, last in portions(train, cut):
                if first:
                    call = self._runs[name].calls[0]
                    lost = train.stops[cut.first].at
                    text = f"Start {cut.train} at {call.at} at {clock(call.departure)}"
                    reason = f"it does not run from {lost}, as {self._why_cut(cut)}"
                    yield Action("start", name, call.at, call.departure, text, reason)
                else:
                    call = self._runs[name].calls[last]
                    text = f"End {name} at {call.at}"
                    yield Action("end", name, call.at, call.arrival, text, self._why_cut(cut))

    def stock(self) -> Iterator[Action]:
        """What becomes of each set of rolling stock that has lost its work."""
        turned = {Point(at.train, at.stop): at for at in self._plan.measures.handovers}
        for left in Options(self._railway).left_by(self._plan.measures):
            at, handover = self._trains[left.train].stops[left.stop].at, turned.get(left)
            if handover:
                own = portions(self._trains[handover.forms], self._cuts.get(handover.forms))
                run = self._runs[next(each.name for each in own if each.first == handover.start)]
                call = run.calls[0]
                text = (
                    f"Form {handover.forms} from the stock of {left.train} at {at}, platform "
                    f"{call.platform}, to leave at {clock(call.departure)}"
                )
                reason = f"the stock of {handover.forms} does not get there"
                yield Action("turn", left.train, at, call.departure, text, reason)
            elif left.stop:
                own = portions(self._trains[left.train], self._cuts.get(left.train))
                run = self._runs[next(each.name for each in own if each.last == left.stop)]
                text = f"Take the stock of {left.train} out of service at {at}"
                reason = "it has no train left to run"
                yield Action("stable", left.train, at, run.calls[-1].departure, text, reason)

    def skips(self) -> Iterator[Action]:
        for skip in self._plan.measures.skips:
            own = portions(self._trains[skip.train], self._cuts.get(skip.train))
            name, first, _ = next(each for each in own if each.first < skip.stop < each.last)
            call = self._runs[name].calls[skip.stop - first]
            late = call.arrival_delay or call.secondary_delay or 0
            reason = f"it is {duration(late)} late" if late > 0 else "that clears the line sooner"
            yield Action(
                "skip", name, call.at, call.arrival, f"Run {name} through {call.at}", reason
            )

    def _why_cut(self, cut: Cut) -> str:
        in_the_way = self._in_the_way(cut.train, cut.first, cut.last)
        return in_the_way or "its rolling stock is better used on another train"

    def _in_the_way(self, name: str, first: int, last: int | None) -> str:
        run = self._booked[name]
        since, until = run.calls[first].departure, run.calls[-1 if last is None else last].arrival
        uses = [
            use for use in run.blocking if (not first or since <= use.entry) and use.entry <= until
        ]
        return self._obstacles.in_words(name, (Span(at.section, at.start, at.end) for at in uses))
