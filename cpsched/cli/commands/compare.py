"""Run solvers one after the other, with the same time and cores, and check every solution.

It exits 1 if a schedule fails its check, or refutes another solver's proof or bound."""

import argparse
import threading
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.settings import start_run
from cpsched.cli import options
from cpsched.cli.destinations import check_report_path
from cpsched.cli.exit_codes import ExitCode
from cpsched.cli.interrupts import stop_on_signal
from cpsched.cli.progress import show_progress
from cpsched.cli.summary import result_json
from cpsched.cli.terminal import note, number, print_json, print_table, say, seconds
from cpsched.parsers.files import check_writable, write_atomic
from cpsched.solving.gate import Solver
from cpsched.solving.plugins import load_solver
from cpsched.studies.benchmark.cases import Case, find_cases
from cpsched.studies.benchmark.comparison import Entry, disagreements, enter
from cpsched.studies.benchmark.sheets import dump_entries, read_entries

EXAMPLES = """\
cpsched compare junction.toml dispatch.json --time-limit 10
cpsched compare junction.toml --solvers cpsat,milp-highs,milp-scip --plot race.svg
cpsched compare junction.toml --solvers cpsat --against gurobi.csv --csv all.csv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", metavar="INPUT", type=Path, nargs="+", help="problems, or folders of problems"
    )
    parser.add_argument(
        "--solvers",
        default="cpsat,milp",
        metavar="A,B",
        help="from cpsat, milp, milp-highs, milp-scip and installed plugins (default: cpsat,milp)",
    )
    parser.add_argument(
        "--against",
        type=Path,
        action="append",
        default=[],
        metavar="CSV",
        help="add results from elsewhere: columns instance and objective, and any others of --csv",
    )
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write the results as CSV")
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw objective against time as .svg or .html; with several inputs, FILE-NAME each",
    )
    options.add_json_flag(parser)
    options.add_limit_flags(parser, of="each solver on each input")
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    solvers = {name: load_solver(name) for name in args.solvers.replace(",", " ").split()}
    if not solvers:
        raise InputError("--solvers names no solver")
    cases = find_cases(args.inputs)
    plots = _check_outputs(cases, args)
    outside = [entry for path in args.against for entry in _outside(path, cases, solvers)]
    problems = {case.name: options.read_problem(case.path, args) for case in cases}

    with stop_on_signal() as stop:
        entries = [*_race(problems, solvers, args, stop), *outside]
        entries.sort(key=lambda entry: list(problems).index(entry.instance))
    alarms = [f"{e.instance}: {e.solver} failed: {e.fault}" for e in entries if e.fault]
    alarms += disagreements(entries)

    if args.json:
        print_json({"results": [_json(entry) for entry in entries], "disagreements": alarms})
    else:
        _print(entries)
    _write(entries, plots, args.csv)
    for alarm in alarms:
        note(f"DISAGREEMENT: {alarm}", style="bold white on red")
    if alarms:
        return ExitCode.VIOLATIONS
    return ExitCode.INTERRUPTED if stop.is_set() else ExitCode.DONE


def _check_outputs(cases: list[Case], args: argparse.Namespace) -> dict[str, Path]:
    """Refuse unusable outputs, and return each instance's plot file."""
    inputs = [*(case.path for case in cases), *args.against]
    if args.csv:
        check_writable(args.csv, inputs)
    check_report_path(args.plot, inputs, args.csv)
    if args.plot is None:
        return {}
    if len(cases) == 1:
        return {cases[0].name: args.plot}
    plots = {
        case.name: args.plot.with_stem("-".join([args.plot.stem, *Path(case.name).parts[-2:]]))
        for case in cases
    }
    for path in plots.values():
        check_writable(path, inputs)
    return plots


def _outside(path: Path, cases: list[Case], solvers: dict[str, Solver]) -> list[Entry]:
    """The rows on these cases, which they may name with or without a suffix."""
    names = {alias: case.name for case in cases for alias in (case.path.name, case.name)}
    rows = read_entries(path)
    entries = [
        evolve(
            row,
            instance=names[row.instance],
            solver=f"{row.solver} ({path.name})" if row.solver in solvers else row.solver,
        )
        for row in rows
        if row.instance in names
    ]
    if not entries:
        raise InputError(f"no row is about an input, such as {cases[0].name!r}", path)
    if len(entries) < len(rows):
        note(f"note: {path}: ignored {len(rows) - len(entries)} of its rows, on other instances")
    return entries


def _race(
    problems: dict[str, Any],
    solvers: dict[str, Solver],
    args: argparse.Namespace,
    stop: threading.Event,
) -> Iterator[Entry]:
    for instance, problem in problems.items():
        for name, solver in solvers.items():
            if stop.is_set():
                return
            note(f"{instance}: {name}")
            own = deepcopy(problem)  # No solver gains from the routes that another has worked out.
            limits = start_run(
                time_limit=args.time_limit,
                work_limit=args.work_limit,
                workers=args.workers,
                seed=args.seed,
                stop=stop,
            )
            with show_progress(limits):
                entry = enter(instance, own, name, solver, limits)
            yield entry


def _json(entry: Entry) -> dict[str, Any]:
    return {
        "instance": entry.instance,
        "solver": entry.solver,
        **result_json(entry.result, entry.verdict, entry.result.seconds),
        "outside": entry.outside,
        "refusal": entry.refusal,
        "fault": entry.fault,
    }


def _print(entries: list[Entry]) -> None:
    print_table(
        ["Instance", "Solver", "Status", "Objective", "Bound", "First", "Best", "Time"],
        [
            (
                entry.instance,
                entry.solver + " *" * entry.outside,
                "FAILED" if entry.fault else "refused" if entry.refusal else entry.result.status,
                number(entry.result.objective),
                number(entry.result.bound),
                seconds(entry.result.first_solution_seconds),
                seconds(entry.result.best_solution_seconds),
                seconds(entry.result.seconds or None),
            )
            for entry in entries
        ],
    )
    say("\nFirst and Best are the times to the first schedule and to the best one.")
    if any(entry.outside for entry in entries):
        say("* Read from a table, and not checked.")
    for entry in entries:
        if entry.refusal:
            say(f"{entry.solver} refused {entry.instance}: {entry.refusal}")


def _write(entries: list[Entry], plots: dict[str, Path], sheet: Path | None) -> None:
    if sheet:
        write_atomic(sheet, dump_entries(entries))
        note(f"Wrote {sheet}.")
    for instance, path in plots.items():
        from cpsched.studies.report import write_comparison

        if results := {e.solver: e.result for e in entries if e.instance == instance}:
            write_comparison(results, path, title=instance)
            note(f"Wrote {path}.")
