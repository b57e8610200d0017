"""What the two kinds of moves have in common, seen from Python."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from cpsched.core import Job, Problem, Step
from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.engine.improve.annealing.cache import mark_compiled
from cpsched.engine.improve.annealing.compiling import BEST, SEED, Array


class Chain(ABC):
    """A schedule that changes move by move, and the best that it has been.

    `scale` is a typical change of cost, against which temperatures are set.
    """

    def __init__(self, layout: Layout, counters: Array, scale: float, seed: int) -> None:
        self.scale = scale
        self._layout = layout
        self._counters = counters
        counters[SEED] = seed

    @property
    def best_objective(self) -> int:
        """The objective of `best`."""
        return int(self._counters[BEST])

    @abstractmethod
    def load(self, timing: Timing) -> None:
        """Start afresh from a schedule."""

    @abstractmethod
    def anneal(self, work: int, temperature: float) -> None:
        """Make moves. One that costs `temperature` more is taken with a chance of 1 in e."""

    @abstractmethod
    def best(self) -> Timing:
        """The best schedule since the last load."""

    @abstractmethod
    def current(self) -> Timing:
        """The schedule as it stands."""


def fill_cache(moves: str, new_chain: Callable[[Layout, list[int], int, int], Chain]) -> None:
    """Compile some moves, by running them on the smallest problem that there is."""
    layout = Layout(Problem(jobs=(Job("", (Step(),)),), resources=()))
    chain = new_chain(layout, [0], 1, 0)
    chain.load(Timing(layout, [0], [0]))
    chain.anneal(0, 1.0)
    mark_compiled(moves)
