"""Times and durations as the challenge writes them."""

DAY = 86_400


def format_duration(seconds: int) -> str:
    """A duration as hh:mm:ss, where the hours may pass 23."""
    minutes, second = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def format_time(seconds: int) -> str:
    """A moment as "d2 06:45:00"."""
    day, rest = divmod(seconds, DAY)
    return f"d{day + 1} {format_duration(rest)}"
