"""Single-track lines and scenario studies against their targets.

Each case is one fresh `cpsched` process, timed from outside with its start-up. It starts with an
empty cache of compiled code, as the first run after an installation does, and then runs again.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from measure import Measurement, markdown_table, measure_cpsched, number, seconds


class Case(NamedTuple):
    """A command, and the seconds that count against its target."""

    name: str
    target: float
    arguments: str
    time: Callable[[Measurement], float] = lambda run: run.seconds


def cpsched(arguments: str, folder: Path) -> Measurement:
    """Measure a command that must succeed."""
    run = measure_cpsched(*arguments.split(), cwd=folder)
    if run.code:
        sys.exit(f"cpsched {arguments}: {run.json}")
    return run


def prepare(folder: Path, *, workers: int, seed: int, quick: bool) -> list[Case]:
    """Write the inputs, and list the cases."""
    from cpsched import example, solve, write
    from cpsched.studies.generators.corridor import generate_corridor
    from cpsched.studies.generators.single_track import generate_single_track

    count, requests, replays, trains = (8, 6, 30, 6) if quick else (96, 76, 1000, 60)
    corridor = generate_corridor(seed=seed, trains=requests)
    write(example("single-track"), folder / "paper.toml")
    write(corridor, folder / "corridor.toml")
    write(generate_single_track(seed=seed, trains=trains), folder / "day.toml")
    limit = 1 if quick else 10
    plan = solve(corridor, work_limit=limit, workers=workers, seed=seed).solution
    if plan is None:
        sys.exit("found no plan for the corridor")
    write(plan, folder / "plan.json")
    flags = f"--workers={workers} --seed={seed}"
    return [
        Case(
            f"The paper's line: {count} scenarios solved, and a plan chosen",
            5,
            f"scenarios paper.toml --count={count} {flags}",
        ),
        Case(
            f"A generated corridor of {requests} trains: {replays:,} replays of a plan",
            10,
            f"scenarios corridor.toml --plan=plan.json --solves=0 --fresh={replays} "
            f"--dwell-delay=0..60 --entry-delay=0..300 {flags}",
        ),
        Case(
            f"A generated day of {trains} trains on 20 stations: the first schedule",
            5,
            f"solve day.toml --time-limit=10 {flags}",
            lambda run: run.json["first_solution_seconds"],
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true", help="tiny cases, to try the script")
    args = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for index, case in enumerate(prepare(folder, **vars(args))):
            if not args.quick:
                os.environ["NUMBA_CACHE_DIR"] = str(folder / f"cache-{index}")
            runs = [cpsched(case.arguments, folder) for _ in range(2)]
            memory = f"{number(max(run.peak_megabytes for run in runs), 0)} MB"
            times = (seconds(case.time(run)) for run in runs)
            rows.append([case.name, f"{case.target} s", *times, memory])
    markdown_table(["Case", "Target", "First run", "Later runs", "Peak memory"], rows)


if __name__ == "__main__":
    main()
