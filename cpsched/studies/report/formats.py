"""Times and numbers as text."""

from cpsched.base.times import duration

__all__ = ["clock", "counted", "day_clock", "duration", "moment", "number"]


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
