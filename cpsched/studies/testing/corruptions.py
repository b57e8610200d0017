"""Ways to spoil a valid solution, to see whether its checker notices."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Any

from attrs import evolve

from cpsched.domain.depot import Depot, DepotPlan, EventKind
from cpsched.domain.displib import DisplibProblem, DisplibSolution
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.single_track import Line, LinePlan

Spoiled = Iterator[tuple[str, Any]]
"""What was done, and the solution that it gave."""


@singledispatch
def broken(problem: object, solution: Any) -> Spoiled:
    """Solutions that are sure to break a rule."""
    raise TypeError(f"expected a problem, not {type(problem).__name__}")


@singledispatch
def hurried(problem: object, solution: Any) -> Spoiled:
    """The solution with one train a second earlier throughout. Some of these are still valid."""
    return iter(())


@broken.register
def _(problem: DisplibProblem, solution: DisplibSolution) -> Spoiled:
    events = solution.events
    for train in range(len(problem.trains)):
        others = tuple(event for event in events if event.train != train)
        yield f"train {train} is missing", DisplibSolution(others)
    for index, event in enumerate(events):
        if event.operation in (0, len(problem.trains[event.train]) - 1):
            yield f"{event} is missing", DisplibSolution(events[:index] + events[index + 1 :])
        early = event._replace(time=problem.trains[event.train][event.operation].start_lb - 1)
        yield f"{event} is early", DisplibSolution((*events[:index], early, *events[index + 1 :]))
        yield f"{event} is repeated", DisplibSolution((*events[: index + 1], *events[index:]))
    yield "the stated objective is wrong", DisplibSolution(events, -1)


@hurried.register
def _(problem: DisplibProblem, solution: DisplibSolution) -> Spoiled:
    for train in range(len(problem.trains)):
        events = [
            event._replace(time=event.time - 1)
            if event.train == train and event.operation
            else event
            for event in solution.events
        ]
        yield f"train {train}", DisplibSolution(tuple(sorted(events, key=lambda e: e.time)))


@broken.register
def _(problem: Railway, solution: Plan) -> Spoiled:
    yield from _lost_and_doubled(solution)
    for run in solution.trains:
        *others, before, last = run.blocking
        rushed = evolve(run, blocking=[*others, before, evolve(last, entry=before.entry - 1)])
        yield f"{run.name} enters {last.section} too soon", _with(solution, rushed)
        understated = evolve(run, blocking=[*others, before, evolve(last, end=last.end - 1)])
        yield f"{run.name} frees {last.section} too soon", _with(solution, understated)
        yield f"{run.name} stops short", _with(solution, evolve(run, route=run.route[:-1]))
    for works in solution.works:
        rest = [other for other in solution.works if other is not works]
        yield f"{works.name} is missing", evolve(solution, works=rest)
        instant = evolve(works, end=works.start)
        yield f"{works.name} takes no time", evolve(solution, works=[instant, *rest])


@hurried.register
def _(problem: Railway, solution: Plan) -> Spoiled:
    for run in solution.trains:
        calls = [
            evolve(
                _earlier(call, "arrival", "departure", "arrival_delay", "departure_delay"),
                secondary_delay=None,
            )
            for call in run.calls
        ]
        blocking = [_earlier(each, "entry", "start", "end") for each in run.blocking]
        yield run.name, _with(solution, evolve(run, calls=calls, blocking=blocking))


@broken.register
def _(problem: Line, solution: LinePlan) -> Spoiled:
    yield from _lost_and_doubled(solution)
    for train in problem.trains:
        run = solution.train(train.name)
        first, second, *rest = run.calls
        arrival = (first.departure or 0) + problem.legs(train)[0].run.min - 1
        fast = evolve(run, calls=[first, evolve(second, arrival=arrival), *rest])
        yield f"{train.name} runs too fast", _with(solution, fast)
        yield f"{train.name} stops short", _with(solution, evolve(run, calls=run.calls[:-1]))


@hurried.register
def _(problem: Line, solution: LinePlan) -> Spoiled:
    for run in solution.trains:
        calls = [_earlier(call, "arrival", "departure") for call in run.calls]
        yield run.name, _with(solution, evolve(run, calls=calls))


@broken.register
def _(problem: Depot, solution: DepotPlan) -> Spoiled:
    for train, events in solution.schedules.items():
        for index, event in enumerate(events):
            if event.kind in (EventKind.ARRIVAL, EventKind.DEPARTURE):
                change, instead = "is late", [evolve(event, time=event.time + 1)]
            elif event.kind in (EventKind.ENTER_RESOURCE, EventKind.EXIT_RESOURCE):
                change, instead = "is missing", []
            else:
                continue
            spoiled = (*events[:index], *instead, *events[index + 1 :])
            plan = DepotPlan({**solution.schedules, train: spoiled})
            yield f"{event.kind} of {train} at {event.resource} {change}", plan


def _lost_and_doubled(plan: Plan | LinePlan) -> Spoiled:
    for run in plan.trains:
        others = [other for other in plan.trains if other is not run]
        yield f"{run.name} is missing", _of(plan, others)
        yield f"{run.name} runs twice", _of(plan, [*plan.trains, run])


def _with(plan: Plan | LinePlan, run: Any) -> Any:
    return _of(plan, [run if old.name == run.name else old for old in plan.trains])


def _of(plan: Any, runs: list[Any]) -> Any:
    return evolve(plan, trains=runs)


def _earlier(part: Any, *keys: str) -> Any:
    return evolve(part, **{key: t - 1 for key in keys if (t := getattr(part, key)) is not None})
