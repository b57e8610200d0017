"""A solution of the core problem."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from attrs import frozen


class Start(NamedTuple):
    """A job starts a step, which ends its previous one."""

    time: int
    job: int
    step: int


@frozen
class Schedule:
    """Every start, in time order. Within a second, a resource is freed before it is taken."""

    starts: tuple[Start, ...]

    @classmethod
    def from_paths(cls, paths: Iterable[Sequence[tuple[int, int]]]) -> "Schedule":
        """Build from each job's `(step, time)` pairs. The search mends the order in a second."""
        starts = [Start(time, job, step) for job, path in enumerate(paths) for step, time in path]
        return cls(tuple(sorted(starts)))

    def paths(self, job_count: int) -> list[list[tuple[int, int]]]:
        """Each job's `(step, time)` pairs, in running order."""
        paths: list[list[tuple[int, int]]] = [[] for _ in range(job_count)]
        for time, job, step in self.starts:
            paths[job].append((step, time))
        return paths
