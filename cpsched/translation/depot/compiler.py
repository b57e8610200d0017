"""Compiles the kernel with numba without holding up the search.

Compiling takes tens of seconds, once for each installation. A helper process does it while the
search runs in the interpreter, and the search then loads the cached code. Each function is cached
as soon as it is done, so a run that ends early leaves less for the next.
"""

import inspect
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from cpsched.base.errors import SolverError
from cpsched.base.processes import Channel, Helper
from cpsched.domain.depot import Depot
from cpsched.engine.code_cache import cache_folder
from cpsched.translation.depot.arrays import packed
from cpsched.translation.depot.kernel import tasks
from cpsched.translation.depot.kernel.records import Pad, Site, State
from cpsched.translation.depot.kernel.rows import copy_row
from cpsched.translation.depot.tables import Tables

Kernel = Callable[[int, Site, State, Pad, State, int], int]

_SOURCES = Path(tasks.__file__).parent

# The kernel allocates nothing, so it can do without reference counts, which would dominate it.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def compiled_kernel() -> Kernel:
    """`tasks.act` for packed tables, from the cache if it is there. It releases the GIL."""
    import numba.extending

    library: Any = numba
    library.extending.overload(copy_row, jit_options=_OPTIONS)(_copy_array_row)
    folder, usual = cache_folder(_SOURCES), library.config.CACHE_DIR
    options = _OPTIONS | {"cache": folder is not None}
    for function in _kernel_functions():
        library.extending.register_jitable(**options)(function)
    nothing = Depot(days=1, resources={}, gates={}, categories={}, arrivals={}, departures={})
    tables = Tables(nothing, {})
    state = packed(tables.empty_state())
    library.config.CACHE_DIR = str(folder or usual)
    try:
        kernel: Kernel = library.njit(nogil=True, **options)(tasks.act)
        kernel(tasks.MEND, packed(tables.site), state, packed(tables.new_pad()), state, 0)
    finally:
        library.config.CACHE_DIR = usual
    if folder:
        (folder / "complete").touch()
    return kernel


def _kernel_functions() -> list[Any]:
    return [
        function
        for name, module in sys.modules.copy().items()
        if name.startswith(f"{tasks.__package__}.")
        for _, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == name and function not in (copy_row, tasks.act)
    ]


def _copy_array_row(target, index, source, source_index):  # type: ignore[no-untyped-def]
    def assign(target, index, source, source_index):  # type: ignore[no-untyped-def]
        target[index] = source[source_index]

    return assign


def is_cached() -> bool:
    """Whether the kernel can be had without compiling."""
    folder = cache_folder(_SOURCES)
    return _is_loaded() or (folder is not None and (folder / "complete").exists())


def _is_loaded() -> bool:
    return compiled_kernel.cache_info().currsize > 0


def fill_cache(channel: Channel) -> None:
    """The helper's job."""
    compiled_kernel()
    channel.send(True)


class Compiler:
    """Hands out the compiled kernel once getting it is quick."""

    def __init__(self) -> None:
        self._helper: Helper | None = None
        self.failure: str | None = None

    @property
    def is_unfinished(self) -> bool:
        """Whether compiling was started and has not ended."""
        return self._helper is not None and not is_cached()

    def kernel(self, *, worth_loading: bool) -> Kernel | None:
        """The compiled kernel if it is ready. If it is wanted and not ready, compiling starts."""
        if _is_loaded() or (worth_loading and is_cached()):
            return compiled_kernel()
        if worth_loading and not self.failure:
            self._watch_helper()
        return None

    def _watch_helper(self) -> None:
        if cache_folder(_SOURCES) is None:
            self.failure = "no cache folder can be written; set XDG_CACHE_HOME"
            return
        self._helper = self._helper or Helper(f"{__name__}:{fill_cache.__name__}")
        try:
            list(self._helper.waiting())
        except SolverError as error:
            self.failure = str(error).strip().splitlines()[-1]

    def close(self) -> None:
        """End the helper."""
        if self._helper:
            self._helper.close()
