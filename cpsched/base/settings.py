"""Turns the limits that a user states into a run."""

import math
import operator
import threading
import time
from collections.abc import Callable

from cpsched.base.cores import available_cores
from cpsched.base.errors import InputError
from cpsched.base.results import Progress
from cpsched.base.run import Run

DEFAULT_TIME_LIMIT = 60.0
MAX_SEED = 2**31 - 1
MAX_WORKERS = 1024


def start_run(
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    strategy: str = "auto",
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    started: float | None = None,
) -> Run:
    """A run. A work limit alone lifts the default time limit, so that the run can be repeated."""
    for name, limit in (("time limit", time_limit), ("work limit", work_limit)):
        if limit is not None and not limit > 0:
            raise InputError(f"the {name} must be above zero, not {limit}")
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {MAX_WORKERS}, not {workers}")
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"the seed must be from 0 to {MAX_SEED}, not {seed}")
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if work_limit is None else math.inf
    started = time.monotonic() if started is None else started
    return Run(
        started=started,
        deadline=started + time_limit,
        work_limit=work_limit or math.inf,
        workers=operator.index(workers or available_cores()),
        seed=operator.index(seed),
        strategy=strategy,
        stop=stop or threading.Event(),
        on_progress=on_progress,
    )
