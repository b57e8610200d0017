"""Solve each problem in a fresh process, one at a time, and print quality, speed and memory.

Without INPUT, it takes the quick set of $CPSCHED_DATA/displib, or else the bundled examples."""

import argparse
import os
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from cpsched.base.batch import fingerprint, run_batch
from cpsched.base.errors import InputError
from cpsched.base.version import VERSION
from cpsched.cli import options
from cpsched.cli.exit_codes import ExitCode
from cpsched.cli.interrupts import stop_on_signal
from cpsched.cli.terminal import note, number, print_json, print_table, say, seconds
from cpsched.solving import examples
from cpsched.studies.benchmark.cases import Case, find_cases

EXAMPLES = """\
cpsched bench junction.toml dispatch.json --time-limit 5
cpsched bench displib --quick --save results.jsonl
cpsched bench displib --time-limit 600 --scheduler tcp://127.0.0.1:8786"""

Row = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", metavar="INPUT", type=Path, nargs="*", help="problems, or folders of problems"
    )
    parser.add_argument(
        "--best-known",
        type=Path,
        metavar="CSV",
        help="columns instance, best_known and quick (default: best-known.csv beside problems/)",
    )
    parser.add_argument("--quick", action="store_true", help="only the instances marked quick")
    parser.add_argument(
        "--save", type=Path, metavar="FILE", help="save results as they finish, and resume from it"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on a Dask cluster")
    options.add_solver_flags(parser)
    options.add_json_flag(parser)
    options.add_limit_flags(parser)
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    from cpsched.solving.plugins import load_solver
    from cpsched.studies.benchmark.trial import run_trial

    load_solver(args.solver)
    cases = _cases(args)
    flags = _solve_flags(args)
    tasks = {case.name: case.files() for case in cases}
    # Each key holds its input's digest, so a saved file serves a longer or a shorter list too.
    keys = {name: f"{name} {fingerprint(*files.values())[:16]}" for name, files in tasks.items()}
    note(f"Solving {len(cases)} problem{'s' * (len(cases) != 1)}, {args.time_limit:g} s for each.")
    with stop_on_signal() as stop:
        found = run_batch(
            partial(run_trial, flags=flags, time_limit=args.time_limit),
            {keys[name]: files for name, files in tasks.items()},
            scheduler=args.scheduler,
            fresh_processes=True,
            save=args.save,
            identity=fingerprint("bench", VERSION, flags, float(args.time_limit)),
            stop=stop,
            on_result=_announce,
        )
    rows = [_row(case, found[keys[case.name]]) for case in cases if keys[case.name] in found]
    if args.json:
        print_json({"results": rows, "summary": _summary(rows)})
    elif rows:
        _print(rows)
    if len(rows) < len(cases):
        advice = "The same command resumes." if args.save else "With --save FILE it can resume."
        note(f"Stopped after {len(rows)} of {len(cases)}. {advice}")
        return ExitCode.INTERRUPTED
    if failed := [row for row in rows if "error" in row]:
        return ExitCode.BAD_INPUT if all("cause" in row for row in failed) else ExitCode.VIOLATIONS
    unsolved = any(row["status"] == "unknown" for row in rows)
    return ExitCode.NO_SOLUTION if unsolved else ExitCode.DONE


def _cases(args: argparse.Namespace) -> list[Case]:
    inputs, quick = args.inputs, args.quick
    if not inputs and os.environ.get("CPSCHED_DATA"):
        inputs, quick = [Path(os.environ["CPSCHED_DATA"], "displib")], True
    elif not inputs:
        inputs = [p for p in examples.catalogue().values() if examples.problem_path(p) == p]
    cases = [case for case in find_cases(inputs, args.best_known) if case.quick or not quick]
    if not cases:
        raise InputError("no instance is marked quick in a best-known.csv")
    return cases


def _solve_flags(args: argparse.Namespace) -> list[str]:
    shared = ("solver", "strategy", "seed", "workers", "work_limit")
    values = {name: getattr(args, name) for name in shared} | options.problem_settings(args)
    flags = []
    for key, value in values.items():
        name = key.replace("_", "-")
        if isinstance(value, bool):
            flags.append(f"--{name}" if value else f"--no-{name}")
        elif value is not None:
            flags.append(f"--{name}={value}")
    return flags


def _announce(key: str, result: Row, resumed: bool) -> None:
    outcome = result.get("error") or f"{result['status']}, objective {number(result['objective'])}"
    note(f"  {key.rpartition(' ')[0]}: {outcome}{' (saved earlier)' * resumed}")


def _row(case: Case, result: Row) -> Row:
    objective = result.get("objective")
    gap = objective / case.best_known - 1 if case.best_known and objective is not None else None
    return {"instance": case.name, **result, "best_known": case.best_known, "gap": gap}


def _summary(rows: list[Row]) -> Row:
    def column(name: str) -> list[float]:
        return [row[name] for row in rows if row.get(name) is not None]

    return {
        "instances": len(rows),
        "solved": len(column("objective")),
        "mean_gap": fmean(column("gap")) if column("gap") else None,
        "gaps_counted": len(column("gap")),
        "slowest_first_solution_seconds": max(column("first_solution_seconds"), default=None),
        "largest_overrun_seconds": max(column("overrun_seconds"), default=None),
        "peak_megabytes": max(column("peak_megabytes"), default=None),
    }


def _print(rows: list[Row]) -> None:
    headers = ["Instance", "Status", "Objective", "Best known", "Gap", "Bound", "First schedule"]
    print_table([*headers, "Time", "Overrun", "Memory", "CPU"], map(_cells, rows))
    total = _summary(rows)
    say(f"\nSchedules for {total['solved']} of {total['instances']}.")
    if total["mean_gap"] is not None:
        counted = f"the {total['gaps_counted']} with a schedule and a best known value above 0"
        say(f"Mean gap {total['mean_gap']:.2%}, over {counted}.")
    say(
        f"At worst: first schedule {seconds(total['slowest_first_solution_seconds'])}, "
        f"overrun {seconds(total['largest_overrun_seconds'])}, "
        f"memory {number(total['peak_megabytes'])} MB."
    )


def _cells(row: Row) -> list[str]:
    return [
        row["instance"],
        row.get("status", "failed"),
        number(row.get("objective")),
        number(row["best_known"]),
        "-" if row["gap"] is None else f"{row['gap']:.1%}",
        number(row.get("bound")),
        seconds(row.get("first_solution_seconds")),
        f"{row['wall_seconds']:.1f} s",
        seconds(row["overrun_seconds"]),
        f"{number(row['peak_megabytes'])} MB",
        f"{row['cpu_seconds'] / row['wall_seconds']:.0%}",
    ]
