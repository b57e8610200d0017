"""Keeps the route choices of tied jobs in step."""

from cpsched.engine.improve.annealing.compiling import compiled
from cpsched.engine.improve.annealing.fitting.tables import OFF, Tables


@compiled
def _runs(t: Tables, step: int) -> bool:
    return bool(t.steps[step].time != OFF and t.jobs[t.steps[step].job].placed)


@compiled
def _may_be_met(t: Tables, number: int, without: int) -> bool:
    """Whether one of a tie's options runs, or belongs to a job that is yet to be placed."""
    for place in range(t.needs[number].option, t.needs[number].option_end):
        job = t.steps[t.lists[place]].job
        if job != without and (not t.jobs[job].placed or _runs(t, t.lists[place])):
            return True
    return False


@compiled
def bar_steps(t: Tables, job: int) -> None:
    """Mark the steps of a job that cannot be on a path that keeps its ties."""
    own = t.jobs[job]
    for index in range(own.first, own.last + 1 if own.need < own.need_end else 0):
        t.steps[index].barred = 0
    for number in range(own.need, own.need_end):
        need = t.needs[number]
        if t.steps[need.step].job == job:
            t.steps[need.step].barred |= not _may_be_met(t, number, job)
        elif _runs(t, need.step) and not _may_be_met(t, number, job):
            _bar_detours(t, job, number)


@compiled
def _bar_detours(t: Tables, job: int, number: int) -> None:
    """Bar the steps that neither lead to one of a tie's options nor follow one."""
    own, steps = t.jobs[job], t.steps
    leads, follows = 1, 2
    for index in range(own.first, own.last + 1):
        steps[index].mark = 0
    for place in range(t.needs[number].option, t.needs[number].option_end):
        steps[t.lists[place]].mark = leads | follows
    for index in range(own.first, own.last + 1):
        for place in range(steps[index].predecessor, steps[index].predecessor_end):
            steps[index].mark |= steps[t.lists[place]].mark & follows
    for index in range(own.last, own.first - 1, -1):
        for place in range(steps[index].predecessor, steps[index].predecessor_end):
            steps[t.lists[place]].mark |= steps[index].mark & leads
        steps[index].barred |= steps[index].mark == 0


@compiled
def keeps_ties(t: Tables, job: int) -> bool:
    """Whether every tie that involves a job holds, once all jobs are placed."""
    for number in range(t.jobs[job].need, t.jobs[job].need_end):
        if _runs(t, t.needs[number].step) and not _may_be_met(t, number, -1):
            return False
    return True
