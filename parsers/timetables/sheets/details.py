"""The further columns of a list: flags, durations and rolling stock."""

from cpsched.parsers import limits
from cpsched.parsers.cells import parse_time
from cpsched.parsers.tables import Row
from cpsched.parsers.text import shown
from cpsched.parsers.timetables.services import Vehicle


def is_set(row: Row | None, column: str) -> bool:
    """Whether a row says yes in this column."""
    return row is not None and bool(row.get(column)) and row.flag(column)


def duration(row: Row | None, column: str) -> int | None:
    """Seconds, or hours:minutes:seconds."""
    if row is None or not (text := row.get(column)):
        return None
    if text.count(":") == 1:
        raise row.error(f"{shown(text)} could be hours or minutes; write seconds", column)
    seconds = row.parsed(column, parse_time) if ":" in text else row.integer(column)
    if not 0 <= seconds <= limits.MAX_HORIZON:
        raise row.error(f"{shown(text)} is negative or beyond the longest horizon", column)
    return seconds


def vehicle(rows: list[Row]) -> Vehicle:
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
