"""What Python can ask of the kernel."""

from typing import Any

import cython

from cpsched.base.kernels.arrays import Bool, Int
from cpsched.base.kernels.random_numbers import RandomNumbers
from cpsched.base.kernels.records import address_of
from cpsched.translation.depot.kernel.admission import admit, audit
from cpsched.translation.depot.kernel.annealing import adopt, advance, discard, mend
from cpsched.translation.depot.kernel.matching import cover
from cpsched.translation.depot.kernel.records import FAR_COST, Pad, Site, State
from cpsched.translation.depot.kernel.trips import book, reprice, switch


@cython.final
@cython.cclass
class Search:
    """Changes one `State` in place. Several can share a `Site`, each in its own thread."""

    site: Site
    state: State
    pad: Pad
    random: RandomNumbers
    held: list[object]

    def __init__(self, site: Any, state: Any, pad: Any, seed: int) -> None:
        self.random, self.held = RandomNumbers(seed), []
        if cython.compiled:
            self.site = cython.cast(Site, cython.cast(Int, address_of(site, self.held)))
            self.state = cython.cast(State, cython.cast(Int, address_of(state, self.held)))
            self.pad = cython.cast(Pad, cython.cast(Int, address_of(pad, self.held)))
        else:
            self.site, self.state, self.pad = site, state, pad

    def advance(self, work: Int) -> None:
        """Search until the ledger shows this much work, or the first solution is complete."""
        with cython.nogil:
            advance(self.site, self.state, self.pad, self.random, work)

    def adopt(self, other: "Search") -> None:
        """Replace the trips in another search's span of time by that search's."""
        adopt(self.site, self.state, self.pad, other.state)

    def mend(self) -> None:
        """Drop every trip that no longer suits its trains."""
        mend(self.site, self.state, self.pad)

    def reprice(self) -> None:
        """Add the cost up afresh."""
        reprice(self.site, self.state)

    def cover(self, journey: Int) -> int:
        """The new trip that covers a journey, or `NONE`."""
        self.pad.tally.pending = 0
        return cover(self.site, self.state, self.pad, self.random, journey, FAR_COST, 0.0)

    def switch(self, trip: Int) -> None:
        """Take a trip out, or put it back in."""
        switch(self.site, self.state, self.pad, trip, -1 if self.state.trips[trip].active else 1)

    def discard(self, trip: Int) -> None:
        """Free the rows of a trip that is out for good."""
        discard(self.state, trip)

    def hold(self, trip: Int, holds: Bool) -> None:
        """Make a trip take its resources or give them up. It covers its journeys either way."""
        row = self.state.trips[trip]
        book(self.site, self.state, trip, row.stays, row.moves, 1 if holds else -1)

    def admit(self, trip: Int) -> bool:
        """Check and book the trip that has been written to the next spare rows."""
        return admit(self.site, self.state, self.pad, self.random, trip)

    def audit(self) -> bool:
        """Whether every trip that was touched since the last audit still suits its trains."""
        return audit(self.site, self.state, self.pad)
