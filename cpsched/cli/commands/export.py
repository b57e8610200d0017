"""Write a problem's big-M formulation as MPS or LP, for CPLEX, Gurobi or another MILP solver.

`cpsched import` turns that solver's solution file into a plan."""

import argparse
from pathlib import Path

from cpsched.cli import options, terminal
from cpsched.cli.exit_codes import ExitCode
from cpsched.parsers.files import check_writable

EXAMPLES = """\
cpsched export junction.toml -o junction.mps
cpsched export junction.toml --release route -o junction.lp"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", required=True, help="a .mps or .lp file"
    )
    options.add_json_flag(parser)
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    from cpsched.models import milp

    check_writable(args.output, [args.input])
    milp.export(options.read_problem(args.input, args), args.output)
    if args.json:
        terminal.print_json({"path": str(args.output)})
    else:
        terminal.say(f"Wrote {args.output}. Read a solution of it back with cpsched import.")
    return ExitCode.DONE
