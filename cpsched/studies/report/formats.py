"""Times and numbers as text."""

import re
import sys

from cpsched.base.times import duration

__all__ = ["clock", "counted", "day_clock", "duration", "moment", "natural", "number"]


def clock(seconds: float) -> str:
    """A time of day such as `07:15:30`. Hours run on past midnight, as in a timetable."""
    minutes, second = divmod(abs(round(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def day_clock(seconds: float) -> str:
    """A time in a plan of several days, such as `d2 07:15:30`."""
    day, rest = divmod(round(seconds), 86400)
    return f"d{day + 1} {clock(rest)}"


def number(value: float) -> str:
    """A number with thousands separators and at most two decimals."""
    return f"{round(value, 2) + 0:,.2f}".rstrip("0").rstrip(".")


def moment(kind: str, seconds: float) -> str:
    """A time as an axis of this kind counts it."""
    if kind == "clock":
        return clock(seconds)
    return day_clock(seconds) if kind == "days" else f"{number(seconds)} s"


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as `1 train` or `1,200 trains`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def natural(name: str) -> list[tuple[int, str]]:
    """A key that sorts the numbers in names by value: 2 before 10, and 10 before 10a."""
    parts = re.findall(r"[0-9]+|[^0-9]+", name.casefold())
    return [
        (len(p.lstrip("0")), p.lstrip("0")) if p[0] in "0123456789" else (sys.maxsize, p)
        for p in parts
    ]
