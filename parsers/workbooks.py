"""The cells of an xlsx workbook, as text."""

import datetime
import io
import warnings
from typing import Any

import openpyxl

from cpsched.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.archives import unpack
from cpsched.parsers.cells import Number
from cpsched.parsers.text import marked_encoding
from cpsched.parsers.xml import check_markup

_MAX_COLUMNS = 256


def read_sheets(data: bytes, file: object) -> dict[str, list[tuple[int, list[str]]]]:
    """The rows that are not empty, with their numbers, of each visible sheet."""
    _check_parts(unpack(data, file), file)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            return {
                sheet.title: _rows(sheet, file)
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged part
        raise InputError(f"damaged workbook: {str(error)[:200]}", file) from None


def _check_parts(parts: dict[str, bytes], file: object) -> None:
    if "[Content_Types].xml" not in parts:
        raise InputError("not an xlsx workbook; save the sheet as xlsx or CSV", file)
    markup = []
    for content in parts.values():
        if encoding := marked_encoding(content):
            content = content.decode(encoding, "replace").encode()
        if content[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            markup.append(content)
    joined = b"".join(markup)
    limits.check_count(joined.count(b"</row>"), limits.MAX_WORKBOOK_ROWS, "rows", file)
    check_markup(joined, file)


def _rows(sheet: Any, file: object) -> list[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some writers state a wrong size
    rows = []
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        limits.check_count(number, 2**20, "rows", file)  # all that the format allows
        cells = [_text(value) for value in values[:_MAX_COLUMNS]]
        if any(cells):
            rows.append((number, cells))
    return rows


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float() if value.is_integer():
            return str(int(value))
        case float():
            return Number(value)
        case datetime.timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()
