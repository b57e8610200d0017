"""CSV text: split into rows, and written so that no name becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import TypeVar

from cpsched.base.errors import InputError

T = TypeVar("T")

Line = tuple[int, list[str]]
"""A row that is not empty: its number in the file, and its cells without outer spaces."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def dump_csv(rows: Iterable[Iterable[object]], *, delimiter: str = ",") -> bytes:
    """CSV in which a spreadsheet takes no name for a formula. `split` reads it back."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\r\n")
    writer.writerows([_as_text(cell) for cell in row] for row in rows)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def _as_text(cell: T) -> T | str:
    """A cell with an apostrophe before any text that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and _looks_like_formula(cell):
        return f"'{cell}"
    return cell


def _looks_like_formula(text: str) -> bool:
    return text.lstrip("' ").startswith(_FORMULA_STARTS) and not re.fullmatch(r"-\d+(\.\d+)?", text)


def split(text: str, delimiter: str, file: object) -> Iterator[Line]:
    """The rows that are not empty, as they were before `dump_csv` guarded them."""
    clean = _unguarded if "'" in text else str.strip
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for raw in reader:
            cells = list(map(clean, raw))
            if reader.line_num > number and "\n" in raw[-1] and text.endswith(raw[-1]):
                raise InputError("a quote is never closed", file, f"line {number}")
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        cause = "a cell is too long, or a quote is never closed"
        raise InputError(cause, file, f"line {number}") from None


def _unguarded(cell: str) -> str:
    return (cell[1:] if cell[:1] == "'" and _looks_like_formula(cell[1:]) else cell).strip()
