"""Find a schedule, check it and write it. Ctrl-C stops early and keeps the best one so far."""

import argparse
from pathlib import Path

from cpsched.cli import options
from cpsched.cli.solving import solve_and_write

EXAMPLES = """\
cpsched solve junction.toml -o plan.json --report plan.html
cpsched solve junction.toml --start-from plan.json -o plan.json --time-limit 10
cpsched solve junction.toml --workers 1 --seed 7 --work-limit 2 --json"""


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


def run(args: argparse.Namespace) -> int:
    return solve_and_write(args)
