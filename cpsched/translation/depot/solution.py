"""The solution that the search works on, and the kernel that changes it."""

import time
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Self

from cpsched.base.memory import collector_paused
from cpsched.base.run import Run
from cpsched.translation.depot.arrays import packed
from cpsched.translation.depot.compiler import Compiler, Kernel
from cpsched.translation.depot.decoding import decode, routes_of
from cpsched.translation.depot.incumbent import Incumbent
from cpsched.translation.depot.kernel import tasks
from cpsched.translation.depot.kernel.annealing import discard
from cpsched.translation.depot.kernel.records import Ledger, State
from cpsched.translation.depot.tables import Tables

LARGE = 150
"""So many journeys need compiled code from the start, and can keep a thread busy."""

INTERPRETED_WORK = 20_000
"""A smaller problem does this much work before it asks for compiled code."""

SECONDS_TO_LOAD = 1.0
SECONDS_TO_FINISH_A_TRAIN = 0.0013
"""For writing out its events and checking them, on a machine with nothing else to do."""


class Solution:
    """Starts empty. With one worker and no deadline, what becomes of it is repeatable."""

    def __init__(self, incumbent: Incumbent, run: Run, wishes: Mapping[str, str]) -> None:
        self.incumbent, self.run, self.depot = incumbent, run, incumbent.depot
        began, used = time.monotonic(), time.thread_time()
        with collector_paused():
            self.tables = Tables(self.depot, wishes)
            self.site, self.state = self.tables.site, self.tables.empty_state()
        load = max(1.0, (time.monotonic() - began) / max(time.thread_time() - used, 0.01))
        reserve = SECONDS_TO_FINISH_A_TRAIN * len(self.depot.trains) * load
        self.deadline = run.deadline - min(reserve, run.time_left() / 2)
        self.journeys = len(self.site.journeys)
        self.pad = self.tables.new_pad()
        self.kernel: Kernel = tasks.act
        self._compiler = Compiler()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._compiler.close()
        if self._compiler.failure:
            note = f"The search ran slowly, as it could not be compiled: {self._compiler.failure}"
            self.incumbent.notes.append(note)
        elif self._compiler.is_unfinished and self.journeys >= LARGE:
            self.incumbent.notes.append(
                "The search ran slowly, as it is still being compiled. That takes about a minute "
                "in all, and the next run carries on with it."
            )

    @property
    def is_compiled(self) -> bool:
        """Whether the tables are packed and the kernel is machine code."""
        return self.kernel is not tasks.act

    @property
    def ledger(self) -> Ledger:
        """The running totals."""
        return self.state.ledger[0]

    def is_over(self, deadline: float | None = None) -> bool:
        """Whether it is time to write the plan out, or an earlier deadline has passed."""
        end = self.deadline if deadline is None else min(deadline, self.deadline)
        return self.run.stop.is_set() or time.monotonic() >= end

    def act(self, task: int, number: int = 0, other: State | None = None) -> int:
        """Have the kernel do one of its `tasks`."""
        return self.kernel(task, self.site, self.state, self.pad, other or self.state, number)

    def speed_up(self) -> None:
        """Switch to compiled code if it is ready, and there is time to gain from it."""
        if self.is_compiled:
            return
        wanted = self.journeys >= LARGE or self.ledger.work > INTERPRETED_WORK
        wanted &= self.deadline - time.monotonic() > SECONDS_TO_LOAD
        if kernel := self._compiler.kernel(worth_loading=wanted):
            with collector_paused():
                self.site, self.state = packed(self.site), packed(self.state)
            self.kernel, self.pad = kernel, packed(self.pad)

    def drop(self, trip: int) -> None:
        """Take a trip out for good."""
        self.act(tasks.SWITCH, trip)
        discard(self.state, trip)

    def exchange(self, old: list[int], new: Iterator[int]) -> bool:
        """Take trips out and let `new` put others in. It is all undone unless it costs less."""
        cost = self.ledger.cost
        self.pad.tally[0].touched = 0
        for trip in old:
            self.act(tasks.SWITCH, trip)
        added = list(new)
        if self.ledger.cost < cost - 1e-6 and self.act(tasks.AUDIT):
            for trip in old:
                discard(self.state, trip)
            return True
        for trip in reversed(added):
            self.drop(trip)
        for trip in reversed(old):
            self.act(tasks.SWITCH, trip)
        return False

    def keep(self, source: str) -> None:
        """Hand the solution to the incumbent if it is the best so far."""
        if self.ledger.cost > self.incumbent.cost - 1e-4:
            return
        self.act(tasks.PRICE)
        cost, tables, state = round(float(self.ledger.cost), 6), self.tables, self.state
        if self.is_compiled:
            kept = state._replace(
                trips=copy(state.trips), halts=copy(state.halts), moves=copy(state.moves)
            )
            self.incumbent.promise(cost, lambda: decode(tables, routes_of(kept)), source)
        else:
            routes = routes_of(state)
            self.incumbent.promise(cost, lambda: decode(tables, routes), source)
