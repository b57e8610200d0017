"""The numbers that steer the search. Those of single moves are in `kernel.Tuning`."""

from attrs import field, frozen

from cpsched.engine.kernel import Tuning
from cpsched.engine.proof_parameters import ProofParameters


@frozen(kw_only=True)
class Parameters:
    """Effort is in seconds, or under a work limit in its units."""

    moves: Tuning = field(factory=Tuning)
    proofs: ProofParameters = field(factory=ProofParameters)

    second_construction: bool = True
    """Whether jobs are also inserted by cost, after the first-come schedule."""
    ejections: int = 12
    """How often a job that finds no path may displace others, before CP-SAT steps in."""

    hot: float = 0.5
    cold: float = 0.03
    """A cycle's first and last temperature, in paces of typical delay."""
    heating: float = 0.5
    """The first rises by this power of the number of steps at which a job pays for a delay."""
    heat_spread: float = 2.0
    """Problems differ, so each cycle starts up to this many times hotter or colder.

    After a fruitless sweep, cycles start this many times hotter still.
    """
    first_cycle: float = 0.1
    growth: float = 3.0
    """The effort of a cycle in the first sweep over the day, and its growth with each sweep."""
    first_cycle_per_step: float = 1.5e-4
    """A tiny problem starts with shorter cycles, since a proof soon ends its search."""
    longest_cycle_per_step: float = 0.01
    """On a small problem, several cycles find more than one long one."""
    jobs_in_period: int = 70
    runs_in_period: float = 2.0
    """A period has at least so many jobs, and lasts as long as so many typical runs."""
    costly_seeds: float = 0.15
    """For each job of a period, so many more are listed for moves to start from, drawn by cost."""
    forcing: float = 0.6
    """The chance that a cycle forces through a job that bears all of its period's excess cost."""
    fruitless_sweeps: int = 8
    """After so many in a row, the search of a restricted problem ends."""

    burst: float = 0.03
    """The effort between two looks at the clock."""
    turn: float = 0.3
    """The effort after which annealing hands in its best schedule, and may give way to CP-SAT."""
    work_per_unit: int = 20_000_000
    """The kernel's count of work in about a second."""
    steps_in_memory: int = 16_000_000
    """Each thread has its own schedule. Their number times the problem's steps stays below this."""

    small: int = 2000
    """Up to this many steps, a proof is tried after the first cycle."""
    loading_seconds: float = 1.5
    """With less time left, OR-Tools is not worth loading."""
