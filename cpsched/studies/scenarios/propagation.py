"""The inner loop of a replay: the earliest times that keep a set of arcs, scenario by scenario."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

SOURCE, TARGET, LAG, HINGE, SIGN = range(5)
"""The columns of an arc. Its lag in a scenario is `LAG + SIGN * extra[HINGE]`."""

_INTERPRETED_ARCS = 150_000
"""Until this many arcs were replayed, Python is quicker than loading or compiling machine code."""

_arcs_replayed = 0


def propagate(
    arcs: NDArray[np.int64],
    forward: int,
    extra: NDArray[np.int64],
    latest: NDArray[np.int64],
    times: NDArray[np.int64],
) -> tuple[NDArray[np.bool_], NDArray[np.int32]]:
    """Raise `times`, a row for each scenario, from their floors until every arc holds.

    The first `forward` arcs point to later events and are sorted by target. The rest are upper
    bounds, which point back. A scenario fails if no times keep all arcs and `latest`; it then
    gets the times of the forward arcs alone. Returns which scenarios failed, and the event that
    each event waited for, or -1.
    """
    global _arcs_replayed
    _arcs_replayed += len(arcs) * len(times)
    failed = np.zeros(len(times), np.bool_)
    causes = np.full(times.shape, -1, np.int32)
    loop = _compiled() if _arcs_replayed > _INTERPRETED_ARCS else _loop
    scratch = np.empty((3, times.shape[1]), np.int64)
    loop(arcs, forward, extra, latest, times, causes, failed, scratch)
    return failed, causes


@cache
def _compiled() -> Callable[..., None]:
    import numba

    jit: Callable[..., Callable[..., None]] = numba.njit
    try:
        return jit(_loop, cache=True, nogil=True)
    except RuntimeError:  # There is no folder for the cache.
        return jit(_loop, nogil=True)


def _loop(
    arcs: Any,
    forward: int,
    extra: Any,
    latest: Any,
    times: Any,
    causes: Any,
    failed: Any,
    scratch: Any,
) -> None:
    """Bellman-Ford in sweeps. Events that wait for each other in a circle prove a failure.

    It goes element by element, because numba takes seconds to compile array expressions.
    """
    events, time, cause, reached_from = times.shape[1], scratch[0], scratch[1], scratch[2]
    for row in range(len(times)):
        for event in range(events):
            time[event], cause[event] = times[row, event], -1
        # The first sweep takes the forward arcs alone. Its times stand if a later sweep fails.
        first_sweep, settled = True, False
        while not settled and not failed[row]:
            settled = forward == len(arcs) or not first_sweep
            for arc in range(forward if first_sweep else len(arcs)):
                source, target = arcs[arc, SOURCE], arcs[arc, TARGET]
                lag = arcs[arc, LAG] + arcs[arc, SIGN] * extra[row, arcs[arc, HINGE]]
                if time[source] + lag > time[target]:
                    time[target], cause[target] = time[source] + lag, source
                    settled = settled and arc < forward
            for event in range(events):
                reached_from[event] = -1
                if time[event] > latest[row, event]:
                    failed[row] = True
            if first_sweep or (settled and not failed[row]):
                for event in range(events):
                    times[row, event], causes[row, event] = time[event], cause[event]
            else:
                for origin in range(events):
                    event = origin
                    while event >= 0 and reached_from[event] < 0:
                        reached_from[event] = origin
                        event = cause[event]
                    if event >= 0 and reached_from[event] == origin:
                        failed[row] = True
            first_sweep = False
