"""The numbers that steer the prover."""

from attrs import frozen


@frozen(kw_only=True)
class ProofParameters:
    """Effort is in seconds, or under a work limit in its units."""

    least_share: float = 0.35
    most_share: float = 0.9
    """The part of the first thread's effort that goes into proofs, as the search stalls."""
    helpers_from: float = 0.5
    """Once no better schedule has come in this part of the run, other threads prove too."""
    nearly_closed: float = 0.9
    fruitless: int = 2
    """The bound must also have come this far, or so many sweeps in a row have gained nothing."""
    turn: float = 0.5
    """The effort of a turn at the clusters."""

    first_effort: float = 0.6
    growth: float = 2.0
    """The effort of the first try at a proof, and its growth with each one that fails."""
    small: int = 400
    """A proof about more steps than this gets more effort in proportion."""
    retreat: float = 0.5
    """After a failure, the next proof aims for this part of the gain."""
    proving_per_merging: float = 2.0
    """After a round of merges, proofs get so many times its effort."""
    look_ahead: int = 4
    """An unproven cluster may merge if it has at most so many jobs more than the largest proof."""
    size_spread: float = 2.0
    """A round merges clusters up to so many times the size of the smallest that could merge."""
    linear_from: int = 12
    """From so many jobs on, a proof has a linear relaxation, whose rows are added as they fail.

    It adds up what is known of the parts of a cluster, which clause learning cannot.
    """
    pools: bool = True
    """Whether equal parallel tracks are one resource with a capacity."""
    green_wave_search: bool = False
    """Whether proofs decide the order on each shared stretch first. CP-SAT's own way is faster."""
    most_pairs: int = 40_000
    """With more pairs of competing holds, a model is too slow to solve in an effort of 1."""
    most_steps: int = 8000
    """With more, `exact` does not try the whole model once it has a schedule."""
    most_lazy_pairs: int = 150_000
    """With more, a model that must be tried orders only the jobs that are seen to clash."""

    annealing_per_step: float = 2e-5
    """The effort with which the kernel seeks the best schedule of a cluster, for each step."""
    annealing_share: float = 0.15
    """After a failed proof it tries again, with this part of the next proof's effort."""
    adopting: float = 6e-5
    """The effort for each step of a job that gives way, as a round's clusters are put together."""
    temperatures: tuple[float, ...] = (0.3, 0.15, 0.07, 0.02)
    """Those of that search, in paces of typical delay."""
    last_scan: float = 5e-5
    """A round scans the whole schedule unbroken, so none begins with less time left a step."""
    work_per_step: float = 1e-5
    """What it takes to copy or scan a step in Python."""
