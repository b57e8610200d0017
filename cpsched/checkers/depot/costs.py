"""The objective (§5)."""

from cpsched.checkers.depot.trains import Train, Trains
from cpsched.domain.depot import Arrival, Departure, Depot, EventKind


def price(depot: Depot, trains: Trains) -> dict[str, float]:
    """The cost of a plan, by part."""
    weights = depot.costs
    covered = {train.departure.name for train in trains.values() if train.departure}
    arrived = sum(1 for train in trains.values() if train.arrival)
    unused = len(depot.initial_trains) - (len(trains) - arrived)
    kept = sum(
        1
        for train in trains.values()
        if train.arrival
        and train.departure
        and depot.reuses.get(train.arrival.name) == train.departure.name
    )
    distance = sum(train.distance for train in trains.values() if train.maintained("D"))
    time = sum(train.time for train in trains.values() if train.maintained("T"))
    platforms = [_platform_use(train) for train in trains.values()]
    return {
        "uncovered arrivals": weights.uncovered * (len(depot.arrivals) - arrived),
        "unused initial trains": weights.uncovered * unused,
        "uncovered departures": weights.uncovered * (len(depot.departures) - len(covered)),
        "over-maintenance": weights.unused_distance * distance + weights.unused_time * time,
        "junctions": weights.junction * _operations(trains, EventKind.END_JUNCTION),
        "disjunctions": weights.disjunction * _operations(trains, EventKind.BEGIN_DISJUNCTION),
        "dwell": weights.dwell * sum(seconds for seconds, _ in platforms),
        "platform preference": weights.other_platform * sum(count for _, count in platforms),
        "reuse": weights.broken_reuse * (len(depot.reuses) - kept),
    }


def _operations(trains: Trains, kind: EventKind) -> int:
    """An operation counts once (§2.5): for the first train of the whole convoy."""
    return sum(
        event.kind is kind and event.complement.split("+")[0] == name
        for name, train in trains.items()
        for event in train.events
    )


def _platform_use(train: Train) -> tuple[int, int]:
    """The seconds off the ideal dwell (§5.2.3), and the platforms not preferred (§5.2.4)."""
    seconds = count = 0
    for visit in train.visits:
        journeys: list[Arrival | Departure] = []
        if train.arrival and visit.has(EventKind.ARRIVAL):
            journeys.append(train.arrival)
        if train.departure and visit.has(EventKind.DEPARTURE):
            journeys.append(train.departure)
        if journeys:
            seconds += abs(visit.duration - sum(journey.ideal_dwell for journey in journeys))
            count += sum(visit.resource not in journey.preferred_platforms for journey in journeys)
    return seconds, count
