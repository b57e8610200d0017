"""Tables in CSV files and xlsx workbooks, read as people save them and written safely."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

from cpsched.base.errors import InputError, warn
from cpsched.base.memory import collector_paused
from cpsched.parsers import limits
from cpsched.parsers.archives import is_zip
from cpsched.parsers.cells import Merged, folded, parse_number, parse_time
from cpsched.parsers.delimited import Line, dump_csv, split
from cpsched.parsers.text import StrPath, decode, read_bytes, shown

__all__ = [
    "HEADER_WITHIN",
    "Line",
    "Row",
    "Sheet",
    "Table",
    "dump_csv",
    "has_header",
    "parse_sheets",
    "parse_table",
    "read_table",
    "split_lines",
]

T = TypeVar("T")

Columns = Sequence[str] | Mapping[str, Sequence[str]]
"""Column names, or each name with the other headings that it may have."""

_DELIMITERS = ";\t,|"
HEADER_WITHIN = 50
"""The rows among which a header is looked for."""
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_POINT_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "x", "vrai", "wahr", "ja", "oui"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "faux", "falsch", "nein", "nei", "non"), False)
_FAILED = re.compile(
    r"#(N/A|NV|REF!|BEZUG!|VALUE!|WERT!|VALEUR!|DIV/0!|NAME\?|NOM\?|NUM!|ZAHL!|NULL!|SPILL!|CALC!|#{3,})"
)


class Sheet(NamedTuple):
    """The rows of a CSV file, which has no title, or of one sheet of a workbook."""

    title: str
    lines: list[Line]
    file: object

    @property
    def unit(self) -> str:
        """What a message calls a row."""
        return f"sheet {shown(self.title)}, row" if self.title else "line"

    def cell(self, number: int, cells: Sequence[str], index: int) -> tuple[str, str]:
        """The text and the place of a cell in the row with this number."""
        text = cells[index] if index < len(cells) else ""
        place = f"{self.unit} {number}, column {column_letters(index)}"
        if _FAILED.fullmatch(text):
            raise self.error(_failure(text, number, index), place)
        return text, place

    def error(self, cause: str, place: str) -> InputError:
        """An error at a place in this sheet."""
        return InputError(cause, self.file, place)


def column_letters(index: int) -> str:
    """A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def _failure(text: str, number: int, index: int) -> str:
    return f"the cell {column_letters(index)}{number} shows the error {text}; correct its formula"


class Row:
    """One row under the header. Its accessors raise errors that name the line and the column."""

    __slots__ = ("_cells", "_table", "line")

    def __init__(self, table: "Table", line: int, cells: list[str]) -> None:
        self._table = table
        self._cells = cells
        self.line = line

    @property
    def place(self) -> str:
        """Where the row stands, for a message."""
        return f"{self._table.unit} {self.line}"

    def get(self, column: str) -> str:
        """The text of a cell; empty if the cell or its column is missing."""
        index = self._table.columns.get(column)
        if index is None or index >= len(self._cells):
            return ""
        text = self._cells[index]
        if text[:1] == "#" and _FAILED.fullmatch(text):
            raise self.error(_failure(text, self.line, index), column)
        return text

    def text(self, column: str) -> str:
        """The text of a cell that must be filled."""
        if text := self.get(column):
            return text
        raise self.error("the cell is empty", column)

    def parsed(self, column: str, parse: Callable[[str], T]) -> T:
        """A cell through a parser that raises ValueError with the cause."""
        text = self.text(column)
        try:
            return parse(text)
        except ValueError as error:
            raise self.error(str(error), column) from None

    def number(self, column: str) -> float:
        """A finite number, with a decimal point or comma."""
        mark, text = self._table.decimal_mark, self.get(column)
        number = self.parsed(column, lambda text: parse_number(text, mark))
        if mark is None and type(text) is str and _POINT_OR_THOUSANDS.fullmatch(text):
            warn(f"assumed that the points in column {column} are decimal points", self._table.file)
        return number

    def integer(self, column: str) -> int:
        """A whole number; "3.0" counts."""
        number = self.number(column)
        if not number.is_integer() or abs(number) > 2**53:
            raise self.error(f"{shown(self.get(column))} is not a whole number in range", column)
        return int(number)

    def time(self, column: str) -> int:
        """A time of day or a duration, in seconds."""
        return self.parsed(column, parse_time)

    def flag(self, column: str) -> bool:
        """True or false, yes or no, 1 or 0."""
        text = self.text(column)
        if text.lower() not in _FLAGS:
            raise self.error(f"{shown(text)} is neither true nor false", column)
        return _FLAGS[text.lower()]

    def error(self, cause: str, column: str | None = None) -> InputError:
        """An error located at this row."""
        place = self.place + (f", column {column}" if column else "")
        return InputError(cause, self._table.file, place)


class Table:
    """The rows under a header. Headings match whatever their case, spaces, accents and order."""

    def __init__(
        self,
        lines: Sequence[Line],
        required: Columns,
        optional: Columns = (),
        *,
        file: object = None,
        unit: str = "line",
    ) -> None:
        self.file = file
        self.unit = unit
        names = _headings(optional) | _headings(required)
        start = _find_header(lines, required, file, unit)
        number, header = lines[start]
        self.columns: dict[str, int] = {}
        """The index of each wanted column that the file has."""
        self.ignored: list[str] = []
        """The headings of the other columns."""
        for index, heading in enumerate(header):
            if isinstance(heading, Merged):
                continue
            name = names.get(_heading(heading, names))
            if name in self.columns:
                first = shown(header[self.columns[name]])
                cause = f"the columns {first} and {shown(heading)} both give {name}; keep one"
                raise InputError(cause, file, f"{unit} {number}")
            if name is not None:
                self.columns[name] = index
            elif heading:
                self.ignored.append(heading)
        self._body = [line for line in lines[start + 1 :] if line[1] != header]
        self.rows = [Row(self, *line) for line in self._body]
        for row, (_, cells) in zip(self.rows, self._body, strict=True):
            if unit == "line" and any(cells[len(header) :]):
                raise row.error(
                    "more cells than the header has; put quotes round a value with a separator"
                )

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the table's unambiguous numbers use, if they agree."""
        decimal = re.compile(r"[+-]?(?:0([.,])\d+|\d+([.,])(?:\d\d?|\d{4,}))(?:[eE][+-]?\d+)?")
        wanted = self.columns.values()
        cells = {cells[i] for _, cells in self._body for i in wanted if i < len(cells)}
        marks = {found[1] or found[2] for cell in cells if (found := decimal.fullmatch(cell))}
        return marks.pop() if len(marks) == 1 else None

    def warn_of_ignored_columns(self) -> None:
        """Tell the user which columns were not read."""
        if self.ignored:
            warn(f"ignored the columns {', '.join(map(shown, self.ignored[:20]))}", self.file)


def read_table(path: StrPath, required: Columns, optional: Columns = ()) -> Table:
    """The table with these columns in a CSV file or an xlsx workbook."""
    return parse_table(read_bytes(path), required, optional, file=path)


def parse_table(
    data: bytes, required: Columns, optional: Columns = (), *, file: object = None
) -> Table:
    """The table with these columns in the bytes of a CSV file or an xlsx workbook."""
    sheets, errors = parse_sheets(data, required, file=file), []
    for sheet in sheets:
        try:
            with collector_paused():
                table = Table(sheet.lines, required, optional, file=file, unit=sheet.unit)
        except InputError as error:
            errors.append(error)
            continue
        if others := [shown(other.title) for other in sheets if other is not sheet]:
            warn(f"read the sheet {shown(sheet.title)} and ignored {', '.join(others)}", file)
        return table
    raise errors[0]


def parse_sheets(
    data: bytes,
    expected: Columns,
    *,
    file: object = None,
    train_column: Callable[[Sequence[Line]], int | None] = lambda lines: None,
) -> list[Sheet]:
    """The sheets that are not empty: one at least. The `expected` headings tell the separator.

    If `train_column` finds the trains in the first rows, reading CSV stops at their limit.
    """
    if data.startswith(_OLD_EXCEL):
        raise InputError("an .xls or password-protected workbook; save it as xlsx or CSV", file)
    with collector_paused():
        if is_zip(data):
            from cpsched.parsers.workbooks import read_sheets

            titled = read_sheets(data, file).items()
            if sheets := [Sheet(title or "?", lines, file) for title, lines in titled if lines]:
                return sheets
            raise InputError("the workbook is empty", file)
        rest = _lines(decode(data, file), file, expected)
        lines = list(islice(rest, HEADER_WITHIN))
        if not lines:
            raise InputError("the file is empty", file)
        if (column := train_column(lines)) is not None:
            rest = _within_train_limit(rest, column, file)
        lines += rest
        return [Sheet("", lines, file)]


def split_lines(text: str, file: object = None, *, expected: Columns = ()) -> list[Line]:
    """The rows of CSV text. The separator is the one that shows the `expected` headings."""
    return list(_lines(text, file, expected))


def _lines(text: str, file: object, expected: Columns) -> Iterator[Line]:
    limits.check_count(text.count("\n"), limits.MAX_ROWS, "rows", file)
    if stated := re.match(r'"?sep=([;,|\t])"?\n', text):
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _fit(text[:65536], mark, expected))
    limits.check_count(text.count(delimiter), limits.MAX_CELLS, "cells", file)
    return split(text, delimiter, file)


def _within_train_limit(lines: Iterator[Line], column: int, file: object) -> Iterator[Line]:
    trains: set[str] = set()
    for number, cells in lines:
        trains.update(cells[column : column + 1])
        if len(trains) > limits.MAX_TRAINS + 2:  # A blank and a repeated heading are no trains.
            raise InputError(
                f"the trains are more than the limit of {limits.MAX_TRAINS:,}",
                file,
                f"line {number}",
            )
        yield number, cells


def has_header(lines: Sequence[Line], columns: Sequence[str]) -> bool:
    """Whether one of the first rows names all these columns."""
    names = _headings(columns)
    return any(len(_present(cells, names)) == len(columns) for _, cells in lines[:HEADER_WITHIN])


def _fit(sample: str, delimiter: str, expected: Columns) -> tuple[int, int]:
    """How many expected headings a separator shows, and how many rows it splits alike."""
    try:
        rows = [cells for _, cells in islice(split(sample, delimiter, None), HEADER_WITHIN)]
    except InputError:
        rows = [line.split(delimiter) for line in sample.split("\n")[:HEADER_WITHIN]]
    names = _headings(expected)
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return max((len(_present(cells, names)) for cells in rows), default=0), widths.total()


def _headings(columns: Columns) -> dict[str, str]:
    others = columns if isinstance(columns, Mapping) else {}
    return {folded(heading): name for name in columns for heading in (name, *others.get(name, ()))}


def _heading(cell: str, names: Mapping[str, str]) -> str:
    """A heading for matching, without a trailing "(hh:mm)" or "*"."""
    whole = folded(cell)
    return whole if whole in names else folded(re.sub(r"\((hh?:mm(:ss)?)\)", "", cell.lower()))


def _present(cells: Sequence[str], names: Mapping[str, str]) -> set[str]:
    return {names[key] for cell in cells[:1000] if (key := _heading(cell, names)) in names}


def _find_header(lines: Sequence[Line], required: Columns, file: object, unit: str) -> int:
    if not lines:
        raise InputError("the file is empty", file)
    names = _headings(required)
    present = [_present(cells, names) for _, cells in lines[:HEADER_WITHIN]]
    best = max(range(len(present)), key=lambda index: len(present[index]))
    if missing := [name for name in required if name not in present[best]]:
        number, cells = lines[best]
        found = ", ".join(shown(cell) for cell in cells[:12] if cell)
        cause = f"no column for {', '.join(missing)}; the header has {found}"
        raise InputError(cause, file, f"{unit} {number}")
    return best
