"""Plan a whole day with a rolling horizon, as a dispatcher would.

Each round fixes what has happened, and plans the trains that start within the horizon.
"""

import argparse

from cpsched.cli import options, replanning

EXAMPLES = """\
cpsched roll day.toml --horizon 1:00 --period 0:30 -o plan.json
cpsched roll day.toml --keep routes --time-limit 120"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    for flag, default, text in (
        ("--horizon", 3600, "how far each round looks ahead, as H:MM or seconds (default: 1:00)"),
        ("--period", 1800, "the time between rounds (default: 0:30)"),
    ):
        parser.add_argument(
            flag, type=options.clock_time, default=default, metavar="TIME", help=text
        )
    replanning.add_shared_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from cpsched.studies.replanning.calls import roller

    solver = roller(args.horizon, args.period, args.keep)
    return replanning.run_on_railway(args, lambda railway: (railway, solver))
