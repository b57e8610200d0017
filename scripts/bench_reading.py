"""How reading and checking grow with the input, and how soon a file past a limit is refused.

Growth is CPU time within one process, at the usual size and at ten times that. Each refusal is a
fresh `cpsched` process under a 2 GB cap on its address space, and start-up counts.
"""

import argparse
import gc
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from measure import markdown_table, measure, seconds
from reading.oversized import CASES, Oversized
from reading.scaled import FORMATS

from cpsched import InputWarning

CAPPED = ["sh", "-c", 'ulimit -v 1953125 && exec "$@"', "sh", sys.executable, "-P", "-m", "cpsched"]
PATIENCE = 2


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
    late = "" if run.seconds <= PATIENCE else " (too slow)"
    times = [seconds(run.seconds) + late, seconds(run.cpu_seconds)]
    return [case.limit, case.name, f"{size:.2f} MB", *times, f"{run.peak_megabytes:.0f} MB"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--part", choices=("growth", "refusals"), help="one table only")
    parser.add_argument("--only", default="", help="only the rows with this in their name")
    parser.add_argument("--repeats", type=int, default=2, help="timings to take the least of")
    parser.add_argument("--quick", action="store_true", help="small inputs and a few limits")
    args = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    with tempfile.TemporaryDirectory() as scratch:
        if args.part != "refusals":
            usual = 0.04 if args.quick else 1
            names = [name for name in FORMATS if args.only in name]
            markdown_table(
                ["Format", "Size", "Reading", "Growth", "Checking", "Growth"],
                [growth(name, Path(scratch), usual, args.repeats) for name in names],
            )
            print()
        if args.part != "growth":
            cases = [case for case in CASES if args.only in f"{case.limit} {case.name}"]
            markdown_table(
                ["Limit", "File", "Size", "Refused after", "CPU", "Memory"],
                [refusal(case, Path(scratch)) for case in cases[:: 9 if args.quick else 1]],
            )


if __name__ == "__main__":
    main()
