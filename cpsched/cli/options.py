"""The arguments that several commands share."""

import argparse
import math
import os
from pathlib import Path
from typing import Any

from cpsched.base.errors import InputError
from cpsched.base.times import seconds
from cpsched.cli.problem_flags import PROBLEM_FLAGS


def positive_int(text: str) -> int:
    """An argument type: a whole number from 1."""
    return _whole(text, 1)


def seed_number(text: str) -> int:
    """An argument type: a whole number from 0."""
    return _whole(text, 0)


def positive_float(text: str) -> float:
    """An argument type: a finite number above 0."""
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number above 0, found {text!r}")


def clock_time(text: str) -> int:
    """An argument type: `07:15`, `07:15:30` or seconds."""
    try:
        time = seconds(int(text) if text.isdecimal() else text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if not 0 <= time <= 366 * 86400:
        raise argparse.ArgumentTypeError(f"expected a time within a year, found {text!r}")
    return time


def train_delay(text: str) -> tuple[str, int]:
    """An argument type: `TRAIN=SECONDS`."""
    train, _, delay = text.rpartition("=")
    if not train:
        raise argparse.ArgumentTypeError(f"expected TRAIN=SECONDS, found {text!r}")
    return train, clock_time(delay)


def add_input(parser: argparse.ArgumentParser) -> None:
    """Add INPUT, the problem."""
    parser.add_argument(
        "input", metavar="INPUT", type=Path, help="the problem: a file or folder in any format"
    )


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    """Add --json."""
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def add_limit_flags(
    parser: argparse.ArgumentParser, time_limit: float | None = 60, *, of: str = "each solve"
) -> None:
    """Add --time-limit, --work-limit, --workers and --seed. `args.workers` is None for all."""
    group = parser.add_argument_group("limits")
    default = "60, or none with --work-limit" if time_limit is None else f"{time_limit:g}"
    group.add_argument(
        "--time-limit",
        type=positive_float,
        default=time_limit,
        metavar="S",
        help=f"seconds for {of} (default: {default})",
    )
    group.add_argument(
        "--work-limit",
        type=positive_float,
        metavar="UNITS",
        help="stop after this much work, about a second a unit; repeatable with --workers 1",
    )
    group.add_argument(
        "--workers", type=positive_int, metavar="N", help="cores to use (default: all there are)"
    )
    group.add_argument(
        "--seed", type=seed_number, default=0, metavar="N", help="random seed (default: 0)"
    )


def add_solver_flags(parser: argparse.ArgumentParser) -> None:
    """Add --strategy and --solver."""
    parser.add_argument(
        "--strategy",
        default="auto",
        metavar="NAME",
        help="auto (default): the anytime search; exact: CP-SAT alone, tuned; "
        "plain: the whole model with CP-SAT's own settings; works and depots have more",
    )
    parser.add_argument(
        "--solver",
        default="cpsat",
        metavar="NAME",
        help="cpsat (default), milp, milp-highs, milp-scip, or an installed plugin",
    )


def add_problem_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that change the problem."""
    group = parser.add_argument_group("changes to the problem")
    for flag, settings in PROBLEM_FLAGS.items():
        group.add_argument(flag, **{**settings, "default": None})


def problem_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The problem flags that were given."""
    names = (flag.removeprefix("--").replace("-", "_") for flag in PROBLEM_FLAGS)
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def read_problem(path: Path, args: argparse.Namespace) -> Any:
    """Read a problem, and apply the problem flags that were given."""
    from cpsched.parsers import detect
    from cpsched.solving import examples
    from cpsched.solving.kinds import kind_of

    path = Path(path)
    if not os.path.lexists(path) and (copy := examples.catalogue().get(path.stem)):
        raise InputError(f"no such file; `cpsched example {path.stem}` writes {copy.name}", path)
    problem = detect.read_problem(path)
    settings = problem_settings(args)
    return kind_of(problem).configure(problem, settings) if settings else problem


def _whole(text: str, least: int) -> int:
    try:
        if least <= int(text) < 2**31:
            return int(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"expected a whole number from {least} to {2**31 - 1}, found {text!r}"
    )
