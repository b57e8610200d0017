"""The types of a kernel: Python's own to the type checker, and C's to the compiler."""

import mmap
from array import array
from collections.abc import Iterable, MutableSequence, Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, TypeAlias, cast

import cython

if TYPE_CHECKING:
    Int: TypeAlias = int
    Float: TypeAlias = float
    Bool: TypeAlias = bool
    Void: TypeAlias = None
    Ints: TypeAlias = MutableSequence[int]
    Floats: TypeAlias = MutableSequence[float]
else:
    Int = cython.typedef(cython.longlong)
    Float = cython.typedef(cython.double)
    Bool = cython.typedef(cython.bint)
    Void = cython.typedef(cython.void)
    Ints = cython.typedef(cython.longlong[::1])
    Floats = cython.typedef(cython.double[::1])


def ints(values: Iterable[int]) -> MutableSequence[int]:
    """An array that a field of type `Ints` can hold."""
    return array("q", values)


def filled_ints(count: int, value: int = 0) -> MutableSequence[int]:
    """An array of equal whole numbers."""
    return array("q", [value]) * count


def floats(values: Iterable[float]) -> MutableSequence[float]:
    """An array that a field of type `Floats` can hold."""
    return array("d", values)


def filled_floats(count: int, value: float = 0.0) -> MutableSequence[float]:
    """An array of equal real numbers."""
    return array("d", [value]) * count


def spare_ints(count: int) -> MutableSequence[int]:
    """An array of zeros that takes up memory only as far as it is used."""
    return cast("MutableSequence[int]", memoryview(mmap.mmap(-1, 8 * max(1, count))).cast("q"))


def split_ints(lengths: Sequence[int]) -> list[MutableSequence[int]]:
    """An array of zeros, followed by views of its consecutive parts with these lengths."""
    whole = memoryview(array("q", [0]) * sum(lengths))
    parts = [whole[start:end] for start, end in pairwise(accumulate(lengths, initial=0))]
    return cast("list[MutableSequence[int]]", [whole, *parts])
