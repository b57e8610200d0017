"""Runs the kernel in rounds: cools it, shares the horizon among threads, and keeps the best."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

from cpsched.domain.depot.clock import DAY
from cpsched.translation.depot.arrays import overwrite, packed
from cpsched.translation.depot.kernel import tasks
from cpsched.translation.depot.kernel.chance import MODULUS
from cpsched.translation.depot.kernel.records import FAR, PERIOD, Pad, State
from cpsched.translation.depot.solution import LARGE, Solution

WORK_PER_UNIT = 3_000_000
"""What the compiled kernel counts in about a second."""

ROUNDS = 200
LONGEST_ROUND = 1_500_000
COMPILED_SLICE, INTERPRETED_SLICE = 100_000, 1_000
"""The work between two looks at the clock."""

SECONDS_BETWEEN_DRAFTS = 1.0
"""How often the first solution is handed over while it is being built."""


class Annealer:
    """Builds a solution and improves it in place."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.random = random.Random(solution.run.seed)
        self.copies: list[tuple[State, Pad]] = []

    def construct(self) -> None:
        """Cover the departures in order of time, and then the trains that are left."""
        solution, drafted = self.solution, time.monotonic()
        self._set_heat(0.0)
        while solution.ledger.built < solution.journeys and not solution.is_over():
            self._advance(FAR)
            # Until the departures are done, no trip can spoil one that is linked after it.
            is_sound = solution.ledger.built <= len(solution.depot.departures)
            if is_sound and time.monotonic() > drafted + SECONDS_BETWEEN_DRAFTS:
                solution.keep("construction")
                drafted = time.monotonic()
        solution.act(tasks.MEND)
        solution.keep("construction")

    def anneal(self, units: float, share: float = 1.0) -> float:
        """Cool from hot to cold within so many units and a share of the time left.

        Returns the units used. A small problem gets no more work than it can use.
        """
        solution, began = self.solution, time.monotonic()
        total = min(units, solution.journeys**1.5 / 40) * WORK_PER_UNIT
        first, length = solution.ledger.work, share * (solution.deadline - began)
        end, longest = began + length, length / ROUNDS
        work = max(1, int(min(total / ROUNDS, LONGEST_ROUND)))
        threads = min(solution.run.workers, solution.journeys // LARGE)
        with ThreadPoolExecutor(max(1, threads)) as pool:
            while not (solution.is_over(end) or solution.incumbent.is_optimal):
                now, was_compiled = time.monotonic(), solution.is_compiled
                progress = (solution.ledger.work - first) / total if total > 0 else 1.0
                progress = max(progress, (now - began) / max(end - began, 1e-9))
                if progress >= 1:
                    break
                self._set_heat(progress)
                # A round on the whole horizon lets the longest trips change too.
                if threads > 1 and was_compiled and self.random.random() < 0.9:
                    self._split_round(pool, threads, work, now + longest)
                else:
                    target = solution.ledger.work + work // (3 if threads > 1 else 1) + 1
                    while solution.ledger.work < target and not solution.is_over(now + longest):
                        self._advance(target)
                solution.keep("annealing")
                if solution.is_compiled and not was_compiled:
                    # Nearly all the work is still to come, so the cooling starts again.
                    began = time.monotonic()
                    longest = (end - began) / ROUNDS
        return float(solution.ledger.work - first) / WORK_PER_UNIT

    def _set_heat(self, progress: float) -> None:
        """Set the temperature, and prices for scarce resources that fade away towards the end."""
        costs, ledger = self.solution.depot.costs, self.solution.ledger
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
        """Run a slice of work towards `target`."""
        solution = self.solution
        solution.speed_up()
        work = COMPILED_SLICE if solution.is_compiled else INTERPRETED_SLICE
        solution.act(tasks.ADVANCE, int(min(solution.ledger.work + work, target)))

    def _split_round(self, pool: ThreadPoolExecutor, threads: int, work: int, end: float) -> None:
        """Let each thread improve its own span of time on a copy, then put the spans together."""
        solution = self.solution
        while len(self.copies) < threads:
            self.copies.append((packed(solution.state), packed(solution.pad)))
        cuts = [-FAR, *(self._cut(index, threads) for index in range(1, threads)), FAR]
        days = range(solution.depot.days)
        # Only one thread may use up what is left of a day's maintenance operations.
        moments = [day * DAY + self.random.randrange(DAY) for day in days]
        first = int(solution.ledger.work)

        def improve(index: int, seed: int) -> int:
            state, pad = self.copies[index]
            overwrite(state, solution.state)
            ledger = state.ledger[0]
            ledger.start, ledger.end, ledger.random = cuts[index], cuts[index + 1], seed
            for day in days:
                state.quota[day] *= ledger.start <= moments[day] < ledger.end
            while ledger.work < first + work and not solution.is_over(end):
                target = min(first + work, int(ledger.work) + COMPILED_SLICE)
                solution.kernel(tasks.ADVANCE, solution.site, state, pad, state, target)
            return int(ledger.work) - first

        seeds = [self.random.randrange(1, MODULUS) for _ in range(threads)]
        solution.ledger.work += sum(list(pool.map(improve, range(threads), seeds)))
        for state, _ in self.copies:
            solution.act(tasks.ADOPT, other=state)
        solution.act(tasks.MEND)

    def _cut(self, index: int, threads: int) -> int:
        """A whole hour that parts the journeys about evenly, and differs from round to round."""
        site = self.solution.site
        rank = int(len(site.journeys) * (index + self.random.uniform(-0.4, 0.4)) / threads)
        return int(site.journeys[site.timeline[rank]].time) // PERIOD * PERIOD
