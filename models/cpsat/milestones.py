"""Implied rules that carry a job's delay forward before its route is chosen."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from cpsched.core.problem import FOREVER
from cpsched.core.windows import unavoidable
from cpsched.models.cpsat.builder import FALSE, Moment
from cpsched.models.cpsat.routes import Routes

Milestone = tuple[int, ...]
"""Steps of which every path runs exactly one, such as the arrivals at a station's platforms."""


class Milestones:
    """Those of one job: its unavoidable steps, and each set whose start has been asked for."""

    def __init__(self, routes: Routes, job: int) -> None:
        self._routes = routes
        self._windows = routes.scope.windows[job]
        self._graph = routes.graphs[job]
        self._starts: dict[Milestone, Moment] = {
            (step,): routes.starts[step] for step in unavoidable(routes.layout, self._windows)
        }

    def start(self, steps: Iterable[int]) -> Moment:
        """The start of the one step of these that runs."""
        routes = self._routes
        milestone = tuple(sorted(step for step in steps if routes.literal(step) != FALSE))
        if len(milestone) == 1:
            return routes.moment(milestone[0])
        if milestone not in self._starts:
            self._starts[milestone] = self._whichever_runs(milestone)
        return self._starts[milestone]

    def _whichever_runs(self, steps: Milestone) -> Moment:
        builder = self._routes.builder
        options = [(self._routes.runs[step], self._routes.starts[step]) for step in steps]
        low, high = min(m.low for _, m in options), max(m.high for _, m in options)
        if len({moment[:2] for _, moment in options}) == 1:
            return options[0][1]._replace(low=low, high=high)
        hint = sum(builder.hints[runs] * builder.hinted(moment) for runs, moment in options)
        start = Moment(builder.integer(low, high, hint), 0, low, high)
        builder.exactly_one([runs for runs, _ in options])
        for runs, moment in options:
            builder.precede(start, moment, 0, [runs])
            builder.precede(moment, start, 0, [runs])
        return start

    def add_spans(self) -> None:
        """From one milestone to the next, time passes whichever way the job goes."""
        graph, ordered = self._graph, sorted(self._starts)
        for first, last in pairwise(ordered):
            beyond = graph.onward(last)
            if any(graph.bit[step] & beyond for step in first):
                continue
            between = graph.onward(first) & ~beyond
            steps = [s for s in range(first[0], last[-1]) if graph.bit.get(s, 0) & between]
            if len(steps) > 1:
                self._add_span(first, steps, last)

    def _add_span(self, first: Milestone, steps: list[int], last: Milestone) -> None:
        layout, builder = self._routes.layout, self._routes.builder
        spans = dict.fromkeys(first, (0, 0))
        for step in steps:
            low = spans[step][0] + layout.min_duration[step]
            high = spans[step][1] + layout.max_duration[step]
            for successor in layout.successors[step]:
                known = spans.get(successor, (low, high))
                spans[successor] = min(low, known[0]), max(high, known[1])
        leave, join = self._starts[first], self._starts[last]
        builder.precede(leave, join, min(spans[step][0] for step in last))
        if (longest := max(spans[step][1] for step in last)) < FOREVER:
            builder.precede(join, leave, -longest)
        if layout.rewards_waiting:
            self._sum_durations(steps, leave, join)
        self._add_shortcuts(steps, last, leave, {step: low for step, (low, _) in spans.items()})

    def _add_shortcuts(
        self, steps: list[int], last: Milestone, leave: Moment, since: dict[int, int]
    ) -> None:
        """The same from each fork to the next milestone, and from the one before to each merge."""
        routes, layout = self._routes, self._routes.layout
        rest = dict.fromkeys(last, 0)
        arrivals: Counter[int] = Counter()
        for step in reversed(steps):
            options = [option for option in layout.successors[step] if option in rest]
            arrivals.update(options)
            least = min(rest[option] for option in options)
            rest[step] = layout.min_duration[step] + least
            if len(options) > 1 and least:
                when = [routes.runs[step]]
                routes.builder.precede(routes.ends[step], self._starts[last], least, when)
        for step in steps:
            if arrivals[step] > 1:
                routes.builder.precede(leave, routes.starts[step], since[step], [routes.runs[step]])

    def _sum_durations(self, steps: list[int], leave: Moment, join: Moment) -> None:
        """The same as a sum over the steps that run, which the linear relaxation needs."""
        routes = self._routes
        span, gap = [(join.variable, 1), (leave.variable, -1)], leave.offset - join.offset
        shortest, longest = (
            [(routes.runs[step], -durations[step]) for step in steps]
            for durations in (routes.layout.min_duration, routes.layout.max_duration)
        )
        routes.builder.linear(span + shortest, gap)
        if all(-weight < FOREVER for _, weight in longest):
            routes.builder.linear(span + longest, high=gap)
