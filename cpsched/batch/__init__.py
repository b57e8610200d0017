"""Many solves at once, on local processes or a Dask cluster, saved as they finish."""

from cpsched.batch.journal import fingerprint
from cpsched.batch.runner import run_batch

__all__ = ["fingerprint", "run_batch"]
