"""The largest input that cpsched reads. docs/limits.md lists the same figures."""

from cpsched.base.errors import InputError

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 64 * MEGABYTE
"""One file, or everything in one zip or workbook once it is unpacked."""

MAX_TOML_BYTES = 16 * MEGABYTE
"""TOML is some twenty times slower to parse than JSON."""

MAX_NESTING = 64
"""Levels of lists, tables or XML elements inside each other."""

MAX_ITEMS = 4_000_000
"""JSON lists and objects, or XML tags and attributes, in one file."""

MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
MAX_WORKBOOK_ROWS = 100_000
MAX_ZIP_MEMBERS = 1_000
MAX_TRAINS = 20_000

MAX_ROUTES = 10_000
"""Routes that a file lists for one train."""

MAX_HORIZON = 366 * 24 * 3600
"""The latest time and the longest duration, in seconds."""


def check_count(count: int, limit: int, what: str, file: object, place: str | None = None) -> None:
    """Refuse more than `limit` of `what`, a plural such as "trains"."""
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}", file, place)


def check_size(size: int, file: object, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse more than `limit` bytes."""
    if size > limit:
        raise InputError(f"larger than the limit of {limit // MEGABYTE} MB", file)


def check_time(seconds: float, file: object, place: str | None = None) -> None:
    """Refuse a time or a duration beyond the longest horizon."""
    if not abs(seconds) <= MAX_HORIZON:
        raise InputError(
            f"the time is beyond the limit of {MAX_HORIZON // 86400} days", file, place
        )


def too_deep(file: object, place: str | None = None) -> InputError:
    """The error for a file that nests deeper than the limit."""
    return InputError(f"nested deeper than the limit of {MAX_NESTING} levels", file, place)
