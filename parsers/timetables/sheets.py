"""A timetable in a CSV file or an xlsx workbook: one row for each train at each station."""

from collections import defaultdict
from functools import partial

from cpsched.parsers import limits
from cpsched.parsers.cells import DAY, notation_of, parse_moment, parse_time
from cpsched.parsers.findings import Findings, listed
from cpsched.parsers.tables import Row, parse_table
from cpsched.parsers.text import shown
from cpsched.parsers.timetables.services import Service, StationCall, Vehicle

REQUIRED = {
    "train": ("train number", "train no", "train id", "train name", "service", "zug", "tog"),
    "station": ("station name", "stop", "location", "at", "bahnhof", "gare", "stasjon"),
    "arrival": ("arr", "arrives", "arrival time", "ankunft", "arrivée", "ankomst"),
    "departure": ("dep", "departs", "departure time", "abfahrt", "départ", "avgang"),
}
OPTIONAL = {
    "platform": ("track", "gleis", "voie", "spor"),
    "passes": ("pass",),
    "reverses": ("reverse",),
    "min_dwell": ("min dwell (s)", "minimum dwell"),
    "delay": ("delay (s)",),
    "stock": ("rolling stock",),
    "length": ("length (m)", "train length"),
    "max_speed": ("max speed (km/h)", "maximum speed"),
}
_NO_TIME = frozenset(("", "-", "–", "—", "|", "--", "--:--"))


def read_services(data: bytes, findings: Findings) -> list[Service]:
    """The trains of a sheet. A row with no train belongs to the train above it."""
    table = parse_table(data, REQUIRED, OPTIONAL, file=findings.file, trains_in="train")
    if table.ignored:
        findings.ignored.append(f"the columns {listed(table.ignored, 20)}")
    trains: dict[str, list[Row]] = defaultdict(list)
    name = ""
    for row in table:
        name = _name(row.get("train")) or name or row.text("train")
        trains[name].append(row)
    limits.check_count(len(trains), limits.MAX_TRAINS, "trains", findings.file)
    clock = _Clock(table.rows)
    return [
        Service(name, [_visit(row, clock) for row in rows], _vehicle(rows), rows[0].place)
        for name, rows in trains.items()
    ]


class _Clock:
    """The sheet's times. Where they have dates, the first date is day 0."""

    def __init__(self, rows: list[Row]) -> None:
        cells: dict[str, tuple[Row, str]] = {}
        for row in rows:
            for column in ("arrival", "departure"):
                if (text := row.get(column)) not in _NO_TIME:
                    cells.setdefault(text, (row, column))
        parse = partial(parse_moment, notation=notation_of(cells))
        self.moments = {text: row.parsed(column, parse) for text, (row, column) in cells.items()}
        self.first = min((date for date, _ in self.moments.values() if date), default=None)

    def time(self, row: Row, column: str) -> int | None:
        if row.get(column) in _NO_TIME:
            return None
        date, seconds = self.moments[row.get(column)]
        return seconds + ((date - self.first).days * DAY if date and self.first else 0)


def _visit(row: Row, clock: _Clock) -> StationCall:
    return StationCall(
        (_name(row.text("station")),),
        row.place,
        clock.time(row, "arrival"),
        clock.time(row, "departure"),
        platform=_name(row.get("platform")),
        passes=bool(row.get("passes")) and row.flag("passes"),
        reverses=bool(row.get("reverses")) and row.flag("reverses"),
        min_dwell=_duration(row, "min_dwell"),
        delay=_duration(row, "delay") or 0,
    )


def _name(text: str) -> str:
    """Some tools write a name that is a number as "12.0"."""
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdigit() else text


def _duration(row: Row, column: str) -> int | None:
    """Seconds, or hours:minutes:seconds."""
    text = row.get(column)
    if not text:
        return None
    if text.count(":") == 1:
        raise row.error(f"{shown(text)} could be hours or minutes; write seconds", column)
    seconds = row.parsed(column, parse_time) if ":" in text else row.integer(column)
    if not 0 <= seconds <= limits.MAX_HORIZON:
        raise row.error(f"{shown(text)} is negative or beyond the longest horizon", column)
    return seconds


def _vehicle(rows: list[Row]) -> Vehicle:
    """A train's rolling stock may stand in any of its rows, but they must agree."""
    stock = [row for row in rows if row.get("stock")]
    for row in stock:
        if row.get("stock") != stock[0].get("stock"):
            raise row.error(f"differs from {stock[0].place}, for the same train", "stock")
    name = stock[0].get("stock") if stock else ""
    return Vehicle(name, _measure(rows, "length"), _measure(rows, "max_speed"))


def _measure(rows: list[Row], column: str) -> float | None:
    filled = [row for row in rows if row.get(column)]
    for row in filled:
        if not 5 <= row.number(column) <= 100_000:
            raise row.error(f"{shown(row.get(column))} is not between 5 and 100,000", column)
        if row.number(column) != filled[0].number(column):
            raise row.error(f"differs from {filled[0].place}, for the same train", column)
    return filled[0].number(column) if filled else None
