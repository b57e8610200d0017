"""Keeps the route choices of tied jobs in step."""

import cython

from cpsched.base.kernels.arrays import Bool, Int, Void
from cpsched.base.kernels.records import native
from cpsched.engine.kernel.labels import Labels
from cpsched.engine.kernel.stamps import NONE, OFF
from cpsched.engine.kernel.state import State
from cpsched.engine.kernel.tables import Tables, last_step

_LEADS_THERE = cython.declare(Int, 1)
_COMES_FROM_THERE = cython.declare(Int, 2)


@native
def has_ties(tables: Tables, job: Int) -> Bool:
    """Whether a job takes part in any tie."""
    return tables.tie_from[job] < tables.tie_from[job + 1]


@native
def _may_be_met(tables: Tables, state: State, tie: Int, without: Int) -> Bool:
    """Whether one of a tie's options runs, or belongs to a job that is yet to be placed."""
    for at in range(tables.option_from[tie], tables.option_from[tie + 1]):
        job = tables.job[tables.options[at]]
        if job != without and (not state.placed[job] or state.stamp[tables.options[at]] != OFF):
            return True
    return False


@native
def keeps_ties(tables: Tables, state: State, job: Int) -> Bool:
    """Whether every tie in which a job takes part is met, or still can be."""
    for at in range(tables.tie_from[job], tables.tie_from[job + 1]):
        tie = tables.ties[at]
        if state.stamp[tables.tie_step[tie]] != OFF and not _may_be_met(tables, state, tie, NONE):
            return False
    return True


@native
def bar_by_ties(tables: Tables, state: State, labels: Labels, job: Int) -> Void:
    """Bar the steps of a job that cannot be on a path that keeps its ties."""
    for at in range(tables.tie_from[job], tables.tie_from[job + 1]):
        tie = tables.ties[at]
        step = tables.tie_step[tie]
        if tables.job[step] == job:
            if not _may_be_met(tables, state, tie, job):
                labels.barred_in[step] = labels.searches
        elif state.stamp[step] != OFF and not _may_be_met(tables, state, tie, job):
            _demand_an_option(tables, labels, job, tie)


@native
def _demand_an_option(tables: Tables, labels: Labels, job: Int, tie: Int) -> Void:
    """Bar the steps that neither lead to one of a tie's options nor follow one."""
    first, last = tables.first[job], last_step(tables, job)
    for step in range(first, last + 1):
        labels.marks[step] = 0
    for at in range(tables.option_from[tie], tables.option_from[tie + 1]):
        labels.marks[tables.options[at]] = _LEADS_THERE | _COMES_FROM_THERE
    for step in range(first, last + 1):
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            labels.marks[tables.successors[at]] |= labels.marks[step] & _COMES_FROM_THERE
    for step in range(last, first - 1, -1):
        for at in range(tables.successor_from[step], tables.successor_from[step + 1]):
            labels.marks[step] |= labels.marks[tables.successors[at]] & _LEADS_THERE
        if not labels.marks[step]:
            labels.barred_in[step] = labels.searches
