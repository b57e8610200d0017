"""Plan again from an earlier plan: at a later time, after new delays, or under other rules.

What the plan did before --now stays fixed. With --keep orders and another --release, this
re-evaluates the plan's routes and train orders under that rule.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError
from cpsched.cli import options, replanning

if TYPE_CHECKING:
    from cpsched.domain.railway import Railway
    from cpsched.solving.gate import Solver

EXAMPLES = """\
cpsched replan line.toml plan.json --now 07:12 --delay R4=300 -o new.json --save-problem now.toml
cpsched replan junction.toml plan.json --keep orders --release route"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("plan", metavar="PLAN", type=Path, help="the last plan")
    parser.add_argument(
        "--now", type=options.clock_time, metavar="TIME", help="such as 07:15 or 07:15:30"
    )
    parser.add_argument(
        "--delay",
        type=options.train_delay,
        action="append",
        default=[],
        metavar="TRAIN=SECONDS",
        help="a train's delay at its next halt or its origin; may be repeated",
    )
    parser.add_argument(
        "--save-problem",
        type=Path,
        metavar="FILE",
        help="write the railway with its past and the new delays: the next INPUT",
    )
    replanning.add_shared_arguments(parser)


def run(args: argparse.Namespace) -> int:
    def prepare(railway: "Railway") -> tuple["Railway", "Solver"]:
        from cpsched.parsers.files import check_writable
        from cpsched.parsers.native.documents import in_file
        from cpsched.solving.api import read_solution, write
        from cpsched.studies.replanning import advance
        from cpsched.studies.replanning.calls import keeper
        from cpsched.studies.replanning.situation import check_shape

        plan = read_solution(args.plan, railway)
        with in_file(args.plan):
            check_shape(railway, plan)
            if plan.trains and not any(run.name in railway.network.trains for run in plan.trains):
                raise InputError("none of the plan's trains is in this railway")
        if args.now is not None:
            railway = advance(railway, plan, args.now, delays=dict(args.delay))
        elif args.delay:
            raise InputError("--delay needs --now")
        if args.save_problem:
            check_writable(args.save_problem, [args.input, args.plan])
            if args.output and args.output.absolute() == args.save_problem.absolute():
                raise InputError("the plan and the problem need different files", args.output)
            write(railway, args.save_problem)
        return railway, keeper(plan, args.keep)

    return replanning.run_on_railway(args, prepare)
