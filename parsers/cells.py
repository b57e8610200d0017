"""Numbers, times and names as people type them and as spreadsheets rewrite them.

Each parser raises ValueError with the cause; the caller knows the place.
"""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from cpsched.parsers import limits
from cpsched.parsers.text import shown

DAY = 24 * 3600
SERIAL_ZERO = datetime.date(1899, 12, 30)
"""The day from which spreadsheets count."""

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[ ',.])\d{3}(?:(?P=mark)\d{3})*(?P<rest>[.,]\d*)?"
)
_CLOCK = re.compile(
    r"(?P<hours>\d{1,5}) ?[:h.] ?(?P<minutes>\d\d)(?:[:.](?P<seconds>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?z?(?: ?\(?\+(?P<days>\d) ?d?\)?)?"
)
_DAYS_FIRST = re.compile(r"(\d{1,3}) days?,? (.+)")
_DATE_FIRST = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})(?:,? |t)(.+)")
_FRACTION = re.compile(r"[01][.,]\d{3,}|\d[.,]\d+e-0?\d|0[.,]\d")
_FRACTION_OR_CLOCK = re.compile(r"[01][.,]\d\d")
_SERIAL_DATE = re.compile(r"([3-6]\d{4})([.,]\d+)?")
_UNDECOMPOSED = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d"})


class Number(str):
    """The text of a cell that a workbook holds as a number, so its point is a decimal point."""


class Merged(str):
    """The text of a merged cell, repeated in a column after its first."""


def folded(name: str) -> str:
    """A name without case, accents, spaces or punctuation, for matching."""
    letters = unicodedata.normalize("NFKD", name[:200].casefold()).translate(_UNDECOMPOSED)
    return "".join(letter for letter in letters if letter.isalnum())


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """A finite number. `decimal_mark`, where the file shows it, settles "1,234" and "1.234"."""
    plain = text
    decimal_mark = "." if isinstance(text, Number) else decimal_mark
    if decimal_mark == "," or not _PLAIN_NUMBER.fullmatch(text[:100]):
        plain = _without_grouping(" ".join(text.replace("−", "-").split()), decimal_mark)
    if len(plain) > 100 or not _PLAIN_NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        raise ValueError(f"{shown(text)} is not a number")
    return float(plain)


def _without_grouping(text: str, decimal_mark: str | None) -> str:
    grouped = _GROUPED.fullmatch(text := text.replace("’", "'"))
    if grouped:
        mark = grouped["mark"]
        could_be_decimal = mark in ",." and not grouped["rest"] and text.count(mark) == 1
        if could_be_decimal and decimal_mark is None:
            raise ValueError(
                f"{shown(text)} is ambiguous; write {text.replace(mark, '')} "
                f"or {text.replace(mark, '.')}"
            )
        if not (could_be_decimal and mark == decimal_mark) and mark not in (grouped["rest"] or ""):
            text = text.replace(mark, "")
    return text.replace(",", ".")


class Notation(NamedTuple):
    """What a whole sheet shows about times that could be read in two ways. None is unknown."""

    fractions: bool | None = None
    """Whether 0.25 is a quarter of a day, or else 00:25."""
    day_first: bool | None = None
    """Whether 01/02/2025 is in February, or else in January."""


_UNKNOWN = Notation()


def notation_of(times: Iterable[str]) -> Notation:
    """The notation that the unambiguous ones among these times use."""
    texts = set(map(_tidy, times))
    fractions = None
    serial = (found[2] for text in texts if (found := _SERIAL_DATE.fullmatch(text)))
    if any(map(_FRACTION.fullmatch, texts)) or any(serial):
        fractions = True
    elif any(re.fullmatch(r"([2-9]|\d\d)\.\d\d", text) for text in texts):
        fractions = False
    dates = {found.groups()[:3] for text in texts if (found := _DATE_FIRST.fullmatch(text))}
    pairs = [(int(first), int(second)) for first, second, _ in dates if len(first) < 3]
    if any(second > 12 for _, second in pairs):
        return Notation(fractions, day_first=False)
    # With one date in all, it does not matter which it is.
    is_settled = len(dates) == 1 or any(first > 12 for first, _ in pairs)
    return Notation(fractions, day_first=True if is_settled else None)


def parse_time(text: str) -> int:
    """Seconds from midnight of the first day, for a time with no calendar date."""
    date, seconds = parse_moment(text)
    if date is not None:
        raise ValueError(f"{shown(text)} has a date; write the time alone, such as 08:05")
    return seconds


def parse_spreadsheet_duration(text: str) -> int:
    """Seconds from 0:05, 12:05:00 AM or 0.003472, as a spreadsheet rewrites 00:05:00."""
    if ":" in text:
        with suppress(ValueError):
            return parse_time(text)
    elif re.fullmatch(r"\d{1,2}[.,]\d{4,20}|\d[.,]\d{1,20}[eE]-0?\d", text):
        return round(float(text.replace(",", ".")) * DAY)
    raise ValueError(f"{shown(text)} is not a duration such as 01:30:00")


def parse_moment(text: str, notation: Notation = _UNKNOWN) -> tuple[datetime.date | None, int]:
    """The calendar date, if there is one, and the seconds from its midnight.

    Reads 08:05, 8:05:30, 8h05, 8:05 PM, 25:10, 01:10+1, a fraction of a day, a spreadsheet's
    count of days since 1900, and the dates around 1900 that it puts before a bare time.
    """
    clock = _tidy(text)
    date, days = None, 0
    if found := _DAYS_FIRST.fullmatch(clock):
        days, clock = int(found[1]), found[2]
    elif found := _DATE_FIRST.fullmatch(clock):
        clock = found[4]
        date, days = _date(found[1], found[2], found[3], text, notation.day_first)
    elif notation.fractions and (found := _SERIAL_DATE.fullmatch(clock)):
        date, clock = SERIAL_ZERO + datetime.timedelta(int(found[1])), f"0{found[2] or ''}"
    seconds = days * DAY + _clock(clock, text, notation.fractions)
    if seconds > limits.MAX_HORIZON:
        raise ValueError(f"{shown(text)} is beyond the limit of {limits.MAX_HORIZON // DAY} days")
    return date, seconds


def _tidy(text: str) -> str:
    return " ".join(text[:100].lower().split())


def _date(
    first: str, second: str, third: str, text: str, day_first: bool | None
) -> tuple[datetime.date | None, int]:
    """A calendar date, or else the days since a spreadsheet's day zero."""
    if len(first) == 4:
        year, month, day = int(first), int(second), int(third)
    else:
        day, month, year = int(first), int(second), {"99": 1899, "00": 1900}.get(third, int(third))
        if year in (1899, 1900):
            day_first = 0 < month <= 12 and day != 1
        elif day_first is None:
            if day != month and max(day, month) <= 12 and "." not in text[:3]:
                raise ValueError(
                    f"the date in {shown(text)} is ambiguous; write it as year-month-day"
                )
            day_first = month <= 12
        if not day_first:
            day, month = month, day
    if year == 1899 or (year, month, day) in ((1904, 1, 1), (1970, 1, 1)):
        return None, 0
    if year == 1900 and month == 1:
        return None, day
    try:
        return datetime.date(year + 2000 if year < 100 else year, month, day), 0
    except ValueError:
        raise ValueError(f"{shown(text)} has no such date") from None


def _clock(clock: str, text: str, fractions: bool | None) -> int:
    if _FRACTION.fullmatch(clock) or (fractions and re.fullmatch(r"[01]([.,]\d+)?", clock)):
        return round(float(clock.replace(",", ".")) * DAY)
    if fractions is None and _FRACTION_OR_CLOCK.fullmatch(clock):
        if isinstance(text, Number) and float(text) < 1:
            return round(float(text) * DAY)
        raise ValueError(
            f"{shown(text)} could be a time or a fraction of a day; write hours:minutes"
        )
    found = _CLOCK.fullmatch(clock)
    if found:
        hours, minutes = int(found["hours"]), int(found["minutes"])
        seconds = float((found["seconds"] or "0").replace(",", "."))
        if minutes < 60 and seconds < 60 and (hours <= 12 or not found["half"]):
            if found["half"]:
                hours = hours % 12 + (12 if found["half"] == "p" else 0)
            return int(found["days"] or 0) * DAY + hours * 3600 + minutes * 60 + round(seconds)
    raise ValueError(f"{shown(text)} is not a time such as 08:05 or 08:05:30")
