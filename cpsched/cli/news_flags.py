"""The flags with which `replan` takes news."""

import argparse
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from cpsched.base.errors import InputError
from cpsched.cli import options


def _works_delay(text: str) -> tuple[str, int]:
    name, _, delay = text.rpartition("=")
    if not name:
        raise argparse.ArgumentTypeError(f"expected WORKS=SECONDS, found {text!r}")
    return name, options.clock_time(delay)


def _closure(text: str) -> tuple[str, int | None]:
    track, _, until = text.rpartition("=")
    return (track, options.clock_time(until)) if track else (text, None)


def _speed_limit(text: str) -> tuple[str, tuple[float, int | None]]:
    track, _, limit = text.rpartition("=")
    if not track:
        raise argparse.ArgumentTypeError(f"expected TRACK=KMH or TRACK=KMH@UNTIL, found {text!r}")
    speed, timed, until = limit.partition("@")
    return track, (options.positive_float(speed), options.clock_time(until) if timed else None)


class _Flag(NamedTuple):
    name: str
    read: Callable[[str], tuple[str, Any]]
    metavar: str
    help: str


_FLAGS = {
    "delays": _Flag(
        "--delay",
        options.train_delay,
        "TRAIN=SECONDS",
        "a train's delay at its origin or its next halt, or else where it is",
    ),
    "breakdowns": _Flag(
        "--breakdown", options.train_delay, "TRAIN=SECONDS", "a train stands where it is so long"
    ),
    "closures": _Flag(
        "--close",
        _closure,
        "TRACK[=UNTIL]",
        "close sections (a,b) or all the track between two stations (A..B)",
    ),
    "speed_limits": _Flag("--speed-limit", _speed_limit, "TRACK=KMH[@UNTIL]", "a new speed limit"),
    "late_works": _Flag("--late-works", _works_delay, "WORKS=SECONDS", "works start so much later"),
    "overruns": _Flag("--overrun", _works_delay, "WORKS=SECONDS", "works last so much longer"),
    "cancelled": _Flag("--cancel", lambda name: (name, None), "TRAIN", "take a train out"),
}


def add_news_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each kind of news."""
    group = parser.add_argument_group("news as of --now; each flag may be repeated")
    for key, (name, read, metavar, text) in _FLAGS.items():
        group.add_argument(
            name, dest=key, type=read, action="append", default=[], metavar=metavar, help=text
        )


def given_news(args: argparse.Namespace) -> dict[str, Any]:
    """The news, as the keyword arguments of `advance`."""
    for key, flag in _FLAGS.items():
        given = getattr(args, key)
        if given and args.now is None:
            raise InputError(f"{flag.name} needs --now")
        for name, count in Counter(name for name, _ in dict.fromkeys(given)).items():
            if count > 1:
                raise InputError(f"{flag.name} is given {count} times for {name!r}")
    for name in ("route", "order"):
        if getattr(args, f"{name}_change_cost") and args.now is None:
            raise InputError(f"--{name}-change-cost needs --now")
    return {key: dict(getattr(args, key)) for key in _FLAGS}
