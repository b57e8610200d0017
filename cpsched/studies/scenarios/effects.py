"""What the delays of a scenario do to the steps of a core problem."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from cpsched import core
from cpsched.core.layout import Layout
from cpsched.studies.scenarios.draws import Draws
from cpsched.studies.scenarios.sites import Site

Seconds = NDArray[np.int64]

_ROWS = ("running", "dwell", "entry", "late start")


class _Hits(NamedTuple):
    """Parallel arrays: a site's delay, times `scale`, is lost at the step in `column`."""

    site: NDArray[np.intp]
    column: NDArray[np.intp]
    scale: NDArray[np.float64]

    def seconds(self, draws: Draws) -> Seconds:
        return np.floor(draws[:, self.site] * self.scale + 0.5).astype(np.int64)


class StepEffects(NamedTuple):
    """Turns draws into seconds for a row of steps, whose `entries` have `asked` for a time."""

    width: int
    longer: list[_Hits]
    later: _Hits
    asked: Seconds

    @property
    def entries(self) -> NDArray[np.intp]:
        """The places in the row at which trains enter."""
        return self.later.column

    def extra(self, draws: Draws) -> Seconds:
        """How much longer each step takes in each scenario."""
        extra = np.zeros((len(draws), self.width), np.int64)
        for hits in self.longer:
            extra[:, hits.column] += hits.seconds(draws)
        return extra

    def lateness(self, draws: Draws) -> Seconds:
        """How late each of `entries` is in each scenario."""
        return self.later.seconds(draws)


class Effects:
    """Knows the sites that act on each step: one of each cause at most, or a late start."""

    def __init__(self, layout: Layout, sites: Sequence[Site]) -> None:
        self._site = np.full((len(_ROWS), layout.size), -1, np.intp)
        self._scale = np.ones((len(_ROWS), layout.size))
        self._asked = np.zeros(layout.size, np.int64)
        for number, site in enumerate(sites):
            for step, seconds in site.steps:
                row, column = _ROWS.index(site.cause), layout.first[site.job] + step
                if site.cause == "entry" and seconds is not None:
                    row, self._asked[column] = -1, seconds
                elif seconds is not None:
                    self._scale[row, column] = seconds / 100
                self._site[row, column] = number

    def on(self, steps: Sequence[int]) -> StepEffects:
        """The effects on these steps."""
        row = np.array(steps, np.intp)
        hits = []
        for sites, scales in zip(self._site[:, row], self._scale[:, row], strict=True):
            columns = np.flatnonzero(sites >= 0)
            hits.append(_Hits(sites[columns], columns, scales[columns]))
        return StepEffects(len(row), hits[:-1], hits[-1], self._asked[row[hits[-1].column]])


class Perturber:
    """Builds the core problem of any scenario."""

    def __init__(self, layout: Layout, effects: Effects) -> None:
        self._layout = layout
        self._effects = effects.on(range(layout.size))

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
