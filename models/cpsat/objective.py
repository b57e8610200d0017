"""The cost of each job in scope, and the objective over them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from cpsched.core.problem import Cost
from cpsched.models.cpsat.builder import FALSE, TRUE, Builder, Moment, fixed, negated
from cpsched.models.cpsat.milestones import Milestones
from cpsched.models.cpsat.routes import Routes

Terms = list[tuple[int, int]]


class _Price(NamedTuple):
    cost: Cost
    start: Moment
    runs: int
    step: int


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
        parts, milestones = [], Milestones(routes, job)
        for prices, certain in self._alternatives(job):
            highest = max(cost.at(time) for cost, start, *_ in prices for time in start[2:])
            terms = self._deviation(prices, milestones if certain else None)
            parts.append(
                (terms + [t for price in prices for t in self._charge(*price[:3])], highest)
            )
        for first, last, weight in layout.journeys[job]:
            leave, arrive = milestones.start(first), milestones.start(last)
            terms = [(arrive.variable, weight), (leave.variable, -weight)]
            terms.append((TRUE, weight * (arrive.offset - leave.offset)))
            parts.append((terms, weight * (arrive.high - leave.low)))
        milestones.add_spans()
        return self._combine(parts, floor)

    def _alternatives(self, job: int) -> Iterator[tuple[list[_Price], bool]]:
        """Groups of costs with equal weights of which at most one arises, and whether one must.

        The arrivals at a station's platforms are such a group. Priced together, they cost something
        before the route is chosen.
        """
        routes, layout = self._routes, self._routes.layout
        graph = routes.graphs[job]
        groups: dict[tuple[int, int], list[dict[int, _Price]]] = {}
        for step in layout.priced[job]:
            runs = routes.literal(step)
            for cost in layout.costs.get(step, ()) if runs != FALSE else ():
                price = _Price(cost, routes.moment(step), runs, step)
                if runs == TRUE:
                    yield [price], True
                    continue
                known = groups.setdefault((cost.late, cost.early), [])
                group = next((each for each in known if not graph.follows(step, each)), None)
                if group is None:
                    known.append(group := {})
                group[step] = price
        for group in chain.from_iterable(groups.values()):
            yield [*group.values()], sum(map(graph.paths_through, group)) == graph.paths

    def _deviation(self, prices: list[_Price], milestones: Milestones | None) -> Terms:
        """The seconds late and the seconds early of the step that runs, or that surely runs."""
        cost, terms, certain = prices[0].cost, [], milestones is not None
        if milestones and len(prices) > 1 and (cost.late or cost.early):
            start = milestones.start([price.step for price in prices])
            prices = [price._replace(start=start) for price in prices]
        offsets = [(start.plus(-cost.time), runs) for cost, start, runs, _ in prices]
        for weight, sign in ((cost.late, 1), (cost.early, -1)):
            most = max(sign * time for offset, _ in offsets for time in offset[2:])
            if weight and most > 0:
                terms.append((self._excess(offsets, sign, most, certain), weight))
        return terms

    def _excess(
        self, offsets: list[tuple[Moment, int]], sign: int, most: int, certain: bool
    ) -> int:
        """At least zero, and at least the moment that counts, times the sign.

        If it is `certain` that one counts, they all have the same variable.
        """
        builder = self._builder
        hint = sum(builder.hints[runs] * sign * builder.hinted(moment) for moment, runs in offsets)
        excess = builder.integer(0, most, hint)
        mildest = min(sign * moment.offset for moment, _ in offsets)
        steeper = [(m, runs) for m, runs in offsets if not certain or sign * m.offset > mildest]
        for moment, runs in steeper:
            terms = [(excess, 1), (moment.variable, -sign)]
            builder.linear(terms, sign * moment.offset, when=[runs])
        if certain:
            terms = [(excess, 1), (offsets[0][0].variable, -sign)]
            builder.linear(terms + [(r, mildest - sign * m.offset) for m, r in steeper], mildest)
        return excess

    def _charge(self, cost: Cost, start: Moment, runs: int) -> Terms:
        """The fixed charge for a step that runs, and starts at or after its time."""
        builder = self._builder
        if not cost.fixed or start.high < cost.time:
            return []
        if start.low >= cost.time:
            return [(runs, cost.fixed)]
        charged = builder.boolean(bool(builder.hints[runs]) and builder.hinted(start) >= cost.time)
        builder.precede(start, fixed(cost.time), 1, (runs, negated(charged)))
        return [(charged, cost.fixed)]
