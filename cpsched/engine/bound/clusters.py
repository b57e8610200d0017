"""Bounds the objective by solving groups of jobs as if no other job ran.

Each job starts as a cluster of its own. Two clusters merge when their best schedules clash. The
bounds of the clusters add up, and if no clash is left, their schedules together are optimal.

The kernel finds those schedules far sooner than CP-SAT proves them. So merging runs ahead, and
shows where a proof would gain the most.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from cpsched.core.precedence import clashing_jobs, is_valid, unmet_needs
from cpsched.core.sequencing import Deadlock, sequence
from cpsched.core.timing import Path, Timing
from cpsched.engine.bound.adoption import Adoption
from cpsched.engine.bound.alone import SOURCE, Alone, Sample
from cpsched.engine.bound.cluster import Cluster
from cpsched.engine.bound.parts import Parts
from cpsched.engine.context import Context
from cpsched.engine.meter import Meter

_Pair = tuple[Cluster, Cluster]


class Clusters:
    """A partition of the jobs that grows coarser as its bound rises.

    The first thread merges and proves, and others may prove too. Each has the partition to itself
    except while it waits for a proof.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._parameters = context.parameters.proofs
        self._parts = Parts(context.layout)
        self._alone = Alone(context, self._parts, context.meter)
        self._adoption = Adoption(context)
        self._lock = threading.Lock()
        self._clusters: list[Cluster] = []
        self._samples: dict[frozenset[int], Sample] = {}
        """Of the pairs of clusters that have clashed before."""
        self._largest_proof = self._resolved = 0
        """The most jobs in any proof, and the number of clashes that have been dealt with."""
        self._effort = 0.0
        """Of all work so far."""
        self._work = self._rounds()

    def advance(self, effort: float) -> None:
        """Solve and merge clusters for about this effort."""
        meter, until = self._context.meter, self._effort + effort
        while self._effort < until and not self._context.is_done():
            began = meter.now()
            with self._lock:
                next(self._work)
            self._effort += meter.now() - began

    def assist(self, meter: Meter) -> bool:
        """Try one proof on another thread, and say whether there was any to try."""
        with self._lock:
            if cluster := self._most_promising():
                self._prove(cluster, Alone(self._context, self._parts, meter))
            return cluster is not None

    def _rounds(self) -> Iterator[None]:
        """Merging and proving take turns. Each pause is a chance to stop."""
        layout = self._context.layout
        linked = {at.first.job for at in layout.problem.links if at.first.job == at.second.job}
        for job in range(layout.job_count):
            self._clusters.append(self._single(job, job in linked))
            yield
        owed = 0.0  # To proofs. After a long one, merging catches up for as long as it can.
        while True:
            began, resolved = self._effort, self._resolved
            yield from self._merge_round()
            owed = min(owed, 0) if self._resolved > resolved else 0
            until = (
                self._effort + owed + (self._effort - began) * self._parameters.proving_per_merging
            )
            while self._effort <= until and (cluster := self._most_promising()):
                self._prove(cluster, self._alone)
                yield
            owed = until - self._effort

    def _single(self, job: int, linked: bool) -> Cluster:
        """A job's lone run takes no account of links within the job."""
        context, jobs = self._context, frozenset([job])
        path = context.best.path(job) if linked else context.tables.lone_path(job)
        sample = self._share(jobs, Sample(0, {job: path}, path))
        return Cluster(jobs, len(context.layout.steps(job)), context.floors[job], sample)

    def _share(self, jobs: frozenset[int], sample: Sample) -> Sample:
        """What some jobs do in a sample."""
        layout, paths = self._context.layout, sample.paths
        cost = layout.total(layout.job_cost(job, dict(paths[job])) for job in jobs)
        events = [event for event in sample.events if layout.job_of[event[0]] in jobs]
        return Sample(cost, {job: paths[job] for job in jobs}, events)

    def _enough(self, cluster: Cluster) -> int:
        """A cost of the cluster that needs no further proof."""
        return cluster.bound if self._context.layout.by_sum else self._context.bound

    def _cost(self, cluster: Cluster, best: Timing) -> int:
        return self._context.layout.total(best.job_costs[job] for job in cluster.jobs)

    def _gap(self, cluster: Cluster, best: Timing) -> int:
        """What a proof can gain at most."""
        return min(cluster.sample.cost, self._cost(cluster, best)) - self._enough(cluster)

    def _merge_round(self) -> Iterator[None]:
        context, best = self._context, self._context.best
        better = [
            each
            for each in self._clusters
            if self._cost(each, best) > max(each.sample.cost, self._enough(each))
        ]
        paths = {job: path for each in better for job, path in each.sample.paths.items()}
        context.meter.charge(len(best.order) * self._parameters.work_per_step + 1e-3)
        yield
        union = best.with_paths(paths)
        yield
        clashes = self._clashes(union, paths)
        yield
        if clashes:
            self._adopt(union, better, clashes, best)
            yield
            yield from self._resolve(self._pairs(clashes, best))
        elif not (paths and self._offer(union, paths)) and self._is_stuck(best):
            paths = {job: best.path(job) for job in range(context.layout.job_count)}
            events = list(zip(best.order, best.times, strict=True))
            self._merge(tuple(self._clusters), Sample(best.objective, paths, events))

    def _adopt(
        self, union: Timing, better: list[Cluster], clashes: set[tuple[int, int]], best: Timing
    ) -> None:
        """In each clash, the job whose cluster gains less on the best schedule gives way."""
        if not (better and self._context.layout.by_sum and self._parameters.adopting):
            return
        gains: dict[int, int] = defaultdict(int)
        for each in better:
            gains.update(dict.fromkeys(each.jobs, self._cost(each, best) - each.sample.cost))
        in_the_way = {min(jobs, key=gains.__getitem__) for jobs in clashes}
        steps = sum(len(self._context.layout.steps(job)) for job in in_the_way)
        self._adoption.attempt(union, in_the_way, self._parameters.adopting * steps)

    def _is_stuck(self, best: Timing) -> bool:
        """Whether no cluster has anything left to prove, though the best schedule is not proven."""
        return best is self._context.best and not self._most_promising()

    def _clashes(self, union: Timing, paths: dict[int, Path]) -> set[tuple[int, int]]:
        """Between jobs of different clusters. Paths alone may hide the order within a second."""
        layout = self._context.layout
        clashes = clashing_jobs(union, by_time_alone=True)
        unmet = set(unmet_needs(union))
        for step, options in layout.needs if unmet else ():
            if step in unmet:
                clashes.update((layout.job_of[step], layout.job_of[other]) for other in options)
        number = {job: at for at, each in enumerate(self._clusters) for job in each.jobs}
        if all(number[one] == number[other] for one, other in clashes):
            try:
                sequence(union, {time for path in paths.values() for _, time in path})
            except Deadlock as deadlock:
                clashes = {(layout.job_of[a], layout.job_of[b]) for a, b, _ in deadlock.handovers}
        return {(one, other) for one, other in clashes if number[one] != number[other]}

    def _pairs(self, clashes: set[tuple[int, int]], best: Timing) -> list[_Pair]:
        """The smallest pairs of clusters that clash and may merge."""
        ready = [each for each in self._clusters if self._may_merge(each, best)]
        cluster_of = {job: cluster for cluster in ready for job in cluster.jobs}
        pairs = {}
        for jobs in sorted(clashes):
            one, other = map(cluster_of.get, jobs)
            if one and other:
                pairs[one.jobs | other.jobs] = one, other
        most = self._parameters.size_spread * min(map(len, pairs), default=0)
        return [pair for jobs, pair in pairs.items() if len(jobs) <= most]

    def _may_merge(self, cluster: Cluster, best: Timing) -> bool:
        """Whether it is solved, or a proof seems within reach."""
        return self._gap(cluster, best) <= 0 or (
            self._context.layout.by_sum
            and len(cluster.jobs) <= self._largest_proof + self._parameters.look_ahead
            and not any(each.failures for each in self._unsolved(cluster, best))
        )

    def _resolve(self, pairs: list[_Pair]) -> Iterator[None]:
        """Merge the pairs that promise the most for their size, each cluster once.

        Another thread may have split a cluster meanwhile.
        """
        total = self._context.layout.total
        options = []
        for pair in pairs:
            jobs, apart = pair[0].jobs | pair[1].jobs, total(each.sample.cost for each in pair)
            again = jobs in self._samples
            if not again:
                larger = max(pair, key=lambda each: each.steps)
                self._samples[jobs] = self._alone.sample(jobs, apart, known=larger.sample)
                yield
            sample = self._samples[jobs]
            options.append(((sample.cost - apart) / len(jobs), again, pair, sample))
        busy: set[Cluster] = set()
        for _, again, pair, sample in sorted(options, key=lambda option: -option[0]):
            if busy.isdisjoint(pair) and all(each in self._clusters for each in pair):
                busy.update(pair)
                self._resolved += 1
                if again or not self._sidestep(pair, sample):
                    self._merge(pair, sample)

    def _sidestep(self, pair: _Pair, sample: Sample) -> bool:
        """Two clusters that can avoid each other at no cost do so, and stay apart."""
        shares = {each: self._share(each.jobs, sample) for each in pair}
        if any(share.cost > each.sample.cost for each, share in shares.items()):
            return False
        for each, share in shares.items():
            each.sample = share
        return True

    def _merge(self, parts: tuple[Cluster, ...], sample: Sample) -> None:
        jobs = frozenset(sample.paths)
        bound = self._context.layout.total(part.bound for part in parts)
        merged = Cluster(jobs, sum(part.steps for part in parts), bound, sample, parts)
        for part in parts:
            part.whole = merged
        self._clusters = [*(each for each in self._clusters if each.whole is None), merged]
        self._samples = {
            its_jobs: known
            for its_jobs, known in self._samples.items()
            if jobs.isdisjoint(its_jobs) or jobs < its_jobs
        }

    def _offer(self, union: Timing, paths: dict[int, Path]) -> bool:
        """Offer the clusters' schedules together. Says whether that improves on the best."""
        try:
            timing = sequence(union, {time for path in paths.values() for _, time in path})
        except Deadlock:
            return False
        if timing.objective >= self._context.best.objective or not is_valid(timing):
            return False
        self._context.offer(timing, SOURCE)
        return True

    def _unsolved(self, cluster: Cluster, best: Timing) -> Iterator[Cluster]:
        """The cluster and its parts, as far as a proof about them can gain something."""
        waiting = [cluster]
        while waiting:
            if self._gap(cluster := waiting.pop(), best) > 0:
                waiting += cluster.parts
                yield cluster

    def _most_promising(self) -> Cluster | None:
        """The cluster whose proof gains the most for its likely effort."""
        best, growth = self._context.best, self._parameters.growth

        def promise(cluster: Cluster) -> tuple[int, float]:
            effort = cluster.steps**2 * growth**cluster.failures
            return -cluster.provers, self._gap(cluster, best) * cluster.stride / effort

        unsolved = (each for cluster in self._clusters for each in self._unsolved(cluster, best))
        return max(unsolved, key=promise, default=None)

    def _prove(self, cluster: Cluster, alone: Alone) -> None:
        """Try to prove that the sample is optimal, or after a failure, a part of that."""
        context, parameters = self._context, self._parameters
        effort = parameters.first_effort * parameters.growth**cluster.failures
        if cluster.failures or self._cost(cluster, context.best) < cluster.sample.cost:
            annealing = effort * parameters.annealing_share * bool(cluster.failures)
            with self._shared(cluster):
                better = alone.sample(cluster.jobs, cluster.bound, annealing, cluster.sample)
            self._improve(cluster, better)
        least = self._enough(cluster)
        gap = cluster.sample.cost - 1 - least
        if gap < 0:
            return
        aim = least + (int(gap * cluster.stride) if cluster.stride < 1 else gap)
        if context.layout.by_sum:
            budgets, known = cluster.budgets(aim), cluster.bounds()
        else:
            budgets, known = dict.fromkeys(cluster.jobs, aim), []
        with self._shared(cluster):
            bound, sample = alone.prove(
                budgets, aim, known, effort, is_needless=lambda: cluster.bound > aim
            )
        self._raise_bound(cluster, bound)
        if cluster.bound > aim or (sample and sample.cost <= bound):
            cluster.stride = min(1, cluster.stride / parameters.retreat)
            self._largest_proof = max(self._largest_proof, len(cluster.jobs))
        else:
            cluster.failures += 1
            cluster.stride *= parameters.retreat
        self._improve(cluster, sample or cluster.sample)

    @contextmanager
    def _shared(self, cluster: Cluster) -> Iterator[None]:
        """Let other threads at the partition, while this one works on a cluster."""
        cluster.provers += 1
        self._lock.release()
        try:
            yield
        finally:
            self._lock.acquire()
            cluster.provers -= 1

    def _raise_bound(self, cluster: Cluster | None, bound: int) -> None:
        total = self._context.layout.total
        while cluster is not None:
            cluster.bound = max(cluster.bound, bound, total(part.bound for part in cluster.parts))
            cluster = cluster.whole
        self._context.raise_bound(total(each.bound for each in self._clusters))

    def _improve(self, cluster: Cluster, sample: Sample) -> None:
        """Take a better sample, and undo the merges since, unless they have proven something."""
        if sample.cost >= cluster.sample.cost:
            return
        cluster.sample, total = sample, self._context.layout.total
        wholes = []
        while cluster.whole is not None:
            cluster = cluster.whole
            wholes.append(cluster)
        for whole in reversed(wholes):
            if whole.bound > total(part.bound for part in whole.parts):
                break
            self._clusters.remove(whole)
            self._clusters += whole.parts
            for part in whole.parts:
                part.whole = None
