"""Writes trips out as events, with the disjunctions and junctions that their convoys need."""

from collections import defaultdict
from typing import NamedTuple

from cpsched.base.kernels.records import duplicate
from cpsched.domain.depot import DepotPlan, Event, EventKind, Gate, Stay
from cpsched.domain.depot.plan import operation, schedule_of
from cpsched.translation.depot.kernel.records import (
    MAX_MOVES,
    MAX_STAYS,
    NONE,
    Halt,
    Move,
    State,
    Trip,
)
from cpsched.translation.depot.kernel.trips import departure_of
from cpsched.translation.depot.tables import Tables


class Route(NamedTuple):
    """A trip with its own stays and moves."""

    trip: Trip
    halts: list[Halt]
    moves: list[Move]


def route_at(state: State, index: int) -> Route:
    """A copy of one trip."""
    trip, halt, move = duplicate(state.trips[index]), index * MAX_STAYS, index * MAX_MOVES
    halts, moves = state.halts[halt : halt + trip.stays], state.moves[move : move + trip.moves]
    return Route(trip, list(map(duplicate, halts)), list(map(duplicate, moves)))


def routes_of(state: State) -> list[Route]:
    """A copy of the trips of a solution, in the order of their trains."""
    routes = [route_at(state, index) for index, trip in enumerate(state.trips) if trip.active]
    return sorted(routes, key=lambda route: route.trip.train)


def decode(tables: Tables, routes: list[Route]) -> DepotPlan:
    """The plan that these trips make."""
    splits, joins = _couplings(tables, routes)
    schedules = {}
    for route in routes:
        for train in range(route.trip.train, route.trip.train + route.trip.size):
            name = tables.trains[train]
            schedules[name] = schedule_of(_stays(tables, route, train, splits[name], joins[name]))
    return DepotPlan(schedules)


def _stays(
    tables: Tables, route: Route, train: int, splits: list[Event], joins: list[Event]
) -> list[Stay]:
    stays = _crossings(tables, route.moves[: route.halts[0].next_move])
    departure = departure_of(route.trip, train)
    for halt, following in zip(route.halts, [*route.halts[1:], None], strict=True):
        stop = tables.network.stops[halt.stop]
        events = []
        if halt is route.halts[0] and halt.from_side != NONE:
            arrival = tables.sources[train].name
            events += [Event(halt.start, EventKind.ARRIVAL, stop.name, None, arrival), *splits]
        if halt.service_start != NONE and stop.maintenance:
            kind, begin = stop.maintenance, EventKind.BEGIN_MAINTENANCE
            events += operation(begin, stop.name, halt.service_start, halt.service_time, kind, kind)
        if following is None and departure != NONE:
            name = tables.sources[departure].name
            events += [*joins, Event(halt.end, EventKind.DEPARTURE, stop.name, None, name)]
        entry = (
            _beyond(tables, route.moves[halt.next_move - 1].exit_gate)
            if halt.from_side != NONE
            else None
        )
        leaving = (
            _beyond(tables, route.moves[halt.next_move].entry_gate)
            if halt.to_side != NONE
            else None
        )
        stays.append(Stay(stop.name, halt.start, halt.end, entry, leaving, tuple(events)))
        stays += _crossings(
            tables, route.moves[halt.next_move : following.next_move if following else None]
        )
    return stays


def _beyond(tables: Tables, gate: int) -> Gate | None:
    return tables.network.neighbours[tables.network.gates[gate]]


def _crossings(tables: Tables, moves: list[Move]) -> list[Stay]:
    gates, stays = tables.network.gates, []
    for move in moves:
        group = tables.network.resources[move.place]
        if group.name in tables.depot.resources:
            ends = gates[move.entry_gate], gates[move.exit_gate]
            stays.append(Stay(group.name, move.time, move.time + group.travel_time, *ends))
    return stays


def _couplings(
    tables: Tables, routes: list[Route]
) -> tuple[dict[str, list[Event]], dict[str, list[Event]]]:
    """Blocks leave a convoy one by one as it arrives, and join one by one just in time."""
    rules, journeys = tables.depot.rules, tables.site.journeys
    arriving: dict[int, list[Route]] = defaultdict(list)
    departing: dict[int, list[Route]] = defaultdict(list)
    for route in routes:
        arriving[journeys[route.trip.train].convoy].append(route)
    for route in sorted(routes, key=lambda route: route.trip.departure):
        if route.trip.departure != NONE:
            departing[journeys[route.trip.departure].convoy].append(route)
    splits: dict[str, list[Event]] = defaultdict(list)
    joins: dict[str, list[Event]] = defaultdict(list)
    for convoy in arriving.values():
        halt, blocks = convoy[0].halts[0], [_names(tables, route.trip) for route in convoy]
        for index, block in enumerate(blocks[:-1]):
            rest = [name for later in blocks[index + 1 :] for name in later]
            start = halt.start + index * rules.disjunction_time
            for part in (block, rest):
                for name in part:
                    splits[name] += operation(
                        EventKind.BEGIN_DISJUNCTION,
                        tables.network.stops[halt.stop].name,
                        start,
                        rules.disjunction_time,
                        "+".join(block + rest),
                        "+".join(part),
                    )
    for convoy in departing.values():
        halt = convoy[0].halts[-1]
        blocks = [_names(tables, route.trip)[:: -1 if route.trip.turned else 1] for route in convoy]
        for index, block in enumerate(blocks[1:], 1):
            joined = [name for earlier in blocks[:index] for name in earlier]
            start = (
                halt.end - rules.min_assembled_time - (len(blocks) - index) * rules.junction_time
            )
            for part in (joined, block):
                for name in part:
                    joins[name] += operation(
                        EventKind.BEGIN_JUNCTION,
                        tables.network.stops[halt.stop].name,
                        start,
                        rules.junction_time,
                        "+".join(part),
                        "+".join(joined + block),
                    )
    return splits, joins


def _names(tables: Tables, trip: Trip) -> list[str]:
    return tables.trains[trip.train : trip.train + trip.size]
