"""Turns a plan into journeys, and the timetable as given into a plan."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.results import Violation
from cpsched.base.times import clock
from cpsched.checkers.railway.journey import Journey
from cpsched.checkers.railway.objective import ready, secondary_delays, unhindered_entries
from cpsched.checkers.railway.works import slowed
from cpsched.domain.railway import Blocking, Call, Plan, Possession, Railway, Train, TrainRun
from cpsched.domain.railway.routing.routes import Route


def check_trains(railway: Railway, plan: Plan) -> Iterator[Violation]:
    """Each train runs once or is dropped. Only optional trains are, and never part of a turn."""
    trains, dropped = railway.network.trains, set(plan.dropped)
    counts = Counter([*(run.name for run in plan.trains), *plan.dropped])
    faults = [("train", name, "is not in the plan") for name in trains if name not in counts]
    for name, count in counts.items():
        if name not in trains:
            faults.append(("train", name, "is in the plan, but not in the problem"))
        elif count > 1:
            faults.append(("train", name, f"is in the plan {count} times"))
        elif name in dropped and trains[name].value is None:
            faults.append(("optional", name, "is dropped, but is not optional"))
        elif name in dropped and trains[name].past is not None:
            faults.append(("optional", name, "is dropped, but is already under way"))
    for rule, name, cause in faults:
        yield Violation(rule, f"{name} {cause}", trains=(name,))
    for turn in railway.turns:
        names = turn.arriving + turn.departing
        if not dropped.isdisjoint(names) and not dropped.issuperset(names):
            message = f"{', '.join(names)} share a {turn.kind}, so all run or all are dropped"
            yield Violation("optional", message, trains=names)


def read_journeys(railway: Railway, plan: Plan) -> tuple[dict[str, Journey], list[Violation]]:
    """The journeys of the runs that follow a real route, and the faults of the others."""
    journeys, faults = {}, []
    for run in {run.name: run for run in plan.trains}.values():
        if (train := railway.network.trains.get(run.name)) is not None:
            try:
                route = _route(railway, train, run)
            except InputError as error:
                message = f"{run.name} has no valid route: {error.cause}"
                faults.append(Violation("route", message, trains=(run.name,)))
            else:
                entries = [blocking.entry for blocking in run.blocking]
                speeds = enumerate(blocking.speed_limit for blocking in run.blocking)
                limits = {position: speed for position, speed in speeds if speed is not None}
                journeys[run.name] = Journey(railway, train, route, entries, limits)
    return _with_turns(railway, journeys), faults


def _route(railway: Railway, train: Train, run: TrainRun) -> Route:
    if len(run.calls) != len(train.stops):
        raise InputError(f"it has {len(run.calls)} calls for {len(train.stops)} stops")
    route = railway.network.route(train, run.route, [call.platform for call in run.calls])
    if [passage.section for passage in route.passages] != [use.section for use in run.blocking]:
        raise InputError("its blocking times do not list the sections of its blocks, in order")
    return slowed(railway, train, route, [use.speed_limit for use in run.blocking])


def _with_turns(railway: Railway, journeys: dict[str, Journey]) -> dict[str, Journey]:
    """An arriving train leaves the track when it is joined or split, or when its stock departs."""
    for turn in railway.turns:
        for name in journeys.keys() & turn.arriving:
            vanishes = journeys[name].arrival
            if turn.kind == "turnaround" and turn.departing[0] in journeys:
                vanishes = max(vanishes, journeys[turn.departing[0]].departure)
            journeys[name] = evolve(journeys[name], vanishes=vanishes)
    return journeys


def run_of(journey: Journey) -> TrainRun:
    """A journey as a plan states it."""
    calls = [
        Call(
            stop.at,
            arrival,
            departure,
            platform=platform,
            arrival_delay=None if stop.arrival is None else arrival - stop.arrival,
            departure_delay=None if stop.departure is None else departure - stop.departure,
            secondary_delay=secondary,
        )
        for stop, (arrival, departure), platform, secondary in zip(
            journey.train.stops,
            journey.times,
            journey.route.platforms,
            secondary_delays(journey),
            strict=True,
        )
    ]
    blocking = [
        Blocking(hold.section, entry, hold.start, hold.end)
        for hold, entry in zip(journey.holds, journey.entries, strict=True)
    ]
    return TrainRun(journey.name, journey.route.blocks, tuple(calls), tuple(blocking))


def check_stated(
    journey: Journey, run: TrainRun, secondary: Sequence[int], *, blocking: bool
) -> Iterator[Violation]:
    """The plan's calls and blocking times are those that its entries give. One finding at most."""
    for number, (stop, call) in enumerate(zip(journey.train.stops, run.calls, strict=True)):
        arrival, departure = journey.times[number]
        place = journey.railway.network.place(stop)
        delays = [
            (call.arrival_delay, None if stop.arrival is None else arrival - stop.arrival),
            (call.departure_delay, None if stop.departure is None else departure - stop.departure),
            (call.secondary_delay, secondary[number]),
        ]
        if call.at not in (stop.at, place.name):
            cause = f"calls at {call.at} in the plan, where its timetable has {stop.at}"
        elif (call.arrival, call.departure) != (arrival, departure):
            cause = (
                f"is at {stop.at} {_span(call.arrival, call.departure)} in the plan, "
                f"but its entries give {_span(arrival, departure)}"
            )
        elif any(stated not in (None, true) for stated, true in delays):
            cause = f"has delays at {stop.at} in the plan that its times do not give"
        else:
            continue
        yield journey.breach("stated times", cause, time=arrival)
        return
    for hold, stated in zip(journey.holds, run.blocking, strict=True) if blocking else ():
        if (stated.start, stated.end) != (hold.start, hold.end):
            cause = (
                f"blocks {hold.section} {_span(stated.start, stated.end)} in the plan, "
                f"but its entries give {_span(hold.start, hold.end)}"
            )
            yield journey.breach("stated times", cause, resource=hold.section, time=hold.start)
            return


def _span(start: int, end: int) -> str:
    return f"from {clock(start)} to {clock(end)}"


def given_possessions(railway: Railway) -> tuple[Possession, ...]:
    """Every works at its earliest, and as short as it can be."""
    return tuple(Possession(w.name, w.start, w.start + w.duration) for w in railway.works)


def given_journeys(railway: Railway) -> dict[str, Journey]:
    """Each train unhindered on its timetable route."""
    journeys = {}
    for train in railway.trains:
        route = railway.network.timetable_route(train)
        start = _given_start(railway, train, route)
        if train.stands_from is not None:
            start = max(start, train.stands_from + train.stops[0].shortest_dwell)
        entries = unhindered_entries(train, route, start)
        journeys[train.name] = Journey(railway, train, route, entries)
    journeys = _with_turns(railway, journeys)
    return {name: _appeared(journey, journeys) for name, journey in journeys.items()}


def _given_start(railway: Railway, train: Train, route: Route) -> int:
    """A train with no time at its first stop is timed to meet its first time, or its works."""
    if (start := ready(train, 0)) is not None:
        return start
    if train.stops[0].arrival is not None:
        halts = route.passages[0].standing
        return train.stops[0].arrival + (train.stops[0].shortest_dwell if halts else 0)
    for works in railway.works:
        if train.name in works.outbound:
            return works.start + works.duration
    time = 0
    for passage in route.passages:
        time += passage.running
        if passage.stop:
            stop = train.stops[passage.stop]
            if stop.arrival is not None:
                return max(0, stop.arrival - time)
            if passage.halts and passage.stop < len(train.stops) - 1:
                time += stop.shortest_dwell
            if stop.departure is not None:
                return max(0, stop.departure - time)
    starts = (works.start - time for works in railway.works if train.name in works.inbound)
    return max([0, *starts])


def _appeared(journey: Journey, journeys: Mapping[str, Journey]) -> Journey:
    """Put a train that starts standing on its platform for as long as the rules say."""
    train, departure = journey.train, journey.departure
    if not journey.passages[0].standing:
        return journey
    turn = journey.railway.network.turn_before.get(train.name)
    if turn is not None and turn.kind == "turnaround":
        return journey
    if turn is not None:
        appears = min(departure, *(journeys[name].arrival for name in turn.arriving))
    elif train.stands_from is not None:
        appears = train.stands_from
    else:
        appears = departure - train.stops[0].shortest_dwell
    standing = next(at + 1 for at, passage in enumerate(journey.passages) if passage.stop == 0)
    return evolve(journey, entries=[appears] * standing + list(journey.entries[standing:]))
