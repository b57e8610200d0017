"""A group of jobs, with what is known about their cost if no other job ran."""

from collections.abc import Iterator

from attrs import define, field

from cpsched.engine.bound.alone import Bound, Sample


@define(eq=False)
class Cluster:
    """The `jobs` cost at least `bound`, and the `sample` is the best that they are seen to do.

    A cluster remembers the `parts` that it was merged from, and each of them knows its `whole`.
    """

    jobs: frozenset[int]
    steps: int
    bound: int
    sample: Sample
    parts: tuple["Cluster", ...] = ()
    whole: "Cluster | None" = field(default=None, repr=False)
    failures: int = 0
    provers: int = 0
    """How many threads are at work on it."""
    stride: float = 1
    """The part of the way from the bound to the sample's cost that the next proof aims for."""

    def family(self) -> Iterator["Cluster"]:
        """The cluster, its parts, and theirs."""
        waiting = [self]
        while waiting:
            cluster = waiting.pop()
            waiting += cluster.parts
            yield cluster

    def bounds(self) -> list[Bound]:
        """All that is known about sums of these jobs' costs."""
        return [
            (each.jobs, each.bound)
            for each in self.family()
            if each.bound > sum(part.bound for part in each.parts)
        ]

    def budgets(self, total: int) -> dict[int, int]:
        """What each job can cost, if the costs of all add up to at most `total`."""
        most = {self: total}
        for cluster in self.family():
            spare = most[cluster] - sum(part.bound for part in cluster.parts)
            most.update((part, part.bound + spare) for part in cluster.parts)
        return {job: most[each] for each in most if not each.parts for job in each.jobs}
