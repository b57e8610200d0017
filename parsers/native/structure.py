"""Builds attrs objects from parsed TOML or JSON, guided by their types, and takes them apart."""

import datetime
import functools
import types
import typing
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias, TypeVar

import attrs

from cpsched.base.errors import InputError
from cpsched.base.field_limits import LARGEST, item_place, number_fault, typed_fields
from cpsched.base.names import unknown
from cpsched.base.times import clock, clock_reading, seconds
from cpsched.domain.railway.lines.combining import Combined
from cpsched.parsers.limits import MAX_HORIZON, check_time
from cpsched.parsers.text import shown

T = TypeVar("T")
_Reader: TypeAlias = Callable[[Any, str], Any]
_Metadata: TypeAlias = Mapping[str, Any]

_WRITERS: dict[type, Callable[[Any], dict[str, Any]]] = {}


def structure(data: Any, cls: type[T], place: str = "") -> T:
    """Build `cls`. An `InputError` names the place of an unknown key or a bad value."""
    return typing.cast(T, _object_reader(typing.cast(Any, cls))(data, place))


def unstructure(value: Any, metadata: _Metadata = types.MappingProxyType({})) -> Any:
    """Plain lists and tables, without the fields that have their default."""
    if type(value) in _WRITERS:
        return _WRITERS[type(value)](value)
    if isinstance(value, str | bool):
        return value
    if isinstance(value, int):
        return clock(value) if metadata.get("time") == "clock" else value
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, Mapping):
        return {key: unstructure(item, metadata) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [unstructure(item, metadata) for item in value]
    if not attrs.has(type(value)):
        return value
    return _WRITERS.setdefault(type(value), _object_writer(type(value)))(value)


def alternatives(hint: Any) -> tuple[Any, ...]:
    """The members of a union, or else the type itself."""
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return typing.get_args(hint) if is_union else (hint,)


def is_table(hint: Any) -> bool:
    """Whether a type is a mapping."""
    return typing.get_origin(hint) in (Mapping, dict)


def _object_writer(cls: Any) -> Callable[[Any], dict[str, Any]]:
    """It leaves out what is derived from other fields."""
    fields: list[tuple[str, Any, bool, _Metadata]] = [
        (at.name, at.default, hasattr(at.default, "factory"), at.metadata)
        for at, _ in typed_fields(cls)
    ]

    def write(instance: Any) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for name, default, is_made, metadata in fields:
            value = getattr(instance, name)
            if is_made:
                default = default.factory(instance) if default.takes_self else default.factory()
            if value is default:
                continue
            if type(value) is int and value != default:
                table[name] = clock(value) if metadata.get("time") == "clock" else value
            elif (stated := value.own if isinstance(value, Combined) else value) != default:
                table[name] = unstructure(stated, metadata)
        return table

    return write


def _expected(what: str, value: object, place: str) -> InputError:
    kinds = {dict: "a table", list: "a list", type(None): "null"}
    return InputError(f"expected {what}, not {kinds.get(type(value)) or shown(value)}", place=place)


@functools.cache
def _object_reader(cls: Any) -> _Reader:
    fields = typed_fields(cls)
    readers = {field.name: _reader(hint, field.metadata) for field, hint in fields}
    required = [field.name for field, _ in fields if field.default is attrs.NOTHING]
    shorthand = next((field.name for field, _ in fields if "shorthand" in field.metadata), None)

    def read(data: Any, place: str) -> Any:
        if shorthand and not isinstance(data, dict):
            data = {shorthand: data}
        if not isinstance(data, dict):
            raise _expected("a table", data, place)
        values = {}
        for key, value in data.items():
            if key not in readers:
                raise InputError(unknown("key", key, readers), place=place or None)
            values[key] = readers[key](value, f"{place}.{key}" if place else key)
        for key in required:
            if key not in values:
                raise InputError(f"the key {key!r} is missing", place=place or None)
        try:
            return cls(**values)
        except InputError as error:
            raise InputError(error.cause, place=error.place or place or None) from None

    return read


def _reader(hint: Any, metadata: _Metadata) -> _Reader:
    if len(options := alternatives(hint)) > 1:
        return _union_reader(options, metadata)
    if attrs.has(hint):
        return _object_reader(hint)
    if typing.get_origin(hint) is tuple:
        return _list_reader(typing.get_args(hint), metadata)
    if is_table(hint):
        return _table_reader(typing.get_args(hint)[1], metadata)
    if typing.get_origin(hint) is Literal:
        return functools.partial(_choice, typing.get_args(hint))
    if hint in (int, float):
        return _number_reader(hint, metadata)
    return {str: _text, bool: _flag}[hint]


def _union_reader(options: tuple[Any, ...], metadata: _Metadata) -> _Reader:
    """The shape of the value picks the member: a table, a list or a single value."""
    readers: dict[type, _Reader] = {}
    for option in options:
        if option is not type(None):
            shape = list if typing.get_origin(option) is tuple else object
            shape = dict if is_table(option) or attrs.has(option) else shape
            readers.setdefault(shape, _reader(option, metadata))
    other = readers.get(object) or next(iter(readers.values()))

    def read(value: Any, place: str) -> Any:
        if value is None and type(None) in options:
            return None
        return readers.get(type(value), other)(value, place)

    return read


def _list_reader(items: tuple[Any, ...], metadata: _Metadata) -> _Reader:
    read_item = _reader(items[0], metadata)
    size = None if items[-1] is Ellipsis else len(items)

    def read(value: Any, place: str) -> Any:
        if items[0] is str and not isinstance(value, list | dict):
            value = [value]
        if not isinstance(value, list) or size not in (None, len(value)):
            raise _expected(f"a list of {size}" if size else "a list", value, place)
        return tuple(
            read_item(item, item_place(place, at, isinstance(item, dict) and item.get("name")))
            for at, item in enumerate(value, 1)
        )

    return read


def _table_reader(item: Any, metadata: _Metadata) -> _Reader:
    read_item = _reader(item, metadata)

    def read(value: Any, place: str) -> Any:
        if "or_list" in metadata and isinstance(value, list):
            value = {_text(name, place): name for name in value}
        if not isinstance(value, dict):
            raise _expected("a table", value, place)
        return {key: read_item(part, f"{place}.{key[:60]}") for key, part in value.items()}

    return read


def _choice(choices: tuple[str, ...], value: Any, place: str) -> str:
    if (text := _text(value, place)) not in choices:
        raise InputError(unknown("value", text, choices), place=place)
    return text


def _number_reader(kind: type, metadata: _Metadata) -> _Reader:
    """Nearly all of a plan is whole numbers and clock readings that are plainly within bounds."""
    is_time = "time" in metadata
    low = max(0, metadata.get("minimum", 0), metadata.get("exclusiveMinimum", -1) + 1)
    high = min(metadata.get("maximum", LARGEST), MAX_HORIZON if is_time else LARGEST)

    def read(value: Any, place: str) -> float:
        number = clock_reading(value) if is_time and type(value) is str else value
        if type(number) is int and low <= number <= high:
            return number
        return _number(kind, metadata, value, place)

    return read


def _number(kind: type, metadata: _Metadata, value: Any, place: str) -> float:
    if "time" in metadata and isinstance(value, str | datetime.time | float):
        try:
            value = seconds(value)  # type: ignore[arg-type]
        except InputError as error:
            raise InputError(error.cause, place=place) from None
    if kind is int and isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) not in (int, kind):
        what = "a whole number" if kind is int else "a number"
        raise _expected("a time" if "time" in metadata else what, value, place)
    if "time" in metadata:
        check_time(value, None, place)
    if fault := number_fault(value, metadata):
        raise InputError(fault, place=place)
    number: float = value
    return number


def _text(value: Any, place: str) -> str:
    """Train and platform numbers need no quotes."""
    if type(value) not in (str, int):
        raise _expected("text", value, place)
    return str(value)


def _flag(value: Any, place: str) -> bool:
    if not isinstance(value, bool):
        raise _expected("true or false", value, place)
    return value
