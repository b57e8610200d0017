"""The compiler settings, random numbers, heaps and the undo journal."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from cpsched.search.annealing.cache import cache_folder
from cpsched.search.annealing.tables import JOURNAL, SEED, Array, Tables

F = TypeVar("F", bound=Callable[..., object])


def _compile(function: F, callable_from_python: bool) -> F:
    """The code allocates nothing, so it does without reference counts."""
    library: Any = numba
    folder, usual = cache_folder(), library.config.CACHE_DIR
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


@compiled
def heap_push(heap: Array, key: int, item: int) -> None:
    """Add to a heap whose row 0 holds its size."""
    place = heap[0, 0] + 1
    heap[0, 0] = place
    while place > 1 and heap[place >> 1, 0] > key:
        heap[place, 0] = heap[place >> 1, 0]
        heap[place, 1] = heap[place >> 1, 1]
        place >>= 1
    heap[place, 0] = key
    heap[place, 1] = item


@compiled
def heap_pop(heap: Array) -> int:
    """Take the item with the least key."""
    top: int = heap[1, 1]
    size = heap[0, 0] - 1
    key, item = heap[size + 1, 0], heap[size + 1, 1]
    heap[0, 0] = size
    place = 1
    while 2 * place <= size:
        child = 2 * place
        if child < size and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= key:
            break
        heap[place, 0] = heap[child, 0]
        heap[place, 1] = heap[child, 1]
        place = child
    heap[place, 0] = key
    heap[place, 1] = item
    return top


@compiled
def write(t: Tables, row: int, column: int, value: int) -> None:
    """Change a cell, and note how to change it back while the journal has room."""
    entry = t.counters[JOURNAL]
    if entry < len(t.journal):
        t.journal[entry, 0] = row
        t.journal[entry, 1] = column
        t.journal[entry, 2] = t.rows[row, column]
    t.counters[JOURNAL] = entry + 1
    t.rows[row, column] = value


@compiled
def undo(t: Tables, mark: int) -> None:
    """Take back every change since the journal had this length, and the work that they queued."""
    for entry in range(t.counters[JOURNAL] - 1, mark - 1, -1):
        t.rows[t.journal[entry, 0], t.journal[entry, 1]] = t.journal[entry, 2]
    t.counters[JOURNAL] = mark
    for place in range(1, t.forward[0, 0] + 1):
        t.steps[t.forward[place, 1]].in_forward = 0
    for place in range(1, t.backward[0, 0] + 1):
        t.steps[t.backward[place, 1]].in_backward = 0
    t.forward[0, 0] = t.backward[0, 0] = 0
