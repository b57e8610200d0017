"""The compiled search: routes and orders that change move by move, with times that follow."""

from typing import TYPE_CHECKING

from cpsched.base.kernels import is_compiled

if TYPE_CHECKING or not is_compiled(__name__):
    from cpsched.engine.kernel.lone_runs import prepare
    from cpsched.engine.kernel.search import Search
    from cpsched.engine.kernel.snapshots import Snapshot, is_no_later, snapshot_of
    from cpsched.engine.kernel.tables import Tables
    from cpsched.engine.kernel.tuning import Tuning
else:
    from cpsched.engine.kernel._compiled import (
        Search,
        Snapshot,
        Tables,
        Tuning,
        is_no_later,
        prepare,
        snapshot_of,
    )

__all__ = ["Search", "Snapshot", "Tables", "Tuning", "is_no_later", "prepare", "snapshot_of"]
