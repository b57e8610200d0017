"""Turn a MILP solver's solution of an exported model into a plan, and check it.

It reads the solution files of CPLEX, Gurobi, HiGHS and SCIP. Give the same INPUT and the same
changes to the problem as to `cpsched export`."""

import argparse
from pathlib import Path

from cpsched.cli import options, summary, terminal
from cpsched.cli.destinations import check_solution_path, write_solution
from cpsched.cli.exit_codes import ExitCode
from cpsched.solving.kinds import kind_of

EXAMPLES = "cpsched import junction.toml junction.sol -o plan.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("values", metavar="SOL", type=Path, help="the MILP solver's solution file")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write the plan, if it is valid"
    )
    options.add_json_flag(parser)
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    from cpsched.models import milp

    problem = options.read_problem(args.input, args)
    check_solution_path(args.output, problem, [args.input, args.values])
    solution = milp.read_solution(problem, args.values)
    verdict = kind_of(problem).check(problem, solution)
    if args.output and verdict.valid:
        write_solution(args.output, solution)
    if args.json:
        terminal.print_json(summary.verdict_json(verdict))
    else:
        summary.print_verdict(verdict)
        if args.output:
            terminal.say(f"Wrote {args.output}." if verdict.valid else "Nothing was written.")
    return ExitCode.DONE if verdict.valid else ExitCode.VIOLATIONS
