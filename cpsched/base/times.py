"""Times and durations: whole seconds inside cpsched, a clock reading or seconds outside."""

import datetime
import re
from functools import lru_cache
from typing import TypeAlias

from cpsched.base.errors import InputError

TimeLike: TypeAlias = int | str | datetime.time | datetime.timedelta

TIME = {"time": "clock"}
"""Field metadata for a time of day, which files show as a clock reading."""

DURATION = {"time": "seconds", "minimum": 0}
"""Field metadata for a duration, which files show as seconds."""

CLOCK_PATTERN = r"^\s*(-?)([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9]))?\s*$"
_CLOCK = re.compile(CLOCK_PATTERN)
_SECONDS = ["", *(f":{second:02}" for second in range(1, 60))]


def seconds(value: TimeLike) -> int:
    """Read `07:15`, `07:15:30`, `25:10` or a number of seconds."""
    if type(value) is int:
        return value
    if isinstance(value, str) and (reading := clock_reading(value)) is not None:
        return reading
    if isinstance(value, datetime.time) and not value.microsecond:
        return value.hour * 3600 + value.minute * 60 + value.second
    number = value.total_seconds() if isinstance(value, datetime.timedelta) else value
    if isinstance(number, float) and number.is_integer():
        return int(number)
    if hasattr(number, "__index__") and not isinstance(number, bool):
        return int(number.__index__())
    raise InputError(
        f'{repr(value)[:40]} is not a time; write "07:15", "07:15:30" or whole seconds'
    )


def clock_reading(text: str) -> int | None:
    """The seconds of a time such as `07:15` or `07:15:30`, or None if it is no such time."""
    if (found := _CLOCK.match(text)) is None:
        return None
    minus, hours, minutes, second = found.groups("0")
    total = int(hours) * 3600 + int(minutes) * 60 + int(second)
    return -total if minus else total


def optional_seconds(value: TimeLike | None) -> int | None:
    """Like `seconds`, for a time that may be left out."""
    return None if value is None else seconds(value)


def clock(time: int) -> str:
    """A time as `07:15`, or `07:15:30` where it has seconds. Hours run on past midnight."""
    if time < 0:
        return f"-{clock(-time)}"
    return _hours_and_minutes(time // 60) + _SECONDS[time % 60]


@lru_cache(4096)
def _hours_and_minutes(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def duration(seconds: float) -> str:
    """A length of time such as `45 s`, `2 min 05 s` or `3 h 20 min`."""
    sign = "-" if round(seconds) < 0 else ""
    minutes, second = divmod(abs(round(seconds)), 60)
    if not minutes:
        return f"{sign}{second} s"
    text = f"{minutes // 60} h {minutes % 60:02} min" if minutes >= 60 else f"{minutes} min"
    return f"{sign}{text} {second:02} s" if second else sign + text
