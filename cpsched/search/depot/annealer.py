"""Runs the kernel in rounds: cools it, shares the horizon among threads, and keeps the best."""

import math
import random
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import Self

from cpsched.depot.clock import DAY
from cpsched.parsers.text import collector_paused
from cpsched.run import Run
from cpsched.search.depot.arrays import overwrite, packed
from cpsched.search.depot.compiler import Compiler, Kernel
from cpsched.search.depot.decoding import decode, routes_of
from cpsched.search.depot.incumbent import Incumbent
from cpsched.search.depot.kernel import annealing
from cpsched.search.depot.kernel.chance import MODULUS
from cpsched.search.depot.kernel.records import FAR, PERIOD, Ledger, Pad, State
from cpsched.search.depot.tables import Tables

WORK_PER_UNIT = 3_500_000
"""What the compiled kernel counts in about a second."""

ROUNDS = 200
LONGEST_ROUND = 1_500_000
COMPILED_SLICE, INTERPRETED_SLICE = 100_000, 1_000
"""The work between two looks at the clock."""

JOURNEYS_PER_THREAD = 150
SECONDS_TO_FINISH_A_TRAIN = 0.0007
"""For writing out its events and checking them."""


class Annealer:
    """One solution, improved in place. With one worker and no deadline it is repeatable."""

    def __init__(self, incumbent: Incumbent, run: Run, wishes: Mapping[str, str]) -> None:
        self.incumbent, self.run, self.depot = incumbent, run, incumbent.depot
        self.random = random.Random(run.seed)
        self.compiler = Compiler()
        self.journeys = len(self.depot.trains) + len(self.depot.departures)
        reserve = SECONDS_TO_FINISH_A_TRAIN * len(self.depot.trains)
        self.deadline = run.deadline - min(reserve, run.time_left() / 2)
        with collector_paused():
            self.tables = Tables(self.depot, wishes)
            self.site, self.state = self.tables.site, self.tables.empty_state()
        self.pad = self.tables.new_pad()
        self.kernel: Kernel = annealing.act
        self.copies: list[tuple[State, Pad]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.compiler.close()
        if self.compiler.failure:
            note = f"The search ran slowly, since it could not be compiled: {self.compiler.failure}"
            self.incumbent.notes.append(note)
        elif not self.is_compiled and self.journeys >= JOURNEYS_PER_THREAD:
            self.incumbent.notes.append(
                "The search ran slowly, since its compiled code was not ready. "
                "One run of a minute or two compiles it for good."
            )

    @property
    def is_compiled(self) -> bool:
        """Whether the tables are packed and the kernel is machine code."""
        return self.kernel is not annealing.act

    @property
    def ledger(self) -> Ledger:
        """The totals of the main solution."""
        return self.state.ledger[0]

    def construct(self) -> None:
        """Cover the departures in order of time."""
        self._set_heat(0.0)
        while self.ledger.built < self.journeys and not self._is_over():
            self._advance(self.ledger.work + COMPILED_SLICE)
        self._keep()

    def anneal(self, units: float) -> float:
        """Cool from hot to cold within the deadline and so many units. Returns the units used.

        A small problem gets no more work than it can use.
        """
        units = min(units, self.journeys**1.5 / 40)
        total, began, first = units * WORK_PER_UNIT, time.monotonic(), self.ledger.work
        share = max(1, int(min(total / ROUNDS, LONGEST_ROUND)))
        longest = (self.deadline - began) / ROUNDS
        threads = min(self.run.workers, self.journeys // JOURNEYS_PER_THREAD)
        with ThreadPoolExecutor(max(1, threads)) as pool:
            while not (self._is_over() or self.incumbent.is_optimal):
                now = time.monotonic()
                progress = (self.ledger.work - first) / total if total else 1.0
                progress = max(progress, (now - began) / (self.deadline - began))
                if progress >= 1:
                    break
                self._set_heat(progress)
                # A round on the whole horizon lets the longest trips change too.
                if threads > 1 and self.is_compiled and self.random.random() < 0.9:
                    self._split_round(pool, threads, share, now + longest)
                else:
                    target = self.ledger.work + share // (3 if threads > 1 else 1) + 1
                    while self.ledger.work < target and not self._is_over(now + longest):
                        self._advance(target)
                self._keep()
        return float(self.ledger.work - first) / WORK_PER_UNIT

    def _is_over(self, deadline: float = math.inf) -> bool:
        return self.run.stop.is_set() or time.monotonic() >= min(deadline, self.deadline)

    def _set_heat(self, progress: float) -> None:
        """Set the temperature, and prices for scarce resources that fade away towards the end."""
        costs, ledger = self.depot.costs, self.ledger
        large = costs.uncovered + costs.broken_reuse / 2
        small = min(large, 10 * max(costs.junction, costs.other_platform, 200 * costs.dwell))
        small = max(small, large / 1000)
        fade = min(1.0, 3 * (1 - progress))
        ledger.temperature = (0.15 * large) ** (1 - progress) * (0.005 * small) ** progress
        ledger.move_price = 0.015 * small * max(fade, 0.1)
        ledger.noise = 0.04 * small * max(fade, 0.2)
        ledger.parking_price = 0.012 * large / PERIOD * fade
        ledger.service_price = 0.15 * large * fade
        ledger.random = self.random.randrange(1, MODULUS)

    def _advance(self, target: int) -> None:
        """Run a slice of work towards `target`, switching to compiled code as soon as it can."""
        if not self.is_compiled:
            if self.journeys >= JOURNEYS_PER_THREAD or self.ledger.work > 20 * INTERPRETED_SLICE:
                self.compiler.start()
            if kernel := self.compiler.kernel():
                with collector_paused():
                    self.site, self.state = packed(self.site), packed(self.state)
                self.kernel, self.pad = kernel, packed(self.pad)
        work = self.ledger.work + (COMPILED_SLICE if self.is_compiled else INTERPRETED_SLICE)
        self._act(annealing.ADVANCE, self.state, int(min(work, target)))

    def _act(self, task: int, other: State, work: int = 0) -> None:
        self.kernel(task, self.site, self.state, self.pad, other, work)

    def _split_round(self, pool: ThreadPoolExecutor, threads: int, share: int, end: float) -> None:
        """Let each thread improve its own span of time on a copy, then put the spans together."""
        while len(self.copies) < threads:
            self.copies.append((packed(self.state), packed(self.pad)))
        cuts = [-FAR, *(self._cut(index, threads) for index in range(1, threads)), FAR]
        days = range(self.depot.days)
        # Only one thread may use up what is left of a day's maintenance operations.
        moments = [day * DAY + self.random.randrange(DAY) for day in days]
        first = int(self.ledger.work)

        def improve(index: int, seed: int) -> int:
            state, pad = self.copies[index]
            overwrite(state, self.state)
            ledger = state.ledger[0]
            ledger.start, ledger.end, ledger.random = cuts[index], cuts[index + 1], seed
            for day in days:
                state.quota[day] *= ledger.start <= moments[day] < ledger.end
            while ledger.work < first + share and not self._is_over(end):
                work = min(first + share, int(ledger.work) + COMPILED_SLICE)
                self.kernel(annealing.ADVANCE, self.site, state, pad, state, work)
            return int(ledger.work) - first

        seeds = [self.random.randrange(1, MODULUS) for _ in range(threads)]
        self.ledger.work += sum(list(pool.map(improve, range(threads), seeds)))
        for state, _ in self.copies:
            self._act(annealing.ADOPT, state)
        self._act(annealing.MEND, self.state)

    def _cut(self, index: int, threads: int) -> int:
        """A whole hour that parts the journeys about evenly, and differs from round to round."""
        rank = int(self.journeys * (index + self.random.uniform(-0.4, 0.4)) / threads)
        return int(self.site.journeys[self.site.timeline[rank]].time) // PERIOD * PERIOD

    def _keep(self) -> None:
        """Hand the solution to the incumbent if it is the best so far."""
        if self.ledger.cost > self.incumbent.cost - 1e-4:
            return
        self._act(annealing.PRICE, self.state)
        cost, tables, state = round(float(self.ledger.cost), 6), self.tables, self.state
        if self.is_compiled:
            kept = state._replace(
                trips=copy(state.trips), halts=copy(state.halts), moves=copy(state.moves)
            )
            self.incumbent.promise(cost, lambda: decode(tables, routes_of(kept)), "annealing")
        else:
            routes = routes_of(state)
            self.incumbent.promise(cost, lambda: decode(tables, routes), "annealing")
