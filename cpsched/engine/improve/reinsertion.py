"""Takes a few jobs out and inserts them again in another order."""

from cpsched.core.precedence import compact, is_valid
from cpsched.engine.construct.construction import after_their_sources
from cpsched.engine.construct.insertion import WORK_PER_STEP, insert
from cpsched.engine.construct.occupancy import Occupancy
from cpsched.engine.context import Context

_EFFORT = 0.25


class Reinsertion:
    """Works on every problem, but cannot delay the jobs that stay in place."""

    name = "reinsertion"

    def __init__(self, context: Context) -> None:
        self._context = context

    def apply(self) -> None:
        """Try moves for a short while."""
        context = self._context
        before, until = context.best, context.meter.now() + _EFFORT
        while context.meter.now() < until and not context.is_done():
            self._move()
        if context.best.score < before.score:
            context.offer(compact(context.best), self.name)

    def _move(self) -> None:
        context, rng, layout = self._context, self._context.rng, self._context.layout
        best = context.best
        seeds = context.contacts.with_partners([context.costly_job()])
        group = context.contacts.group(best, seeds, len(seeds) + rng.choice((0, 1, 1, 2, 2, 3, 5)))
        if rng.random() < 0.5:
            rng.shuffle(group)
        group = after_their_sources(layout, context.contacts.with_partners(group))
        occupancy = Occupancy(best, group)
        spare = sum(best.job_costs[job] - context.floors[job] for job in group)
        for job in group:
            steps = layout.steps(job)
            context.meter.charge(3 * len(steps) * WORK_PER_STEP)
            tolls = {step: rng.random() / len(steps) for step in steps}
            cost = insert(occupancy, job, context.floors[job], tolls)
            if cost is None:
                return
            spare -= cost - context.floors[job]
            if spare < 0 and layout.by_sum:
                return
        timing = occupancy.timing()
        if timing.score <= best.score and (not layout.needs or is_valid(timing)):
            context.offer(timing, self.name, best)
