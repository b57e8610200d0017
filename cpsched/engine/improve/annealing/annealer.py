"""Runs the compiled moves in cooling cycles, each longer than the last."""

import importlib
import math
import time
from typing import TYPE_CHECKING, NamedTuple

from cpsched.base.processes import Helper
from cpsched.core.layout import Layout
from cpsched.core.problem import FOREVER
from cpsched.engine.context import Context
from cpsched.engine.improve.annealing.cache import folder_of, is_compiled
from cpsched.engine.improve.retiming import retimed

if TYPE_CHECKING:
    from cpsched.engine.improve.annealing.chain import Chain

_LOADING_SECONDS, _LOADING_SECONDS_PER_STEP = 1.2, 3e-5

_HOT, _COLD = 0.5, 0.03
"""The first and last temperature of a cycle, against the chain's scale."""
_BOOST, _MOST_BOOST = 5, 25
"""Fitted trains lock each other in. So a fruitless cycle is tried again, this much hotter."""
_FIRST_CYCLE, _GROWTH = 0.5, 3.0
_LONGEST_CYCLE_PER_STEP = 0.01
"""On a small problem, several cycles find more than one long one."""
_RESERVE, _MOST_RESERVE = 0.04, 5.0
"""The part of the run that is left after the last cycle, for CP-SAT to polish its result."""

_OUTRUN = 0.75
_SLICE, _BURST = 0.3, 0.02
_STEPS_PER_WORK = 6_000_000


def moves_for(layout: Layout) -> str | None:
    """The moves that suit a problem, if any do."""
    problem = layout.problem
    if not layout.by_sum:
        return None
    may_push = (
        not (problem.links or problem.ties or problem.travel_times)
        and not any(cost.early for cost in problem.costs)
        and min(layout.max_duration, default=0) >= FOREVER
        and not any(layout.claims[end - 1] for end in layout.first[1:])
        and all(
            claim.until_end and not claim.lead and not claim.share
            for claims in set(layout.claims)
            for claim in claims
        )
    )
    return "pushing" if may_push else "fitting"


class Cycle(NamedTuple):
    """When cooling begins, its length, its first temperature, and the objective before it."""

    start: float
    length: float
    hot: float
    boost: float
    objective: float


class Annealer:
    """Simulated annealing with the given moves.

    A new installation must first compile the moves. The lead leaves that to the other workers, or
    to a process of its own if it works alone, and uses its other operators meanwhile.
    """

    name = "annealing"

    def __init__(self, context: Context, moves: str, leads: bool) -> None:
        self._moves = moves
        self._module = f"{__package__}.{moves}.chain"
        self._context = context
        self._leads = leads
        self._compiler: Helper | None = None
        self._chain: Chain | None = None
        self._cycle = Cycle(0.0, _FIRST_CYCLE / _GROWTH, _HOT, 1, math.inf)
        self._checkpoints: list[float] = []
        """The parts of the cycle at which its schedule is yet to be handed in, the next last."""
        self._retiming_effort = 0.0

    def is_ready(self) -> bool:
        """Whether `apply` can start at once. A repeatable run waits for the compiler."""
        context, meter = self._context, self._context.meter
        if self._chain is not None:
            return True
        if (
            meter.run.time_left()
            < _LOADING_SECONDS + _LOADING_SECONDS_PER_STEP * context.layout.size
        ):
            return False
        if not self._leads or is_compiled(self._moves):
            return True
        if folder_of(self._moves) is not None and meter.run.workers == 1:
            self._compiler = self._compiler or Helper(f"{self._module}:compile_moves")
            while meter.counts_work and self._compiler.is_running() and not context.is_done():
                time.sleep(0.05)
        return is_compiled(self._moves)

    def apply(self) -> None:
        """Anneal for a short while."""
        context, meter = self._context, self._context.meter
        chain = self._chain = self._chain or self._new_chain()
        if not self._checkpoints or self._is_outrun(chain):
            chain.load(context.best)
            self._begin_cycle()
        until, progress = meter.now() + _SLICE, 0.0
        while progress < self._checkpoints[-1] and meter.now() < until and not context.is_done():
            progress = min(1.0, (meter.now() - self._cycle.start) / self._cycle.length)
            temperature = chain.scale * self._cycle.hot * (_COLD / self._cycle.hot) ** progress
            chain.anneal(int(_BURST * _STEPS_PER_WORK), temperature)
            meter.charge(_BURST)
        if chain.best_objective < context.best.objective:
            context.merge(chain.best(), self.name)
        if progress >= self._checkpoints[-1]:
            self._checkpoints = [later for later in self._checkpoints if later > progress]
            self._harvest(chain)

    def _is_outrun(self, chain: "Chain") -> bool:
        """Whether a schedule from elsewhere is so much better that the chain is of no use."""
        floor = sum(self._context.floors)
        return self._context.best.objective - floor < _OUTRUN * (chain.best_objective - floor)

    def _harvest(self, chain: "Chain") -> None:
        """Hand in the chain's schedule, even if it is not the best: parts of it may be."""
        context = self._context
        chain.anneal(int(_BURST * _STEPS_PER_WORK), 0.0)
        timing, started = chain.current(), context.meter.now()
        if self._moves == "fitting":
            timing = retimed(context, timing)
            self._retiming_effort = context.meter.now() - started
            chain.load(timing)
        context.merge(timing, self.name)

    def close(self) -> None:
        """Stop compiling. What is done stays in the cache for the next run."""
        if self._compiler:
            self._compiler.close()

    def _new_chain(self) -> "Chain":
        context, module = self._context, importlib.import_module(self._module)
        module.compile_moves()
        seed = context.rng.getrandbits(60)
        chain: Chain = module.new_chain(context.layout, context.floors, context.contacts.pace, seed)
        return chain

    def _begin_cycle(self) -> None:
        """A cycle takes all the effort that is left if a longer one could not follow it."""
        meter, objective = self._context.meter, self._context.best.objective
        stuck = self._moves == "fitting" and objective >= self._cycle.objective
        boost = self._cycle.boost * _BOOST if stuck and self._cycle.boost < _MOST_BOOST else 1
        growth = _GROWTH if boost == 1 else 1
        longest = max(_FIRST_CYCLE, _LONGEST_CYCLE_PER_STEP * self._context.layout.size)
        length = min(self._cycle.length * growth, longest)
        left = meter.left()
        if math.isfinite(left):
            left -= min(_RESERVE * (meter.now() + left), _MOST_RESERVE) + self._retiming_effort
        if left < length + min(length * growth, longest):
            length = max(left, _SLICE)
        # Some problems want more heat and some less, so the workers differ.
        low, high = (-0.5, 0.5) if meter.run.workers == 1 else (-1, 0) if self._leads else (0, 1)
        heat = self._context.rng.uniform(low, high)
        self._cycle = Cycle(meter.now(), length, _HOT * 2**heat * boost, boost, objective)
        harvests = 1 + min(3, int(length / (self._retiming_effort * 12 + 2)))
        self._checkpoints = [1 - 0.08 * number for number in range(harvests)]
