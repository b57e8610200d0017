"""The depot solver on the public instances and at the largest size, and its LIFO strategy.

week     A_2013 for 60 s before anything is compiled, then for 60 s and for 600 s (13 minutes)
public   the other public instances, with their own uncovCost and with 1000 (2 minutes)
largest  a generated fortnight with 500 arrivals a day (10 minutes)
lifo     the LIFO branching order against CP-SAT's default, on one core (2 minutes)

The first two need CPSCHED_DATA. Every plan is written, and read again by `cpsched check`.
"""

import argparse
import os
import random
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

from measure import markdown_table, measure_cpsched, number, seconds

import cpsched
from cpsched.base.run import Run
from cpsched.depot import EventKind
from cpsched.models.depot.window import WindowModel
from cpsched.studies.generators.depot import generate_depot
from cpsched.translation.depot.annealer import Annealer
from cpsched.translation.depot.compiler import compiled_kernel
from cpsched.translation.depot.incumbent import Incumbent
from cpsched.translation.depot.solution import Solution
from cpsched.translation.depot.windows import WORK_PER_WINDOW, Windows

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.depot.tiny import random_depot

PUBLIC = Path(os.environ.get("CPSCHED_DATA", "."), "roadef2014")
STRATEGIES = {"LIFO order": True, "CP-SAT's default": False}


def solve(path: Path, limit: float, args: argparse.Namespace, *flags: object) -> dict[str, str]:
    """The figures of one run."""
    with tempfile.TemporaryDirectory() as folder:
        plan, nothing = Path(folder, "plan.csv"), Path(folder, "nothing.csv")
        limits = "--time-limit", min(limit, args.longest), "--workers", args.workers
        run = measure_cpsched("solve", path, "-o", plan, *limits, *flags)
        checked = measure_cpsched("check", path, plan, *flags).json
        if run.code or not checked.get("valid") or checked["objective"] != run.json["objective"]:
            sys.exit(f"{path.name}: {run.stderr[-2000:]}\n{checked}")
        nothing.write_text("Train;Time;Event type;Resource;Gate;Complement\n")
        empty = measure_cpsched("check", path, nothing, *flags).json["objective"]
        maintained = plan.read_text().count(EventKind.BEGIN_MAINTENANCE)
    result = run.json
    return {
        "Cost": number(round(result["objective"])),
        "Share of the empty plan": f"{result['objective'] / empty:.1%}",
        "Bound": number(round(result["bound"] or 0)),
        "Left out": result["notes"][0].removeprefix("Left out: ").removesuffix("."),
        "Maintenance operations": number(maintained),
        "Wall time": seconds(run.seconds),
        "Peak memory": f"{run.peak_megabytes:,.0f} MB",
        **{f"Cost of {part}": number(round(cost)) for part, cost in result["costs"].items()},
    }


def side_by_side(runs: dict[str, dict[str, str]]) -> None:
    figures = next(iter(runs.values()))
    markdown_table(["", *runs], [[key, *(run[key] for run in runs.values())] for key in figures])


def warm_up(args: argparse.Namespace) -> None:
    if not args.quick:
        compiled_kernel()


def week(args: argparse.Namespace) -> None:
    path, flags = PUBLIC / "A_2013", ("--uncovered-cost", 1000)
    short = min(60, args.longest)
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, XDG_CACHE_HOME=cache):
        runs = {f"A_2013, first run, {short:g} s": solve(path, short, args, *flags)}
    warm_up(args)
    for limit in sorted({short, min(600, args.longest)}):
        runs[f"{limit:g} s"] = solve(path, limit, args, *flags)
    side_by_side(runs)


def public(args: argparse.Namespace) -> None:
    warm_up(args)
    columns, rows = ["Cost", "Share of the empty plan", "Bound", "Left out", "Wall time"], []
    paths = sorted(path for path in PUBLIC.iterdir() if path.name != "A_2013")
    for path in paths[:1] if args.quick else paths:
        for flags in ((), ("--uncovered-cost", 1000))[: 1 + path.name.startswith("utfsm")]:
            run = solve(path, 10, args, *flags)
            rows.append([path.name, "1000" if flags else "as read", *map(run.get, columns)])
    markdown_table(["Instance", "uncovCost", *columns], rows)


def largest(args: argparse.Namespace) -> None:
    warm_up(args)
    days, daily = (1, 50) if args.quick else (14, 500)
    with tempfile.TemporaryDirectory() as folder:
        cpsched.write(generate_depot(days=days, arrivals_per_day=daily), Path(folder, "site.zip"))
        run = solve(Path(folder, "site.zip"), 600, args)
    side_by_side({f"Generated, {days} × {daily} arrivals": run})


def lifo(args: argparse.Namespace) -> None:
    warm_up(args)
    count = 2 if args.quick else 30
    depots = [random_depot(random.Random(seed), trains=4) for seed in range(count)]
    rows: list[list[object]] = []
    for label, is_lifo in STRATEGIES.items():
        began, strategy = time.process_time(), "exact" if is_lifo else "plain"
        results = [cpsched.solve(d, strategy=strategy, work_limit=0.3, workers=1) for d in depots]
        proven = sum(result.status == "optimal" for result in results)
        cost = number(round(sum(result.objective or 0 for result in results)))
        rows.append(["Whole model", label, f"{proven} of {count}", cost, cpu_since(began)])
    rows += [windows_row(label, is_lifo, count) for label, is_lifo in STRATEGIES.items()]
    markdown_table(["Model", "Branching", "Proven", "Total cost", "CPU time"], rows)


def windows_row(label: str, is_lifo: bool, count: int) -> list[object]:
    """The same windows on the first solution of a generated day, each taken in if it still fits."""
    run = Run()
    with Solution(Incumbent(generate_depot(arrivals_per_day=100), run, None), run, {}) as solution:
        Annealer(solution).construct()
    windows, proven = Windows(solution), 0
    frames = [windows.frame() for _ in range(2 * count)]
    began = time.process_time()
    for frame in frames:
        outcome = WindowModel(frame.window, lifo=is_lifo).solve(WORK_PER_WINDOW, 0, run.is_over)
        proven += outcome.proven
        windows.apply(frame, outcome)
    cost = number(round(solution.ledger.cost))
    return ["Windows", label, f"{proven} of {len(frames)}", cost, cpu_since(began)]


def cpu_since(began: float) -> str:
    return seconds(time.process_time() - began)


PARTS = {"week": week, "public": public, "largest": largest, "lifo": lifo}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="which parts (default: all)")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--longest", type=float, default=600, help="cap each time limit")
    parser.add_argument("--quick", action="store_true", help="a smoke test")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part {', '.join(sorted(unknown))}; choose from {', '.join(PARTS)}")
    args.longest = 4 if args.quick else args.longest
    for name in args.parts or PARTS:
        PARTS[name](args)
        print()


if __name__ == "__main__":
    main()
