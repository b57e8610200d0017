"""Typed access to the values of the RAS files, with errors that say where."""

import math
from pathlib import Path
from typing import Any

from cpsched.base.errors import InputError
from cpsched.parsers.limits import MAX_HORIZON
from cpsched.parsers.text import shown


def table(value: Any, file: Path, place: str | None = None) -> dict[str, Any]:
    """A JSON object."""
    if not isinstance(value, dict):
        raise InputError(f"expected an object, not {shown(value)}", file, place)
    return value


def items(value: Any, file: Path, place: str, count: int | None = None) -> list[Any]:
    """A JSON list, of `count` items if that is given."""
    if not isinstance(value, list) or count not in (None, len(value)):
        wanted = "a list" if count is None else f"a list of {count} values"
        raise InputError(f"expected {wanted}, not {shown(value)}", file, place)
    return value


def number(value: Any, file: Path, place: str, least: float = 0) -> float:
    """A number, or the text of one, from `least` up to a size that no railway exceeds."""
    try:
        found = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        found = math.nan
    if not least <= found <= MAX_HORIZON:
        wanted = f"a number from {least:g} to {MAX_HORIZON:,}"
        cause = f"{wanted} is missing" if value is None else f"{shown(value)} is not {wanted}"
        raise InputError(cause, file, place)
    return found
