"""Finds what held each train in a valid schedule of the core problem."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cpsched import core


class Holdup(NamedTuple):
    """A job could have gone on at `time`, but waited `seconds` for the job `by`.

    `cause` is the resource that the other job used, or the name of the link between them.
    """

    job: int
    by: int
    cause: str
    time: int
    seconds: int
    is_link: bool = False


class _Bar(NamedTuple):
    """Another job keeps a step from starting more than `slack` seconds earlier."""

    slack: int
    by: int
    cause: str
    is_link: bool = False


class _RunStep(NamedTuple):
    """A step that runs."""

    number: int
    step: core.Step
    start: int
    end: int


def find_holds(problem: core.Problem, schedule: core.Schedule) -> list[Holdup]:
    """Each wait that another job forced, by job and then by time.

    A train that may not wait on its way waits at its last stop, for whatever is in its way up to
    the next one. So a wait is set against every step that would have to move with it.
    """
    runs = [
        [
            _RunStep(number, job.steps[number], start, end)
            for (number, start), (_, end) in pairwise([*path, (0, core.FOREVER)])
        ]
        for job, path in zip(problem.jobs, schedule.paths(len(problem.jobs)), strict=True)
    ]
    wanted = {(cost.job, cost.step): cost.time for cost in problem.costs if cost.early}
    bars = _Bars(problem, runs)
    holds = []
    for job, run in enumerate(runs):
        free = 0
        for position, (number, step, start, _) in enumerate(run):
            ready = max(free, step.earliest, wanted.get((job, number), 0))
            free = start + step.min_duration
            if start > ready:
                found = (bar for moved in _rigid(run, position) for bar in bars.of(job, moved))
                bar = min(found, key=lambda bar: bar.slack, default=None)
                if bar and (seconds := start - ready - bar.slack) > 0:
                    holds.append(Holdup(job, bar.by, bar.cause, ready, seconds, bar.is_link))
    return holds


def _rigid(run: list[_RunStep], position: int) -> Iterator[int]:
    """A position in a run, and those after it that start as late after it as they may."""
    for moved in range(position, len(run)):
        yield moved
        if run[moved].end - run[moved].start < run[moved].step.max_duration:
            return


class _Bars:
    """What other jobs demand of the start at each position of each run."""

    def __init__(self, problem: core.Problem, runs: list[list[_RunStep]]) -> None:
        self.resources = problem.resources
        self.runs = runs
        self.uses: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        """The `(end, job, share)` of each use of a resource, in order."""
        self.known: dict[tuple[int, int], list[_Bar]] = defaultdict(list)
        following: dict[tuple[int, int], list[tuple[int, int, int, int]]] = defaultdict(list)
        for job, run in enumerate(runs):
            for position, (_, step, start, end) in enumerate(run):
                for resource, _, tail, until_end, share in step.claims:
                    self.uses[resource].append(((end if until_end else start) + tail, job, share))
                    if share and self.resources[resource].headways:
                        following[resource, share].append((start, end, job, position))
        for uses in self.uses.values():
            uses.sort()
        for (resource, _), users in following.items():
            self._add_headways(self.resources[resource], sorted(users))
        self._add_links(problem.links)

    def of(self, job: int, position: int) -> Iterator[_Bar]:
        yield from self.known.get((job, position), ())
        stage = self.runs[job][position]
        for claim in stage.step.claims:
            begin, uses = stage.start - claim.lead, self.uses[claim.resource]
            for index in reversed(range(bisect_right(uses, begin, key=lambda use: use[0]))):
                end, other, share = uses[index]
                if other != job and not 0 < share == claim.share:
                    yield _Bar(begin - end, other, self.resources[claim.resource].name)
                    break

    def _add_headways(self, track: core.Resource, users: list[tuple[int, int, int, int]]) -> None:
        entering, leaving = track.headways or (0, 0)
        for (start, end, ahead, _), (its_start, its_end, job, position) in pairwise(users):
            if ahead != job:
                self.known[job, position].append(
                    _Bar(its_start - start - entering, ahead, track.name)
                )
                self.known[job, position + 1].append(
                    _Bar(its_end - end - leaving, ahead, track.name)
                )

    def _add_links(self, links: tuple[core.Link, ...]) -> None:
        events = {
            core.Event(job, stage.number, at_end): (position + at_end, time)
            for job in {event.job for link in links for event in (link.first, link.second)}
            for position, stage in enumerate(self.runs[job])
            for at_end, time in ((False, stage.start), (True, stage.end))
        }
        for link in links:
            if link.first in events and link.second in events:
                (first, since), (second, until) = events[link.first], events[link.second]
                lag, name = until - since, link.name or "a link"
                one, other = link.first.job, link.second.job
                self.known[other, second].append(_Bar(lag - link.min_lag, one, name, True))
                self.known[one, first].append(_Bar(link.max_lag - lag, other, name, True))
