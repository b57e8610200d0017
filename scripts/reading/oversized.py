"""For each limit, a file just past it, and the words with which it must be refused."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from cpsched.parsers import limits
from cpsched.solving import examples

from . import files

TRAINS = limits.MAX_TRAINS + 1
LATE = f"{limits.MAX_HORIZON // 3600 + 1}:00"
RAILWAY = {"format": "cpsched-railway", "version": 1}
TRAIN = {"name": "t", "stops": [{"at": "s2", "departure": "07:00"}, "s8"]}


class Oversized(NamedTuple):
    """A file that is past one limit. One that is named `sheet` is given as a timetable."""

    limit: str
    name: str
    content: Callable[[], str | bytes]
    words: str

    def command(self, folder: Path) -> list[str]:
        """Write the file, and give the arguments of a command that reads it."""
        path, content = folder / self.name, self.content()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        if path.stem != "sheet":
            return ["check", str(path)]
        tracks = folder / "tracks.railml"
        tracks.write_text(files.railml(2))
        return ["convert", str(tracks), f"--timetable={path}", f"--output={folder / 'out.json'}"]


def _junction(old: str = "", new: str = "") -> str:
    return examples.find("junction").read_text("utf-8").replace(old, new)


def _toml_trains() -> str:
    row = '{ name = "t", stops = [{ at = "s2", departure = "07:00" }, "s8"] },\n'
    return _junction("trains = [\n", "trains = [\n" + row * TRAINS)


def _toml_routes() -> str:
    routes = '["s2-s4", "s4-s8"], ' * (limits.MAX_ROUTES + 1)
    return _junction('name = "t1",', f'name = "t1", routes = [{routes}],')


def _displib_trains() -> str:
    train = [{"min_duration": 60, "successors": [1]}, {"min_duration": 0, "successors": []}]
    return json.dumps({"trains": [train] * TRAINS, "objective": []})


def _single_track_trains() -> str:
    train = '[[trains]]\nname = "t"\norigin = "A"\ndestination = "D"\nmin_run = [45, 28, 50]\n'
    return examples.find("single-track").read_text("utf-8") + train * TRAINS


def _depot(*, trains: int = 0, days: int = 1) -> bytes:
    from attrs import evolve

    from cpsched.solving.kinds import kind_of
    from cpsched.studies.generators.depot import generate_depot

    depot = evolve(generate_depot(arrivals_per_day=4), days=days)
    lines = kind_of(depot).dump_problem(depot, ".csv").splitlines(keepends=True)
    first = next(at for at, line in enumerate(lines) if line.startswith(b"idArrival")) + 1
    return b"".join([*lines[:first], lines[first] * trains, *lines[first:]])


def _entities() -> str:
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return f'<!DOCTYPE railml [<!ENTITY e0 "train">{levels}]><railml>&e9;</railml>'


def _long_workbook() -> bytes:
    rows = b'<row><c t="n"><v>1</v></c></row>' * (limits.MAX_WORKBOOK_ROWS + 1)
    return files.zipped({"[Content_Types].xml": b"<Types/>", "xl/worksheets/sheet1.xml": rows})


def _two_calls(trains: int = TRAINS) -> list[tuple[str, ...]]:
    return [(f"T{n}", f"S{at}", "", f"7:0{at}") for n in range(trains) for at in (0, 1)]


def _feed(trips: int, stations: int) -> bytes:
    tables = files.gtfs_feed(trips, stations)
    return files.zipped({name: text.encode() for name, text in tables.items()})


def _long_line() -> str:
    stations = [{"name": "A", "km": 0}, {"name": "B", "km": 90_000}]
    return json.dumps(
        RAILWAY | {"lines": [{"name": "a", "block_length": 100, "stations": stations}]}
    )


def _variants() -> str:
    trains = '<operationalTrainVariant itineraryRef="i"/>' * TRAINS
    return f'<railML version="3.2"><timetable>{trains}</timetable></railML>'


_SIZE, _DEEP = limits.MAX_FILE_BYTES + 1, 100_000
_TOO_MANY_TRAINS = f"more than the limit of {limits.MAX_TRAINS:,}"

CASES = [
    Oversized("File size", "a.json", lambda: b" " * _SIZE, "larger than the limit"),
    Oversized("TOML size", "a.toml", lambda: "#" * (limits.MAX_TOML_BYTES + 1), "use JSON"),
    Oversized("Unpacked size", "a.zip", lambda: files.zipped({"a": bytes(_SIZE)}), "unpacks to"),
    Oversized(
        "Files in a zip",
        "a.zip",
        lambda: files.zipped({str(n): b"" for n in range(limits.MAX_ZIP_MEMBERS + 1)}),
        "zipped files",
    ),
    Oversized("Nesting", "a.json", lambda: "[" * _DEEP + "]" * _DEEP, "nested deeper"),
    Oversized("Nesting", "a.toml", lambda: "a = " + "[" * _DEEP + "]" * _DEEP, "nested deeper"),
    Oversized("Dotted keys", "a.toml", lambda: "a." * _DEEP + "a = 1", "nested deeper"),
    Oversized("Nesting", "a.railml", lambda: "<a>" * _DEEP + "</a>" * _DEEP, "nested deeper"),
    Oversized("Items", "a.json", lambda: f"[{'[],' * limits.MAX_ITEMS}[]]", "lists and objects"),
    Oversized("Items", "a.railml", lambda: f"<a>{'<a/>' * limits.MAX_ITEMS}</a>", "XML tags"),
    Oversized("Entities", "a.railml", _entities, "never resolved"),
    Oversized("Rows", "sheet.csv", lambda: files.sheet([]) + "a\n" * limits.MAX_ROWS, "rows are"),
    Oversized("Rows", "sheet.xlsx", _long_workbook, "rows are"),
    Oversized("Cells", "sheet.csv", lambda: files.sheet([]) + "," * limits.MAX_CELLS, "cells are"),
    Oversized("Trains", "a.toml", _toml_trains, _TOO_MANY_TRAINS),
    Oversized(
        "Trains",
        "a.json",
        lambda: json.dumps(RAILWAY | {"trains": [TRAIN] * TRAINS}),
        _TOO_MANY_TRAINS,
    ),
    Oversized("Trains", "displib.json", _displib_trains, _TOO_MANY_TRAINS),
    Oversized("Trains", "single-track.toml", _single_track_trains, _TOO_MANY_TRAINS),
    Oversized("Trains", "inputData.csv", lambda: _depot(trains=TRAINS), _TOO_MANY_TRAINS),
    Oversized(
        "Trains",
        "a.railml",
        lambda: files.railml(2, files.railml_timetable(_two_calls())),
        _TOO_MANY_TRAINS,
    ),
    Oversized("Trains", "sheet.csv", lambda: files.sheet(_two_calls()), _TOO_MANY_TRAINS),
    Oversized(
        "Trains, tenfold",
        "sheet.csv",
        lambda: files.sheet(_two_calls(10 * TRAINS)),
        _TOO_MANY_TRAINS,
    ),
    Oversized("Trains", "sheet.xlsx", lambda: files.workbook(_two_calls()), _TOO_MANY_TRAINS),
    Oversized("Trains, grid", "sheet.csv", lambda: files.grid(_two_calls()), _TOO_MANY_TRAINS),
    Oversized("Trains", "version3.railml", _variants, _TOO_MANY_TRAINS),
    Oversized("Trains", "gtfs.zip", lambda: _feed(TRAINS, 2), _TOO_MANY_TRAINS),
    Oversized("Stations", "gtfs.zip", lambda: _feed(1, 501), "more than the limit of 500"),
    Oversized("Blocks", "lines.json", _long_line, "more than the limit of 200,000"),
    Oversized("Routes", "a.toml", _toml_routes, "routes are more"),
    Oversized("Horizon", "a.toml", lambda: _junction("= 70", f'= "{LATE}"'), "beyond the limit"),
    Oversized(
        "Horizon", "sheet.csv", lambda: files.sheet([("T", "S0", "", LATE)]), "beyond the limit"
    ),
    Oversized("Horizon", "inputData.csv", lambda: _depot(days=32), "days are more"),
]
