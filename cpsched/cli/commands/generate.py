"""Make a test problem at the scale of a published case study. Equal seeds give equal files.

terminal      17 platforms, 45 trains an hour, turnarounds, joins and splits, a fifth late
corridor      70 km of double track, 10 stations, 76 requests in 4 hours
single-track  20 stations, 60 trains in a day
depot         a station with its yards and workshops, 50 arrivals a day
ras           works on the RAS 2016 network, read from --network
"""

import argparse
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cpsched.base.errors import InputError
from cpsched.cli import options, terminal
from cpsched.cli.exit_codes import ExitCode

EXAMPLES = """\
cpsched generate terminal --seed 1 -o terminal.toml
cpsched generate corridor --trains 219 -o day.toml
cpsched generate corridor --works -o works.toml"""


_KINDS = ("terminal", "corridor", "single-track", "depot", "ras")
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
    parser.add_argument("kind", choices=_KINDS, help="what to make")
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
    from cpsched.parsers.files import check_writable
    from cpsched.solving.api import write
    from cpsched.solving.kinds import kind_of

    as_folder = args.kind == "depot" and not args.output.suffix
    if not as_folder:
        check_writable(args.output, [])
    problem = _generate(args)
    if as_folder:
        from cpsched.parsers.roadef import write_depot

        write_depot(problem, args.output)
    else:
        write(problem, args.output)
    terminal.say(f"Wrote {args.output}: {kind_of(problem).describe(problem)}.")
    return ExitCode.DONE


def _generate(args: argparse.Namespace) -> Any:
    from cpsched.studies import generators

    if args.works and args.kind != "corridor":
        raise InputError(f"--works does not apply to {args.kind}")
    if args.kind == "ras" and args.network is None:
        raise InputError("ras needs --network FOLDER")
    by_kind: dict[str, Callable[..., Any]] = {
        "terminal": generators.generate_terminal,
        "corridor": generators.generate_corridor,
        "single-track": generators.generate_single_track,
        "depot": generators.generate_depot,
        "ras": generators.generate_ras,
    }
    generator = generators.generate_corridor_works if args.works else by_kind[args.kind]
    given = {name: value for name in _FLAGS if (value := getattr(args, name)) is not None}
    for name in given:
        if name not in inspect.signature(generator).parameters:
            raise InputError(f"{_flag(name)} does not apply to {args.kind}")
    return generator(**given)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
