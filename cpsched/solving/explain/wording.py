"""The frame of an explanation, and the words that all of them share."""

from collections.abc import Iterable, Sequence

from cpsched import core
from cpsched.base.times import clock

MAX_NAMES = 12
"""A cause with more trains and works than this is only named, without its conditions."""


def explanation(names: Sequence[str], conditions: Iterable[str], minimal: bool) -> tuple[str, ...]:
    """A heading, a line for each condition, and how far the search for the cause got."""
    verb = {1: "cannot run, even alone", 2: "cannot both run"}.get(len(names), "cannot all run")
    heading = f"{listed(names)} {verb}."
    lines = [f"- {condition}." for condition in conditions]
    if lines:
        heading += " It is proven that these cannot all hold:"
    closing = "The limits were reached before each of these was shown to be needed."
    if minimal:
        closing = (
            "Without any one of these trains, works, limits or pins, the rest can hold. "
            "The problem may have other causes too."
        )
    return heading, *lines, closing


def too_many(names: Sequence[str], minimal: bool) -> tuple[str, ...]:
    """All that is said of a cause with more than `MAX_NAMES` trains and works."""
    heading = f"These {len(names)} cannot all run: {listed(names, 3 * MAX_NAMES)}."
    if minimal:
        return heading, "Without any one of them, the rest can run."
    return heading, "The limits were reached before the cause was narrowed down any further."


def listed(names: Iterable[str], most: int = MAX_NAMES, word: str = "and") -> str:
    """Names as `a, b and c`."""
    items = list(dict.fromkeys(names))
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def moment(problem: core.Problem, time: int) -> str:
    """A time as the problem counts it."""
    return clock(time) if problem.clock else str(time)
