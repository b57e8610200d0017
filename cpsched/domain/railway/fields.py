"""Converters and bounds that the railway's classes share."""

from collections.abc import Iterable, Mapping
from typing import Any

POSITIVE = {"exclusiveMinimum": 0}
NOT_NEGATIVE = {"minimum": 0}
WEIGHT = {"minimum": 0, "maximum": 1_000_000}


def items(values: Iterable[Any]) -> tuple[Any, ...]:
    """`tuple`, in a form that type checkers can follow through attrs."""
    return tuple(values)


def names(value: str | Iterable[str]) -> tuple[str, ...]:
    """Several names, where a lone string is one name."""
    return (value,) if isinstance(value, str) else tuple(value)


def optional_names(value: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """Like `names`, for a list that may be left out."""
    return None if value is None else names(value)


def times_by_stock(
    value: Iterable[int] | Mapping[str, Iterable[int]],
) -> tuple[int, ...] | Mapping[str, tuple[int, ...]]:
    """A list of times, or one list for each rolling stock."""
    if isinstance(value, Mapping):
        return {stock: tuple(times) for stock, times in value.items()}
    return tuple(value)
