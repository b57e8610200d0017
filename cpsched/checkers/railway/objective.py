"""Recomputes the objective."""

from collections.abc import Iterator, Mapping, Sequence

from cpsched.checkers.railway.journey import Journey
from cpsched.checkers.railway.links import changed_orders
from cpsched.domain.railway import Railway, Train


def secondary_delays(journey: Journey) -> list[int]:
    """How long after its due time each arrival is. The first stop has no arrival, and gets 0."""
    arrivals = zip(journey.booked.due_times(), journey.times, strict=True)
    return [0 if due is None else max(0, time - due) for due, (time, _) in arrivals]


def costs(
    railway: Railway,
    journeys: Mapping[str, Journey],
    secondary: Mapping[str, Sequence[int]],
    dropped: Sequence[Train],
    measures: Mapping[str, list[int]],
) -> dict[str, int]:
    """The parts of the objective, which add up to it, given each train's secondary delays.

    `measures` has the prices of the plan's measures, by part.
    """
    goal = railway.rules.goal
    serving = {name for works in railway.works for name in works.trains}
    paying = [journey for name, journey in journeys.items() if name not in serving]
    terms: dict[str, list[int]]
    if goal == "travel_time":
        terms = {"travel time": [j.train.weight * (j.arrival - j.departure) for j in paying]}
        if railway.rules.end_dwells:
            terms["dwell at both ends"] = [
                journey.train.weight * stop.shortest_dwell
                for journey in paying
                for stop in (journey.train.stops[0], journey.train.stops[-1])
                if railway.network.halts(stop)
            ]
    elif goal in ("inner", "outer"):
        terms = {"early": [], "late": []}
        for journey in paying:
            for part, cost in _deviations(journey, ends_only=goal == "outer"):
                terms[part].append(cost)
    else:
        terms = {
            ("largest " if goal == "max_delay" else "") + "secondary delay": [
                journey.train.weight * stop.weight * delay
                for journey in paying
                for stop, delay in zip(journey.train.stops, secondary[journey.name], strict=True)
            ]
        }
    blocks = railway.network.blocks
    extras = {
        "dropped trains": [train.value or 0 for train in dropped],
        "platform changes": [cost for journey in paying for cost in _platform_changes(journey)],
        "block costs": [cost for j in paying for at in j.route.blocks if (cost := blocks[at].cost)],
        "route changes": [cost for journey in paying for cost in _route_changes(journey)],
    }
    if price := railway.rules.order_change_cost:
        extras["order changes"] = [price] * changed_orders(railway, journeys)
    extras |= {part: extras.get(part, []) + own for part, own in measures.items()}
    terms |= {part: own for part, own in extras.items() if own}
    if goal == "max_delay":
        part = max(terms, key=lambda part: max(terms[part], default=0))
        return {part: max(terms[part], default=0)}
    return {part: sum(own) for part, own in terms.items()}


def _platform_changes(journey: Journey) -> Iterator[int]:
    """The price of each call at another platform than the announced one, or the timetable's."""
    if price := journey.railway.rules.platform_change_cost:
        planned = list(journey.railway.network.timetable_platforms(journey.train))
        announced = journey.train.announced.platforms if journey.train.announced else ()
        for at, platform in enumerate(announced[: len(planned)]):
            planned[at] = platform or planned[at]
        calls = zip(planned, journey.route.platforms, strict=True)
        yield from (price for own, used in calls if own not in (None, used))


def _route_changes(journey: Journey) -> Iterator[int]:
    """The price of each signal at which a train turns off its announced route."""
    price, announced = journey.railway.rules.route_change_cost, journey.train.announced
    if price and announced:
        blocks = journey.railway.network.blocks
        signals = {blocks[name].entry for name in announced.route}
        others = (name for name in journey.route.blocks if name not in announced.route)
        yield from (price for name in others if blocks[name].entry in signals)


def _deviations(journey: Journey, *, ends_only: bool) -> Iterator[tuple[str, int]]:
    """The weighted time by which each arrival and departure is early or late."""
    train, rules = journey.train, journey.railway.rules
    calls = list(zip(train.stops, journey.times, strict=True))
    departures = [
        (stop.weight, stop.departure, time, stop.early_departure_weight, stop.late_departure_weight)
        for stop, (_, time) in calls[:-1]
    ]
    arrivals = [
        (stop.weight, stop.arrival, time, stop.early_arrival_weight, stop.late_arrival_weight)
        for stop, (time, _) in calls[1:]
    ]
    for weight, planned, time, early, late in (
        [departures[0], arrivals[-1]] if ends_only else departures + arrivals
    ):
        if planned is not None:
            part, rates = "late", (late, train.late_weight, rules.late_weight)
            if time < planned:
                part, rates = "early", (early, train.early_weight, rules.early_weight)
            rate = next(rate for rate in rates if rate is not None)
            yield part, train.weight * weight * rate * abs(time - planned)
