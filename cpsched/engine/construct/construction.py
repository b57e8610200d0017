"""Builds the first schedules by inserting jobs one at a time."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from math import inf

from cpsched.base.results import FIRST_COME
from cpsched.core import Schedule
from cpsched.core.precedence import is_valid
from cpsched.core.sequencing import Deadlock, sequence
from cpsched.core.timing import Timing
from cpsched.engine.construct.order import order_of_entry
from cpsched.engine.context import Context
from cpsched.engine.kernel import Snapshot, is_no_later, snapshot_of

GIVEN = "the given schedule"


class Construction:
    """Works on the incumbent's workbench, which holds the jobs placed so far if it fails."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._search = context.incumbent.search
        self._nothing = Snapshot(context.tables)

    def resume(self, start: Schedule) -> bool:
        """Offer a schedule if it is valid, and say whether it is."""
        context = self._context
        timing = Timing.from_schedule(context.layout, start)
        given = self._snapshot(timing)
        loaded = self._search.load(given, doubtful=True) and not self._missing()
        if loaded and is_no_later(self._search.snapshot(), given):
            context.incumbent.take_as_is(GIVEN)
            context.incumbent.straighten(GIVEN)
            return True
        with suppress(Deadlock):  # The order within a second may be all that is wrong.
            timing = timing if is_valid(timing) else sequence(timing)
            if all(map(timing.has_job, range(context.layout.job_count))) and is_valid(timing):
                context.offer(timing, GIVEN)
        return context.has_schedule

    def first_come(self, guide: Schedule | None) -> None:
        """Keep the booked routes, which are the guide's for the jobs that it has.

        Jobs keep their booked order and pass delay on. Where that snowballs, a late job loses its
        turn, or each takes the first free path. Only a job that has no other way leaves its route.
        """
        context, search = self._context, self._search
        timing = Timing.from_schedule(context.layout, guide or Schedule(()))
        booked = self._snapshot(timing)
        search.book(booked)
        order = order_of_entry(context, timing)

        def in_free_gaps(job: int) -> bool:
            return search.insert_first_come(job, False)

        def in_turn(job: int) -> bool:
            return search.insert_first_come(job, True) or in_free_gaps(job)

        ways = [(booked, in_turn)] if guide else []
        best, least = None, inf
        for base, insert in [*ways, (self._nothing, in_turn), (self._nothing, in_free_gaps)]:
            if search.load(base, doubtful=True) and self._place(order, insert, least):
                best, least = search.snapshot(), search.score()[0]
            if context.is_done():
                break
        if search.load(best) if best else self._place(order, in_turn, inf, persist=True):
            context.incumbent.take_as_is(FIRST_COME)

    def cheapest(self) -> None:
        """Give each job in turn the route and the gaps that look cheapest."""
        context, search = self._context, self._search
        search.load(self._nothing)
        order = order_of_entry(context, None)
        if self._place(order, search.insert_cheapest, context.found.score[1]):
            context.incumbent.take_as_is("insertion")

    def unplaced(self) -> list[str]:
        """The names of the jobs that are not placed."""
        return [self._context.layout.problem.jobs[job].name for job in self._missing()]

    def _missing(self) -> list[int]:
        jobs = range(self._context.layout.job_count)
        return [job for job in jobs if not self._search.is_placed(job)]

    def _snapshot(self, timing: Timing) -> Snapshot:
        return snapshot_of(self._context.tables, timing.order, timing.times)

    def _place(
        self, order: list[int], insert: Callable[[int], bool], to_beat: float, persist: bool = False
    ) -> bool:
        """Place the missing jobs at a total cost below `to_beat`.

        One that finds no path displaces others, which go next. To `persist` is to call on CP-SAT.
        """
        context, search = self._context, self._search
        waiting = order[::-1]
        failures: Counter[int] = Counter()
        while waiting and not context.is_done():
            job, work = waiting.pop(), search.work()
            if search.is_placed(job) or (not failures[job] and insert(job)):
                pass
            elif not self._insert_anyhow(job, shaken=failures[job] > 1):
                failures[job] += 1
                if failures[job] <= context.parameters.ejections:
                    waiting += [*self._eject(job, failures[job]), job]
                elif not (persist and self._untie(job)):
                    return False
            context.meter.charge((search.work() - work) / context.parameters.work_per_unit)
            if search.score()[0] >= to_beat:
                return False
        return not self._missing()

    def _insert_anyhow(self, job: int, shaken: bool) -> bool:
        search = self._search
        return (
            search.insert_cheapest(job, shaken=shaken)
            or search.insert_cheapest(job, far=True, shaken=shaken)
            or search.insert_fitting(job)
        )

    def _eject(self, job: int, failures: int) -> list[int]:
        rivals = self._search.rivals(job)
        ejected = self._context.rng.sample(rivals, min(len(rivals), 2 ** (failures // 2)))
        self._search.remove(ejected)
        return ejected

    def _untie(self, job: int) -> bool:
        from cpsched.engine.construct.knots import untie  # OR-Tools is slow to load.

        context = self._context
        timing = untie(context, Timing(context.layout, *self._search.snapshot().events()), job)
        return timing is not None and self._search.load(self._snapshot(timing))
