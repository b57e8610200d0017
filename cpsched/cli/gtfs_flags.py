"""The flags with which `convert` reads and writes GTFS."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError

if TYPE_CHECKING:
    from cpsched.parsers.gtfs.selection import Selection
    from cpsched.parsers.gtfs.writing import Publication


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags, in two groups."""
    reading = parser.add_argument_group("reading GTFS")
    reading.add_argument(
        "--route", metavar="NAME", action="append", help="keep this route; may be repeated"
    )
    reading.add_argument(
        "--stop",
        metavar="NAME",
        action="append",
        help="keep the trips that call here; if repeated, their parts between these stops",
    )
    reading.add_argument("--single-track", action="store_true", help="lay out single track")
    reading.add_argument(
        "--single-between",
        nargs=2,
        metavar=("FROM", "TO"),
        action="append",
        help="lay out single track between two stations; may be repeated",
    )
    writing = parser.add_argument_group("writing GTFS")
    writing.add_argument(
        "--plan", type=Path, metavar="PLAN", help="write this plan of INPUT as a feed, to a .zip"
    )
    writing.add_argument("--agency", metavar="NAME", help="who runs the trains")
    writing.add_argument("--agency-url", metavar="URL", help="the agency's web address")
    writing.add_argument("--timezone", metavar="ZONE", help="such as Europe/Paris")


def check_flags(args: argparse.Namespace, *, reads_feed: bool) -> None:
    """Refuse flags that would have no effect."""
    if not reads_feed and (args.route or args.stop or args.single_track or args.single_between):
        cause = "--route, --stop, --single-track and --single-between apply to a GTFS feed only"
        raise InputError(cause, args.input)
    if not args.plan and (args.agency or args.agency_url or args.timezone):
        raise InputError("--agency, --agency-url and --timezone go with --plan")


def selection(args: argparse.Namespace) -> "Selection":
    """What the flags ask of a feed."""
    from cpsched.parsers.gtfs.selection import Selection

    return Selection(
        date=args.date,
        routes=args.route or (),
        stops=args.stop or (),
        single_track=args.single_track,
        single_between=args.single_between or (),
    )


def publication(args: argparse.Namespace) -> "Publication":
    """What the flags say of the feed to be written."""
    from cpsched.parsers.gtfs.writing import Publication

    return Publication(
        date=args.date, agency=args.agency, url=args.agency_url, timezone=args.timezone
    )
