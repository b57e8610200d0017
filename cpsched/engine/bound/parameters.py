"""The numbers that steer the prover."""

from attrs import frozen


@frozen(kw_only=True)
class ProofParameters:
    """Effort is in seconds, or under a work limit in its units."""

    least_share: float = 0.15
    most_share: float = 0.9
    """The part of the first thread's effort that goes into proofs, as the search stalls."""
    turn: float = 0.5
    """The effort of a turn at the clusters."""

    first_effort: float = 0.4
    growth: float = 2.0
    """The effort of the first try at a proof, and its growth with each one that fails."""
    pairs_per_effort: int = 15_000
    most_pairs: int = 60_000
    """A model should take no longer to build than to solve, and must fit in memory."""

    annealing_per_job: float = 0.002
    """The effort with which the kernel seeks the best schedule of a cluster, for each job."""
    temperatures: tuple[float, ...] = (0.3, 0.15, 0.07, 0.02)
    """Those of that search, in paces of typical delay."""
    work_per_step: float = 1e-5
    """What it takes to copy or scan a step in Python."""
