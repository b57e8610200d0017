"""The inner loop of a replay: the earliest times that keep a set of arcs, scenario by scenario."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

SOURCE, TARGET, LAG, HINGE, SIGN = range(5)
"""The columns of an arc. Its lag in a scenario is `LAG + SIGN * extra[HINGE]`."""

_INTERPRETED_ARCS = 200_000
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
    loop(arcs, forward, extra, latest, times, causes, failed)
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
    arcs: Any, forward: int, extra: Any, latest: Any, times: Any, causes: Any, failed: Any
) -> None:
    """Bellman-Ford in sweeps. Events that wait for each other in a circle prove a failure."""
    events = times.shape[1]
    for scenario in range(len(times)):
        time, cause = times[scenario].copy(), causes[scenario].copy()
        lags = arcs[:, LAG] + arcs[:, SIGN] * extra[scenario][arcs[:, HINGE]]
        sweeps, pushed_back = 0, True
        while pushed_back and not failed[scenario]:
            pushed_back = False
            for arc in range(len(arcs) + 1):
                if arc == forward and sweeps == 0:
                    times[scenario], causes[scenario] = time, cause
                if arc == len(arcs):
                    break
                source, target = arcs[arc, SOURCE], arcs[arc, TARGET]
                if time[source] + lags[arc] > time[target]:
                    time[target], cause[target] = time[source] + lags[arc], source
                    pushed_back = arc >= forward
            sweeps += 1
            failed[scenario] = (time > latest[scenario]).any()
            if pushed_back:
                reached_from = np.full(events, -1)
                for first in range(events):
                    event = first
                    while event >= 0 and reached_from[event] < 0:
                        reached_from[event] = first
                        event = cause[event]
                    if event >= 0 and reached_from[event] == first:
                        failed[scenario] = True
        if not failed[scenario]:
            times[scenario], causes[scenario] = time, cause
