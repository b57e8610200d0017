"""The solution that the search works on, and the kernel that changes it."""

import math
import random
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace

from cpsched.base.kernels.records import duplicate
from cpsched.base.memory import collector_paused
from cpsched.base.run import Run
from cpsched.domain.depot import Arrival, Departure, InitialTrain
from cpsched.translation.depot.best_plan import BestPlan
from cpsched.translation.depot.decoding import decode, routes_of
from cpsched.translation.depot.kernel import Search
from cpsched.translation.depot.kernel.records import MAX_STAYS, NONE
from cpsched.translation.depot.tables import Tables


class Solution:
    """Starts empty. With one worker and no deadline, what becomes of it is repeatable."""

    def __init__(self, best: BestPlan, run: Run, wishes: Mapping[str, str]) -> None:
        self.best, self.run, self.depot = best, run, best.depot
        with collector_paused():
            self.tables = Tables(self.depot, wishes)
            self.site, self.state = self.tables.site, self.tables.empty_state()
        self.ledger, self.journeys = self.state.ledger, self.site.terms.journeys
        self.pad = self.tables.new_pad()
        self.random = random.Random(run.seed)
        self.search = Search(self.site, self.state, self.pad, self.random.getrandbits(31))

    def is_over(self, deadline: float = math.inf) -> bool:
        """Whether the run has ended, or an earlier deadline has passed."""
        return self.run.is_over() or time.monotonic() >= deadline

    def troubled(self) -> set[Arrival | Departure]:
        """The arrivals and departures that are uncovered, or on a platform they do not prefer."""
        found, state = set(), self.state
        for journey, source in enumerate(self.tables.sources):
            if isinstance(source, InitialTrain):
                continue
            if (trip := state.trip_of[journey]) != NONE:
                stay = state.trips[trip].stays - 1 if isinstance(source, Departure) else 0
                if self.site.prefers[state.halts[trip * MAX_STAYS + stay].stop][journey]:
                    continue
            found.add(source)
        return found

    def drop(self, trip: int) -> None:
        """Take a trip out for good."""
        self.search.switch(trip)
        self.search.discard(trip)

    def exchange(self, old: list[int], new: Iterator[int]) -> bool:
        """Take trips out and let `new` put others in. It is all undone unless it costs less."""
        cost = self.ledger.cost
        self.pad.tally.touched = 0
        for trip in old:
            self.search.switch(trip)
        added = list(new)
        if self.ledger.cost < cost - 1e-6 and self.search.audit():
            for trip in old:
                self.search.discard(trip)
            return True
        for trip in reversed(added):
            self.drop(trip)
        for trip in reversed(old):
            self.search.switch(trip)
        return False

    def keep(self, source: str) -> None:
        """Make the solution the best plan, if it is better."""
        if self.ledger.cost > self.best.cost - 1e-4:
            return
        self.search.reprice()
        cost, tables, state = round(self.ledger.cost, 6), self.tables, self.state
        trips, halts, moves = duplicate(state.trips), duplicate(state.halts), duplicate(state.moves)
        kept = replace(state, trips=trips, halts=halts, moves=moves)
        self.best.promise(cost, lambda: decode(tables, routes_of(kept)), source)
