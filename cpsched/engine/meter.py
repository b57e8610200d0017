"""Measures effort: by the clock, or by counted work when a run must be repeatable."""

import math

from cpsched.base.run import Run


class Meter:
    """One worker's effort. A unit of work is about a second on one core."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.counts_work = math.isfinite(run.work_limit)
        self.reserve = 0.0
        """Seconds before the deadline that are kept for finishing."""
        self._work = 0.0

    def charge(self, work: float) -> None:
        """Count some work as done."""
        self._work += work

    def now(self) -> float:
        """The effort so far."""
        return self._work if self.counts_work else self.run.seconds()

    def left(self) -> float:
        """The effort that remains, which may be infinite."""
        seconds = max(0.0, self.run.time_left() - self.reserve)
        if self.counts_work and seconds:
            return max(0.0, self.run.work_limit - self._work)
        return seconds

    def is_over(self) -> bool:
        """Whether the run must end."""
        return self.left() <= 0
