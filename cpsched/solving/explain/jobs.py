"""Finds the few jobs of a core problem that cannot run together."""

from collections.abc import Collection

from attrs import evolve

from cpsched import core
from cpsched.solving.explain.trials import Trials


def needed_jobs(problem: core.Problem, trials: Trials) -> list[int]:
    """Jobs are tried by deadline, so that neighbours in time stay together.

    One with no deadline and no bond can usually run after all the others, so those go at once.
    """

    def build(jobs: list[int]) -> core.Problem:
        return only_jobs(problem, jobs)

    deadlines = {number: _deadline(job) for number, job in enumerate(problem.jobs)}
    bound = {event.job for link in problem.links for event in (link.first, link.second)}
    bound |= {job for tie in problem.ties for job, _ in ((tie.job, tie.step), *tie.options)}
    jobs = sorted(deadlines, key=deadlines.__getitem__)
    urgent = [job for job in jobs if deadlines[job] < core.FOREVER]
    pressed = [job for job in jobs if job in bound or deadlines[job] < core.FOREVER]
    for fewer in dict.fromkeys((tuple(urgent), tuple(pressed))):
        if len(fewer) < len(jobs) and trials.fails(list(fewer), build):
            return sorted(trials.needed(fewer, build))
    return sorted(trials.needed(jobs, build))


def only_jobs(problem: core.Problem, jobs: Collection[int]) -> core.Problem:
    """These jobs in their order, without costs.

    A tie goes as soon as one of its options does, because the job left out might have met it.
    """
    numbers = {job: number for number, job in enumerate(sorted(jobs))}

    def moved(event: core.Event) -> core.Event:
        return event._replace(job=numbers[event.job])

    links = tuple(
        evolve(link, first=moved(link.first), second=moved(link.second))
        for link in problem.links
        if link.first.job in numbers and link.second.job in numbers
    )
    ties = tuple(
        evolve(tie, job=numbers[tie.job], options=tuple((numbers[j], s) for j, s in tie.options))
        for tie in problem.ties
        if tie.job in numbers and all(job in numbers for job, _ in tie.options)
    )
    remaining = tuple(problem.jobs[job] for job in numbers)
    return evolve(problem, jobs=remaining, links=links, ties=ties, costs=(), travel_times=())


def _deadline(job: core.Job) -> int:
    """The first latest start that the job cannot meet by waiting off the track."""
    may_wait_outside = not job.steps[0].claims and job.steps[0].max_duration >= core.FOREVER
    return min((step.latest for step in job.steps[may_wait_outside:]), default=core.FOREVER)
