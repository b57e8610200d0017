"""What the delays of a scenario do to the steps of a core problem."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from cpsched import core
from cpsched.core.layout import Layout
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.sites import Site

Seconds = NDArray[np.int64]


class _Hits(NamedTuple):
    """Parallel arrays: a site's delay, times `scale`, is lost at the step in `column`."""

    site: NDArray[np.intp]
    column: NDArray[np.intp]
    scale: NDArray[np.float64]

    @classmethod
    def of(cls, hits: list[tuple[int, int, float]]) -> "_Hits":
        table = np.array(hits, float).reshape(-1, 3)
        return cls(table[:, 0].astype(np.intp), table[:, 1].astype(np.intp), table[:, 2])

    def seconds(self, draws: Draws) -> Seconds:
        return np.floor(draws[:, self.site] * self.scale + 0.5).astype(np.int64)


class Effects:
    """Turns draws into whole seconds for some steps, which `columns` numbers from 0."""

    def __init__(self, layout: Layout, sites: Sequence[Site], columns: Mapping[int, int]) -> None:
        self._width = len(columns)
        longer: dict[str, list[tuple[int, int, float]]] = {"running": [], "dwell": [], "entry": []}
        later, asked = [], []
        for number, site in enumerate(sites):
            for step, seconds in site.steps:
                column = columns.get(layout.first[site.job] + step)
                if column is None:
                    continue
                if site.cause == "entry" and seconds is not None:
                    later.append((number, column, 1.0))
                    asked.append(seconds)
                else:
                    scale = 1.0 if seconds is None else seconds / 100
                    longer[site.cause].append((number, column, scale))
        self._longer = [_Hits.of(hits) for hits in longer.values()]
        self._later = _Hits.of(later)
        self.entries = self._later.column
        """The steps at which trains enter."""
        self.asked = np.array(asked, np.int64)
        """When each of those trains asks to enter."""

    def extra(self, draws: Draws) -> Seconds:
        """How much longer each step takes in each scenario."""
        extra = np.zeros((len(draws), self._width), np.int64)
        for hits in self._longer:
            extra[:, hits.column] += hits.seconds(draws)
        return extra

    def lateness(self, draws: Draws) -> Seconds:
        """How late each of `entries` is in each scenario."""
        return self._later.seconds(draws)


class Perturber:
    """Builds the core problem of any scenario."""

    def __init__(self, layout: Layout, sites: Sequence[Site]) -> None:
        self._layout = layout
        self._effects = Effects(layout, sites, {step: step for step in range(layout.size)})

    @property
    def asked(self) -> dict[tuple[int, int], int]:
        """The time that a train asks for, by the `(job, step)` of each of its entries."""
        job_of, first = self._layout.job_of, self._layout.first
        times = zip(self._effects.entries.tolist(), self._effects.asked.tolist(), strict=True)
        return {(job_of[step], step - first[job_of[step]]): time for step, time in times}

    def problem(self, delays: Draws) -> core.Problem:
        """The problem with one row of delays."""
        draws = delays.reshape(1, -1)
        extra = self._effects.extra(draws)[0].tolist()
        late = np.zeros(self._layout.size, np.int64)
        late[self._effects.entries] = self._effects.lateness(draws)[0]
        changes = zip(extra, late.tolist(), strict=True)
        jobs = tuple(
            core.Job(job.name, tuple(_delayed(step, *next(changes)) for step in job.steps))
            for job in self._layout.problem.jobs
        )
        return evolve(self._layout.problem, jobs=jobs)


def _delayed(step: core.Step, extra: int, late: int) -> core.Step:
    """Both duration bounds grow, and all that the step holds is freed that much later.

    A late entry moves the step's whole window.
    """
    if not extra and not late:
        return step
    claims = step.claims
    if extra and not all(claim.until_end for claim in claims):
        claims = tuple(c if c.until_end else c._replace(tail=_plus(c.tail, extra)) for c in claims)
    return step._replace(
        min_duration=step.min_duration + extra,
        max_duration=_plus(step.max_duration, extra),
        earliest=step.earliest + late,
        latest=_plus(step.latest, late),
        claims=claims,
    )


def _plus(limit: int, seconds: int) -> int:
    return min(limit + seconds, core.FOREVER)
