"""The numbers that steer the moves."""

import cython

from cpsched.base.kernels.arrays import Float, Int


@cython.final
@cython.cclass
class Tuning:
    """Times are in paces, and costs in paces of typical delay. Ranges are drawn from per move."""

    reach = cython.declare(Float, visibility="public")
    """How far an insertion may push another job."""
    push_spread = cython.declare(Float, visibility="public")
    """The spread of the logarithm of its factor on what pushing costs."""
    deferring = cython.declare(Float, visibility="public")
    """The chance that it rates pushes `deference` times higher, as they may pass down a queue."""
    deference = cython.declare(Float, visibility="public")
    nudge = cython.declare(Float, visibility="public")
    noise = cython.declare(Float, visibility="public")
    haste = cython.declare(Float, visibility="public")
    toll = cython.declare(Float, visibility="public")
    """The largest values of an insertion's style. `Labels` explains them."""
    blurring = cython.declare(Float, visibility="public")
    """The chance that it overlooks small differences between ways, to be quicker."""
    blur = cython.declare(Float, visibility="public")
    """The largest such difference."""
    optimism = cython.declare(Float, visibility="public")
    """Insertion overrates pushes, so it may spend this many times what the move has left."""
    largest_group = cython.declare(Int, visibility="public")
    """How many jobs a move takes out at most, not counting those tied to them."""
    making_way = cython.declare(Float, visibility="public")
    """The chance that it takes out all that are in one job's way instead."""
    longest_chain = cython.declare(Int, visibility="public")
    """And how many of those at most."""
    displacements = cython.declare(Int, visibility="public")
    """How many more it may take out, where they keep those from finding a path."""
    clinging = cython.declare(Float, visibility="public")
    """The chance that an insertion, once ahead of a job, may push it beyond its reach."""
    other_route = cython.declare(Float, visibility="public")
    """The chance to look for such a job on a route that is not taken."""
    partial = cython.declare(Float, visibility="public")
    """The chance that a move keeps its jobs' steps before a period, and again for those after."""
    narrowest = cython.declare(Float, visibility="public")
    widest = cython.declare(Float, visibility="public")
    """The range of that period's reach on each side."""
    repairs = cython.declare(Int, visibility="public")
    """How many of the jobs that it has pushed a move inserts again."""
    repairable = cython.declare(Float, visibility="public")
    """How far past its limit it may be before that."""
    shifting = cython.declare(Float, visibility="public")
    """Where waiting can save cost: the chance that a move only shifts its jobs in time."""
    advancing = cython.declare(Float, visibility="public")
    """And the chance that an inserted job tries to run early."""
    longest_shift = cython.declare(Float, visibility="public")
    detour_cost = cython.declare(Float, visibility="public")
    """What a move counts for each step of a detour."""
    most_work = cython.declare(Int, visibility="public")
    """The work after which an insertion gives up, for each step of the job's run."""
    draws = cython.declare(Int, visibility="public")
    """How often a move draws at most, to start from a job that costs more than it would alone."""
    patience = cython.declare(Int, visibility="public")
    """How often a move may shift one step before its orders are taken to be circular."""

    def __init__(self) -> None:
        self.reach, self.push_spread, self.deferring, self.deference = 8.0, 1.5, 0.1, 8.0
        self.nudge, self.noise, self.haste, self.toll = 0.1, 0.05, 0.01, 0.01
        self.optimism, self.largest_group, self.other_route = 1.5, 4, 0.3
        self.partial, self.narrowest, self.widest = 0.7, 3.0, 30.0
        self.making_way, self.longest_chain, self.clinging = 0.03, 40, 0.3
        self.displacements, self.most_work, self.draws = 3, 2000, 4
        self.blurring, self.blur = 0.5, 0.2
        self.repairs, self.repairable = 2, 3.0
        self.shifting, self.advancing, self.longest_shift = 0.5, 0.6, 4.0
        self.detour_cost, self.patience = 1e-4, 12
