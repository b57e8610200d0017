"""The cost of each job in scope, and the objective over them."""

from collections.abc import Sequence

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
        self.job_costs = [
            self._job_cost(job, floors[job])
            for job in routes.scope.windows
            if routes.layout.priced[job]
        ]

    def total(self) -> Terms:
        """The sum of the costs."""
        return [(cost, 1) for cost in self.job_costs]

    def largest(self) -> Terms:
        """The largest of the costs."""
        if not self.job_costs:
            return []
        hint = max(self._builder.hints[cost] for cost in self.job_costs)
        largest = self._builder.integer(0, max(self._highest[c] for c in self.job_costs), hint)
        for cost in self.job_costs:
            self._builder.linear(((largest, 1), (cost, -1)), 0)
        return [(largest, 1)]

    def _job_cost(self, job: int, floor: int) -> int:
        routes, layout = self._routes, self._routes.layout
        terms: Terms = []
        highest = 0
        for step in layout.priced[job]:
            runs = routes.literal(step)
            if runs == FALSE:
                continue
            start = routes.moment(step)
            for cost in layout.costs.get(step, ()):
                terms += self._event_cost(cost, start, runs)
                highest += max(cost.at(start.low), cost.at(start.high))
        for first, last, weight in layout.journeys[job]:
            leave, arrive = self._whichever_runs(first), self._whichever_runs(last)
            terms += [(arrive.variable, weight), (leave.variable, -weight)]
            terms.append((TRUE, weight * (arrive.offset - leave.offset)))
            highest += weight * (arrive.high - leave.low)
        hint = sum(self._builder.hints[variable] * weight for variable, weight in terms)
        total = self._builder.integer(floor, max(floor, highest), hint)
        self._builder.linear([*terms, (total, -1)], 0, 0)
        self._highest[total] = max(floor, highest)
        return total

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
