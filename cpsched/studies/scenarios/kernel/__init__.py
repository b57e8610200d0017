"""The inner loop of a replay, which is compiled when the package is built."""

from typing import TYPE_CHECKING

from cpsched.base.kernels import is_compiled

if TYPE_CHECKING or not is_compiled(__name__):
    from cpsched.studies.scenarios.kernel.sweeps import Sweeps
else:
    from cpsched.studies.scenarios.kernel._compiled import Sweeps

__all__ = ["Sweeps"]
