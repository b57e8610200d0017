"""The inner loops of the depot search, which are compiled when the package is built.

They allocate nothing: all memory is in a `Site`, a `State` and a `Pad`, which Python reads too.
"""

from typing import TYPE_CHECKING

from cpsched.base.kernels import is_compiled

if TYPE_CHECKING or not is_compiled(__name__):
    from cpsched.translation.depot.kernel.search import Search
else:
    from cpsched.translation.depot.kernel._compiled import Search

__all__ = ["Search"]
