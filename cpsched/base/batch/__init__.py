"""Many solves at once, on local processes or a Dask cluster, saved as they finish."""

from cpsched.base.batch.journal import fingerprint
from cpsched.base.batch.runner import run_batch

__all__ = ["fingerprint", "run_batch"]
