"""How many cores this process may keep busy."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from timeit import repeat

_USUAL_WORK = 0.005
"""The seconds that `slowness` measures on the machine of docs/benchmarks.md."""


def available_cores() -> int:
    """The cores that this process may run on, or fewer if a container's CPU quota says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([cores or 1, *map(math.ceil, cpu_quotas())]))


def cpu_quotas(root: Path = Path("/")) -> Iterator[float]:
    """The quota, in cores, of each control group that holds this process. Only Linux has them."""
    for folder in _control_groups(root):
        with suppress(OSError, ValueError, ZeroDivisionError):
            if (folder / "cpu.max").exists():
                quota, period = (folder / "cpu.max").read_text().split()
            else:
                quota = (folder / "cpu.cfs_quota_us").read_text()
                period = (folder / "cpu.cfs_period_us").read_text()
            if int(quota) > 0:
                yield int(quota) / int(period)


def _control_groups(root: Path) -> Iterator[Path]:
    """A group's parents limit it too, and a container sees its own group at the top."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            group = Path(path.lstrip("/"))
            for folder in (group, *group.parents):
                yield root / "sys/fs/cgroup" / (controllers and "cpu") / folder


@cache
def slowness() -> float:
    """How many times longer Python takes here than where the estimates were made, if it does."""

    def work() -> None:
        sorted({(at % 97, str(at)): at for at in range(5000)})

    return max(1.0, min(repeat(work, number=1, repeat=3)) / _USUAL_WORK)
