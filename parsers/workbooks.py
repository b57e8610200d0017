"""The cells of an xlsx workbook, as text (ECMA-376 part 1, §18).

We read the few parts that hold values ourselves. So they pass through the same guards as all
other XML, and a long sheet is read, or refused, several times sooner than by openpyxl.
"""

import datetime
import functools
import posixpath
import re
from bisect import bisect_left, bisect_right

from cpsched.base.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.archives import unpack
from cpsched.parsers.cells import DAY, SERIAL_ZERO, Merged, Number
from cpsched.parsers.text import marked_encoding, shown
from cpsched.parsers.xml import Element, check_markup, parse_tree

_MAX_COLUMNS = 256
_BUILT_IN_TIME_FORMATS = frozenset(map(str, (*range(14, 23), 45, 46, 47)))
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})")
_ISO_DURATION = re.compile(r"P(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")
_ISO_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)?T?(?:(\d+):(\d\d)(?::([\d.]+))?)?Z?")
_DAYS_TO_1904 = 1462
_LAST_DURATION, _LAST_DATE = 400, 2_900_000
"""Days. A smaller number in a time format is a time or a duration, and a larger one a date."""


def read_sheets(data: bytes, file: object) -> dict[str, list[tuple[int, list[str]]]]:
    """The rows that are not empty, with their numbers, of each visible sheet."""
    parts = {name.lower(): content for name, content in unpack(data, file).items()}
    _check_size(parts, file)
    book = _Workbook(parts, file)
    return {title: book.rows(title, part) for part, title in book.sheets.items()}


def _check_size(parts: dict[str, bytes], file: object) -> None:
    if "[content_types].xml" not in parts:
        raise InputError("not an xlsx workbook; save the sheet as xlsx or CSV", file)
    markup = []
    for content in parts.values():
        if encoding := marked_encoding(content):
            content = content.decode(encoding, "replace").encode()
        if content[:1000].lstrip().startswith(b"<"):
            markup.append(content)
    joined = b"".join(markup)
    rows = joined.count(b"</row>") + joined.count(b":row>")
    limits.check_count(rows, limits.MAX_WORKBOOK_ROWS, "rows", file)
    check_markup(joined, file)


class _Workbook:
    def __init__(self, parts: dict[str, bytes], file: object) -> None:
        self.parts, self.file = parts, file
        main = self.links("").get("officeDocument", "xl/workbook.xml")
        links = self.links(main)
        self.sheets: dict[str, str] = {}
        """The title of each visible sheet, by its part."""
        for sheet in self.tree(main).iterfind("{*}sheets/{*}sheet"):
            id = next((str(text) for key, text in sheet.items() if str(key).endswith("}id")), "")
            if sheet.get("state", "visible") == "visible":
                self.sheets.setdefault(links.get(id, id), sheet.get("name", ""))
        settings = self.tree(main).find("{*}workbookPr")
        self.from_1904 = settings is not None and settings.get("date1904") in ("1", "true")
        self.strings: dict[str, str] = {}
        if part := links.get("sharedStrings"):
            items = self.tree(part).iterchildren("{*}si")
            self.strings = {str(number): _string(item) for number, item in enumerate(items)}
        self.time_styles = _time_styles(self.tree(links["styles"])) if "styles" in links else set()

    def tree(self, part: str) -> Element:
        if part not in self.parts:
            raise InputError(f"damaged workbook: the part {shown(part)} is missing", self.file)
        try:
            return parse_tree(self.parts[part], self.file)
        except InputError as error:
            raise InputError(f"damaged workbook: {error.cause}", self.file, shown(part)) from None

    def links(self, part: str) -> dict[str, str]:
        """The parts that one refers to, by the link's id and by the last word of its type."""
        folder, name = posixpath.split(part)
        found = {}
        for link in self.tree(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
            for key in (link.get("Id", ""), link.get("Type", "").rpartition("/")[2]):
                found[key] = target.lstrip("/").lower()
        return found

    def rows(self, title: str, part: str) -> list[tuple[int, list[str]]]:
        rows, number = [], 0
        tree = self.tree(part)
        for row in tree.iterfind("{*}sheetData/{*}row"):
            try:
                number = int(row.get("r") or number + 1)
                cells = self.cells(row)
            except (ValueError, KeyError):
                place = f"sheet {shown(title)}, row {number}"
                raise InputError("damaged workbook: unreadable cell", self.file, place) from None
            if any(cells):
                rows.append((number, cells))
        self.spread(rows, [area.get("ref", "") for area in tree.iterfind("{*}mergeCells/*")])
        return rows

    def spread(self, rows: list[tuple[int, list[str]]], areas: list[str]) -> None:
        """Repeat each merged cell in all the columns, and the filled rows, that it covers."""
        numbers, filled = [number for number, _ in rows], 0
        for area in filter(None, map(_RANGE.fullmatch, areas)):
            left, right = column_index(area[1]), min(column_index(area[3]), _MAX_COLUMNS - 1)
            first, end = bisect_left(numbers, int(area[2])), bisect_right(numbers, int(area[4]))
            if first >= end or numbers[first] != int(area[2]) or left > right:
                continue
            filled += (end - first) * (right + 1)
            limits.check_count(filled, limits.MAX_CELLS, "cells", self.file)
            for text in filter(None, rows[first][1][left : left + 1]):
                copy = text if isinstance(text, Number) else Merged(text)
                for _, cells in rows[first:end]:
                    cells += [""] * (right + 1 - len(cells))
                    cells[left : right + 1] = [text, *[copy] * (right - left)]

    def cells(self, row: Element) -> list[str]:
        cells: list[str] = []
        for cell in row:
            reference = cell.get("r")
            column = column_index(reference.rstrip("0123456789")) if reference else len(cells)
            if len(cells) <= column < _MAX_COLUMNS:
                cells += [""] * (column - len(cells))
                cells.append(self.text(cell) if len(cell) else "")
            elif column < len(cells):
                raise ValueError("the cells are out of order")
        return cells

    def text(self, cell: Element) -> str:
        kind = cell.get("t")
        if kind == "inlineStr":
            return _string(cell[-1])
        value = (cell[0].text if cell[0].tag.endswith("}v") else cell.findtext("{*}v")) or ""
        if not value:  # A formula that was never worked out must not pass for an empty cell.
            formula = cell.findtext("{*}f")
            return "" if formula is None or kind == "str" else f"={formula}"
        if kind == "s":
            return self.strings[value]
        if kind == "b":
            return "true" if value == "1" else "false"
        if kind == "d":
            return _iso_text(value.strip())
        if kind not in (None, "n"):
            return value.strip()
        number, is_time = float(value), cell.get("s", "0") in self.time_styles
        if is_time and self.from_1904 and number >= _LAST_DURATION:
            number += _DAYS_TO_1904
        return _number(number, is_time)


def _string(item: Element) -> str:
    """Plain text, or the runs of formatted text without their phonetic guides."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        text = item[0].text or ""
    else:
        pieces = (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))
        text = "".join(piece.text or "" for piece in pieces)
    if "_x00" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.strip()


def _time_styles(styles: Element) -> set[str]:
    """The numbers of the cell styles that show a number as a date or a time."""
    formats = _BUILT_IN_TIME_FORMATS | {
        entry.get("numFmtId")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        if re.search("[dmyhs]", _LITERAL.sub("", entry.get("formatCode", "")[:255].lower()))
    }
    entries = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, entry in entries if entry.get("numFmtId") in formats}


@functools.lru_cache(_MAX_COLUMNS)
def column_index(letters: str) -> int:
    """0 for A, 26 for AA."""
    return functools.reduce(lambda n, letter: 26 * n + ord(letter) - 64, letters[:4], 0) - 1


def _iso_text(value: str) -> str:
    """Strict OOXML writes dates, times and durations as ISO 8601 does, in place of day counts."""
    days = 0
    if found := _ISO_DURATION.fullmatch(value):
        parts = found.groups()
    elif found := _ISO_MOMENT.fullmatch(value):
        parts = ("0", *found.groups()[1:])
        if found[1] and found[1] not in ("1899-12-31", "1904-01-01"):
            days = (datetime.date.fromisoformat(found[1]) - SERIAL_ZERO).days
            days -= found[1].startswith(("1900-01", "1900-02"))  # These count from 31 December.
    else:
        return value
    seconds = sum(float(n or 0) * unit for n, unit in zip(parts, (DAY, 3600, 60, 1), strict=True))
    return _number(days + seconds / DAY, is_time=True)


def _number(number: float, is_time: bool) -> str:
    if is_time and 0 <= number < _LAST_DURATION:
        minutes, seconds = divmod(round(number * DAY), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if is_time and 0 <= number < _LAST_DATE:
        midnight = datetime.datetime.combine(SERIAL_ZERO, datetime.time())
        return str(midnight + datetime.timedelta(seconds=round(number * DAY)))
    return str(int(number)) if number.is_integer() else Number(number)
