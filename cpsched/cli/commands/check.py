"""Check a solution against every rule. Without one, check the input and its own timetable."""

import argparse
from pathlib import Path

from cpsched.checkers.railway.timetable import run_times
from cpsched.cli import options, summary, terminal
from cpsched.cli.destinations import check_report_path
from cpsched.cli.exit_codes import ExitCode
from cpsched.cli.run_times import print_run_times, run_times_json
from cpsched.domain.railway import Railway
from cpsched.solving.kinds import kind_of

EXAMPLES = """\
cpsched check junction.toml plan.json
cpsched check junction.toml --report conflicts.html"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument(
        "solution", metavar="SOLUTION", type=Path, nargs="?", help="the solution to check"
    )
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help="mark the conflicts in a .html or .svg file"
    )
    parser.add_argument(
        "--running-times",
        action="store_true",
        help="list every train's least time between its stops, however many there are",
    )
    options.add_json_flag(parser)
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    check_report_path(args.report, [args.input, args.solution])
    problem = options.read_problem(args.input, args)
    kind = kind_of(problem)
    solution = kind.read_solution(problem, args.solution) if args.solution else None
    terminal.note(f"{args.input}: a {kind.name} problem with {kind.describe(problem)}")
    verdict = kind.check(problem, solution)
    if args.report:
        from cpsched.studies.report import write_report

        title = args.input.resolve().stem
        write_report(problem, solution, args.report, verdict=verdict, title=title)

    runs = None
    if isinstance(problem, Railway) and (solution is None or args.running_times):
        runs = run_times(problem)
    if args.json:
        times = {} if runs is None else {"running_times": run_times_json(runs)}
        terminal.print_json(summary.verdict_json(verdict) | times)
    else:
        if runs == [] and solution is None and not problem.works:
            terminal.say(
                "The tracks are valid. To add trains: cpsched convert INPUT --timetable SHEET"
            )
        elif solution is None and verdict.valid and verdict.objective is None:
            terminal.say("The input is valid. Name a SOLUTION to check a schedule against it.")
        else:
            summary.print_verdict(verdict)
        if runs:
            print_run_times(runs, every=args.running_times)
        if args.report:
            terminal.say(f"Wrote {args.report}.")
    return ExitCode.DONE if verdict.valid else ExitCode.VIOLATIONS
