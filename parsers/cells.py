"""Numbers, times and names as people type them and as spreadsheets rewrite them.

Each parser raises ValueError with the cause; the caller knows the place.
"""

import datetime
import math
import re
import unicodedata

from cpsched.parsers import limits
from cpsched.parsers.text import shown

DAY = 24 * 3600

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
_UNDECOMPOSED = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d"})


class Number(str):
    """The text of a cell that a workbook holds as a number, so its point is a decimal point."""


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


def parse_time(text: str) -> int:
    """Seconds from midnight of the first day, for a time with no calendar date."""
    date, seconds = parse_moment(text)
    if date is not None:
        raise ValueError(f"{shown(text)} has a date; write the time alone, such as 08:05")
    return seconds


def parse_moment(text: str) -> tuple[datetime.date | None, int]:
    """The calendar date, if there is one, and the seconds from its midnight.

    Reads 08:05, 8:05:30, 8h05, 8:05 PM, 25:10, 01:10+1, a fraction of a day, and the dates
    around 1900 that spreadsheets put before a bare time.
    """
    clock = " ".join(text[:100].lower().split())
    date, days = None, 0
    if found := _DAYS_FIRST.fullmatch(clock):
        days, clock = int(found[1]), found[2]
    elif found := _DATE_FIRST.fullmatch(clock):
        clock = found[4]
        date, days = _date(found[1], found[2], found[3], text)
    seconds = days * DAY + _clock(clock, text)
    if seconds > limits.MAX_HORIZON:
        raise ValueError(f"{shown(text)} is beyond the limit of {limits.MAX_HORIZON // DAY} days")
    return date, seconds


def _date(first: str, second: str, third: str, text: str) -> tuple[datetime.date | None, int]:
    """A calendar date, or else the days since a spreadsheet's day zero."""
    if len(first) == 4:
        year, month, day = int(first), int(second), int(third)
    else:
        day, month, year = int(first), int(second), int(third)
        if month > 12 or month == 0 or (year == 1900 and day == 1):
            day, month = month, day
        elif day <= 12 and day != month and year > 1900 and "." not in text[:3]:
            raise ValueError(f"the date in {shown(text)} is ambiguous; write it as year-month-day")
    if year == 1899 or (year, month, day) in ((1904, 1, 1), (1970, 1, 1)):
        return None, 0
    if year == 1900 and month == 1:
        return None, day
    try:
        return datetime.date(year + 2000 if year < 100 else year, month, day), 0
    except ValueError:
        raise ValueError(f"{shown(text)} has no such date") from None


def _clock(clock: str, text: str) -> int:
    if re.fullmatch(r"[01][.,]\d{3,}|\d[.,]\d+e-0?\d|0[.,]\d", clock):
        return round(float(clock.replace(",", ".")) * DAY)
    if isinstance(text, Number) and 0 < float(text) < 1:
        return round(float(text) * DAY)
    if re.fullmatch(r"[01][.,]\d\d", clock):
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
