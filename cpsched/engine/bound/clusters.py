"""Bounds the objective by solving groups of jobs as if no other job ran.

Each job starts as a cluster of its own. Two clusters merge when their best schedules clash. The
bounds of the clusters add up, and if no clash is left, their schedules together are optimal.
"""

from collections.abc import Iterator

from attrs import define

from cpsched.core.precedence import clashing_jobs, is_valid, unmet_needs
from cpsched.core.sequencing import Deadlock, sequence
from cpsched.core.timing import Path, Timing
from cpsched.engine.bound.alone import Alone, Bound, Sample
from cpsched.engine.bound.parameters import ProofParameters
from cpsched.engine.context import Context


@define(eq=False)
class Cluster:
    """Some jobs, what they cost at least, their best schedule alone, and what they merged from."""

    jobs: frozenset[int]
    bound: int
    sample: Sample | None
    effort: float
    parts: tuple["Cluster", ...] = ()
    stride: float = 1
    """The part of the way from the bound to the sample's cost that the next proof aims for."""

    @property
    def is_solved(self) -> bool:
        """Whether the sample is optimal."""
        return self.sample is not None and self.sample.cost <= self.bound

    def bounds(self) -> Iterator[Bound]:
        """All that is known about the cost of these jobs."""
        waiting = [self]
        while waiting:
            cluster = waiting.pop()
            waiting += cluster.parts
            if not cluster.parts or cluster.bound > sum(part.bound for part in cluster.parts):
                yield cluster.jobs, cluster.bound

    def budgets(self, total: int) -> dict[int, int]:
        """What each job can cost, if the costs of all add up to at most `total`."""
        budgets, waiting = {}, [(self, total)]
        while waiting:
            cluster, most = waiting.pop()
            spare = most - sum(part.bound for part in cluster.parts)
            waiting += [(part, part.bound + spare) for part in cluster.parts]
            if not cluster.parts:
                budgets.update(dict.fromkeys(cluster.jobs, most))
        return budgets


class Clusters:
    """A partition of the jobs that grows coarser as its bound rises."""

    def __init__(self, context: Context, parameters: ProofParameters | None = None) -> None:
        self._context = context
        self._parameters = parameters or ProofParameters()
        self._alone = Alone(context, self._parameters)
        self._clusters: list[Cluster] = []
        self._samples: dict[frozenset[int], Sample] = {}
        """Of the pairs of clusters that have clashed before."""
        self._work = self._rounds()

    def advance(self, effort: float) -> None:
        """Solve and merge clusters for about this effort."""
        context = self._context
        until = context.meter.now() + effort
        while context.meter.now() < until and not context.is_done():
            next(self._work)

    def _rounds(self) -> Iterator[None]:
        """Merge the clusters that clash, or else try the easiest unsolved one again."""
        context = self._context
        links = context.layout.problem.links
        linked = {link.first.job for link in links if link.first.job == link.second.job}
        for job in range(context.layout.job_count):
            self._clusters.append(self._single(job, job in linked))
            yield
        while True:
            best = context.best
            slack = [cluster for cluster in self._clusters if self._has_slack(cluster, best)]
            unsolved = [cluster for cluster in slack if not cluster.is_solved]
            solved = [cluster.sample for cluster in slack if cluster.sample and cluster.is_solved]
            paths = {job: path for sample in solved for job, path in sample.paths.items()}
            context.meter.charge(len(best.order) * self._parameters.work_per_step + 1e-3)
            union = best.with_paths(paths)
            yield
            pairs = self._pairs(self._clashes(union, paths), unsolved)
            yield
            if pairs:
                yield from self._resolve(pairs, best)
            elif unsolved:
                easiest = min(cluster.effort for cluster in unsolved)
                for cluster in unsolved:
                    if cluster.effort == easiest:
                        self._solve(cluster)
                        yield
            elif not self._offer(union, paths):
                self._solve(self._merge(tuple(self._clusters), None))

    def _single(self, job: int, linked: bool) -> Cluster:
        """A job's lone run takes no account of links within the job."""
        context = self._context
        path = context.tables.lone_path(job)
        sample = Sample(context.layout.job_cost(job, dict(path)), {job: path})
        effort = self._parameters.first_effort
        return Cluster(frozenset([job]), context.floors[job], None if linked else sample, effort)

    def _cost(self, jobs: frozenset[int], best: Timing) -> int:
        return self._context.layout.total(best.job_costs[job] for job in jobs)

    def _has_slack(self, cluster: Cluster, best: Timing) -> bool:
        """Whether the jobs may cost more in the best schedule than they need to."""
        context = self._context
        least = cluster.bound if context.layout.by_sum else context.bound
        return self._cost(cluster.jobs, best) > least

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

    def _pairs(
        self, clashes: set[tuple[int, int]], unsolved: list[Cluster]
    ) -> list[tuple[Cluster, Cluster]]:
        """The smallest pairs of solved clusters that clash."""
        cluster_of = {job: cluster for cluster in self._clusters for job in cluster.jobs}
        pairs = {}
        for one, other in sorted(clashes):
            pair = cluster_of[one], cluster_of[other]
            if pair[0] is not pair[1] and pair[0] not in unsolved and pair[1] not in unsolved:
                pairs[pair[0].jobs | pair[1].jobs] = pair
        least = min(map(len, pairs), default=0)
        return [
            pair
            for jobs, pair in pairs.items()
            if len(jobs) <= self._parameters.size_spread * least
        ]

    def _resolve(self, pairs: list[tuple[Cluster, Cluster]], best: Timing) -> Iterator[None]:
        """Merge the pairs that promise the most for their size, each cluster once.

        Two clusters that can avoid each other at no cost do so, and merge if they clash again.
        """
        total = self._context.layout.total
        options = []
        for pair in pairs:
            jobs, bound = pair[0].jobs | pair[1].jobs, total(each.bound for each in pair)
            again = jobs in self._samples
            if not again:
                self._samples[jobs] = self._alone.sample(jobs, bound)
                yield
            sample = self._samples[jobs]
            options.append(((sample.cost - bound) / len(jobs), again, pair, sample))
        busy: set[Cluster] = set()
        for gain, again, pair, sample in sorted(options, key=lambda option: -option[0]):
            if not busy.isdisjoint(pair):
                continue
            busy.update(pair)
            if gain > 0 or again:
                self._solve(self._merge(pair, sample))
                yield
            else:
                for each in pair:
                    each.sample = Sample(each.bound, {job: sample.paths[job] for job in each.jobs})

    def _merge(self, parts: tuple[Cluster, ...], sample: Sample | None) -> Cluster:
        merged = Cluster(
            jobs=frozenset().union(*(part.jobs for part in parts)),
            bound=self._context.layout.total(part.bound for part in parts),
            sample=sample,
            effort=max(part.effort for part in parts),
            parts=parts,
        )
        for part in parts:
            part.sample = None
        self._clusters = [*(each for each in self._clusters if each not in parts), merged]
        self._samples = {
            jobs: known
            for jobs, known in self._samples.items()
            if jobs.isdisjoint(merged.jobs) or jobs > merged.jobs
        }
        return merged

    def _offer(self, union: Timing, paths: dict[int, Path]) -> bool:
        """Offer the clusters' schedules together. Says whether that improves on the best."""
        timing = sequence(union, {time for path in paths.values() for _, time in path})
        if timing.objective >= self._context.best.objective or not is_valid(timing):
            return False
        self._context.offer(timing, "CP-SAT on clusters")
        return True

    def _solve(self, cluster: Cluster) -> None:
        """Try to prove that the sample is optimal, or after a failure, a part of that."""
        context, parameters = self._context, self._parameters
        if cluster.sample is None or cluster.stride < 1:
            found = self._alone.sample(cluster.jobs, cluster.bound, cluster.effort / 8)
            cluster.sample = min(found, cluster.sample or found, key=lambda each: each.cost)
        if cluster.is_solved:
            return
        gap = cluster.sample.cost - 1 - cluster.bound
        aim = cluster.bound + min(gap, int(gap * cluster.stride))
        if context.layout.by_sum:
            budgets, known = cluster.budgets(aim), [*cluster.bounds()]
        else:
            budgets, known = dict.fromkeys(cluster.jobs, aim), []
        known.append((cluster.jobs, cluster.bound))
        bound, sample = self._alone.prove(budgets, aim, known, cluster.effort)
        cluster.bound, cluster.sample = max(cluster.bound, bound), sample or cluster.sample
        if bound > aim:
            cluster.stride = min(1, 2 * cluster.stride)
        elif not cluster.is_solved:
            cluster.effort *= parameters.growth
            cluster.stride *= parameters.retreat
        context.raise_bound(context.layout.total(each.bound for each in self._clusters))
