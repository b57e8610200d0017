"""Moves the search's tables between lists of records and the record arrays that numba takes."""

from collections.abc import Sequence
from dataclasses import astuple, fields
from functools import cache
from operator import attrgetter
from typing import Any, TypeVar, get_args, get_origin

import numpy as np

from cpsched.translation.depot.kernel.records import Pad, Site, State

T = TypeVar("T", Site, State, Pad)
R = TypeVar("R")


@cache
def _dtype(record: Any) -> np.dtype[Any]:
    columns = [(field.name, "f8" if field.type is float else "i8") for field in fields(record)]
    return np.dtype((np.record, np.dtype(columns, align=True)))


def packed(tables: T) -> T:
    """A copy in which each list is a record array, whose rows have the same attributes."""
    columns: list[Any] = []
    for table, kind in zip(tables, type(tables).__annotations__.values(), strict=True):
        if isinstance(table, list) and get_origin(kind) is list:
            dtype = _dtype(get_args(kind)[0])
            columns.append(np.array(list(map(attrgetter(*dtype.names or ()), table)), dtype))
        else:
            columns.append(np.array(table))
    return type(tables)(*columns)


def overwrite(target: State, source: State) -> None:
    """Make one packed state equal to another."""
    for one, other in zip(target, source, strict=True):
        np.copyto(np.asarray(one).view(np.uint8), np.asarray(other).view(np.uint8))


def rows(table: list[R], record: type[R], start: int, count: int) -> list[R]:
    """Copies of some rows of either form of table."""
    part: Any = table[start : start + count]
    if isinstance(part, list):
        return [record(*attrgetter(*_dtype(record).names or ())(row)) for row in part]  # type: ignore[arg-type]
    return [record(*values) for values in part.tolist()]


def put_rows(table: list[R], start: int, records: Sequence[Any]) -> None:
    """Overwrite some rows of either form of table."""
    is_list = isinstance(table, list)
    table[start : start + len(records)] = [row if is_list else astuple(row) for row in records]  # type: ignore[misc]
