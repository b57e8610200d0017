"""Runs the kernel in rounds: cools it, shares the horizon among threads, and keeps the best."""

import time
from concurrent.futures import ThreadPoolExecutor

from cpsched.base.kernels import is_compiled
from cpsched.base.kernels.records import duplicate, overwrite
from cpsched.domain.depot.clock import DAY
from cpsched.translation.depot.kernel import Search
from cpsched.translation.depot.kernel.records import FAR, PERIOD, State
from cpsched.translation.depot.parameters import AnnealingParameters
from cpsched.translation.depot.solution import Solution


class Annealer:
    """Builds a solution and improves it in place."""

    def __init__(self, solution: Solution, parameters: AnnealingParameters | None = None) -> None:
        self.solution, self.random = solution, solution.random
        self.parameters = parameters = parameters or AnnealingParameters()
        self.copies: list[tuple[State, Search]] = []
        self.useful_units: float = parameters.useful_units * solution.journeys**1.5
        self.slice, self.threads = parameters.interpreted_slice, 1
        if is_compiled(f"{__package__}.kernel"):
            busy = max(1, solution.journeys // parameters.journeys_per_thread)
            self.slice, self.threads = parameters.compiled_slice, min(solution.run.workers, busy)

    def construct(self) -> None:
        """Cover the departures in order of time, and then the trains that are left."""
        solution, drafted = self.solution, time.monotonic()
        self._set_heat(0.0)
        while solution.ledger.built < solution.journeys and not solution.is_over():
            solution.search.advance(solution.ledger.work + self.slice)
            # Until the departures are done, no trip can spoil one that is linked after it.
            is_sound = solution.ledger.built <= len(solution.depot.departures)
            if is_sound and time.monotonic() > drafted + self.parameters.seconds_between_drafts:
                solution.keep("construction")
                drafted = time.monotonic()
        solution.search.mend()
        solution.keep("construction")

    def anneal(self, units: float, share: float = 1.0) -> float:
        """Cool from hot to cold within so many units and a share of the time left.

        Returns the units used. A small problem cools sooner, and half as fast the next time.
        """
        solution, parameters, began = self.solution, self.parameters, time.monotonic()
        total = min(units, self.useful_units) * parameters.work_per_unit
        self.useful_units *= 2 if units > self.useful_units else 1
        work = max(1, int(min(total / parameters.rounds, parameters.longest_round)))
        first = solution.ledger.work
        with ThreadPoolExecutor(self.threads) as pool:
            while total > 0 and not (solution.is_over() or solution.best.is_optimal):
                now, length = time.monotonic(), max(share * (solution.run.deadline - began), 1e-9)
                progress = max((solution.ledger.work - first) / total, (now - began) / length)
                if progress >= 1:
                    break
                self._set_heat(progress)
                end = now + length / parameters.rounds
                if self.threads > 1 and self.random.random() < parameters.split_chance:
                    self._split_round(pool, work, end)
                else:
                    part = parameters.whole_round_share if self.threads > 1 else 1.0
                    self._advance(solution.search, solution.state, int(part * work) + 1, end)
                solution.keep("annealing")
        return (solution.ledger.work - first) / parameters.work_per_unit

    def _set_heat(self, progress: float) -> None:
        """Set the temperature, and prices for scarce resources that fade away towards the end."""
        costs, ledger, tuning = self.solution.depot.costs, self.solution.ledger, self.parameters
        large = costs.uncovered + costs.broken_reuse / 2
        blemish = max(costs.junction, costs.other_platform, tuning.blemish_seconds * costs.dwell)
        small = max(min(large, tuning.blemishes * blemish), tuning.least_small_cost * large)
        fade = min(1.0, (1 - progress) / tuning.fading_share)
        hot, cold = tuning.first_temperature * large, tuning.last_temperature * small
        ledger.temperature = hot ** (1 - progress) * cold**progress
        ledger.move_price = tuning.move_price * small * max(fade, tuning.least_move_fade)
        ledger.noise = tuning.noise * small * max(fade, tuning.least_noise_fade)
        ledger.parking_price = tuning.parking_price * large / PERIOD * fade
        ledger.service_price = tuning.service_price * large * fade

    def _advance(self, search: Search, state: State, work: int, end: float) -> int:
        """Do so much work, or as much as there is time for, and return it."""
        ledger, first = state.ledger, state.ledger.work
        while ledger.work < first + work and not self.solution.is_over(end):
            search.advance(min(first + work, ledger.work + self.slice))
        return ledger.work - first

    def _split_round(self, pool: ThreadPoolExecutor, work: int, end: float) -> None:
        """Let each thread improve its own span of time on a copy, then put the spans together."""
        solution, threads = self.solution, self.threads
        while len(self.copies) < threads:
            state, pad = duplicate(solution.state), solution.tables.new_pad()
            search = Search(solution.site, state, pad, self.random.getrandbits(31))
            self.copies.append((state, search))
        cuts = [-FAR, *(self._cut(index) for index in range(1, threads)), FAR]
        days = range(solution.depot.days)
        # Only one thread may use up what is left of a day's maintenance operations.
        moments = [day * DAY + self.random.randrange(DAY) for day in days]

        def improve(index: int) -> int:
            state, search = self.copies[index]
            overwrite(state, solution.state)
            state.ledger.start, state.ledger.end = cuts[index], cuts[index + 1]
            for day in days:
                state.quota[day] *= cuts[index] <= moments[day] < cuts[index + 1]
            return self._advance(search, state, work, end)

        done = sum(pool.map(improve, range(threads)))
        solution.ledger.work += done
        for _, search in self.copies:
            solution.search.adopt(search)
        solution.search.mend()

    def _cut(self, index: int) -> int:
        """A whole hour that parts the journeys about evenly, and differs from round to round."""
        site, spread = self.solution.site, self.parameters.cut_spread
        rank = int(
            len(site.journeys) * (index + self.random.uniform(-spread, spread)) / self.threads
        )
        return site.journeys[site.timeline[rank]].time // PERIOD * PERIOD
