"""Explains a problem whose steps are the user's own events: DISPLIB, or a single-track line."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

from attrs import evolve

from cpsched import core
from cpsched.base.run import Run
from cpsched.base.times import duration
from cpsched.solving.explain.earliest import earliest_starts
from cpsched.solving.explain.jobs import needed_jobs, only_jobs
from cpsched.solving.explain.places import describe_places, needed_resources, only_resources
from cpsched.solving.explain.trials import Trials
from cpsched.solving.explain.wording import MAX_NAMES, explanation, listed, moment, too_many

Sort = Literal["latest", "max_duration", "earliest"]


class _Bound(NamedTuple):
    """A limit on a job's steps of one name, which are the same event on different tracks."""

    job: int
    event: str
    sort: Sort


def explain_line(problem: core.Problem, run: Run) -> tuple[str, ...]:
    """Name a few trains, bounds and places of an infeasible problem that cannot hold together."""
    trials = Trials(run)
    few = only_jobs(problem, needed_jobs(problem, trials))
    names = [job.name for job in few.jobs]
    if len(names) > MAX_NAMES:
        return too_many(names, not trials.undecided)
    # Lower bounds go last, or else the place of the conflict would have no real time.
    lower = _bounds(few, "earliest")
    upper = [*_bounds(few, "latest"), *_bounds(few, "max_duration")]
    upper = trials.needed(upper, lambda kept: _bounded(few, {*lower, *kept}))
    timed = _bounded(few, {*lower, *upper})
    resources = needed_resources(timed, trials)
    narrow = only_resources(few, resources)
    lower = trials.needed(lower, lambda kept: _bounded(narrow, {*upper, *kept}))
    bounds = _describe(few, {*lower, *upper})
    return explanation(names, [*bounds, *describe_places(timed, resources)], not trials.undecided)


def _bounds(problem: core.Problem, sort: Sort) -> list[_Bound]:
    found = (
        _Bound(number, step.name, sort)
        for number, job in enumerate(problem.jobs)
        for step in job.steps
        if getattr(step, sort) != getattr(core.Step(), sort)
    )
    return list(dict.fromkeys(found))


def _bounded(problem: core.Problem, kept: Collection[_Bound]) -> core.Problem:
    """The problem without any other bounds."""

    def eased(job: int, step: core.Step) -> core.Step:
        def limit(sort: Sort) -> int:
            return int(getattr(step if (job, step.name, sort) in kept else core.Step(), sort))

        return step._replace(
            earliest=limit("earliest"), latest=limit("latest"), max_duration=limit("max_duration")
        )

    jobs = (
        evolve(job, steps=tuple(eased(number, step) for step in job.steps))
        for number, job in enumerate(problem.jobs)
    )
    return evolve(problem, jobs=tuple(jobs))


def _describe(problem: core.Problem, kept: Collection[_Bound]) -> Iterator[str]:
    """For each job, a line for the events that share a window, and one for each longest time."""
    eased = _bounded(problem, kept)
    for job, starts in zip(eased.jobs, earliest_starts(eased), strict=True):
        windows: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, step in enumerate(job.steps):
            if step.earliest or step.latest < core.FOREVER:
                windows[step.earliest, step.latest].append(index)
        for (earliest, latest), members in windows.items():
            events = listed((job.steps[index].name for index in members), 4, "or")
            line = f"{job.name}: {events} is {_window(problem, earliest, latest)}"
            if (soonest := min(starts[index] for index in members)) > max(earliest, latest):
                line += f", but cannot be before {moment(problem, soonest)}"
            yield line
        yield from dict.fromkeys(
            f"{job.name}: {job.steps[step.successors[0]].name} is at most "
            f"{duration(step.max_duration)} after {step.name}"
            for step in job.steps
            if step.successors and step.max_duration < core.FOREVER
        )


def _window(problem: core.Problem, earliest: int, latest: int) -> str:
    low, high = moment(problem, earliest), moment(problem, latest)
    if earliest == latest:
        return f"fixed at {low}"
    limits = [f"no earlier than {low}"] if earliest else []
    return " and ".join(limits + [f"no later than {high}"] * (latest < core.FOREVER))
