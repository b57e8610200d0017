"""Checks the values of attrs objects against their fields' choices and bounds.

Bounds are field metadata under their JSON Schema names: `minimum`, `exclusiveMinimum` and
`maximum`. They hold for every number in the field, however it is nested.
"""

import functools
import math
import typing
from collections.abc import Mapping
from typing import Any, Literal
from weakref import WeakValueDictionary

import attrs

from cpsched.base.errors import InputError
from cpsched.base.names import unknown

LARGEST = 10**9
"""No number in a problem is further from zero."""

SMALLEST = 1e-3
"""A number that must be positive is at least this."""


_SOUND: WeakValueDictionary[int, Any] = WeakValueDictionary()
"""The named, frozen parts that have passed, by identity. A changed copy shares most of them."""


def number_fault(number: float, bounds: Mapping[str, Any]) -> str | None:
    """Why a number is out of bounds, if it is."""
    if not abs(number) <= LARGEST:
        return f"must lie within ±{LARGEST:,}"
    if number < bounds.get("minimum", -math.inf):
        return f"must be at least {bounds['minimum']}, not {number}"
    if number < bounds.get("exclusiveMinimum", -math.inf) + SMALLEST:
        return f"must be above {bounds['exclusiveMinimum']}, not {number}"
    if number > bounds.get("maximum", math.inf):
        return f"must be at most {bounds['maximum']:,}, not {number}"
    return None


@functools.cache
def typed_fields(cls: Any) -> tuple[tuple["attrs.Attribute[Any]", Any], ...]:
    """The fields that a class's constructor takes, each with its type."""
    hints = typing.get_type_hints(cls)
    return tuple((field, hints[field.name]) for field in attrs.fields(cls) if field.init)


def check_fields(instance: Any, place: str = "") -> None:
    """Raise `InputError` for the first bad value in an object, or in the objects inside it."""
    for field, hint in typed_fields(instance.__class__):
        value = getattr(instance, field.name)
        if value is not field.default:
            _check(value, field, hint, f"{place}.{field.name}" if place else field.name)


def _check(value: Any, field: "attrs.Attribute[Any]", hint: Any, place: str) -> None:
    if isinstance(value, str):
        choices = _choices(hint)
        if choices and value not in choices:
            raise InputError(unknown("value", value, choices), place=place)
    elif isinstance(value, int | float):
        if fault := number_fault(value, field.metadata):
            raise InputError(fault, place=place)
    elif isinstance(value, tuple):
        for number, item in enumerate(value, 1):
            if not isinstance(item, str) and _SOUND.get(id(item)) is not item:
                _check(item, field, hint, item_place(place, number, getattr(item, "name", None)))
    elif isinstance(value, Mapping):
        for key, item in value.items():
            _check(item, field, hint, f"{place}.{key}")
    elif attrs.has(type(value)):
        check_fields(value, place)
        if isinstance(getattr(value, "name", None), str):
            _SOUND[id(value)] = value


def item_place(place: str, number: int, name: object) -> str:
    """Where an item of a list is: by its name if it has one, or else counted from 1."""
    return f"{place}[{name[:60]!r}]" if isinstance(name, str) and name else f"{place}[{number}]"


@functools.cache
def _choices(hint: Any) -> tuple[str, ...]:
    if typing.get_origin(hint) is Literal:
        return typing.get_args(hint)
    return tuple(choice for part in typing.get_args(hint) for choice in _choices(part))
