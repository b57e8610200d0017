"""Narrows every train's time windows, and with them the big-M values and the orders to decide."""

import math
from collections.abc import Iterator, Mapping

from cpsched.domain.railway import Railway
from cpsched.domain.railway.series import intervals
from cpsched.models.milp.formulation import Scope
from cpsched.models.milp.network import OUTSIDE, Graph
from cpsched.models.milp.railway.course import Charge, Course

_LINK_ROUNDS = 3


def horizon(railway: Railway, courses: Mapping[str, Course]) -> int:
    """A time by which some best plan is over: at worst, each move waits for all before it."""
    waits = [link.min_time for link in railway.connections]
    waits += [turn.min_time for turn in railway.turns]
    waits += [works.duration + 1 for works in railway.works]
    waits += [abs(each.seconds) for each in intervals(railway.trains)]
    waits += [_longest_run(course) for course in courses.values()]
    starts = [course.stages.booked.ready(0) or 0 for course in courses.values()]
    return max([*_fixed_times(railway), *starts]) + sum(waits)


def _fixed_times(railway: Railway) -> Iterator[int]:
    yield max(0, railway.now or 0)
    yield from (works.last_start + (works.longest or 0) for works in railway.works)
    for train in railway.trains:
        yield from train.past.entries if train.past else ()
        yield train.stands_from or 0
        for at, stop in enumerate(train.stops):
            yield (stop.departure or 0) + train.primary_delay(at)
            yield max(stop.arrival or 0, stop.earliest or 0)


def _longest_run(course: Course) -> int:
    """The longest route, if at each move the train had to follow another and be followed."""
    course.check_time()
    margins = dict.fromkeys(course.stages.moves, float(course.railway.rules.buffer + 1))
    for events in (course.stages.reserves, course.stages.releases):
        lags: dict[tuple[int, int], int] = {}
        for move, lag in (item for event in events for item in event.items()):
            lags[move] = max(lags.get(move, 0), abs(lag))
        for move, lag in lags.items():
            margins[move] += lag
    for move in margins:
        margins[move] += 0 if move[1] == OUTSIDE else course.graph.durations[move[1]][0]
    return int(max(0, -course.graph.cheapest(lambda move: -margins[move])))


def narrow(railway: Railway, courses: Mapping[str, Course], scope: Scope) -> bool:
    """Apply the links and the scope, and say whether that may have cut off the optimum."""
    _pass_on(railway, courses)
    if scope.cutoff is not None:
        _afford(railway, courses, scope.cutoff)
    cut = [scope.slack is not None and _confine(c, scope.slack) for c in courses.values()]
    _pass_on(railway, courses)
    return any(cut)


def _pass_on(railway: Railway, courses: Mapping[str, Course]) -> None:
    """A train cannot leave before those that it waits for can arrive."""
    for works in railway.works:
        latest_end = math.inf if works.longest is None else works.last_start + works.longest
        for course in (courses[name] for name in works.inbound):
            course.limit(course.arrivals[course.last], works.start, works.last_start)
            course.graph.tighten()
        for course in (courses[name] for name in works.outbound):
            course.limit(course.departures[0], works.start + works.duration, latest_end)
            course.graph.tighten()
    for _ in range(_LINK_ROUNDS):
        for turn in railway.turns:
            arriving = [courses[name] for name in turn.arriving]
            departing = [courses[name] for name in turn.departing]
            arrivals = [course.window(course.arrivals[course.last]) for course in arriving]
            leaves_by = min(course.window(course.departures[0])[1] for course in departing)
            for course in departing:
                course.limit(course.arrivals[0], min(arrivals)[0])
                course.limit(course.departures[0], max(arrivals)[0] + turn.min_time)
                course.graph.tighten()
            for course in arriving:
                course.limit(course.arrivals[course.last], latest=leaves_by - turn.min_time)
                course.limit(course.departures[course.last], latest=leaves_by)
                course.graph.tighten()
        for connection in railway.connections:
            feeder, course = courses[connection.arriving], courses[connection.departing]
            if feeder.train.value is None:
                arrives, departs = railway.network.connected_stops(connection)
                ready = feeder.window(feeder.arrivals[arrives])[0] + connection.min_time
                course.limit(course.departures[departs], ready)
                course.graph.tighten()


def _afford(railway: Railway, courses: Mapping[str, Course], cutoff: float) -> None:
    """No term of the objective can be more than the cutoff, less the least that the others are."""
    running = [course for course in courses.values() if course.graph.windows]
    floors = {course: _least_cost(course) for course in running}
    sure = {
        c: min(f, math.inf if c.train.value is None else c.train.value) for c, f in floors.items()
    }
    for course in running:
        spare = cutoff - sum(sure.values()) + sure[course] - floors[course]
        budgets = [
            cutoff if railway.rules.goal == "max_delay" else spare + _least_charge(course, charge)
            for charge in course.charges
        ]
        for charge, budget in zip(course.charges, budgets, strict=True):
            earliest = charge.target - budget // charge.early if charge.early else -math.inf
            latest = charge.target + budget // charge.late if charge.late else math.inf
            course.limit(charge.event, earliest, latest)
        if railway.rules.goal == "travel_time" and course.weight:
            longest = course.shortest_journey() + spare // course.weight
            latest = course.window(course.departures[0])[1] + longest
            course.limit(course.arrivals[course.last], latest=latest)
        course.graph.tighten()


def _least_charge(course: Course, charge: Charge) -> float:
    earliest, latest = course.window(charge.event)
    return max(0, charge.late * (earliest - charge.target), charge.early * (charge.target - latest))


def _least_cost(course: Course) -> float:
    if course.railway.rules.goal == "travel_time":
        return course.weight * course.shortest_journey()
    return sum(_least_charge(course, charge) for charge in course.charges)


def _confine(course: Course, slack: int) -> bool:
    """Keep a train within `slack` of its timetable, or of its departure window."""
    course.check_time()
    start, freedom = _usual_start(course)
    usual = Graph(
        [(least, math.inf) for least, _ in course.graph.durations],
        {move: (earliest, math.inf) for move, (earliest, _) in course.graph.windows.items()},
    )
    for at, stop in enumerate(course.train.stops[:-1]):
        for move in course.live(course.departures[at]):
            usual.limit(move, (stop.departure or 0) if at else start)
    usual.tighten()
    before = dict(course.graph.windows)
    for move, (time, _) in usual.windows.items():
        appears = move in course.arrivals[0] and move not in course.departures[0]
        if move[1] != OUTSIDE and not appears:
            earliest, latest = before[move]
            course.graph.limit(
                move, min(time, latest) - slack, max(time + freedom, earliest) + slack
            )
    course.graph.tighten()
    return course.graph.windows != before


def _usual_start(course: Course) -> tuple[float, float]:
    """When a train would like to leave, and how much later would suit it as well."""
    railway, train = course.railway, course.train
    for works in railway.works:
        if train.name in works.trains:
            before = course.shortest_journey() if train.name in works.inbound else -works.duration
            return works.start - before, works.last_start - works.start
    start, origin = course.stages.booked.ready(0) or 0, train.stops[0]
    has_window = origin.departure is None and origin.latest is not None
    return start, max(0, (origin.latest or 0) - start) if has_window else 0
