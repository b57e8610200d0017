"""Changes to a problem whose effect on the optimum is known."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Any

from attrs import evolve, fields, has

from cpsched.domain.depot import Depot
from cpsched.domain.displib import DisplibProblem, Operation
from cpsched.domain.railway import Railway
from cpsched.domain.single_track import Line, Segment

_MOMENTS = {
    "Stop": ("arrival", "departure", "earliest", "latest"),
    "Train": ("stands_from", "earliest_departure", "latest_departure"),
    "Window": ("earliest_arrival", "latest_arrival", "earliest_departure", "latest_departure"),
    "Past": ("entries",),
    "Works": ("start", "latest_start"),
}


@singledispatch
def shifted(problem: object, seconds: int) -> tuple[Any, int] | None:
    """The problem some seconds later, and what that adds to its optimum.

    A depot has none: its horizon starts at midnight, with the initial trains in place.
    """
    return None


@shifted.register
def _(problem: DisplibProblem, seconds: int) -> tuple[Any, int]:
    trains = tuple(
        tuple(
            each._replace(start_lb=each.start_lb + seconds, start_ub=_later(each.start_ub, seconds))
            for each in train
        )
        for train in problem.trains
    )
    costs = tuple(cost._replace(threshold=cost.threshold + seconds) for cost in problem.objective)
    return DisplibProblem(trains, costs), 0


@shifted.register
def _(problem: Railway, seconds: int) -> tuple[Any, int]:
    # No train departs before time 0, so `now` takes over that rule.
    trains, works = _moved(problem.trains, seconds), _moved(problem.works, seconds)
    return evolve(problem, trains=trains, works=works, now=(problem.now or 0) + seconds), 0


@shifted.register
def _(problem: Line, seconds: int) -> tuple[Any, int]:
    return evolve(problem, trains=_moved(problem.trains, seconds)), seconds * len(problem.trains)


def _later(moment: Any, seconds: int) -> Any:
    if isinstance(moment, tuple):
        return tuple(each + seconds for each in moment)
    return None if moment is None else moment + seconds


def _moved(value: Any, seconds: int) -> Any:
    if isinstance(value, tuple):
        return tuple(_moved(each, seconds) for each in value)
    if not has(type(value)):
        return value
    moments = _MOMENTS.get(type(value).__name__, ())
    changes = {
        field.name: (_later if field.name in moments else _moved)(
            getattr(value, field.name), seconds
        )
        for field in fields(type(value))
    }
    return evolve(value, **changes)


@singledispatch
def renamed(problem: object) -> Any:
    """The problem with its trains in reverse order, under other names."""
    raise TypeError(f"expected a problem, not {type(problem).__name__}")


@renamed.register
def _(problem: DisplibProblem) -> Any:
    last = len(problem.trains) - 1
    costs = tuple(cost._replace(train=last - cost.train) for cost in problem.objective)
    return DisplibProblem(problem.trains[::-1], costs[::-1])


@renamed.register
def _(problem: Railway) -> Any:
    names = _new_names([train.name for train in problem.trains])

    def each(parts: tuple[Any, ...], *keys: str) -> list[Any]:
        def new(old: str | tuple[str, ...]) -> object:
            return names[old] if isinstance(old, str) else [names[name] for name in old]

        return [evolve(part, **{key: new(getattr(part, key)) for key in keys}) for part in parts]

    return evolve(
        problem,
        trains=each(problem.trains[::-1], "name"),
        connections=each(problem.connections, "arriving", "departing"),
        turns=each(problem.turns, "arriving", "departing"),
        orders=each(problem.orders, "first", "second"),
        works=each(problem.works[::-1], "inbound", "outbound"),
    )


@renamed.register
def _(problem: Line) -> Any:
    names = _new_names([train.name for train in problem.trains])
    return evolve(
        problem,
        trains=[evolve(train, name=names[train.name]) for train in problem.trains[::-1]],
        pairs=[
            evolve(pair, trains=[names[name] for name in pair.trains]) for pair in problem.pairs
        ],
    )


@renamed.register
def _(problem: Depot) -> Any:
    names = _new_names([arrival.train for arrival in problem.arrivals.values()])
    arrivals = {
        key: evolve(a, train=names[a.train]) for key, a in reversed(list(problem.arrivals.items()))
    }
    return evolve(
        problem, arrivals=arrivals, departures=dict(reversed(list(problem.departures.items())))
    )


def _new_names(names: list[str]) -> dict[str, str]:
    """Names that sort the other way round, with characters that formats must take care of."""
    return {name: f"Zü <{99_999 - index}>" for index, name in enumerate(sorted(names))}


@singledispatch
def freedoms(problem: object) -> Iterator[tuple[str, Any, Any]]:
    """Each freedom's name, with the problem without it and with it."""
    raise TypeError(f"expected a problem, not {type(problem).__name__}")


@freedoms.register
def _(problem: DisplibProblem) -> Iterator[tuple[str, Any, Any]]:
    def released(operation: Operation) -> Operation:
        uses = tuple(use._replace(release_time=0) for use in operation.resources)
        return operation._replace(resources=uses)

    trains = tuple(tuple(map(released, train)) for train in problem.trains)
    yield "releasing at once", problem, evolve(problem, trains=trains)


@freedoms.register
def _(problem: Railway) -> Iterator[tuple[str, Any, Any]]:
    def ruled(**settings: Any) -> Railway:
        rules = evolve(problem.rules, **settings)
        return problem if rules == problem.rules else evolve(problem, rules=rules)

    yield "more routes", ruled(routes="timetable"), ruled(routes="all")
    yield "variable dwell", ruled(dwell="fixed"), ruled(dwell="variable")
    # Shorter blocking times can lift a speed limit, and a train may not choose to run slowly.
    if not any(works.speed_limits for works in problem.works):
        yield "sectional release", ruled(release="route"), ruled(release="sectional")
    wider = [
        evolve(works, start=max(0, works.start - 15), latest_start=works.last_start + 40)
        if works.start >= (problem.now or 0)
        else works  # These have begun.
        for works in problem.works
    ]
    yield "a wider works window", problem, evolve(problem, works=wider)


@freedoms.register
def _(problem: Line) -> Iterator[tuple[str, Any, Any]]:
    stations = [evolve(station, tracks=None) for station in problem.stations]
    yield "unlimited station tracks", problem, evolve(problem, stations=stations)
    first = (problem.stations[0].name, problem.stations[1].name)
    own = next((at for at in problem.segments if set(at.between) == set(first)), Segment(first))
    segments = [evolve(own, double_track=True), *(at for at in problem.segments if at is not own)]
    yield "double track", problem, evolve(problem, segments=segments)


@freedoms.register
def _(problem: Depot) -> Iterator[tuple[str, Any, Any]]:
    yield "a site to itself", problem, evolve(problem, closures=(), imposed_moves=())
