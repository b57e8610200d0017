"""The numbers that steer the prover."""

from attrs import frozen


@frozen(kw_only=True)
class ProofParameters:
    """Effort is in seconds, or under a work limit in its units."""

    least_share: float = 0.35
    most_share: float = 0.9
    """The part of the first thread's effort that goes into proofs, as the search stalls."""
    turn: float = 0.5
    """The effort of a turn at the clusters."""

    first_effort: float = 0.6
    growth: float = 2.0
    """The effort of the first try at a proof, and its growth with each one that fails."""
    retreat: float = 0.5
    """After a failure, the next proof aims for this part of the gain."""
    size_spread: float = 2.0
    """A round merges clusters up to so many times the size of the smallest that could merge."""
    most_pairs: int = 40_000
    """With more pairs of competing holds, a model is too slow to solve."""
    most_lazy_pairs: int = 150_000
    """With more, a model that must be tried orders only the jobs that are seen to clash."""

    annealing_per_job: float = 0.002
    """The effort with which the kernel seeks the best schedule of a cluster, for each job."""
    temperatures: tuple[float, ...] = (0.3, 0.15, 0.07, 0.02)
    """Those of that search, in paces of typical delay."""
    work_per_step: float = 1e-5
    """What it takes to copy or scan a step in Python."""
