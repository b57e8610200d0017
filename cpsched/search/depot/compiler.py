"""Compiles the kernel with numba without holding up the search.

Compiling takes tens of seconds, once for each installation. A helper process does it and fills
numba's cache, while the search runs in the interpreter. The search then loads the cached code.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from cpsched.depot import Depot
from cpsched.errors import SolverError
from cpsched.search.depot.arrays import packed
from cpsched.search.depot.kernel import annealing
from cpsched.search.depot.kernel.records import Pad, Site, State
from cpsched.search.depot.kernel.rows import copy_row
from cpsched.search.depot.tables import Tables
from cpsched.search.processes import Channel, Helper

Kernel = Callable[[int, Site, State, Pad, State, int], None]

# The kernel allocates nothing, so it can do without reference counts, which would dominate it.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def compiled_kernel() -> Kernel:
    """`annealing.act` for packed tables, from the cache if it is there. It releases the GIL."""
    import numba
    from numba.extending import overload, register_jitable

    numba_overload: Any = overload
    register: Any = register_jitable
    numba_overload(copy_row, jit_options=_OPTIONS)(_copy_array_row)
    package = annealing.__name__.rpartition(".")[0]
    sources = hashlib.sha256()
    for name, module in sorted(sys.modules.copy().items()):
        if name.startswith(f"{package}."):
            sources.update(Path(inspect.getfile(module)).read_bytes())
            for _, function in inspect.getmembers(module, inspect.isfunction):
                if function.__module__ == name and function is not copy_row:
                    register(**_OPTIONS)(function)
    # numba keys its cache on this file and on the closure, so the closure names the other files.
    version = int.from_bytes(sources.digest()[:7])

    def act(task: int, site: Site, state: State, pad: Pad, other: State, work: int) -> None:
        if version:
            annealing.act(task, site, state, pad, other, work)

    kernel: Kernel = numba.njit(cache=True, nogil=True)(act)
    nothing = Depot(days=1, resources={}, gates={}, categories={}, arrivals={}, departures={})
    tables = Tables(nothing, {})
    state = packed(tables.empty_state())
    kernel(annealing.MEND, packed(tables.site), state, packed(tables.new_pad()), state, 0)
    return kernel


def _copy_array_row(target, index, source, source_index):  # type: ignore[no-untyped-def]
    def assign(target, index, source, source_index):  # type: ignore[no-untyped-def]
        target[index] = source[source_index]

    return assign


def fill_cache(channel: Channel) -> None:
    """The helper's job."""
    compiled_kernel()
    channel.send(True)


class Compiler:
    """Hands out the compiled kernel once getting it is quick."""

    def __init__(self) -> None:
        self._helper: Helper | None = None
        self.failure: str | None = None

    def start(self) -> None:
        """Have the cache filled, unless this process has the kernel already."""
        if self._helper is None and not compiled_kernel.cache_info().currsize:
            self._helper = Helper(f"{__name__}:{fill_cache.__name__}")

    def kernel(self) -> Kernel | None:
        """The compiled kernel, if it is ready."""
        try:
            if compiled_kernel.cache_info().currsize or (
                self._helper and any(self._helper.waiting())
            ):
                return compiled_kernel()
        except SolverError as error:
            self.failure = str(error).strip().splitlines()[-1]
        return None

    def close(self) -> None:
        """End the helper."""
        if self._helper:
            self._helper.close()
