"""Proposes the measures that look best, given the closures and the delays of a plan."""

from collections.abc import Sequence

from attrs import field, frozen, validators

from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Train
from cpsched.domain.railway.measures import Cut, Measures, Skip
from cpsched.domain.railway.service import booked_departure, portions
from cpsched.translation.measures.estimates import Estimates
from cpsched.translation.measures.options import Options, Point
from cpsched.translation.measures.selection import Selection


@frozen(kw_only=True)
class ProposalParameters:
    """Guesses that steer the proposals. None of them is part of the objective.

    Attributes:
        lost_call: Added for each call that is cut, so that trains run as far as they can.
        longest_stand: The seconds for which turned stock may wait at its platform.
        standing_weight: What each of them costs other trains.
        latest_turn: The seconds by which turned stock may be late for its train.
        halt_loss: The seconds that braking and restarting add to a dwell.
    """

    lost_call: int = field(default=60, validator=validators.ge(0))
    longest_stand: int = field(default=3600, validator=validators.ge(0))
    standing_weight: float = field(default=0.2, validator=validators.ge(0))
    latest_turn: int = field(default=1800, validator=validators.ge(0))
    halt_loss: int = field(default=30, validator=validators.ge(0))


class Proposer:
    """Only trains that lose time are cut, with the trains that share their rolling stock."""

    def __init__(self, options: Options, parameters: ProposalParameters | None = None) -> None:
        self._options, self._railway = options, options.railway
        self._network = options.railway.network
        self._parameters = parameters or ProposalParameters()
        self._estimates = Estimates(options.railway)

    def selection(self, plan: Plan | None = None, knock_on: float = 1) -> Selection | None:
        """The choices, if there are any. A whole train is thought to lose what it would alone, or
        what it does in the plan if that is more, times `knock_on` for what it costs others.
        """
        runs = {run.name: run for run in plan.trains} if plan else {}
        delays = {}
        for train in self._railway.trains:
            own = self._estimates.delays(train, 0, len(train.stops) - 1)
            if (run := runs.get(train.name)) and len(run.calls) == len(train.stops):
                seen = (call.secondary_delay or 0 for call in run.calls[1:])
                own = list(map(max, own, seen))
            delays[train.name] = [round(knock_on * delay) for delay in own]
        late = [name for name, own in delays.items() if any(own)]
        near = self._with_neighbours(late)
        cuts: dict[Cut, int] = {}
        skips = {}
        for train in (train for train in self._railway.trains if train.name in near):
            whole = _weighted(train, 0, delays[train.name])
            cuts |= {cut: self._after(train, cut) - whole for cut in self._options.cuts(train)}
            for stop in self._options.skips(train):
                gain = self._gain(train, stop, delays[train.name])
                if gain > (self._railway.rules.skip_stop_cost or 0):
                    skips[Skip(train.name, stop)] = -gain
        if all(guess + self._options.cut_price(cut) >= 0 for cut, guess in cuts.items()):
            cuts = {}
        return Selection(self._options, cuts, skips, self._turning) if cuts or skips else None

    def propose(self, run: Run, plan: Plan | None = None, knock_on: float = 1) -> Measures:
        """The measures that look best, which may be none."""
        selection = self.selection(plan, knock_on)
        choice = selection.take(run) if selection else None
        return choice.measures if choice else Measures()

    def _with_neighbours(self, names: Sequence[str]) -> set[str]:
        network, found = self._network, set(names)
        for turns in (network.turn_before, network.turn_after):
            found.update(*(t.arriving + t.departing for at in names if (t := turns.get(at))))
        return found

    def _after(self, train: Train, cut: Cut) -> int:
        """The delay of what a cut leaves of a train."""
        delays = sum(
            _weighted(train, first, self._estimates.delays(train, first, last))
            for _, first, last in portions(train, cut)
        )
        return delays + self._parameters.lost_call * self._options.lost_calls(cut)

    def _gain(self, train: Train, stop: int, delays: Sequence[int]) -> int:
        saved = train.stops[stop].shortest_dwell + self._parameters.halt_loss
        return _weighted(train, stop, [min(saved, delays[stop - 1], at) for at in delays[stop:]])

    def _turning(self, left: Point, needed: Point) -> int | None:
        parameters = self._parameters
        giver, taker = self._network.trains[left.train], self._network.trains[needed.train]
        if not left.stop:
            return 0
        ready = self._estimates.times(giver)[left.stop][0]
        ready += self._estimates.delays(giver, 0, left.stop)[-1] * self._options.is_short(left)
        turn = None if self._options.is_short(left) else self._network.turn_after[giver.name]
        ready += turn.min_time if turn else self._railway.rules.short_turn_time
        late = ready - booked_departure(self._railway, taker, needed.stop)
        if late > parameters.latest_turn or (not turn and -late > parameters.longest_stand):
            return None
        if late < 0:
            return round(parameters.standing_weight * -late)
        return _weighted(taker, needed.stop, [late] * len(taker.stops))


def _weighted(train: Train, first: int, delays: Sequence[int]) -> int:
    """The cost of these delays at the stops after `first`."""
    stops = zip(train.stops[first + 1 :], delays, strict=False)
    return train.weight * sum(stop.weight * delay for stop, delay in stops)
