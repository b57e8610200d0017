"""Picks one day's trains from a feed."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.times import clock
from cpsched.parsers import limits
from cpsched.parsers.cells import DAY
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.gtfs.calendars import WEEKDAYS, Calendars
from cpsched.parsers.gtfs.feed import Feed, place_in
from cpsched.parsers.gtfs.selection import Selection, matching
from cpsched.parsers.gtfs.stops import Position, Stops
from cpsched.parsers.gtfs.trips import Trip, read_trips, time_in
from cpsched.parsers.naming import Names
from cpsched.parsers.text import shown
from cpsched.parsers.timetables.services import Service, StationCall, Vehicle

_STOP_TIMES = "stop_times.txt"
_NOT_OFFERED, _ON_REQUEST = "1", ("2", "3")


class Run(NamedTuple):
    """A train. Its first and last call have both times, and the trains of a `block` share stock."""

    service: Service
    block: str

    @property
    def start(self) -> int:
        """The first departure."""
        return self.service.visits[0].departure or 0

    @property
    def end(self) -> int:
        """The last arrival."""
        return self.service.visits[-1].arrival or 0


class Day(NamedTuple):
    """The trains in order of departure, and where their stations lie."""

    runs: list[Run]
    positions: dict[str, Position | None]


def read_day(feed: Feed, selection: Selection, findings: Findings) -> Day:
    """The trains of a service day, and those of the night before that are still under way."""
    calendars, stops = Calendars(feed), Stops(feed)
    trips = read_trips(feed, selection, findings)
    if selection.stops:
        trips = _between_stops(feed, trips, stops, selection.stops, findings)
    if lost := [trip.label for trip in trips if not calendars.knows(trip.service)]:
        findings.ignored.append(f"trips whose service is in no calendar: {listed(lost)}")
    day = _choose_day(feed, calendars, trips, selection.date, findings)
    today = [trip for trip in trips if calendars.runs(trip.service, day)]
    eve = [trip for trip in trips if calendars.runs(trip.service, day - 1)]
    for chosen in (today, eve):
        limits.check_count(
            sum(at.run_count for at in chosen), limits.MAX_TRAINS, "trains", feed.path
        )
        calls = sum(trip.run_count * len(trip.stop_times) for trip in chosen)
        limits.check_count(calls, limits.MAX_ROWS, "calls in one day", feed.path)
    runs = sorted((run for at in today for run in _runs(feed, at, stops)), key=lambda at: at.start)
    late = [run for trip in eve for run in _runs(feed, trip, stops) if run.end >= DAY]
    runs = [*_overnight(late, runs[0].start, findings), *runs]
    _note(feed, today, findings)
    names = Names()
    named = [
        run._replace(service=evolve(run.service, name=names.claim(run.service.name)))
        for run in runs
    ]
    return Day(named, stops.positions)


def _names_at(feed: Feed, stops: Stops, key: str, line: int) -> tuple[str, ...]:
    try:
        return stops.stop(key).names
    except InputError:
        raise
    except ValueError as error:
        raise feed.error(_STOP_TIMES, line, str(error)) from None


def _between_stops(
    feed: Feed, trips: Sequence[Trip], stops: Stops, wanted: Sequence[str], findings: Findings
) -> list[Trip]:
    used = {call.stop: call.line for trip in trips for call in trip.stop_times}
    labels = {key: _names_at(feed, stops, key, line) for key, line in used.items()}
    stations = {labels[key][0] for at in wanted for key in matching("stop", at, labels, feed.path)}
    kept, cut = [], 0
    for trip in trips:
        calls = [n for n, call in enumerate(trip.stop_times) if labels[call.stop][0] in stations]
        if len(wanted) == 1 and calls:
            kept.append(trip)
        elif len(calls) > 1:
            # A train starts and ends at calls that have a time.
            timed = [n for n, call in enumerate(trip.stop_times) if call.arrival or call.departure]
            first = max((n for n in timed if n <= calls[0]), default=0)
            last = min((n for n in timed if n >= calls[-1]), default=calls[-1])
            kept.append(evolve(trip, kept=slice(first, last + 1)))
            cut += last - first + 1 < len(trip.stop_times)
    if len(kept) < len(trips):
        need = "the chosen stop" if len(wanted) == 1 else "two of the chosen stops"
        findings.ignored.append(
            f"{counted(len(trips) - len(kept), 'trip')} with no call at {need}, even if they pass"
        )
    if cut:
        findings.ignored.append(f"the calls of {counted(cut, 'trip')} beyond the chosen stops")
    return kept


def _choose_day(
    feed: Feed,
    calendars: Calendars,
    trips: Sequence[Trip],
    date: datetime.date | None,
    findings: Findings,
) -> int:
    by_service: Counter[str] = Counter()
    for trip in trips:
        by_service[trip.service] += trip.run_count
    traffic = calendars.traffic(by_service)
    if not traffic:
        raise InputError("no train of the chosen routes and stops runs on any day", feed.path)
    busiest = datetime.date.fromordinal(max(traffic, key=traffic.__getitem__))
    if date is None:
        findings.assumed.append(f"{_in_words(busiest)}, the busiest day (--date picks another)")
        return busiest.toordinal()
    if not any(calendars.runs(service, date.toordinal()) for service in +by_service):
        first = datetime.date.fromordinal(min(traffic))
        cause = f"no train runs on {_in_words(date)}; they start on {first}, and most run on"
        raise InputError(f"{cause} {busiest}", feed.path)
    findings.found.append(f"the service day of {_in_words(date)}")
    return date.toordinal()


def _in_words(date: datetime.date) -> str:
    return f"{WEEKDAYS[date.weekday()].title()} {date}"


def _runs(feed: Feed, trip: Trip, stops: Stops) -> Iterator[Run]:
    calls = _calls(feed, trip, stops)
    place = place_in("trips.txt", trip.line)
    origin, calls = calls[0].departure or 0, _merged(calls[trip.kept])
    if not trip.frequencies:
        yield Run(Service(trip.label, calls, Vehicle(), place), trip.block)
    starts = sorted({start for period in trip.frequencies for start in period})
    for number, start in enumerate(starts, 1):
        moved = [_later(call, start - origin) for call in calls]
        yield Run(Service(f"{trip.label}.{number}", moved, Vehicle(), place), "")


def _calls(feed: Feed, trip: Trip, stops: Stops) -> list[StationCall]:
    """One time stands for both. A call with no dwell, where nobody gets on or off, is a pass."""
    calls, latest = [], 0
    for row in trip.stop_times:
        is_end = row is trip.stop_times[0] or row is trip.stop_times[-1]
        texts = (row.arrival or row.departure, row.departure or row.arrival)
        times = [time_in(feed, _STOP_TIMES, row.line, text) for text in texts if text]
        if is_end and not times:
            cause = f"trip {shown(trip.key)} needs a time at its first and its last stop"
            raise feed.error(_STOP_TIMES, row.line, cause)
        for time in times:
            if time < latest:
                cause = (
                    f"trip {shown(trip.key)} goes back in time, from {clock(latest)} to "
                    f"{clock(time)}; after midnight, count on from 24:00:00"
                )
                raise feed.error(_STOP_TIMES, row.line, cause)
            latest = time
        is_closed = row.pickup == row.drop_off == _NOT_OFFERED
        calls.append(
            StationCall(
                _names_at(feed, stops, row.stop, row.line),
                place_in(_STOP_TIMES, row.line),
                arrival=min(times, default=None),
                departure=max(times, default=None),
                platform=stops.stop(row.stop).platform,
                must_find_platform=False,
                passes=is_closed and len(set(times)) < 2 and not is_end,
            )
        )
    return calls


def _merged(calls: Sequence[StationCall]) -> list[StationCall]:
    """Some feeds give the arrival at a station and the departure from it as two calls."""
    merged = [calls[0]]
    for call in calls[1:]:
        if call.names[0] != merged[-1].names[0]:
            merged.append(call)
        elif call.departure is not None:
            arrival = call.arrival if merged[-1].arrival is None else merged[-1].arrival
            merged[-1] = evolve(merged[-1], arrival=arrival, departure=call.departure, passes=False)
    return merged


def _later(call: StationCall, seconds: int) -> StationCall:
    if call.arrival is None or call.departure is None:
        return call
    return evolve(call, arrival=max(0, call.arrival + seconds), departure=call.departure + seconds)


def _overnight(runs: Sequence[Run], first_departure: int, findings: Findings) -> list[Run]:
    """The trains of the day before that can meet this day's, from their first call after 24:00."""
    kept, gone = [], []
    for run in runs:
        calls = run.service.visits
        first = next(at for at, call in enumerate(calls) if (call.departure or 0) >= DAY)
        if run.end - DAY < first_departure or first == len(calls) - 1:
            gone.append(run.service.name)
            continue
        visits = [_later(call, -DAY) for call in calls[first:]]
        name = f"{run.service.name} (day before)"
        kept.append(Run(evolve(run.service, name=name, visits=visits), ""))
    if kept:
        names = listed(run.service.name for run in kept)
        findings.assumed.append(f"that these start at their first call after midnight: {names}")
    if gone:
        findings.ignored.append(f"trains of the day before that end after midnight: {listed(gone)}")
    return kept


def _note(feed: Feed, trips: Sequence[Trip], findings: Findings) -> None:
    calls = [call for trip in trips for call in trip.stop_times[trip.kept]]
    if count := sum(at.pickup in _ON_REQUEST or at.drop_off in _ON_REQUEST for at in calls):
        findings.assumed.append(f"that trains halt at all {counted(count, 'call')} on request")
    if any(call.arrival == call.departure for call in calls):
        findings.assumed.append("no dwell where the feed gives one time for arrival and departure")
    if repeating := [trip for trip in trips if trip.frequencies]:
        names = listed(trip.label for trip in repeating)
        findings.assumed.append(f"that trips with a frequency keep its headway exactly: {names}")
        if any(trip.block for trip in repeating):
            findings.ignored.append("the blocks of trips with a frequency")
    table, columns = "transfers.txt", ("from_stop_id", "to_stop_id")
    if feed.has(table) and (count := sum(1 for _ in feed.rows(table, (), columns))):
        findings.ignored.append(f"{counted(count, 'transfer')}: no train waits for another")
