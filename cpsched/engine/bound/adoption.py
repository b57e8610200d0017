"""Gives the search what the prover finds: clusters that can run more cheaply than they do."""

from collections.abc import Collection

from cpsched.core.timing import Timing
from cpsched.engine.bound.alone import SOURCE, completed, cool
from cpsched.engine.context import Context


class Adoption:
    """Makes a valid schedule of one that is not, and hands in the parts of it that are better."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._search = context.new_search(context.rng.getrandbits(60))

    def attempt(self, union: Timing, in_the_way: Collection[int], effort: float) -> None:
        """Insert the jobs that are in the way again, and anneal around them."""
        context, search = self._context, self._search
        moving = context.contacts.with_partners(sorted(in_the_way))
        staying = set(range(context.layout.job_count)).difference(moving)
        if completed(search, context.tables, union.only(staying)):
            search.focus(moving)
            cool(context, search, context.tables, context.meter, context.bound, effort)
            context.incumbent.take(search.best(), search.best_score()[1], SOURCE)
