"""The earliest times that keep a set of arcs, scenario by scenario."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpsched.studies.scenarios.kernel import Sweeps

SOURCE, TARGET, LAG, HINGE, SIGN = range(5)
"""The columns of an arc. Its lag in a scenario is `LAG + SIGN * extra[HINGE]`."""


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
    raised = np.ascontiguousarray(times, np.int64)
    failed, causes = np.zeros(len(times), np.int64), np.empty_like(raised)
    sweeps = Sweeps([_flat(column) for column in arcs.T], forward, times.shape[1])
    sweeps.replay(*map(_flat, (extra, latest, raised, causes, failed)))
    times[:] = raised
    return failed.astype(np.bool_), causes.astype(np.int32)


def _flat(numbers: NDArray[np.int64]) -> Any:
    """The numbers in one row, sharing their memory if they lie in order."""
    return np.ascontiguousarray(numbers, np.int64).reshape(-1).data
