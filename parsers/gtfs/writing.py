"""Writes a plan as a feed for one day."""

import datetime
import io
import re
import zipfile
import zoneinfo
from collections.abc import Sequence
from typing import Any, TypeAlias

from attrs import evolve, frozen

from cpsched.base.errors import InputError
from cpsched.base.names import unknown
from cpsched.base.times import clock
from cpsched.domain.railway import Call, Plan, Railway, TrainRun
from cpsched.parsers.delimited import dump_csv
from cpsched.parsers.findings import Findings, counted, listed
from cpsched.parsers.text import shown

_Rows: TypeAlias = list[Sequence[Any]]
_RAIL, _STATION, _PLATFORM = 2, 1, 0
_SERVICE = "day"
_LATEST = 1000 * 3600
_NO_URL = "https://example.com/"


@frozen(kw_only=True)
class Publication:
    """What a feed must state and a railway does not know. What is left out is made up."""

    date: datetime.date | None = None
    agency: str | None = None
    url: str | None = None
    timezone: str | None = None


def dump_feed(railway: Railway, plan: Plan, about: Publication, findings: Findings) -> bytes:
    """A zip with a trip for each train that halts at two stations, and a block for each chain."""
    trips = {run.name: _public_calls(railway, run) for run in plan.trains}
    if hidden := [name for name, calls in trips.items() if len(calls) < 2]:
        findings.ignored.append(f"trains that halt at fewer than two stations: {listed(hidden)}")
    if plan.dropped:
        findings.ignored.append(f"trains that the plan drops: {listed(plan.dropped)}")
    trips = {name: calls for name, calls in trips.items() if len(calls) > 1}
    if not trips:
        raise InputError("no train halts at two stations, so a feed would be empty")
    stops, stop_ids = _stops(railway, [call for calls in trips.values() for call in calls])
    tables = _heading(railway, about, findings) | {"stops.txt": stops}
    tables |= _trips(railway, trips, stop_ids)
    findings.found.append(f"a valid plan, with {counted(len(trips), 'train')} for passengers")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, rows in tables.items():
            member = zipfile.ZipInfo(name)  # It has no date, so equal plans give equal files.
            member.external_attr = 0o644 << 16
            archive.writestr(member, dump_csv(rows), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _public_calls(railway: Railway, run: TrainRun) -> list[Call]:
    """The halts at stations, each under the station's name."""
    network = railway.network
    return [
        evolve(call, at=network.place(stop).name)
        for stop, call in zip(network.trains[run.name].stops, run.calls, strict=True)
        if network.halts(stop) and network.place(stop).kind == "station"
    ]


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _heading(railway: Railway, about: Publication, findings: Findings) -> dict[str, _Rows]:
    date = about.date or datetime.date.today()
    agency = _one_line(about.agency or railway.name) or "Railway"
    url, timezone = about.url or _NO_URL, about.timezone or "Etc/UTC"
    if not re.fullmatch(r"https?://[^\s/]+\.[^\s/]+\S*", url):
        raise InputError(f"{shown(url)} is not an address such as {_NO_URL}")
    zones = zoneinfo.available_timezones() if about.timezone else None
    if zones and timezone not in zones:
        raise InputError(unknown("time zone", timezone, sorted(zones)))
    made_up = (
        (about.date, f"that the trains run on {date} (--date)"),
        (about.agency, f"the agency {agency!r} (--agency)"),
        (about.url, f"the agency's address {url} (--agency-url)"),
        (about.timezone, f"the time zone {timezone} (--timezone)"),
    )
    findings.assumed += [phrase for given, phrase in made_up if not given]
    return {
        "agency.txt": [
            ("agency_id", "agency_name", "agency_url", "agency_timezone"),
            (1, agency, url, timezone),
        ],
        "calendar_dates.txt": [
            ("service_id", "date", "exception_type"),
            (_SERVICE, date.isoformat().replace("-", ""), 1),
        ],
    }


def _stops(railway: Railway, calls: Sequence[Call]) -> tuple[_Rows, dict[tuple[str, str], str]]:
    """A parent station for each station, with a stop for each platform that is used."""
    used: dict[str, dict[str, None]] = {}
    for call in calls:
        used.setdefault(call.at, {})[call.platform or ""] = None
    stations = [station for station in railway.stations if station.name in used]
    if missing := [station.name for station in stations if station.latitude is None]:
        raise InputError(f"a feed needs the latitude and longitude of {listed(missing)}")
    place = ("stop_name", "stop_code", "stop_lat", "stop_lon")
    rows: _Rows = [("stop_id", *place, "location_type", "parent_station", "platform_code")]
    ids = {}
    for number, station in enumerate(stations, 1):
        position = (f"{station.latitude:.6f}", f"{station.longitude:.6f}")
        about = (_one_line(station.name), _one_line(station.code or ""), *position)
        rows.append((number, *about, _STATION, "", ""))
        for track, platform in enumerate(used[station.name], 1):
            ids[station.name, platform] = key = f"{number}-{track}"
            rows.append((key, *about, _PLATFORM, number, _one_line(platform)))
    return rows, ids


def _trips(
    railway: Railway, trips: dict[str, list[Call]], stop_ids: dict[tuple[str, str], str]
) -> dict[str, _Rows]:
    """Trains between the same two stations form a route."""
    network = railway.network
    routes: dict[frozenset[str], tuple[int, str, str]] = {}
    labels = ("trip_short_name", "trip_headsign", "direction_id", "block_id")
    rows: _Rows = [("route_id", "service_id", "trip_id", *labels)]
    times: _Rows = [
        ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence", "timepoint")
    ]
    for number, (name, calls) in enumerate(trips.items(), 1):
        first, last = _one_line(calls[0].at), _one_line(calls[-1].at)
        route, origin, _ = routes.setdefault(
            frozenset((first, last)), (len(routes) + 1, first, last)
        )
        chain = network.chain_number[name]
        block = chain + 1 if len(network.chains[chain]) > 1 else ""
        rows.append((route, _SERVICE, number, _one_line(name), last, int(first != origin), block))
        for sequence, call in enumerate(calls, 1):
            # Standing before the start or after the end is no part of a trip.
            arrival = call.departure if sequence == 1 else call.arrival
            departure = call.arrival if sequence == len(calls) else call.departure
            stop = stop_ids[call.at, call.platform or ""]
            times.append((number, _time(arrival), _time(departure), stop, sequence, 1))
    return {
        "routes.txt": [
            ("route_id", "agency_id", "route_long_name", "route_type"),
            *((route, 1, f"{one} - {other}", _RAIL) for route, one, other in routes.values()),
        ],
        "trips.txt": rows,
        "stop_times.txt": times,
    }


def _time(seconds: int) -> str:
    if seconds >= _LATEST:
        raise InputError(f"a feed counts from midnight, and cannot hold the time {clock(seconds)}")
    return clock(seconds) + ("" if seconds % 60 else ":00")
