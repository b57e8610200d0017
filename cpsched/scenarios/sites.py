"""The places in a core problem where a train can lose time."""

from typing import Any, Literal, NamedTuple

from cpsched import core
from cpsched.kinds.base import Compiled
from cpsched.single_track.compiler import CompiledLine

Cause = Literal["running", "dwell", "entry"]


class Site(NamedTuple):
    """One delay that a scenario sets: on a leg, at a stop, or as a train enters.

    `steps` are the job's steps that it hits, on any route, each with a number of seconds. For a
    leg, that is the step's running time. For an entry, it is the time that the train asks for,
    or `None` if the train already stands on the track and is held there.
    """

    cause: Cause
    job: int
    train: str
    station: str | None
    steps: tuple[tuple[int, int | None], ...]


def find_sites(compiled: Compiled[Any]) -> list[Site]:
    """Every site of a line problem."""
    if isinstance(compiled, CompiledLine):
        return _single_track_sites(compiled)
    return [
        site for job in range(len(compiled.problem.jobs)) for site in _bare(compiled.problem, job)
    ]


def _single_track_sites(compiled: CompiledLine) -> list[Site]:
    """A leg is one segment. A stop is a station where the train must wait."""
    line, sites = compiled.line, []
    for job, (train, layout) in enumerate(zip(line.trains, compiled.leg_steps, strict=True)):
        legs = line.legs(train)
        sites.append(Site("entry", job, train.name, train.origin, ((0, legs[0].departure.min),)))
        for leg, steps in zip(legs, layout, strict=True):
            start, end = line.stations[leg.start].name, line.stations[leg.end].name
            sites.append(Site("running", job, train.name, start, ((steps.run, leg.run.min),)))
            if leg.wait and leg.wait.min:
                sites.append(
                    Site("dwell", job, train.name, end, tuple((step, None) for step in steps.stays))
                )
    return sites


def _bare(problem: core.Problem, job: int) -> list[Site]:
    """With no stations, as in DISPLIB, the whole journey is one leg.

    A train enters with the first step on each route that claims a resource.
    """
    name, steps = problem.jobs[job].name, problem.jobs[job].steps
    entries: list[tuple[int, int | None]] = []
    ready = {0: steps[0].earliest}
    for index, step in enumerate(steps):
        if index not in ready:
            continue
        if step.claims:
            entries.append((index, None if step.earliest == step.latest else ready[index]))
            continue
        for after in step.successors:
            time = max(ready[index] + step.min_duration, steps[after].earliest)
            ready[after] = min(time, ready.get(after, time))
    running = tuple((i, s.min_duration) for i, s in enumerate(steps) if s.claims and s.min_duration)
    return [
        Site("entry", job, name, None, tuple(entries)),
        Site("running", job, name, None, running),
    ]
