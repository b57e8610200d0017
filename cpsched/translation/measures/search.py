"""Tries a few likely choices, improves the best, and on a small railway rules out all others."""

import math
import time
from collections.abc import Iterator

from attrs import field, frozen, validators

from cpsched.base.memory import collector_paused
from cpsched.base.results import Result
from cpsched.base.run import Run
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.railway.measures import Measures, Skip
from cpsched.domain.railway.service import with_part
from cpsched.translation.measures.hours import touched_hours
from cpsched.translation.measures.options import Options
from cpsched.translation.measures.proposals import Proposer
from cpsched.translation.measures.selection import Choice, Selection
from cpsched.translation.measures.trials import Trials

_SHARE = validators.and_(validators.gt(0.0), validators.lt(1.0))


@frozen(kw_only=True)
class SearchParameters:
    """How the effort is shared between choosing and improving.

    Attributes:
        exploring_share: Once there is a plan, no likely choice is tried after this share.
        trial_share: The share of the effort left for one choice.
        first_share: The same while there is no plan yet. A trial that is cut short is wasted.
        knock_ons: The weights on a whole train's delay with which measures are proposed.
        fallbacks: While there is no plan, so many next best proposals are tried.
        overtaken: So many of the latest trains are released from their order, one by one.
        polishing_share: On a larger railway, a choice's first plan is improved for this share of
            the time left before it is compared.
        long_day: With more trains, choices are compared on the hours that a blockade touches.
        aftermath: Those end so many seconds after the last held train could have arrived.
        largest_part: They must have at most this share of the trains.
        joining: It takes so many seconds for each train to join their plan to the rest of the day.
        hours_share: They get at most this share of the effort.
        most_trains: Up to this many trains, every choice is solved or ruled out by its price.
    """

    exploring_share: float = field(default=0.45, validator=_SHARE)
    trial_share: float = field(default=0.4, validator=_SHARE)
    first_share: float = field(default=0.5, validator=_SHARE)
    knock_ons: tuple[float, ...] = (1, 3, 0.5)
    fallbacks: int = field(default=20, validator=validators.ge(0))
    overtaken: int = field(default=8, validator=validators.ge(0))
    polishing_share: float = field(default=0.06, validator=_SHARE)
    long_day: int = field(default=150, validator=validators.ge(0))
    aftermath: int = field(default=1800, validator=validators.ge(0))
    largest_part: float = field(default=0.6, validator=_SHARE)
    joining: float = field(default=0.008, validator=validators.ge(0))
    hours_share: float = field(default=0.8, validator=_SHARE)
    most_trains: int = field(default=12, validator=validators.ge(0))


def solve_with_measures(
    railway: Railway,
    run: Run,
    start_from: Plan | None = None,
    guide: Plan | None = None,
    parameters: SearchParameters = SearchParameters(),
) -> Result[Plan]:
    """The best plan within the run's limits. Its status and bound hold over all measures."""
    return _Search(railway, run, guide, parameters).solve(start_from)


class _Search:
    def __init__(
        self,
        railway: Railway,
        run: Run,
        guide: Plan | None,
        parameters: SearchParameters,
        *,
        explains: bool = True,
    ) -> None:
        self._railway, self._run, self._parameters = railway, run, parameters
        self._guide = guide
        self._options = Options(railway)
        self._trials = Trials(self._options, run, guide, explains=explains)
        orders = railway.announced_orders if railway.rules.order_change_cost else ()
        self._pairs = list(dict.fromkeys(frozenset((at.first, at.second)) for at in orders))
        self._may_cut = bool({*railway.rules.measures} - {"cancel_cost"})

    def solve(self, start: Plan | None) -> Result[Plan]:
        run, trials = self._run, self._trials
        if start is not None:
            trials.resume(start)
        elif self._by_hours():
            run.report(bound=0)
            return self._result(0)
        if not self._may_cut and not self._pairs:
            trials.attempt(Choice(), 1)
            return self._result(trials.bounds[Choice()])
        self._explore()
        small = len(self._railway.trains) <= self._parameters.most_trains
        if not self._is_over() and trials.bounds[trials.choice] < math.inf:
            trials.attempt(trials.choice, self._parameters.trial_share if small else 1)
        if small and not self._is_over():
            return self._result(self._rule_out())
        run.report(bound=0)
        return self._result(min(trials.bounds[Choice()], self._least_price()))

    def _by_hours(self) -> bool:
        """Choose on the hours of a blockade, and carry that over to the day. Say if that worked."""
        railway, run, trials, parameters = self._railway, self._run, self._trials, self._parameters
        if len(railway.trains) <= parameters.long_day or not self._may_cut:
            return False
        with collector_paused():
            hours = touched_hours(railway, parameters.aftermath, parameters.largest_part)
        if hours is None:
            return False
        joining = parameters.joining * len(railway.trains)
        part = run.part(parameters.hours_share, run.strategy)
        part.deadline = min(part.deadline, time.monotonic() + run.time_left() - joining)
        run.work_limit *= 1 - parameters.hours_share
        rest = self._guide or Plan(())
        plan = _Search(hours, part, self._guide, parameters, explains=False).solve(None).solution
        if plan is None:
            return False
        choice = Choice(plan.measures, frozenset(self._pairs))
        trials.attempt(choice, 1, first_only=True, guide=with_part(rest, plan, hours))
        if trials.best and run.time_left() > 2 * joining and not self._is_over():
            trials.attempt(trials.choice, 1)
        return trials.best is not None

    def _explore(self) -> None:
        """Compare the likely choices, by their first plans or after a short search."""
        run, trials, parameters = self._run, self._trials, self._parameters
        spare = (1 - parameters.exploring_share) * run.time_left()
        choices = self._likely()
        is_large = len(self._railway.trains) > parameters.most_trains
        polishing = parameters.polishing_share * run.time_left() if is_large else math.inf
        while not self._is_over() and trials.objective > 0:
            if trials.best and run.time_left() < spare:
                return
            if (choice := next(choices, None)) is None:
                return
            if choice not in trials.bounds and trials.total(choice, 0) < trials.objective:
                share = parameters.trial_share if trials.best else parameters.first_share
                trials.attempt(choice, share, first_only=math.isinf(polishing), polishing=polishing)

    def _likely(self) -> Iterator[Choice]:
        run, trials, everyone = self._run, self._trials, frozenset(self._pairs)
        # Taking no measure comes first: a proposal may have no plan, and use up the time.
        yield Choice(Measures(), everyone)
        proposer = Proposer(self._options) if self._may_cut else None
        if proposer:
            yield Choice(proposer.propose(run), everyone)
        waiting = trials.plans.get(Choice(Measures(), everyone))
        for knock_on in self._parameters.knock_ons if proposer else ():
            assert proposer
            yield Choice(proposer.propose(run, waiting or trials.best, knock_on), everyone)
        selection = proposer.selection() if proposer and not trials.best else None
        for _ in range(self._parameters.fallbacks):
            if selection and not trials.best and (choice := selection.take(run)):
                yield Choice(choice.measures, everyone)
        if self._pairs:
            yield from self._fewer_changes_of_order()

    def _fewer_changes_of_order(self) -> Iterator[Choice]:
        """Keep every order, and then release those of the trains that leave latest."""
        trials, trains = self._trials, self._railway.trains
        measures, released = trials.choice.measures, frozenset[frozenset[str]]()
        yield Choice(measures, released)
        delays = {at.name: at.delay + sum(stop.delay for stop in at.stops) for at in trains}
        for run in trials.best.trains if trials.best else ():
            late = max(call.arrival_delay or 0 for call in run.calls)
            delays[run.name] = delays.get(run.name, 0) + late
        for name in sorted(delays, key=delays.__getitem__)[::-1][: self._parameters.overtaken]:
            before = trials.objective
            choice = Choice(measures, released | {pair for pair in self._pairs if name in pair})
            yield choice
            released = trials.choice.released if trials.objective < before else released

    def _rule_out(self) -> float:
        """Solve every choice that is cheaper than the best plan, and return the bound."""
        options, trials, trains = self._options, self._trials, self._railway.trains
        cuts = [cut for train in trains for cut in options.cuts(train)] if self._may_cut else []
        skips = [Skip(train.name, stop) for train in trains for stop in options.skips(train)]
        selection = Selection(
            options, dict.fromkeys(cuts, 0), dict.fromkeys(skips, 0), lambda *_: 0, self._pairs
        )
        bound = below = math.inf
        while not self._is_over():
            if trials.objective < below:
                below = trials.objective
                selection.keep_below(int(below))
            if (choice := selection.take(self._run)) is None:
                break
            if trials.bounds[choice] < trials.objective:
                trials.attempt(choice, self._parameters.trial_share)
            bound = min(bound, trials.bounds[choice])
        if selection.exhausted:
            return bound
        return min(bound, 0 if self._railway.rules.goal == "max_delay" else selection.least_price)

    def _least_price(self) -> float:
        """No plan with a measure or a changed order costs less, but for whole dropped trains."""
        rules = self._railway.rules
        prices = [getattr(rules, key) for key in rules.measures if key != "cancel_cost"]
        return min([*prices, *[rules.order_change_cost] * bool(self._pairs)])  # type: ignore[no-any-return]

    def _is_over(self) -> bool:
        return self._run.is_over() or self._run.work_limit <= 0

    def _result(self, bound: float) -> Result[Plan]:
        run, trials = self._run, self._trials
        if trials.best is None and bound == math.inf:
            return run.result(None, infeasible=True)
        run.report(bound=min(bound, trials.objective), source="measures")
        if trials.best is None and trials.bounds[Choice()] == math.inf:
            note = "No plan exists without measures, and none of the measures tried gave one."
            return run.result(None, notes=(note,))
        notes = trials.notes
        if trials.choice.measures:  # The works' summary knows only of the trains that still run.
            notes = tuple(
                note
                for note in notes
                if not (note.startswith("As timetabled") or note.endswith("no train."))
            )
        return run.result(trials.best, notes=notes)
