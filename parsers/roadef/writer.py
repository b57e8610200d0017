"""Writes an instance as a folder of tables, a zip, or one inputData.csv."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from cpsched.base.errors import InputError
from cpsched.domain.depot import Depot
from cpsched.domain.depot.clock import format_duration, format_time
from cpsched.parsers.roadef.site import RESOURCE_TABLES
from cpsched.parsers.roadef.tables import COLUMNS, COST_PARAMETERS, RULE_PARAMETERS
from cpsched.parsers.tables import dump_csv
from cpsched.parsers.text import StrPath

Rows = Iterable[Sequence[object]]


def dump_depot(depot: Depot, suffix: str) -> bytes:
    """A zip of the tables for ".zip", or all of them in one file for ".csv"."""
    if suffix.lower() not in (".csv", ".zip"):
        raise InputError("a depot problem is written as .csv (all tables in one file) or .zip")
    files = _files(depot)
    if suffix.lower() == ".csv":
        rule = f"/{'*' * 46}/\r\n"
        return "".join(
            f"{rule}/******/{name}/******/\r\n{rule}{content.decode('utf-8-sig')}"
            for name, content in files.items()
        ).encode()
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def write_depot(depot: Depot, folder: StrPath) -> None:
    """Write each table as a file of this folder, which is made if need be."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, content in _files(depot).items():
            Path(folder, name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", folder) from None


def _files(depot: Depot) -> dict[str, bytes]:
    tables = dict(_site(depot)) | dict(_traffic(depot))
    return {
        f"{name}.csv": dump_csv(
            ([*row, ""] for row in (columns.split(), *tables[name])), delimiter=";"
        )
        for name, columns in COLUMNS.items()
    }


def _parameters(depot: Depot) -> Rows:
    for parameter, name in RULE_PARAMETERS.items():
        yield parameter, format_duration(getattr(depot.rules, name))
    for parameter, name in COST_PARAMETERS.items():
        yield parameter, f"{getattr(depot.costs, name):.15g}"
    yield "nbDays", depot.days
    yield "maxMaint", depot.rules.maintenance_per_day


def _resources(depot: Depot, table: str) -> Rows:
    for name, resource in depot.resources.items():
        if resource.kind is RESOURCE_TABLES[table]:
            values = {
                "length": resource.length,
                "capa": resource.capacity,
                "type": resource.maintenance,
                "trTime": format_duration(resource.travel_time),
                "hwTime": format_duration(resource.headway),
            }
            yield name, *(values[column] for column in COLUMNS[table].split()[1:])


def _imposed(depot: Depot) -> Rows:
    for closure in depot.closures:
        start, end = format_time(closure.start), format_time(closure.end)
        yield closure.resource, start, end, closure.places, "", "", ""
    for move in depot.imposed_moves:
        gates = move.origin.label, move.destination.label
        yield move.origin.resource, "", "", "", *gates, format_time(move.time)


def _categories(depot: Depot) -> Rows:
    for name, category in depot.categories.items():
        times = (
            category.max_time,
            category.distance_maintenance_time,
            category.time_maintenance_time,
        )
        size = category.length, category.group, category.max_distance
        yield name, *size, *map(format_duration, times)


def _site(depot: Depot) -> Iterator[tuple[str, Rows]]:
    yield "parameters", _parameters(depot)
    for table in RESOURCE_TABLES:
        yield table, _resources(depot, table)
    yield "gates", [(*gate, *(other or ("", "", ""))) for gate, other in depot.gates.items()]
    yield "imposedConsumptions", _imposed(depot)
    yield "trainCategories", _categories(depot)
    yield "compCatRes", _pairs((at.name, at.categories) for at in depot.resources.values())


def _pairs(sets: Iterable[tuple[str, frozenset[str]]]) -> Rows:
    return [(name, member) for name, members in sets for member in sorted(members)]


def _traffic(depot: Depot) -> Iterator[tuple[str, Rows]]:
    arrivals, departures = list(depot.arrivals.values()), list(depot.departures.values())
    sequences: dict[tuple[str, ...], str] = {}
    for sequence in [a.sequence for a in arrivals] + [d.sequence for d in departures]:
        sequences.setdefault(sequence, f"Seq{len(sequences) + 1}")
    members = [
        (joint, name, position)
        for joint, names in (*depot.joint_arrivals.items(), *depot.joint_departures.items())
        for position, name in enumerate(names, 1)
    ]
    joints = {name: joint for joint, name, _ in members}
    ranks = [(name, at, n) for groups, name in sequences.items() for n, at in enumerate(groups, 1)]
    yield "arrDepSequences", ranks
    yield "jointArrDep", members
    yield "reuses", depot.reuses.items()
    yield "compCatDep", _pairs((d.name, d.categories) for d in departures)
    preferred = [(a.name, a.preferred_platforms) for a in arrivals]
    yield "prefPlat", _pairs(preferred + [(d.name, d.preferred_platforms) for d in departures])
    rows: list[Sequence[object]] = []
    for a in arrivals:
        journey = format_time(a.time), sequences[a.sequence], joints.get(a.name)
        dwell = format_duration(a.ideal_dwell), format_duration(a.max_dwell)
        wear = a.remaining_distance, format_duration(a.remaining_time)
        rows.append((a.name, a.train, *journey, a.linked_departure, a.category, *dwell, *wear))
    yield "arrivals", rows
    rows = []
    for d in departures:
        journey = format_time(d.time), sequences[d.sequence], joints.get(d.name)
        dwell = format_duration(d.ideal_dwell), format_duration(d.max_dwell)
        wear = d.required_distance, format_duration(d.required_time)
        rows.append((d.name, *journey, *dwell, *wear))
    yield "departures", rows
    rows = []
    for train in depot.initial_trains.values():
        wear = train.remaining_distance, format_duration(train.remaining_time)
        rows.append((train.name, train.category, train.resource, *wear))
    yield "initialTrains", rows
