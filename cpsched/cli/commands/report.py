"""Draw a plan as one web page that works offline, or one of its diagrams as an SVG picture.

The plan is checked first, and its conflicts are marked. Without a solution, the input's own
timetable is drawn, or its tracks alone.
"""

import argparse
from pathlib import Path

from cpsched.cli import options, terminal
from cpsched.cli.destinations import check_report_path
from cpsched.cli.exit_codes import ExitCode
from cpsched.solving.kinds import kind_of

EXAMPLES = """\
cpsched report junction.toml plan.json -o plan.html
cpsched report junction.toml plan.json -o occupation.svg --diagram occupation
cpsched report junction.toml plan.json -o tracks.svg --diagram tracks --at 0:02"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument(
        "solution", metavar="SOLUTION", type=Path, nargs="?", help="the solution to draw"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="a .html page or a .svg diagram",
    )
    parser.add_argument(
        "--diagram",
        metavar="NAME",
        help="which diagram a .svg file holds, such as tracks or delays (default: the first)",
    )
    parser.add_argument(
        "--at",
        type=options.clock_time,
        metavar="TIME",
        help="the moment on the track diagram (default: the first conflict, or the busiest)",
    )
    parser.add_argument("--train", metavar="NAME", help="the train whose speed a .svg file shows")
    parser.add_argument("--title", help="the page's heading (default: the input's name)")
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    from cpsched.studies.report import write_report
    from cpsched.studies.report.views.plan import verdict_of

    check_report_path(args.output, [args.input, args.solution])
    problem = options.read_problem(args.input, args)
    kind = kind_of(problem)
    solution = kind.read_solution(problem, args.solution) if args.solution else None
    verdict = verdict_of(problem, solution)
    title = args.title or args.input.resolve().stem
    write_report(
        problem,
        solution,
        args.output,
        verdict=verdict,
        title=title,
        diagram=args.diagram,
        at=args.at,
        train=args.train,
    )
    if not verdict.valid:
        subject = "timetable" if solution is None else "plan"
        terminal.note(f"note: the {subject} is not valid; violations: {len(verdict.violations):,}")
    terminal.say(f"Wrote {args.output}.")
    return ExitCode.DONE
