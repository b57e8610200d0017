"""What `replan` and `roll` share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cpsched.base.errors import InputError
from cpsched.cli import options
from cpsched.cli.solving import solve_and_write

if TYPE_CHECKING:
    from cpsched.domain.railway import Railway
    from cpsched.solving.gate import Solver


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --keep, the outputs, the limits and the problem flags."""
    parser.add_argument(
        "--keep",
        choices=("past", "routes", "orders", "times"),
        default="past",
        help="the earlier decisions that stay: only what has happened (default), also the routes, "
        "also the train orders, or also the times",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="write the new plan")
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help="draw the plan: a .html page or a .svg diagram"
    )
    options.add_json_flag(parser)
    options.add_limit_flags(parser, None, of="the whole command, start-up and writing included")
    options.add_problem_flags(parser)
    parser.set_defaults(strategy="auto", solver="cpsat", start_from=None)


def run_on_railway(
    args: argparse.Namespace, prepare: Callable[["Railway"], tuple["Railway", "Solver"]]
) -> int:
    """Run as `solve` does, on the problem and with the solver that `prepare` gives."""

    def checked(problem: Any) -> tuple["Railway", "Solver"]:
        from cpsched.domain.railway import Railway

        if not isinstance(problem, Railway):
            raise InputError("this command needs a railway in the native format", args.input)
        return prepare(problem)

    return solve_and_write(args, checked)
