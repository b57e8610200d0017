"""Bounds the objective by solving groups of jobs as if no other job ran.

Each job starts as a cluster of its own. Two clusters merge when their best schedules clash. The
bounds of the clusters add up, and if no clash is left, their schedules together are optimal.
"""

from collections import deque

from attrs import define, field

from cpsched.core.precedence import clashing_jobs, is_valid, unmet_needs
from cpsched.core.scope import Scope
from cpsched.core.sequencing import Deadlock, sequence
from cpsched.core.timing import Path, Timing
from cpsched.engine.bound.exact import affordable_windows
from cpsched.engine.context import Context
from cpsched.engine.scopes import PAIR_LIMIT, Attempt, quick_parameters

_FIRST_EFFORT, _GROWTH = 0.2, 3.0
_WORK_PER_STEP = 1e-5

Bound = tuple[frozenset[int], int]
"""The least that some jobs cost together."""


@define(eq=False)
class Cluster:
    """Some jobs, what they cost at least, and once that is known to be enough, their paths."""

    jobs: frozenset[int]
    bound: int
    parts: list[Bound] = field(factory=list)
    paths: dict[int, Path] | None = None
    effort: float = _FIRST_EFFORT


class Clusters:
    """A partition of the jobs that grows coarser as its bound rises."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._clusters: list[Cluster] = []
        self._queue: deque[Cluster] = deque()
        links = context.layout.problem.links
        self._self_linked = {link.first.job for link in links if link.first.job == link.second.job}

    def bounds(self) -> list[Bound]:
        """What is proven so far."""
        return [(each.jobs, each.bound) for each in self._clusters if len(each.jobs) > 1]

    def advance(self, effort: float) -> None:
        """Solve and merge clusters for about this effort."""
        context = self._context
        until = context.meter.now() + effort
        if not self._clusters:
            self._clusters = [self._single(job) for job in range(context.layout.job_count)]
        while context.meter.now() < until and not context.is_done():
            if self._queue:
                self._solve(self._queue.popleft())
                context.raise_bound(context.layout.total(each.bound for each in self._clusters))
            else:
                self._plan_round()

    def _single(self, job: int) -> Cluster:
        context = self._context
        path = context.tables.lone_path(job)
        is_best = context.layout.job_cost(job, dict(path)) == context.floors[job]
        is_best = is_best and job not in self._self_linked
        return Cluster(
            frozenset([job]), context.floors[job], paths={job: path} if is_best else None
        )

    def _cost(self, cluster: Cluster) -> int:
        """What the cluster's jobs cost in the best schedule."""
        context = self._context
        return context.layout.total(context.best.job_costs[job] for job in cluster.jobs)

    def _has_slack(self, cluster: Cluster) -> bool:
        context = self._context
        return self._cost(cluster) > (cluster.bound if context.layout.by_sum else context.bound)

    def _plan_round(self) -> None:
        """Merge clusters that clash. If none do, try the easiest unsolved one again."""
        context = self._context
        slack = [cluster for cluster in self._clusters if self._has_slack(cluster)]
        unsolved = [cluster for cluster in slack if cluster.paths is None]
        paths = {job: path for cluster in slack for job, path in (cluster.paths or {}).items()}
        context.meter.charge(len(context.best.order) * _WORK_PER_STEP + 1e-3)
        union = context.best.with_paths(paths)
        if self._merge_pairs(self._clashes(union, paths), unsolved):
            return
        if unsolved:
            self._queue.append(min(unsolved, key=lambda cluster: cluster.effort))
        elif not self._offer(union, paths):
            self._merge(self._clusters)

    def _clashes(self, union: Timing, paths: dict[int, Path]) -> set[tuple[int, int]]:
        layout = self._context.layout
        clashes = clashing_jobs(union, by_time_alone=True)
        unmet = set(unmet_needs(union))
        for step, options in layout.needs if unmet else ():
            if step in unmet:
                clashes.update((layout.job_of[step], layout.job_of[other]) for other in options)
        if not clashes:
            try:
                sequence(union, {time for path in paths.values() for _, time in path})
            except Deadlock as deadlock:
                clashes = {(layout.job_of[a], layout.job_of[b]) for a, b, _ in deadlock.handovers}
        return clashes

    def _merge_pairs(self, clashes: set[tuple[int, int]], unsolved: list[Cluster]) -> bool:
        """Merge pairs, the smallest and then the most promising first, each cluster once."""
        cluster_of = {job: cluster for cluster in self._clusters for job in cluster.jobs}
        slack = {cluster: self._cost(cluster) - cluster.bound for cluster in self._clusters}
        pairs = [(cluster_of[one], cluster_of[other]) for one, other in sorted(clashes)]
        pairs.sort(key=lambda pair: (sum(len(c.jobs) for c in pair), -sum(slack[c] for c in pair)))
        busy = set(unsolved)
        for pair in pairs:
            if pair[0] is not pair[1] and busy.isdisjoint(pair):
                busy.update(pair)
                self._merge(list(pair))
        return bool(self._queue)

    def _merge(self, parts: list[Cluster]) -> None:
        merged = Cluster(
            jobs=frozenset().union(*(part.jobs for part in parts)),
            bound=self._context.layout.total(part.bound for part in parts),
            parts=[(part.jobs, part.bound) for part in parts if len(part.jobs) > 1],
            effort=max(part.effort for part in parts),
        )
        self._clusters = [*(each for each in self._clusters if each not in parts), merged]
        self._queue.append(merged)

    def _offer(self, union: Timing, paths: dict[int, Path]) -> bool:
        """Offer the clusters' schedules together. Says whether that improves on the best."""
        timing = sequence(union, {time for path in paths.values() for _, time in path})
        if timing.objective >= self._context.best.objective or not is_valid(timing):
            return False
        self._context.offer(timing, "CP-SAT on clusters")
        return True

    def _solve(self, cluster: Cluster) -> None:
        context = self._context
        if not self._has_slack(cluster):
            return
        base = context.best.only(cluster.jobs)
        attempt = Attempt(
            scope=Scope(base, affordable_windows(context, sorted(cluster.jobs), base.objective)),
            floors=context.floors,
            meter=context.meter,
            parameters=quick_parameters(context),
            effort=cluster.effort,
            pair_limit=PAIR_LIMIT,
            lazy=True,
            at_most=base.objective,
            known_bounds=[*cluster.parts, (cluster.jobs, cluster.bound)],
            interrupted=context.is_done,
        ).solve()
        cluster.bound = max(cluster.bound, int(attempt.bound))
        if attempt.proven and attempt.best is not None:
            cluster.paths = {job: attempt.best.path(job) for job in sorted(cluster.jobs)}
        else:
            cluster.effort *= _GROWTH
