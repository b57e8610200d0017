"""Runs the kernel's moves in cooling cycles, on one thread."""

import math
import time

from cpsched.base.kernels import is_compiled
from cpsched.engine.context import Context
from cpsched.engine.improve.agenda import Agenda, Cycle
from cpsched.engine.incumbent import Found
from cpsched.engine.kernel import Search
from cpsched.engine.meter import Meter

SOURCE = "annealing"

_QUENCH = 0.97
"""From this part of a cycle on, no move that costs more is taken."""
_FEWEST_BURSTS = 30
_FIRST_BURST = 2000
_SLOWDOWN = 1 if is_compiled("cpsched.engine.kernel") else 100


class Annealer:
    """Each cycle starts from the best schedule, and hands back the parts that it has improved."""

    def __init__(self, context: Context, agenda: Agenda, search: Search, meter: Meter) -> None:
        self._context = context
        self._agenda = agenda
        self._search = search
        self._meter = meter
        self._cycle: Cycle | None = None
        self._origin: Found = context.found
        self._spent = 0.0
        self._finishing = 0.0
        """How many seconds it took to end the last cycle."""
        self._speed = 0.0
        """Work in a second, as last measured."""
        self._handed_in = math.inf
        """The total cost of the best schedule of this cycle that the incumbent has seen."""

    def apply(self) -> None:
        """Anneal for a turn, or to the end of the cycle."""
        context, meter, parameters = self._context, self._meter, self._context.parameters
        cycle = self._cycle = self._cycle or self._begin()
        if cycle is None:
            meter.charge(parameters.turn)
            time.sleep(0 if meter.counts_work else min(parameters.burst, meter.left()))
            return
        until = meter.now() + parameters.turn
        while meter.now() < until:
            progress = self._spent / max(1e-9, min(cycle.effort, self._spent + self._left()))
            if progress >= 1 or not self._left() or context.is_solved():
                self.finish()
                return
            heat = cycle.hot * (parameters.cold / cycle.hot) ** progress * (progress < _QUENCH)
            effort = min(parameters.burst, cycle.effort / _FEWEST_BURSTS)
            self._burst(effort, heat * context.tables.pace * context.tables.unit)
            if self._has_reached_goal():
                break
        self._hand_in_best()
        if not context.layout.by_sum:
            self._aim_lower(cycle)

    def finish(self) -> None:
        """End the cycle. Even if its last schedule is not the best, parts of it may be."""
        if self._cycle is not None:
            began = time.monotonic()
            self._hand_in_best()
            search, self._cycle = self._search, None
            self._context.incumbent.take(search.snapshot(), search.score()[0], SOURCE, self._origin)
            self._finishing = time.monotonic() - began

    def _left(self) -> float:
        """The effort for moves. Threads hand in their last schedules in turn, before the end."""
        meter = self._meter
        return max(0.0, meter.left() - (0 if meter.counts_work else 2 * self._finishing))

    def _begin(self) -> Cycle | None:
        self._origin, self._spent = self._context.found, 0.0
        if not self._left() or not self._search.load(self._origin.snapshot):
            return None
        cycle = self._agenda.next_cycle(self._search, self._meter.left())
        self._handed_in = self._search.score()[0]
        if cycle.forced is not None:
            self._search.force(cycle.forced)
        self._search.focus(cycle.seeds)
        if not self._context.layout.by_sum:
            self._aim_lower(cycle)
        return cycle

    def _aim_lower(self, cycle: Cycle) -> None:
        """Seek a schedule whose largest cost is below the best's, around the jobs that are not."""
        context, search = self._context, self._search
        cap = context.objective - 1
        search.limit_costs(cap, max(context.bound, cap * 7 // 8))
        worst = [job for job, cost in enumerate(search.job_costs()) if cost > cap]
        search.focus(cycle.seeds + worst * (len(cycle.seeds) // max(1, len(worst))))

    def _has_reached_goal(self) -> bool:
        above_cap, total = self._search.best_score()
        return total <= self._context.bound if self._context.layout.by_sum else not above_cap

    def _hand_in_best(self) -> None:
        context = self._context
        above_cap, total = self._search.best_score()
        if total < self._handed_in if context.layout.by_sum else not above_cap:
            self._handed_in = total
            context.incumbent.take(self._search.best(), total, SOURCE, self._origin)

    def _burst(self, effort: float, temperature: float) -> None:
        search, meter, per_unit = self._search, self._meter, self._context.parameters.work_per_unit
        work = effort * (per_unit / _SLOWDOWN if meter.counts_work else self._speed) or _FIRST_BURST
        began, before = meter.now(), search.work()
        search.anneal(math.ceil(work), temperature)
        meter.charge((search.work() - before) / per_unit * _SLOWDOWN)
        self._spent += meter.now() - began
        self._speed = min(
            4 * work / effort, (search.work() - before) / max(meter.now() - began, 1e-6)
        )
