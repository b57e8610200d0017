"""Check a solution against every rule. Without one, check the input and its own timetable."""

import argparse
from pathlib import Path

from cpsched.cli import options, summary, terminal
from cpsched.cli.destinations import check_report_path
from cpsched.cli.exit_codes import ExitCode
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

    if args.json:
        terminal.print_json(summary.verdict_json(verdict))
    else:
        if solution is None and verdict.valid and verdict.objective is None:
            terminal.say("The input is valid. Name a SOLUTION to check a schedule against it.")
        else:
            summary.print_verdict(verdict)
        if args.report:
            terminal.say(f"Wrote {args.report}.")
    return ExitCode.DONE if verdict.valid else ExitCode.VIOLATIONS
