"""Measures how often a strategy's problems make trains compete."""

from functools import singledispatch
from itertools import combinations
from statistics import fmean
from typing import Any

from attrs import evolve
from hypothesis.strategies import SearchStrategy

from cpsched.domain.depot import Depot, ResourceKind
from cpsched.domain.displib import DisplibProblem
from cpsched.domain.railway import Railway
from cpsched.domain.single_track import Line
from cpsched.solving import api
from cpsched.studies.testing.runner import sample


def conflict_rate(problems: SearchStrategy[Any], *, examples: int = 100, seed: int = 0) -> float:
    """The share of problems in which trains get in each other's way."""
    return fmean(map(_has_conflict, sample(problems, examples=examples, seed=seed)))


@singledispatch
def _has_conflict(problem: object) -> bool:
    raise TypeError(f"expected a problem, not {type(problem).__name__}")


@_has_conflict.register
def _(problem: Railway) -> bool:
    """The timetable as given has overlapping blocking times, or runs into works."""
    return any(v.rule in ("conflict", "swap", "closure") for v in api.check(problem).violations)


@_has_conflict.register
def _(problem: Line) -> bool:
    return _costs_more(
        problem, [evolve(problem, trains=[train], pairs=()) for train in problem.trains]
    )


@_has_conflict.register
def _(problem: DisplibProblem) -> bool:
    alone = [
        DisplibProblem(
            (train,), tuple(c._replace(train=0) for c in problem.objective if c.train == index)
        )
        for index, train in enumerate(problem.trains)
    ]
    return _costs_more(problem, alone)


@_has_conflict.register
def _(problem: Depot) -> bool:
    """Ideal stays at the platforms overlap for more trains than there are platforms."""
    joint = [*problem.joint_arrivals.values(), *problem.joint_departures.values()]
    coupled = {name for members in joint for name in members[1:]}
    stays = {name: (a.time, a.time + a.ideal_dwell) for name, a in problem.arrivals.items()}
    stays |= {name: (d.time - d.ideal_dwell, d.time) for name, d in problem.departures.items()}
    platforms = sum(at.kind is ResourceKind.PLATFORM for at in problem.resources.values())
    apart = [stay for name, stay in stays.items() if name not in coupled]
    return any(
        max(start for start, _ in group) < min(end for _, end in group)
        for group in combinations(apart, platforms + 1)
    )


def _costs_more(problem: Any, alone: list[Any]) -> bool:
    """Whether each train can run alone, and together they cost more or cannot run."""
    together, *each = (api.solve(one, workers=1).objective for one in [problem, *alone])
    costs = [cost for cost in each if cost is not None]
    return len(costs) == len(each) and together != sum(costs)
