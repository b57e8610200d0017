"""Measures effort: by the clock, or by counted work when a run must be repeatable."""

import math
import threading

from cpsched.base.run import Run


class Meter:
    """One worker's effort. A unit of work is about a second on one core.

    No effort is left once the worker is `dismissed`.
    """

    def __init__(self, run: Run, dismissed: threading.Event | None = None) -> None:
        self._dismissed = dismissed or threading.Event()
        self.run = run
        self.counts_work = math.isfinite(run.work_limit)
        self._work = 0.0

    def charge(self, work: float) -> None:
        """Count some work as done."""
        self._work += work

    def now(self) -> float:
        """The effort so far."""
        return self._work if self.counts_work else self.run.seconds()

    def left(self) -> float:
        """The effort that remains, which may be infinite."""
        seconds = 0.0 if self._dismissed.is_set() else self.run.time_left()
        if self.counts_work and seconds:
            return max(0.0, self.run.work_limit - self._work)
        return seconds

    def is_over(self) -> bool:
        """Whether the run must end."""
        return self.left() <= 0
