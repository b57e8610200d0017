"""The cost of each job in scope, and the objective over them."""

from collections.abc import Iterable, Sequence

from cpsched.core.problem import Cost
from cpsched.models.cpsat.builder import FALSE, TRUE, Builder, Moment, fixed, negated
from cpsched.models.cpsat.routes import Routes

Terms = list[tuple[int, int]]


class Objective:
    """A variable for the cost of each job, no lower than its `floor` when it runs alone."""

    def __init__(self, builder: Builder, routes: Routes, floors: Sequence[int]) -> None:
        self._builder = builder
        self._routes = routes
        self._highest: dict[int, int] = {}
        self.job_costs = {job: self._job_cost(job, floors[job]) for job in routes.scope.windows}

    def combined(self, jobs: Iterable[int]) -> Terms:
        """The objective over some jobs in scope."""
        costs = [self.job_costs[job] for job in jobs]
        if self._routes.layout.by_sum:
            return [(cost, 1) for cost in costs]
        return [(self._combine([([(cost, 1)], self._highest[cost]) for cost in costs], 0), 1)]

    def _combine(self, parts: list[tuple[Terms, int]], floor: int) -> int:
        """A variable for the sum or the largest of some costs, each with its highest value."""
        builder, layout = self._builder, self._routes.layout
        highest = max(floor, layout.total(high for _, high in parts))
        hints = (sum(builder.hints[v] * weight for v, weight in terms) for terms, _ in parts)
        total = builder.integer(floor, highest, layout.total(hints))
        self._highest[total] = highest
        if layout.by_sum:
            builder.linear([*(term for terms, _ in parts for term in terms), (total, -1)], 0, 0)
        else:
            for terms, _ in parts:
                builder.linear([*terms, (total, -1)], high=0)
        return total

    def _job_cost(self, job: int, floor: int) -> int:
        routes, layout = self._routes, self._routes.layout
        parts = []
        for step in layout.priced[job]:
            runs = routes.literal(step)
            for cost in layout.costs.get(step, ()) if runs != FALSE else ():
                start = routes.moment(step)
                highest = max(cost.at(start.low), cost.at(start.high))
                parts.append((self._event_cost(cost, start, runs), highest))
        for first, last, weight in layout.journeys[job]:
            leave, arrive = self._whichever_runs(first), self._whichever_runs(last)
            terms = [(arrive.variable, weight), (leave.variable, -weight)]
            terms.append((TRUE, weight * (arrive.offset - leave.offset)))
            parts.append((terms, weight * (arrive.high - leave.low)))
        return self._combine(parts, floor)

    def _whichever_runs(self, steps: list[int]) -> Moment:
        """The start of the one step of these that runs."""
        builder, routes = self._builder, self._routes
        options = [
            (routes.literal(s), routes.moment(s)) for s in steps if routes.literal(s) != FALSE
        ]
        low, high = min(m.low for _, m in options), max(m.high for _, m in options)
        if len({moment[:2] for _, moment in options}) == 1:
            return options[0][1]._replace(low=low, high=high)
        hint = sum(builder.hints[runs] * builder.hinted(moment) for runs, moment in options)
        start = Moment(builder.integer(low, high, hint), 0, low, high)
        for runs, moment in options:
            builder.precede(start, moment, 0, [runs])
            builder.precede(moment, start, 0, [runs])
        return start

    def _event_cost(self, cost: Cost, start: Moment, runs: int) -> Terms:
        """Seconds late, seconds early and the fixed charge, for a step that may not run."""
        builder, due = self._builder, fixed(cost.time)
        terms = []
        for weight, first, second in ((cost.late, due, start), (cost.early, start, due)):
            if weight and second.high > first.low:
                terms.append((self._excess(first, second, runs), weight))
        if cost.fixed and start.low >= cost.time:
            terms.append((runs, cost.fixed))
        elif cost.fixed and start.high >= cost.time:
            charged = builder.boolean(
                bool(builder.hints[runs]) and builder.hinted(start) >= cost.time
            )
            builder.precede(start, due, 1, (runs, negated(charged)))
            terms.append((charged, cost.fixed))
        return terms

    def _excess(self, first: Moment, second: Moment, runs: int) -> int:
        """At least the time from `first` to `second`, and at least zero."""
        builder = self._builder
        hint = builder.hints[runs] * (builder.hinted(second) - builder.hinted(first))
        excess = builder.integer(0, second.high - first.low, hint)
        terms = ((excess, 1), (second.variable, -1), (first.variable, 1))
        builder.linear(terms, second.offset - first.offset, when=[runs])
        return excess
