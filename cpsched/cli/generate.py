"""Make a test problem at the scale of a published case study. Equal seeds give equal files.

terminal      17 platforms, 45 trains an hour, turnarounds, joins and splits, a fifth late
corridor      70 km of double track, 10 stations, 76 requests in 4 hours
single-track  20 stations, 60 trains in a day
depot         a station with its yards and workshops, 50 arrivals a day
ras           works on the RAS 2016 network, read from --network
"""

import argparse
import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from cpsched.cli import options, output
from cpsched.cli.exit_codes import ExitCode
from cpsched.errors import InputError

EXAMPLES = """\
cpsched generate terminal --seed 1 -o terminal.toml
cpsched generate corridor --trains 219 -o day.toml
cpsched generate corridor --works -o works.toml"""


class _Generator(NamedTuple):
    """A function `generate_<name>` in a module of `cpsched.generators`, and the flags it takes."""

    module: str
    name: str
    flags: tuple[str, ...]


_GENERATORS = {
    "terminal": _Generator("terminal", "terminal", ("seed", "trains", "hours")),
    "corridor": _Generator("corridor", "corridor", ("seed", "trains", "hours")),
    "single-track": _Generator(
        "single_track", "single_track", ("seed", "trains", "hours", "stations")
    ),
    "depot": _Generator("depot", "depot", ("seed", "days", "arrivals_per_day")),
    "ras": _Generator("ras", "ras", ("network", "cells", "trains")),
}
_WORKS = _Generator("works", "corridor_works", ("seed", "trains", "hours"))
_FLAGS: dict[str, tuple[Callable[[str], Any], str]] = {
    "seed": (options.seed_number, "the random seed (default: 0)"),
    "trains": (options.positive_int, "the number of trains"),
    "hours": (options.positive_float, "the hours of traffic, or with --works of the possession"),
    "stations": (options.positive_int, "single-track: the number of stations"),
    "days": (options.positive_int, "depot: the number of days"),
    "arrivals_per_day": (options.positive_int, "depot: the arrivals each day"),
    "network": (Path, "ras: the folder of the RAS 2016 practical network"),
    "cells": (options.positive_int, "ras: the cells under works, 2, 4, 9 or 13"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=_GENERATORS, help="what to make")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="a .toml or .json file; for a depot, a .zip or .csv file or a folder",
    )
    parser.add_argument("--works", action="store_true", help="corridor: add engineering works")
    for name, (kind, text) in _FLAGS.items():
        parser.add_argument(
            _flag(name), type=kind, metavar="FOLDER" if kind is Path else "N", help=text
        )


def run(args: argparse.Namespace) -> int:
    from cpsched import write
    from cpsched.kinds import kind_of
    from cpsched.parsers.files import check_writable

    as_folder = args.kind == "depot" and not args.output.suffix
    if not as_folder:
        check_writable(args.output, [])
    problem = _generate(args)
    if as_folder:
        from cpsched.parsers.roadef import write_depot

        write_depot(problem, args.output)
    else:
        write(problem, args.output)
    output.say(f"Wrote {args.output}: {kind_of(problem).describe(problem)}.")
    return ExitCode.DONE


def _generate(args: argparse.Namespace) -> Any:
    if args.works and args.kind != "corridor":
        raise InputError(f"--works does not apply to {args.kind}")
    if args.kind == "ras" and args.network is None:
        raise InputError("ras needs --network FOLDER")
    generator = _WORKS if args.works else _GENERATORS[args.kind]
    given = {name: value for name in _FLAGS if (value := getattr(args, name)) is not None}
    for name in given:
        if name not in generator.flags:
            raise InputError(f"{_flag(name)} does not apply to {args.kind}")
    module = importlib.import_module(f"cpsched.generators.{generator.module}")
    return getattr(module, f"generate_{generator.name}")(**given)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
