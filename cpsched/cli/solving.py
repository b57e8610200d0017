"""Reads a problem, solves it and writes the result: what every solving command does."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cpsched.base.errors import InputError
from cpsched.base.results import Result, Status, Verdict
from cpsched.base.run import Run
from cpsched.base.settings import start_run
from cpsched.cli import options, summary, terminal
from cpsched.cli.destinations import check_report_path, check_solution_path, write_solution
from cpsched.cli.exit_codes import ExitCode
from cpsched.cli.interrupts import stop_on_signal
from cpsched.cli.progress import show_progress
from cpsched.parsers.files import is_stream
from cpsched.solving.gate import Solver, require_valid_start, solve_checked
from cpsched.solving.keeper import Outputs
from cpsched.solving.kinds import kind_of

Preparation = Callable[[Any], tuple[Any, Solver | None]]
"""How a command that builds on this one changes the problem read, and perhaps the solver."""

_EXIT_CODES = {Status.INFEASIBLE: ExitCode.INFEASIBLE, Status.UNKNOWN: ExitCode.NO_SOLUTION}


def solve_and_write(args: argparse.Namespace, prepare: Preparation | None = None) -> int:
    """Run a solve as the arguments say, and return the exit code."""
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
        result, verdict = _solve(problem, solver, limits, args)
        written = _write(problem, result, verdict, args)
        for remark in kind_of(problem).remarks(problem, result):
            terminal.note(remark)
        if args.json:
            terminal.print_json(summary.result_json(result, verdict, limits.seconds()))
        else:
            summary.print_result(result, verdict, limits.seconds(), stopped=stop.is_set())
            if written:
                terminal.say(f"Wrote {' and '.join(map(str, written))}.")
            elif verdict is not None:
                terminal.say(
                    "To keep the schedule, add -o FILE. To see it, add --report plan.html."
                )
    return _EXIT_CODES.get(result.status, ExitCode.DONE)


def _outputs(problem: Any, args: argparse.Namespace, below: float | None) -> Outputs:
    """A pipe or a device gets the last solution only."""

    def rehearse_report(solution: Any, verdict: Verdict) -> None:
        from cpsched.studies.report import write_report

        with TemporaryDirectory(prefix="cpsched-") as folder, suppress(InputError):
            write_report(problem, solution, Path(folder, args.report.name), verdict=verdict)

    saves = args.output and not is_stream(args.output)
    return Outputs(
        below=below,
        save=partial(write_solution, args.output) if saves else None,
        draw=rehearse_report if args.report else None,
    )


def _solve(
    problem: object, solver: Solver | None, limits: Run, args: argparse.Namespace
) -> tuple[Result[Any], Verdict | None]:
    kind, start, known = kind_of(problem), None, None
    if solver is None and args.solver != "cpsat":
        from cpsched.solving.plugins import load_solver

        solver = load_solver(args.solver)
    if args.start_from:
        if solver:
            raise InputError("only the cpsat solver can start from a solution")
        start = kind.read_solution(problem, args.start_from)
        known = require_valid_start(problem, start, args.start_from).objective
    terminal.note(f"{args.input}: a {kind.name} problem with {kind.describe(problem)}")
    with show_progress(limits):
        return solve_checked(problem, limits, solver, start, _outputs(problem, args, known))


def _write(
    problem: Any, result: Result[Any], verdict: Verdict | None, args: argparse.Namespace
) -> list[Path]:
    written = []
    if args.output and result.solution is not None:
        write_solution(args.output, result.solution)
        written.append(args.output)
    if args.report:
        from cpsched.studies.report import write_report

        title = args.input.resolve().stem
        write_report(
            problem, result.solution, args.report, result=result, verdict=verdict, title=title
        )
        written.append(args.report)
    return written
