"""Reads the rail trips of the chosen routes, with their calls and their frequencies."""

import re
from collections import defaultdict
from itertools import pairwise

from attrs import Factory, define

from cpsched.base.errors import InputError
from cpsched.base.names import unknown
from cpsched.base.times import seconds
from cpsched.parsers import limits
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.gtfs.feed import Feed
from cpsched.parsers.gtfs.selection import Selection, matching
from cpsched.parsers.text import shown

_RAIL_TYPES = frozenset((0, 1, 2, 12, *range(100, 200), *range(300, 700), *range(900, 1000)))
"""Trams, metros, trains and monorails, in the basic and the extended route types."""

_COACH_STOP = re.compile(r"StopPoint:OCECar\b")
"""SNCF lists the coaches of a rail route under that route, and marks them only by their stops."""


@define
class StopTime:
    """A row of stop_times.txt, as it is written."""

    sequence: int
    line: int
    stop: str
    arrival: str
    departure: str
    pickup: str
    drop_off: str


@define
class Trip:
    """With `frequencies`, it runs once for each start in these ranges, and not at its own times.

    `kept` is the part of its calls that is wanted.
    """

    key: str
    line: int
    label: str
    service: str
    block: str
    stop_times: list[StopTime] = Factory(list)
    frequencies: list[range] = Factory(list)
    kept: slice = Factory(lambda: slice(None))

    @property
    def run_count(self) -> int:
        """How often it runs in a day."""
        return sum(map(len, self.frequencies)) if self.frequencies else 1


def read_trips(feed: Feed, selection: Selection, findings: Findings) -> list[Trip]:
    """The trips of all days. Buses and the like are left out, with a note."""
    routes = _routes(feed, selection, findings)
    trips: dict[str, Trip | None] = {}
    columns = ("trip_short_name", "trip_headsign", "block_id")
    for line, row in feed.rows("trips.txt", ("trip_id", "route_id", "service_id"), columns):
        key, route, service, short_name, headsign, block = row
        if route not in routes:
            raise feed.error("trips.txt", line, unknown("route", route, routes))
        if key in trips:
            raise feed.error("trips.txt", line, f"trip {shown(key)} appears twice")
        label = short_name or (headsign if headsign.isdigit() else key)
        trips[key] = Trip(key, line, label, service, block) if routes[route] else None
    _add_stop_times(feed, trips)
    if feed.has("frequencies.txt"):
        _add_frequencies(feed, trips)
    kept: list[Trip] = []
    left_out = defaultdict(list)
    for trip in filter(None, trips.values()):
        if len(trip.stop_times) < 2:
            left_out["with fewer than two stops"].append(trip.label)
        elif any(_COACH_STOP.match(call.stop) for call in trip.stop_times):
            left_out["by bus on a rail route"].append(trip.label)
        elif not all(call.stop for call in trip.stop_times):
            left_out["on demand, with no fixed stops"].append(trip.label)
        else:
            kept.append(trip)
    if not kept:
        found = "".join(f"; {counted(len(own), 'trip')} {why}" for why, own in left_out.items())
        raise InputError(f"the chosen routes have no train{found}", feed.path)
    for why, labels in left_out.items():
        findings.ignored.append(f"{counted(len(labels), 'trip')} {why}: {listed(labels)}")
    return kept


def time_in(feed: Feed, table: str, line: int, text: str) -> int:
    """A time in seconds. Hours run on past 24."""
    try:
        time = seconds(text)
    except InputError:
        time = -1
    if not 0 <= time <= limits.MAX_HORIZON:
        raise feed.error(table, line, f"{shown(text)} is not a time such as 07:15:00 or 25:10:00")
    return time


def _whole_number(feed: Feed, table: str, line: int, column: str, text: str) -> int:
    digits = text.removesuffix(".0")  # as data frames write them
    if not (digits.isascii() and digits.isdigit() and len(digits) < 19):
        raise feed.error(table, line, f"{column} must be a whole number, not {shown(text)}")
    return int(digits)


def _routes(feed: Feed, selection: Selection, findings: Findings) -> dict[str, bool]:
    """Whether each route is wanted."""
    table, labels, is_rail = "routes.txt", {}, {}
    columns = ("route_short_name", "route_long_name")
    for line, (key, kind, *own) in feed.rows(table, ("route_id", "route_type"), columns):
        labels[key] = (*own, key)
        is_rail[key] = _whole_number(feed, table, line, "route_type", kind) in _RAIL_TYPES
    chosen = {
        key for name in selection.routes for key in matching("route", name, labels, feed.path)
    }
    wanted = [key for key in labels if key in chosen or not chosen]
    others = [next(filter(None, labels[key]), "") for key in wanted if not is_rail[key]]
    if len(others) == len(wanted):
        cause = f"only buses or other routes that are not rail: {listed(others)}"
        raise InputError(cause if others else "no routes", feed.path, table)
    if others:
        findings.ignored.append(
            f"{counted(len(others), 'route')} by bus or otherwise not by rail: {listed(others)}"
        )
    return dict.fromkeys(labels, False) | {key: is_rail[key] for key in wanted}


def _add_stop_times(feed: Feed, trips: dict[str, Trip | None]) -> None:
    table = "stop_times.txt"
    required = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
    for line, row in feed.rows(table, required, ("pickup_type", "drop_off_type")):
        if row[0] not in trips:
            raise feed.error(table, line, unknown("trip", row[0], trips))
        if trip := trips[row[0]]:
            sequence = _whole_number(feed, table, line, "stop_sequence", row[1])
            trip.stop_times.append(StopTime(sequence, line, *row[2:]))
    for trip in filter(None, trips.values()):
        trip.stop_times.sort(key=lambda call: call.sequence)
        for one, other in pairwise(trip.stop_times):
            if one.sequence == other.sequence:
                cause = f"trip {shown(trip.key)} has stop_sequence {one.sequence} twice"
                raise feed.error(table, other.line, cause)


def _add_frequencies(feed: Feed, trips: dict[str, Trip | None]) -> None:
    table = "frequencies.txt"
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for line, (key, start, end, headway) in feed.rows(table, columns):
        if key not in trips:
            raise feed.error(table, line, unknown("trip", key, trips))
        if trip := trips[key]:
            first, last = (time_in(feed, table, line, text) for text in (start, end))
            every = _whole_number(feed, table, line, "headway_secs", headway)
            if not every or last < first:
                raise feed.error(table, line, "needs a headway above 0, and an end after its start")
            trip.frequencies.append(range(first, last, every))
