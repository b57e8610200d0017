"""How the moves are compiled, and the random numbers that they draw."""

import inspect
from collections.abc import Callable, Sequence, Sized
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from cpsched.engine.improve.annealing.cache import folder_of

Array = Any

SEED, WORK, BEST = range(3)
"""The first places in every chain's `counters`."""

F = TypeVar("F", bound=Callable[..., object])


def _compile(function: F, callable_from_python: bool) -> F:
    """The code allocates nothing, so it does without reference counts."""
    library: Any = numba
    moves = Path(inspect.getfile(function)).parent.name
    folder = None if function.__module__ == __name__ else folder_of(moves)
    usual = library.config.CACHE_DIR
    library.config.CACHE_DIR = str(folder)
    try:
        dispatcher = library.njit(
            function,
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            no_cpython_wrapper=not callable_from_python,
            _nrt=False,
        )
    finally:
        library.config.CACHE_DIR = usual
    # Left alone, numba compiles a function again for each constant that it is called with.
    find_template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: find_template(
        tuple(map(library.types.unliteral, args)), keywords
    )
    return cast(F, dispatcher)


def compiled(function: F) -> F:
    """Compile for other compiled code to call. Each function is cached as soon as it is done."""
    return _compile(function, callable_from_python=False)


def entry_point(function: F) -> F:
    """Compile for Python to call."""
    return _compile(function, callable_from_python=True)


@compiled
def chance(counters: Array) -> float:
    """A random number above 0 and below 1."""
    counters[SEED] = counters[SEED] * 6364136223846793005 + 1442695040888963407
    return float(((counters[SEED] >> 33) & 0x7FFFFFFF) + 0.5) / (1 << 31)


def record(*whole: str, real: tuple[str, ...] = ()) -> Any:
    """A row type with these fields."""
    fields = [*((name, np.int64) for name in whole), *((name, np.float64) for name in real)]
    return np.dtype(fields, align=True)


def set_ranges(table: Array, name: str, lists: Sequence[Sized], offset: int = 0) -> None:
    """Note in each row where its list begins and ends, if all the lists are laid end to end."""
    counts = np.array([len(items) for items in lists], np.int64)
    table[f"{name}_end"] = offset + np.cumsum(counts)
    table[name] = table[f"{name}_end"] - counts
