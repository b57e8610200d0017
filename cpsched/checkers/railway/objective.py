"""Recomputes the objective, and the unhindered times from which delays count."""

from collections.abc import Iterator, Mapping, Sequence

from cpsched.checkers.railway.journey import Journey
from cpsched.domain.railway import Railway, Train
from cpsched.domain.railway.routing.routes import Route


def unhindered_entries(train: Train, route: Route, start: int) -> list[int]:
    """The entries of a train that runs alone and leaves each stop as soon as it may."""
    entries: list[int] = []
    time = start
    for passage in route.passages:
        entries.append(time)
        time += passage.running
        if passage.stop:
            dwell = train.stops[passage.stop].shortest_dwell if passage.halts else 0
            time = max(time + dwell, ready(train, passage.stop) or time)
    return entries


def ready(train: Train, number: int) -> int | None:
    """When the timetable, a primary delay and `earliest` let a train leave a stop."""
    stop = train.stops[number]
    late = None if stop.departure is None else stop.departure + train.primary_delay(number)
    return max((time for time in (late, stop.earliest) if time is not None), default=None)


def secondary_delays(journey: Journey) -> list[int]:
    """How long after its due time each arrival is. The first stop has no arrival, and gets 0."""
    railway, train = journey.railway, journey.train
    dues = [[] if stop.arrival is None else [stop.arrival] for stop in train.stops]
    if (start := ready(train, 0)) is not None:
        route = railway.network.timetable_route(train)
        alone = Journey(railway, train, route, unhindered_entries(train, route, start))
        for due, (arrival, _) in zip(dues, alone.times, strict=True):
            due.append(arrival)
    arrivals = zip(dues[1:], journey.times[1:], strict=True)
    return [0, *(max(0, time - max(due, default=time)) for due, (time, _) in arrivals)]


def costs(
    railway: Railway,
    journeys: Mapping[str, Journey],
    secondary: Mapping[str, Sequence[int]],
    dropped: Sequence[Train],
) -> dict[str, int]:
    """The parts of the objective, which add up to it, given each train's secondary delays."""
    goal = railway.rules.goal
    values = [train.value or 0 for train in dropped]
    parts: dict[str, int]
    if goal == "travel_time":
        times = (j.train.weight * (j.arrival - j.departure) for j in journeys.values())
        parts = {"travel time": sum(times)}
    elif goal in ("inner", "outer"):
        parts = {"early": 0, "late": 0}
        for journey in journeys.values():
            for part, cost in _deviations(journey, ends_only=goal == "outer"):
                parts[part] += cost
    else:
        delays = [
            journey.train.weight * stop.weight * delay
            for journey in journeys.values()
            for stop, delay in zip(journey.train.stops, secondary[journey.name], strict=True)
        ]
        if goal == "max_delay":
            largest = max(delays, default=0)
            if max(values, default=0) > largest:
                return {"dropped trains": max(values)}
            return {"largest secondary delay": largest}
        parts = {"secondary delay": sum(delays)}
    return parts | ({"dropped trains": sum(values)} if values else {})


def _deviations(journey: Journey, *, ends_only: bool) -> Iterator[tuple[str, int]]:
    """The weighted time by which each arrival and departure is early or late."""
    train, rules = journey.train, journey.railway.rules
    early = rules.early_weight if train.early_weight is None else train.early_weight
    late = rules.late_weight if train.late_weight is None else train.late_weight
    calls = list(zip(train.stops, journey.times, strict=True))
    departures = [(stop.weight, stop.departure, time) for stop, (_, time) in calls[:-1]]
    arrivals = [(stop.weight, stop.arrival, time) for stop, (time, _) in calls[1:]]
    for weight, planned, time in (
        [departures[0], arrivals[-1]] if ends_only else departures + arrivals
    ):
        if planned is not None:
            part, rate = ("early", early) if time < planned else ("late", late)
            yield part, train.weight * weight * rate * abs(time - planned)
