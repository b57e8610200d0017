"""The one operation that differs between lists of records and record arrays."""

from copy import copy
from typing import TypeVar

R = TypeVar("R")


def copy_row(target: list[R], index: int, source: list[R], source_index: int) -> None:
    """Give a row the values of another."""
    target[index] = copy(source[source_index])
