"""Records with named fields, which a kernel can use without the GIL.

Python owns all the memory. The build reads these decorators: it declares a C struct for each
`record` and `tables` class, and makes each `native` function a C function whose local variables
take the types of their values; one that is made from a comparison needs an annotation.

In such a function, a record's name stands for a pointer to one, so that
`halt = state.halts[index]` names a row and does not copy it, just as in the interpreter.
"""

import ctypes
from collections.abc import Iterable, MutableSequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast, dataclass_transform

import cython

from cpsched.base.kernels.arrays import Float, Int

T = TypeVar("T")

Rows: TypeAlias = MutableSequence[T]
"""Records or numbers that lie side by side. Compiled code does not know how many there are."""

if TYPE_CHECKING:
    Int32: TypeAlias = int
else:
    Int32 = cython.typedef(cython.int)

_C_TYPES: dict[Any, Any] = {Int: ctypes.c_longlong, Int32: ctypes.c_int, Float: ctypes.c_double}


@dataclass_transform()
def record(cls: type[T]) -> type[T]:
    """A class whose fields are numbers with defaults, laid out as a C struct."""
    defaults = {name: getattr(cls, name) for name in cls.__annotations__}
    unusual = [(at, name, value) for at, (name, value) in enumerate(defaults.items()) if value]

    def initialise(self: Any, *values: float, **named: float) -> None:
        given = {name: value for at, name, value in unusual if at >= len(values)}
        ctypes.Structure.__init__(self, *values, **given | named)

    fields = [(name, _C_TYPES[kind]) for name, kind in cls.__annotations__.items()]
    body = {"_fields_": fields, "__init__": initialise, "__slots__": (), "__doc__": cls.__doc__}
    return type(cls.__name__, (ctypes.Structure,), body | {"__module__": cls.__module__})


@dataclass_transform(frozen_default=True)
def tables(cls: type[T]) -> type[T]:
    """A class each of whose fields is a record, `Rows`, or a list of `Rows`."""
    return dataclass(frozen=True, eq=False, repr=False)(cls)


def native(function: T) -> T:
    """A function that is compiled to C, runs without the GIL and raises nothing."""
    return function


def copy_record(target: Any, source: Any) -> None:
    """Give a record, or `Rows`, the values of another of its size."""
    memoryview(target).cast("B")[:] = memoryview(source).cast("B")


def zeroed(kind: type[T], count: int) -> Rows[T]:
    """Rows in which every number is zero, whatever its default."""
    made: Rows[T] = (_C_TYPES.get(kind, kind) * count)()
    return made


def rows_of(kind: type[T], values: Iterable[T]) -> Rows[T]:
    """Rows that hold copies of these values."""
    listed = list(values)
    made = zeroed(kind, len(listed))
    made[:] = listed
    return made


def duplicate(value: T) -> T:
    """A record, `Rows`, a list of them or `tables`, in memory of its own."""
    kind: Any = type(value)
    made: Any
    if isinstance(value, ctypes.Structure | ctypes.Array):
        made = kind.from_buffer_copy(value)
    else:
        parts = map(duplicate, _parts(value))
        made = kind(parts) if kind is list else kind(*parts)
    return cast(T, made)


def overwrite(target: T, source: T) -> None:
    """Make a `duplicate` equal to its original again."""
    if isinstance(source, ctypes.Structure | ctypes.Array):
        ctypes.memmove(ctypes.addressof(target), ctypes.addressof(source), ctypes.sizeof(source))  # type: ignore[arg-type]
    else:
        for one, other in zip(_parts(target), _parts(source), strict=True):
            overwrite(one, other)


def address_of(value: object, held: list[object]) -> int:
    """Where compiled code finds a value. The address is good for as long as `held` is kept."""
    held.append(value)
    if isinstance(value, ctypes.Structure | ctypes.Array):
        return ctypes.addressof(value)
    pointers = [address_of(part, held) for part in _parts(value)]
    return address_of((ctypes.c_void_p * len(pointers))(*pointers), held)


def _parts(value: object) -> list[Any]:
    return value if isinstance(value, list) else list(vars(value).values())
