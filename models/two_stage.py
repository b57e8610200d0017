"""The exact two-stage model: one choice of routes and orders, and times for each scenario."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, combinations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from cpsched import core
from cpsched.base.run import Run
from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER
from cpsched.core.timing import Timing
from cpsched.models.cpsat.solver import run_solver

_WEIGHT_UNITS = 1_000_000
"""Probabilities count to six decimal places."""


class Outcome(NamedTuple):
    """The plan to publish and the model's value for it.

    `proven` means that it is optimal, or, with no plan, that none holds in every scenario.
    """

    plan: Timing | None
    value: float | None
    proven: bool


class _ScenarioTimes(NamedTuple):
    """The times of the published plan, or of one scenario. A job's last step has no end."""

    layout: Layout
    start: list[cp_model.IntVar]
    end: dict[int, cp_model.IntVar]

    def event(self, step: int, at_end: bool) -> cp_model.IntVar | None:
        return self.end.get(step) if at_end else self.start[step]


def count_constraints(layout: Layout, scenarios: int) -> int:
    """About how large the model would be."""
    pairs = sum(len(users) * (len(users) - 1) for users in layout.users)
    return (pairs + 5 * layout.size) * (scenarios + 1)


def solve_two_stage(
    nominal: Layout,
    scenarios: Sequence[core.Problem],
    probabilities: Sequence[float],
    asked: Mapping[tuple[int, int], int],
    run: Run,
    *,
    worst_case: bool,
    hint: Timing | None = None,
) -> Outcome:
    """Minimise the mean or the worst objective, over plans that hold in every scenario.

    Scenarios differ from the nominal problem only in durations, windows and tails. `asked` has
    the time that a train asks for, by the `(job, step)` of each of its entries.
    """
    model = _TwoStage(nominal, [Layout(problem) for problem in scenarios])
    model.follow_the_plan({nominal.first[job] + step: t for (job, step), t in asked.items()})
    scale = model.minimise(probabilities, worst_case)
    if hint:
        model.hint(hint)
    parameters: dict[str, Any] = {"num_workers": 1, "random_seed": run.seed % 2**31}
    if run.work_limit < math.inf:
        parameters["max_deterministic_time"] = run.work_limit
    answer = run_solver(model.model, parameters, run.is_over)
    if answer.values is None:
        return Outcome(None, None, answer.proven)
    return Outcome(
        model.plan(answer.values), answer.values[model.goal.index] / scale, answer.proven
    )


class _TwoStage:
    def __init__(self, nominal: Layout, scenarios: list[Layout]) -> None:
        self.model = cp_model.CpModel()
        self.layout = nominal
        # After the published plan has ended, each scenario needs no more than its own horizon.
        self.horizon = (
            nominal.horizon
            + sum(layout.horizon - _last_named_time(layout) for layout in scenarios)
            + max(map(_last_named_time, scenarios))
        )
        self.runs = [self.model.new_bool_var("") for _ in range(nominal.size)]
        self.moves = {
            (step, after): self.model.new_bool_var("")
            for step, successors in enumerate(nominal.successors)
            for after in successors
        }
        self.stages = [self._new_stage(layout) for layout in (nominal, *scenarios)]
        self.published = self.stages[0]
        self.places = self._new_places()
        self._choose_routes()
        self._share_orders()
        self._keep_links()

    def _when(self, literals: Sequence[Any], first: Any, lag: int, second: Any) -> None:
        """`second` is at least `lag` after `first`. `None` is an event that never happens."""
        if first is None or lag >= FOREVER // 2:
            self.model.add_bool_or([~literal for literal in literals])
        elif second is not None:
            self.model.add(first + lag <= second).only_enforce_if(literals)

    def _new_events(self, layout: Layout, low: int, high: int) -> _ScenarioTimes:
        start = [self.model.new_int_var(low, high, "") for _ in range(layout.size)]
        end = {}
        for step, successors in enumerate(layout.successors):
            if len(successors) == 1:
                end[step] = start[successors[0]]
            elif successors:
                end[step] = self.model.new_int_var(low, high, "")
                for after in successors:
                    self.model.add(end[step] == start[after]).only_enforce_if(
                        self.moves[step, after]
                    )
        return _ScenarioTimes(layout, start, end)

    def _new_stage(self, layout: Layout) -> _ScenarioTimes:
        """A step that runs keeps its window and its duration bounds."""
        stage = self._new_events(layout, min(0, *layout.earliest), self.horizon)
        for step, runs in enumerate(self.runs):
            self.model.add(stage.start[step] >= layout.earliest[step]).only_enforce_if(runs)
            if layout.latest[step] < self.horizon:
                self.model.add(stage.start[step] <= layout.latest[step]).only_enforce_if(runs)
            if step in stage.end:
                self._when([runs], stage.start[step], layout.min_duration[step], stage.end[step])
                if layout.max_duration[step] < FOREVER:
                    longest = layout.max_duration[step]
                    self._when([runs], stage.end[step], -longest, stage.start[step])
        return stage

    def _new_places(self) -> _ScenarioTimes:
        """Each event's place in one order of all events, which rules out swaps at one instant."""
        places = self._new_events(self.layout, 0, self.layout.size)
        for step, end in places.end.items():
            self._when([self.runs[step]], places.start[step], 1, end)
        return places

    def _choose_routes(self) -> None:
        """Each job runs one path from its first step to its last, and keeps its ties."""
        arriving: list[list[cp_model.IntVar]] = [[] for _ in self.runs]
        for (_, after), move in self.moves.items():
            arriving[after].append(move)
        first_steps = set(self.layout.first)
        for step, runs in enumerate(self.runs):
            self.model.add(runs == (1 if step in first_steps else sum(arriving[step])))
            if step + 1 not in first_steps:
                leaving = [self.moves[step, after] for after in self.layout.successors[step]]
                self.model.add(runs == sum(leaving))
        for step, options in self.layout.needs:
            self.model.add_bool_or([~self.runs[step], *(self.runs[option] for option in options)])

    def _rivals(self) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
        """Pairs of claims by different jobs on one resource, each as its step and its index."""
        users: list[list[tuple[int, int]]] = [[] for _ in self.layout.headways]
        for step, claims in enumerate(self.layout.claims):
            for index, claim in enumerate(claims):
                users[claim.resource].append((step, index))
        for claims_here in users:
            for one, other in combinations(claims_here, 2):
                if self.layout.job_of[one[0]] != self.layout.job_of[other[0]]:
                    yield one, other

    def _share_orders(self) -> None:
        """Two steps that compete go in the same order in every scenario.

        A claim covers its step's start, so one literal serves all resources that they share.
        """
        orders: dict[tuple[int, int], cp_model.IntVar] = {}
        for one, other in self._rivals():
            mine, theirs = (self.layout.claims[step][index] for step, index in (one, other))
            sharing = 0 < mine.share == theirs.share
            headways = self.layout.headways[mine.resource]
            if sharing and headways is None:
                continue
            steps = one[0], other[0]
            if steps not in orders:
                orders[steps] = self.model.new_bool_var("")
            both = [self.runs[step] for step in steps]
            for order, ahead, behind in ((orders[steps], one, other), (~orders[steps], other, one)):
                if sharing and headways:
                    self._follow([order, *both], ahead[0], behind[0], headways)
                else:
                    self._hand_over([order, *both], ahead, behind)

    def _follow(self, when: list[Any], ahead: int, behind: int, headways: tuple[int, int]) -> None:
        """Steps in one sharing class start and end in the same order, a headway apart."""
        for stage in self.stages:
            self._when(when, stage.start[ahead], headways[0], stage.start[behind])
            if behind in stage.end:
                self._when(when, stage.end.get(ahead), headways[1], stage.end[behind])
        if not headways[0]:
            self._when(when, self.places.start[ahead], 1, self.places.start[behind])

    def _hand_over(self, when: list[Any], giver: tuple[int, int], taker: tuple[int, int]) -> None:
        """One claim ends before the other begins."""
        for stage in self.stages:
            held, taken = (stage.layout.claims[step][index] for step, index in (giver, taker))
            lag = held.tail + taken.lead
            self._when(when, stage.event(giver[0], held.until_end), lag, stage.start[taker[0]])
            if stage is self.published and not lag:
                freed = self.places.event(giver[0], held.until_end)
                self._when(when, freed, 1, self.places.start[taker[0]])

    def _keep_links(self) -> None:
        """Links between jobs hold in every scenario."""
        for gap in self.layout.gaps:
            when = [self.runs[gap.first], self.runs[gap.second]]
            for stage in self.stages:
                first = stage.event(gap.first, gap.first_at_end)
                second = stage.event(gap.second, gap.second_at_end)
                if second is not None:
                    self._when(when, first, gap.lag, second)

    def follow_the_plan(self, asked: Mapping[int, int]) -> None:
        """Nothing happens before its published time.

        A late train is ready that long after the time it asked for, or was given if earlier.
        """
        ready = {}
        for step, time in asked.items():
            ready[step] = self.model.new_int_var(-self.horizon, self.horizon, "")
            self.model.add_min_equality(ready[step], [self.published.start[step], time])
        for stage in self.stages[1:]:
            for step, runs in enumerate(self.runs):
                self._when([runs], self.published.start[step], 0, stage.start[step])
                if late := stage.layout.earliest[step] - self.layout.earliest[step]:
                    self._when([runs], ready[step], late, stage.start[step])

    def minimise(self, probabilities: Sequence[float], worst_case: bool) -> int:
        """Set the objective. Returns how many of its units make one of the problem's."""
        totals = [self._total(stage) for stage in self.stages[1:]]
        weights = [max(1, round(chance * _WEIGHT_UNITS)) for chance in probabilities]
        unit = math.gcd(*weights)
        scale = 1 if worst_case else sum(weights) // unit
        self.goal = self.model.new_int_var(0, scale * self._dearest(), "")
        if worst_case:
            for total in totals:
                self.model.add(self.goal >= total)
        else:
            terms = zip(weights, totals, strict=True)
            self.model.add(self.goal == sum(weight // unit * total for weight, total in terms))
        self.model.minimize(self.goal)
        return scale

    def _dearest(self) -> int:
        """No schedule costs more than this."""
        problem, span = self.layout.problem, self.horizon - min(0, *self.layout.earliest)
        costs = sum((c.late + c.early) * (span + abs(c.time)) + c.fixed for c in problem.costs)
        return costs + span * sum(travel.weight for travel in problem.travel_times)

    def _total(self, stage: _ScenarioTimes) -> Any:
        """The objective in one scenario."""
        costs = [
            self._price(cost, stage.start[step], self.runs[step])
            for step, own in self.layout.costs.items()
            for cost in own
        ]
        for first, last, weight in chain.from_iterable(self.layout.journeys):
            costs.append(weight * self._travel_time(stage, first, last))
        if self.layout.by_sum:
            return sum(costs)
        largest = self.model.new_int_var(0, self._dearest(), "")
        for price in costs:
            self.model.add(largest >= price)
        return largest

    def _travel_time(
        self, stage: _ScenarioTimes, first: list[int], last: list[int]
    ) -> cp_model.IntVar:
        """It is at least the minimum durations on the way, which gives proofs their bound."""
        on_the_way = set(first) - set(last)
        for step in range(min(first), max(last)):
            if step in on_the_way:
                on_the_way.update(set(self.layout.successors[step]) - set(last))
        least = sum(
            stage.layout.min_duration[step] * self.runs[step] for step in sorted(on_the_way)
        )
        time = self.model.new_int_var(0, 2 * self.horizon, "")
        self.model.add(time == self._start(stage, last) - self._start(stage, first))
        self.model.add(time >= least)
        return time

    def _start(self, stage: _ScenarioTimes, steps: list[int]) -> cp_model.IntVar:
        """When the one of these steps that runs starts."""
        time = self.model.new_int_var(min(0, *self.layout.earliest), self.horizon, "")
        for step in steps:
            self.model.add(time == stage.start[step]).only_enforce_if(self.runs[step])
        return time

    def _price(self, cost: core.Cost, start: cp_model.IntVar, runs: cp_model.IntVar) -> Any:
        price: Any = 0
        for weight, excess in ((cost.late, start - cost.time), (cost.early, cost.time - start)):
            if weight:
                seconds = self.model.new_int_var(0, 2 * self.horizon + abs(cost.time), "")
                self.model.add(seconds >= excess).only_enforce_if(runs)
                price += weight * seconds
        if cost.fixed:
            due = self.model.new_bool_var("")
            self.model.add(start < cost.time).only_enforce_if([~due, runs])
            price += cost.fixed * due
        return price

    def hint(self, plan: Timing) -> None:
        """Start from a plan's routes and times."""
        for step, runs in enumerate(self.runs):
            self.model.add_hint(runs, step in plan.start)
        for step, time in plan.start.items():
            self.model.add_hint(self.published.start[step], min(time, self.horizon))

    def plan(self, values: Sequence[int]) -> Timing:
        """The published plan of a solution."""
        events = sorted(
            (values[self.published.start[step].index], values[self.places.start[step].index], step)
            for step, runs in enumerate(self.runs)
            if values[runs.index]
        )
        return Timing(self.layout, [step for *_, step in events], [time for time, *_ in events])


def _last_named_time(layout: Layout) -> int:
    return max([0, *layout.earliest, *(cost.time for cost in layout.problem.costs)])
