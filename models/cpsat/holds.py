"""When each job holds each resource, in the model's variables."""

from collections import Counter
from itertools import chain

from attrs import define

from cpsched.core.problem import Claim
from cpsched.core.scope import Scope
from cpsched.models.cpsat.builder import TRUE, Moment
from cpsched.models.cpsat.routes import Routes
from cpsched.models.cpsat.tenures import Tenure

Edge = tuple[Moment, int]
"""A moment, and the literal that says whether it counts."""


@define(eq=False)
class Hold:
    """A job's unbroken use of a resource, from `start` to the last of `ends`.

    Holds with the same `entrance` begin with the same step, whichever path the job takes.
    """

    job: int
    entrance: int
    steps: list[int]
    share: int
    runs: int
    start: Moment
    ends: list[Moment]
    shortest: int
    covers: set[int]
    """The entrances that the job passes during the hold, if it passes them at all."""
    claim: Claim
    """The first step's."""
    movable: bool = True
    loose: bool = False
    low: int = 0
    high: int = 0


def find_holds(routes: Routes, pooled: set[int]) -> dict[int, list[Hold]]:
    """By resource and in order of `low`: the holds in scope, and the fixed ones in their reach.

    Those on a resource that only one job claims are left out, unless it is `pooled` with others.
    """
    holds: dict[int, list[Hold]] = {}
    scope = routes.scope
    any_fixed = any(map(routes.stands_still, scope.base.order))
    ignored = set() if any_fixed else _uncontested(scope) - pooled
    for job in scope.windows:
        routes.builder.checkpoint()
        for hold in _JobHolds(routes, job).holds(ignored):
            holds.setdefault(hold.claim.resource, []).append(hold)
    for resource, users in holds.items():
        margin = max(routes.layout.headways[resource] or (0,))
        for hold in users:
            _measure(hold, margin)
            hold.loose = scope.loose is None or any(step in scope.loose for step in hold.steps)
        if any_fixed:
            users += _fixed_holds(routes, resource, users, margin)
        users.sort(key=lambda hold: hold.low)
    return holds


def _uncontested(scope: Scope) -> set[int]:
    """The resources that only one job in scope claims."""
    claims = scope.layout.claims
    users: Counter[int] = Counter()
    for windows in scope.windows.values():
        users.update({claim.resource for step in windows for claim in claims[step]})
    return {resource for resource, count in users.items() if count == 1}


class _JobHolds:
    """Makes a hold of each tenure. It needs variables only where its routes differ in time."""

    def __init__(self, routes: Routes, job: int) -> None:
        self._routes = routes
        self._builder = routes.builder
        self._job = job
        self._graph = routes.graphs[job]
        self._entrances: dict[tuple[int, ...], tuple[int, int]] = {}
        self._entrances_at: dict[int, list[tuple[int, int]]] = {}
        self._extremes: dict[tuple[bool, tuple[Edge, ...]], Moment] = {}

    def holds(self, ignored: set[int]) -> list[Hold]:
        """The job's holds, but for those on `ignored` resources."""
        routes = self._routes
        steps = [step for step in routes.scope.windows[self._job] if step in routes.ends]
        tenures = self._graph.tenures(steps, ignored)
        entrances = [self._entrance(tenure) for tenure in tenures]
        return [self._hold(tenure, *at) for tenure, at in zip(tenures, entrances, strict=True)]

    def _entrance(self, tenure: Tenure) -> tuple[int, int]:
        """The number of a tenure's entrance, and the literal that says whether it is passed.

        The number is the step, if there is only one.
        """
        entries = tuple(tenure.entries)
        if len(entries) == 1:
            return entries[0], self._routes.runs[entries[0]]
        if entries not in self._entrances:
            number = self._routes.layout.size * (self._job + 1) + len(self._entrances)
            self._entrances[entries] = number, self._any_runs(tenure)
            mask = sum(self._graph.bit[step] for step in entries)
            for step in entries:
                self._entrances_at.setdefault(step, []).append((number, mask))
        return self._entrances[entries]

    def _any_runs(self, tenure: Tenure) -> int:
        routes, graph = self._routes, self._graph
        if tenure.paths == graph.paths:
            return TRUE
        for step in tenure.claims:
            if graph.paths_through(step) == tenure.paths:
                return routes.runs[step]
        return self._builder.any_of(routes.runs[step] for step in tenure.entries)

    def _hold(self, tenure: Tenure, entrance: int, runs: int) -> Hold:
        routes, claims = self._routes, tenure.claims
        closers = dict(self._graph.closers(tenure))
        begins = [(routes.starts[s].plus(-claims[s].lead), routes.runs[s]) for s in tenure.openers]
        edges = [
            (routes.moment(step, claims[step].until_end).plus(claims[step].tail), routes.runs[step])
            for step in closers
        ]
        start, shortest = self._extreme(begins, runs, last=False), min(closers.values())
        if all(literal == runs for _, literal in edges):
            ends = [moment for moment, _ in edges]
        else:
            ends = [self._extreme(edges, runs, last=True)]
        if len(ends) == 1 and len(claims) > 1 and start.variable != ends[0].variable:
            self._builder.precede(start, ends[0], shortest, [runs])
        covers, first = self._covers(tenure), next(iter(claims.values()))
        return Hold(
            self._job, entrance, [*claims], tenure.share, runs, start, ends, shortest, covers, first
        )

    def _extreme(self, edges: list[Edge], runs: int, last: bool) -> Moment:
        """A moment up to the first of those that count, or from the last on. One always counts."""
        if len(edges) == 1:
            return edges[0][0]
        key = last, tuple(edges)
        if key not in self._extremes:
            moments = [moment for moment, _ in edges]
            low, high = min(m.low for m in moments), max(m.high for m in moments)
            if len({moment[:2] for moment in moments}) == 1:
                self._extremes[key] = moments[0]._replace(low=low, high=high)
            else:
                self._extremes[key] = self._new_extreme(edges, runs, last, (low, high))
        return self._extremes[key]

    def _new_extreme(
        self, edges: list[Edge], runs: int, last: bool, span: tuple[int, int]
    ) -> Moment:
        builder = self._builder
        hints = [builder.hinted(moment) for moment, literal in edges if builder.hints[literal]]
        hint = (max if last else min)(hints, default=span[0])
        extreme = Moment(builder.integer(*span, hint), 0, *span)
        sign = 1 if last else -1
        by_variable: dict[int, dict[int, list[int]]] = {}
        for moment, literal in edges:
            lags = by_variable.setdefault(moment.variable, {})
            lags.setdefault(sign * moment.offset, []).append(literal)
        for variable, lags in by_variable.items():
            terms, mildest = [(extreme.variable, sign), (variable, -sign)], min(lags)
            lags[mildest] = [*chain(*lags.values())] if len(by_variable) > 1 else [runs]
            for lag, literals in lags.items():
                builder.linear(terms, lag, when=[builder.any_of(literals)])
        return extreme

    def _covers(self, tenure: Tenure) -> set[int]:
        during, outside = self._graph.reach(tenure)
        covers = set()
        for step in during:
            if not self._graph.bit[step] & outside:
                covers.add(step)
                for number, mask in self._entrances_at.get(step, ()):
                    if not mask & outside:
                        covers.add(number)
        return covers


def _measure(hold: Hold, margin: int) -> None:
    hold.low = hold.start.low
    hold.high = max([moment.high for moment in hold.ends]) + margin


def _fixed_holds(routes: Routes, resource: int, movable: list[Hold], margin: int) -> list[Hold]:
    base = routes.scope.base
    low, high = min(hold.low for hold in movable), max(hold.high for hold in movable)
    found = []
    for begin, end, step, claim in base.occupation(resource):
        if begin <= high and low <= end + margin and routes.stands_still(step):
            hold = Hold(
                job=routes.layout.job_of[step],
                entrance=step,
                steps=[step],
                share=claim.share,
                runs=TRUE,
                start=routes.moment(step).plus(-claim.lead),
                ends=[routes.moment(step, claim.until_end).plus(claim.tail)],
                shortest=end - begin,
                covers={step, base.following.get(step, step) if claim.until_end else step},
                claim=claim,
                movable=False,
            )
            _measure(hold, margin)
            found.append(hold)
    return found
