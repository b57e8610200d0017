"""Find a schedule, check it and write it. Ctrl-C stops early and keeps the best one so far."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cpsched.checked import Solver, require_valid_start, solve_checked
from cpsched.cli import options, output, summary
from cpsched.cli.exit_codes import ExitCode
from cpsched.cli.interrupts import stop_on_signal
from cpsched.cli.outputs import check_report_path, check_solution_path, write_solution
from cpsched.cli.progress import show_progress
from cpsched.errors import InputError
from cpsched.kinds import kind_of
from cpsched.results import Result, Status, Verdict
from cpsched.run import Run
from cpsched.settings import start_run

EXAMPLES = """\
cpsched solve junction.toml -o plan.json --report plan.html
cpsched solve junction.toml --start-from plan.json -o plan.json --time-limit 10
cpsched solve junction.toml --workers 1 --seed 7 --work-limit 2 --json"""

Preparation = Callable[[Any], tuple[Any, Solver | None]]
"""How a command that builds on this one changes the problem read, and perhaps the solver."""

_EXIT_CODES = {Status.INFEASIBLE: ExitCode.INFEASIBLE, Status.UNKNOWN: ExitCode.NO_SOLUTION}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write the solution, in the input's form"
    )
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help="draw the plan: a .html page or a .svg diagram"
    )
    parser.add_argument(
        "--start-from", type=Path, metavar="SOLUTION", help="improve on a valid solution"
    )
    options.add_solver_flags(parser)
    options.add_json_flag(parser)
    options.add_limit_flags(parser, None, of="the whole command, start-up and writing included")
    options.add_problem_flags(parser)


def run(args: argparse.Namespace, prepare: Preparation | None = None) -> int:
    with stop_on_signal() as stop:
        limits = start_run(
            time_limit=args.time_limit,
            work_limit=args.work_limit,
            workers=args.workers,
            seed=args.seed,
            strategy=args.strategy,
            stop=stop,
            started=args.started,
        )
        check_report_path(args.report, [args.input, args.start_from], args.output)
        problem = options.read_problem(args.input, args)
        problem, solver = prepare(problem) if prepare else (problem, None)
        check_solution_path(args.output, problem, [args.input])
        limits.deadline -= _closing_time(limits, with_report=args.report is not None)
        result, verdict = _solve(problem, solver, limits, args)
        written = _write(problem, result, verdict, args)
        if args.json:
            output.print_json(summary.result_json(result, verdict, limits.seconds()))
        else:
            summary.print_result(result, verdict, limits.seconds(), stopped=stop.is_set())
            if written:
                output.say(f"Wrote {' and '.join(map(str, written))}.")
            elif verdict is not None:
                output.say("To keep the schedule, add -o FILE. To see it, add --report plan.html.")
    return _EXIT_CODES.get(result.status, ExitCode.DONE)


def _closing_time(limits: Run, *, with_report: bool) -> float:
    """Time to keep for checking, writing and leaving, which grow with the input as reading does."""
    reading = time.monotonic() - limits.started
    needed = 0.1 + 0.5 * reading + (0.3 + 3 * reading if with_report else 0)
    return min(needed, limits.time_left() / 3)


def _solve(
    problem: object, solver: Solver | None, limits: Run, args: argparse.Namespace
) -> tuple[Result[Any], Verdict | None]:
    kind, start = kind_of(problem), None
    if solver is None and args.solver != "cpsat":
        from cpsched.plugins import load_solver

        solver = load_solver(args.solver)
    if args.start_from:
        if solver:
            raise InputError("only the cpsat solver can start from a solution")
        start = kind.read_solution(problem, args.start_from)
        require_valid_start(problem, start, args.start_from)
    output.note(f"{args.input}: a {kind.name} problem with {kind.describe(problem)}")
    with show_progress(limits):
        return solve_checked(problem, limits, solver, start)


def _write(
    problem: Any, result: Result[Any], verdict: Verdict | None, args: argparse.Namespace
) -> list[Path]:
    written = []
    if args.output and result.solution is not None:
        write_solution(args.output, result.solution)
        written.append(args.output)
    if args.report:
        from cpsched.report import write_report

        title = args.input.resolve().stem
        write_report(
            problem, result.solution, args.report, result=result, verdict=verdict, title=title
        )
        written.append(args.report)
    return written
