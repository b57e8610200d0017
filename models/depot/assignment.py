"""A lower bound: match trains to departures as if the site had no tracks (§4.2).

It is a minimum-cost flow. Each match costs the least that any plan could pay for it, and each
linked arrival is as good as it could ever be.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

from cpsched.base.errors import SolverError
from cpsched.domain.depot import Arrival, Category, Departure, Depot, InitialTrain

Vector = NDArray[Any]
Arcs = tuple[Vector, Vector, Vector]
"""Tails, heads and costs."""

Paid = Mapping[Arrival | Departure, float]


class _Train(NamedTuple):
    """A train at its best. A linked one may be in several categories, and wastes nothing."""

    time: int
    ideal_dwell: int
    categories: list[Category]
    distance: int
    hours: int
    wastes: bool
    reuse: int
    cost: float


def assignment_bound(depot: Depot, *, max_pairs: int, paid: Paid | None = None) -> float:
    """No plan costs less than this.

    With more than `max_pairs` pairs of a train and a departure, it counts only categories and
    times, which takes far fewer arcs. `paid` is the part of a journey's cost of being uncovered
    that another bound counts, and that is therefore left out here.
    """
    paid = paid or {}
    departures = sorted(depot.departures.values(), key=lambda departure: departure.time)
    trains = list(_trains(depot, departures, paid))
    empty = depot.costs.uncovered * (len(trains) + len(departures))
    empty += depot.costs.broken_reuse * len(depot.reuses) - sum(paid.values())
    if not trains:
        return empty
    exact = len(trains) * len(departures) <= max_pairs
    parts = list((_matches if exact else _queues)(depot, trains, departures, paid))
    sink, own = len(trains) + len(departures), np.arange(len(trains))
    taken = np.arange(len(trains), sink)
    stays = np.array([min(0, train.cost - depot.costs.uncovered) for train in trains])
    parts += [(own, np.full_like(own, sink), stays), (taken, np.full_like(taken, sink), 0 * taken)]
    tails, heads, costs = (np.concatenate(column) for column in zip(*parts, strict=True))
    capacities = np.where(tails > sink, len(trains), 1)
    scale = 10 ** min(6, 11 - math.ceil(math.log10(1 + np.abs(costs).max())))
    whole = np.floor(costs * scale + 1e-4).astype(np.int64)
    # The flow's time grows with the logarithm of the costs.
    unit = max(1, int(np.gcd.reduce(whole)))
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(
        tails.astype(np.int32),
        heads.astype(np.int32),
        capacities.astype(np.int64),
        whole // unit,
    )
    flow.set_nodes_supplies(own.astype(np.int32), np.ones(len(own), np.int64))
    flow.set_node_supply(sink, -len(trains))
    if (status := flow.solve()) != flow.OPTIMAL:
        raise SolverError(f"the assignment relaxation ended with {status}")
    return float(max(0.0, round(empty + flow.optimal_cost() * unit / scale, 6)))


def _cover_cost(depot: Depot, journey: Arrival | Departure, paid: Paid) -> float:
    """What covering a journey costs on any platform, and what it no longer saves."""
    return paid.get(journey, 0) + (0 if journey.preferred_platforms else depot.costs.other_platform)


def _trains(depot: Depot, departures: list[Departure], paid: Paid) -> Iterator[_Train]:
    given: list[Arrival | InitialTrain] = [*depot.initial_trains.values(), *depot.arrivals.values()]
    series = list(depot.categories.values())
    distance = max([t.remaining_distance for t in given] + [c.max_distance for c in series] + [0])
    hours = max([t.remaining_time for t in given] + [c.max_time for c in series] + [0])
    index = {departure.name: position for position, departure in enumerate(departures)}
    for source in given:
        wear = source.remaining_distance, source.remaining_time
        train = _Train(0, 0, [depot.categories[source.category]], *wear, True, -1, 0)
        if isinstance(source, Arrival):
            train = train._replace(
                time=source.time,
                ideal_dwell=source.ideal_dwell,
                reuse=index.get(depot.reuses.get(source.name, ""), -1),
                cost=_cover_cost(depot, source, paid),
            )
            if source.linked_departure:
                left = depot.departures[source.linked_departure]
                train = train._replace(
                    categories=[c for c in series if c.name in {source.category, *left.categories}],
                    distance=max(train.distance, distance - left.required_distance),
                    hours=max(train.hours, hours - left.required_time),
                    wastes=False,
                )
        yield train


def _matches(
    depot: Depot, trains: list[_Train], departures: list[Departure], paid: Paid
) -> Iterator[Arcs]:
    """An arc for each possible match, with its maintenance and the dwell that it cuts short."""
    weights, least = depot.costs, depot.rules.min_stay
    times = np.array([departure.time for departure in departures])
    ideals = np.array([departure.ideal_dwell for departure in departures])
    distances = np.array([departure.required_distance for departure in departures])
    hours = np.array([departure.required_time for departure in departures])
    fixed = (
        np.array([_cover_cost(depot, one, paid) for one in departures]) - 2.0 * weights.uncovered
    )
    accepts = {
        name: np.array([name in departure.categories for departure in departures], bool)
        for name in depot.categories
    }
    for number, train in enumerate(trains):
        gap = times - train.time
        far, long = distances > train.distance, hours > train.hours
        best = np.full(len(departures), np.inf)
        for category in train.categories:
            work = far * category.distance_maintenance_time + long * category.time_maintenance_time
            possible = accepts[category.name] & (gap >= least + work)
            possible &= ~far | (distances <= category.max_distance)
            possible &= ~long | (hours <= category.max_time)
            rushed = np.maximum(0, train.ideal_dwell + ideals + work - gap)
            best = np.where(possible, np.minimum(best, weights.dwell * rushed), best)
        best += fixed + train.cost
        if train.wastes:
            best += far * (weights.unused_distance * train.distance)
            best += long * (weights.unused_time * train.hours)
        if train.reuse >= 0:
            best[train.reuse] -= weights.broken_reuse
        heads = np.flatnonzero(best < 0)
        yield np.full(len(heads), number), len(trains) + heads, best[heads]


def _queues(
    depot: Depot, trains: list[_Train], departures: list[Departure], paid: Paid
) -> Iterator[Arcs]:
    """For each category, a queue in time order from which its departures take their trains."""
    weights, node = depot.costs, len(trains) + len(departures) + 1
    arcs: list[tuple[int, int, float]] = []
    members: dict[str, list[int]] = defaultdict(list)
    for number, train in enumerate(trains):
        for category in train.categories:
            members[category.name].append(number)
    for name, numbers in members.items():
        queue = [index for index, one in enumerate(departures) if name in one.categories]
        times = [departures[index].time for index in queue]
        for number in numbers:
            place = bisect_left(times, trains[number].time + depot.rules.min_stay)
            arcs += [(number, node + place, trains[number].cost)] if place < len(queue) else []
        for place, index in enumerate(queue):
            cost = _cover_cost(depot, departures[index], paid) - 2 * weights.uncovered
            arcs.append((node + place, len(trains) + index, cost))
            arcs += [(node + place - 1, node + place, 0)] if place else []
        node += len(queue)
    for number, train in enumerate(trains):
        if train.reuse >= 0:
            cost = train.cost - 2 * weights.uncovered - weights.broken_reuse
            cost += _cover_cost(depot, departures[train.reuse], paid)
            arcs.append((number, len(trains) + train.reuse, cost))
    table = np.array(arcs, float).reshape(-1, 3)
    yield table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2]
