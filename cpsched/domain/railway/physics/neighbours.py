"""Which sections a train crosses just before and just after another."""

from collections import defaultdict
from collections.abc import Iterable

from cpsched.domain.railway.infrastructure import Block


class Neighbours:
    """Within a block a section has one neighbour each way, and at a signal any number."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._before: dict[str, set[str]] = defaultdict(set)
        self._after: dict[str, set[str]] = defaultdict(set)
        for block in blocks:
            self._before[block.exit].add(block.sections[-1])
            self._after[block.entry].add(block.sections[0])

    def before(self, block: Block, at: int) -> frozenset[str]:
        """The sections from which a train comes to this one of a block."""
        return frozenset([block.sections[at - 1]] if at else self._before[block.entry])

    def after(self, block: Block, at: int) -> frozenset[str]:
        """The sections to which a train goes on from this one of a block."""
        return frozenset(block.sections[at + 1 : at + 2] or self._after[block.exit])
