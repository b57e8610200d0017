"""The best schedule, which all threads improve."""

import threading
from collections.abc import Callable
from functools import cached_property

from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine.kernel import Search, Snapshot, Tables, snapshot_of

_NO_BAR = 1 << 60


class Found:
    """A valid schedule of every job. Of two, the one with the lower `score` is better."""

    def __init__(self, layout: Layout, snapshot: Snapshot, total: int, detours: int) -> None:
        self._layout = layout
        self.snapshot = snapshot
        self.score = (total, total, detours) if layout.by_sum else (*self.timing.score, detours)
        self.objective = self.score[0]

    @cached_property
    def timing(self) -> Timing:
        """The same schedule for Python."""
        return Timing(self._layout, *self.snapshot.events())


class Incumbent:
    """Takes in schedules from any thread, and keeps the best parts of each.

    `search` is its workbench. Construction may use that until there is a schedule.
    """

    def __init__(
        self,
        layout: Layout,
        tables: Tables,
        search: Search,
        on_better: Callable[[Found, str], None],
    ) -> None:
        self._layout = layout
        self._tables = tables
        self._on_better = on_better
        self._lock = threading.RLock()
        self.search = search
        self.found: Found | None = None

    def take_as_is(self, source: str) -> None:
        """Keep the schedule on the workbench, unless a better one is known."""
        self._keep(Found(self._layout, self.search.snapshot(), *self.search.score()), source)

    def take(
        self, snapshot: Snapshot, total: int, source: str, origin: Found | None = None
    ) -> None:
        """Take in a schedule with this total cost, and the `origin` that it was made from."""
        with self._lock:
            best = self.found
            if best is None or not self._layout.by_sum:
                loaded = self.search.load(snapshot)
            else:
                loaded = self._mix(best, snapshot, total, origin or best)
            if loaded:
                self.straighten(source, best)

    def _mix(self, best: Found, snapshot: Snapshot, total: int, origin: Found) -> bool:
        """Load the better of two schedules, and give it the better parts of the other."""
        search, other, its_total = self.search, best.snapshot, best.objective
        if origin is not best and search.load(other):
            search.merge(snapshot, origin.snapshot)
            other, its_total = search.snapshot(), search.score()[0]
        if its_total < total:
            snapshot, other = other, snapshot
        if not search.load(snapshot):
            return False
        search.merge(other)
        return True

    def straighten(self, source: str, since: Found | None = None) -> None:
        """Keep the schedule on the workbench, without the needless detours of what has changed."""
        if not self._layout.by_sum:
            self.take_as_is(source)
            self.search.limit_costs(self.found.objective if self.found else 0, _NO_BAR)
        self.search.straighten(since.snapshot if since else None)
        self.take_as_is(source)

    def take_timing(self, timing: Timing, source: str) -> None:
        """Take in a valid schedule of every job from outside the kernel."""
        with self._lock:
            snapshot = snapshot_of(self._tables, timing.order, timing.times)
            if self.search.load(snapshot):
                self.take(self.search.snapshot(), self.search.score()[0], source)
            if self.found is None or timing.objective < self.found.objective:
                found = Found(self._layout, snapshot, timing.objective, len(timing.order))
                found.timing = timing
                found.objective, found.score = timing.objective, (*timing.score, len(timing.order))
                self._keep(found, source)

    def _keep(self, found: Found, source: str) -> None:
        if self.found is None or found.score <= self.found.score:
            self.found = found
            self._on_better(found, source)
