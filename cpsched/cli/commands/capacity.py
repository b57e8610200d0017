"""Say how full a railway is in a period, by compressing its timetable as UIC Code 406 describes.

Trains keep their routes, their times between stops and their order on every section. Without a
plan, the timetable is taken as given.
"""

import argparse
from pathlib import Path

from attrs import asdict, fields, filters

from cpsched.base.times import clock, duration
from cpsched.cli import options, terminal
from cpsched.cli.destinations import check_report_path
from cpsched.cli.exit_codes import ExitCode
from cpsched.solving.api import read_solution
from cpsched.studies.capacity import page
from cpsched.studies.capacity.study import Capacity, compress

EXAMPLES = """\
cpsched capacity line.toml --from 07:00 --to 08:00
cpsched capacity line.toml plan.json --from 07:00 --to 08:00 --fill R2 --report capacity.html"""

_MOST_ROWS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument(
        "plan", metavar="PLAN", type=Path, nargs="?", help="a plan (default: the timetable)"
    )
    for flag, end in (("--from", "start"), ("--to", "end")):
        parser.add_argument(
            flag,
            dest=end,
            type=options.clock_time,
            required=True,
            metavar="TIME",
            help=f"the {end} of the period",
        )
    parser.add_argument("--fill", metavar="TRAIN", help="count how many more like this one fit")
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help="draw the compressed stairways: .html or .svg"
    )
    options.add_json_flag(parser)
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    check_report_path(args.report, [args.input, args.plan])
    railway = options.read_problem(args.input, args)
    plan = read_solution(args.plan, railway) if args.plan else None
    capacity = compress(railway, plan, start=args.start, end=args.end, fill=args.fill)
    if args.json:
        terminal.print_json(_as_json(capacity))
    else:
        _print(capacity)
    if args.report:
        page.write_capacity_report(capacity, args.report, title=args.input.resolve().stem)
        (terminal.note if args.json else terminal.say)(f"Wrote {args.report}.")
    return ExitCode.DONE


def _as_json(capacity: Capacity) -> dict[str, object]:
    own = fields(Capacity)
    found = asdict(capacity, filter=filters.exclude(own.compressed, own.railway))
    if capacity.filling:
        found["filling"]["copies"] = capacity.filling.copies
    return found


def _print(capacity: Capacity) -> None:
    count = len(capacity.trains)
    terminal.say(
        f"Occupancy {capacity.occupancy:.1%} from {clock(capacity.start)} to "
        f"{clock(capacity.end)}: {duration(capacity.seconds)} "
        f"for {count:,} train{'s' * (count != 1)}.",
        style="bold",
    )
    for line in page.findings(capacity):
        terminal.say(f"  {line}")
    for table in (page.place_table(capacity), page.headway_table(capacity)):
        if table.rows:
            terminal.say(f"\n{table.title}")
            terminal.print_table(table.columns, (row.cells for row in table.rows[:_MOST_ROWS]))
        if more := len(table.rows[_MOST_ROWS:]):
            terminal.say(f"--json and --report have {more:,} more.")
