"""How reading and checking grow with the input, and how soon a file past a limit is refused.

Growth is CPU time within one process, at the usual size and at ten times that. Each refusal is a
fresh `cpsched` process under a 2 GB cap on its address space, and start-up counts.
"""

import gc
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from reading.oversized import CASES, Oversized
from reading.scaled import FORMATS

from cpsched import InputWarning
from cpsched.cli.terminal import seconds
from cpsched.studies.benchmark.measure import measure

from .runner import Runner, Table

CAPPED = ["sh", "-c", 'ulimit -v 1953125 && exec "$@"', "sh", sys.executable, "-P", "-m", "cpsched"]


def cpu_seconds(action: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The least CPU time of a few calls, and what the last one gave."""
    times = []
    for _ in range(repeats):
        gc.collect()
        started = time.process_time()
        value = action()
        times.append(time.process_time() - started)
    return min(times), value


def growth(name: str, folder: Path, usual: float, repeats: int) -> list[str]:
    """A format's row: both sizes, and the time to read and to check at each."""
    make, suffix = FORMATS[name]
    sizes, reads, checks = [], [], []
    for scale in (usual, 10 * usual):
        sample = make(folder / f"input{suffix}", scale)
        spent, problem = cpu_seconds(sample.read, repeats)
        sizes.append(sample.size)
        reads.append(spent)
        if sample.check:
            checks.append(cpu_seconds(partial(sample.check, problem), repeats)[0])
    return [name, f"{sizes[0].split()[0]} → {sizes[1]}", *_grown(reads), *_grown(checks)]


def _grown(times: list[float]) -> list[str]:
    if not times:
        return ["-", "-"]
    return [f"{times[0]:.3f} → {seconds(times[1])}", f"{times[1] / times[0]:.1f}x"]


def refusal(case: Oversized, folder: Path) -> list[str]:
    """A limit's row. It fails unless the message names the limit, with exit code 2."""
    run = measure([*CAPPED, *case.command(folder)], timeout=120)
    if run.code != 2 or case.words not in run.stderr:
        sys.exit(f"{case.limit}, {case.name}: exit code {run.code}: {run.stderr[-500:]}")
    size = (folder / case.name).stat().st_size / 1e6
    times = [seconds(run.seconds), seconds(run.cpu_seconds)]
    return [case.limit, case.name, f"{size:.2f} MB", *times, f"{run.peak_megabytes:.0f} MB"]


def reading(runner: Runner) -> Table:
    """Reading and checking each format, at a usual size and at ten times that."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        rows = [growth(name, runner.folder, usual=1, repeats=2) for name in FORMATS]
    return Table(["Format", "Size", "Reading", "Growth", "Checking", "Growth"], rows)


def refusals(runner: Runner) -> Table:
    """How soon each file that is past a limit is refused."""
    rows = [refusal(case, runner.folder) for case in CASES]
    return Table(["Limit", "File", "Size", "Refused after", "CPU", "Memory"], rows)


TABLES = {"reading": reading, "refusals": refusals}
