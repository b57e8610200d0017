"""Offer the best few paths for one more train, without moving any other.

With --after, the best path arrives first. With --arrive-by alone, it leaves last. Every path has
passed the checker. The exit status is 3 if none fits.
"""

import argparse
from pathlib import Path
from typing import Any

from attrs import asdict

from cpsched.base.errors import InputError
from cpsched.base.names import check_known
from cpsched.base.times import clock, duration
from cpsched.cli import options, terminal
from cpsched.cli.destinations import check_solution_path, write_solution
from cpsched.cli.exit_codes import ExitCode
from cpsched.domain.railway import Stop
from cpsched.parsers.files import check_writable
from cpsched.solving.api import read_solution, write
from cpsched.solving.explain.wording import listed
from cpsched.studies.paths.study import Paths, TrainPath, find_paths

EXAMPLES = """\
cpsched path line.toml plan.json --stops Aby,Cott --stock unit --after 07:10
cpsched path line.toml plan.json --stops Aby,Cott --stock unit --arrive-by 08:00 --allow-delay 120
cpsched path line.toml plan.json --stops Aby,Cott --stock unit --after 07:10 --choose 2 \\
    --save-problem more.toml -o more-plan.json"""

_MOST_OBSTACLES = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    add, time = parser.add_argument, options.clock_time
    add("plan", metavar="PLAN", type=Path, nargs="?", help="a plan (default: the timetable)")
    add("--stops", type=_names, required=True, metavar="A,B,...", help="where the train calls")
    add("--passes", type=_names, default=[], metavar="B,...", help="stops where it does not halt")
    add("--reverses", type=_names, default=[], metavar="B,...", help="stops where it turns back")
    add("--stock", metavar="NAME", help="its rolling stock")
    add("--after", type=time, metavar="TIME", help="it leaves no earlier")
    add("--arrive-by", type=time, metavar="TIME", help="it arrives no later")
    add(
        "--min-dwell", type=time, default=30, metavar="S", help="its halts on the way (default: 30)"
    )
    add("--count", type=options.positive_int, default=3, metavar="N", help="paths (default: 3)")
    add(
        "--wrong-line",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="let it use track against all the timetable's trains (default: yes)",
    )
    add(
        "--allow-delay",
        type=time,
        default=0,
        metavar="S",
        help="also seek a better path, for which each other train may lose so many seconds",
    )
    add(
        "--time-limit",
        type=options.positive_float,
        default=10,
        metavar="S",
        help="seconds for that search (default: 10)",
    )
    options.add_json_flag(parser)
    add = parser.add_argument_group("saving a path").add_argument
    add("--choose", type=options.positive_int, default=1, metavar="N", help="which (default: 1)")
    add("--name", help="the train's name (default: extra)")
    add("--save-problem", type=Path, metavar="FILE", help="write the railway with the train")
    add("-o", "--output", type=Path, metavar="FILE", help="write the plan with its path")
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    railway = options.read_problem(args.input, args)
    plan = read_solution(args.plan, railway) if args.plan else None
    check_solution_path(args.output, railway, [args.input, args.plan])
    if args.save_problem:
        check_writable(args.save_problem, [args.input, args.plan])
        if args.output and args.output.absolute() == args.save_problem.absolute():
            raise InputError("the plan and the problem need different files", args.output)
    if args.after is None and args.arrive_by is None:
        raise InputError("say when the train runs, with --after or --arrive-by")
    check_known("stop", args.passes, args.stops, "--passes")
    check_known("stop", args.reverses, args.stops[1:-1], "--reverses")
    stops = [Stop(at, passes=at in args.passes, reverses=at in args.reverses) for at in args.stops]
    found = find_paths(
        railway,
        plan,
        stops,
        stock=args.stock,
        after=args.after,
        arrive_by=args.arrive_by,
        count=args.count,
        dwell=args.min_dwell,
        name=args.name,
        wrong_line=args.wrong_line,
        allow_delay=args.allow_delay,
        time_limit=args.time_limit,
    )
    offered = [*found.paths, *filter(None, [found.with_delays])]
    if args.json:
        terminal.print_json(_as_json(found))
    else:
        _print(found, offered)
    if not offered:
        proven = found.complete and not args.allow_delay
        return ExitCode.INFEASIBLE if proven else ExitCode.NO_SOLUTION
    if args.output or args.save_problem:
        if args.choose > len(offered):
            raise InputError(f"there is no path {args.choose}; the last is {len(offered)}")
        _save(args, *offered[args.choose - 1].added_to(railway, plan))
    return ExitCode.DONE


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _save(args: argparse.Namespace, railway: Any, plan: Any) -> None:
    if args.save_problem:
        write(railway, args.save_problem)
    if args.output:
        write_solution(args.output, plan)
    files = listed(str(path) for path in (args.save_problem, args.output) if path)
    (terminal.note if args.json else terminal.say)(f"Wrote {files}, with path {args.choose}.")
    if not args.save_problem:
        terminal.note("note: the plan needs a railway with the new train; --save-problem writes it")


def _as_json(found: Paths) -> dict[str, object]:
    def path(each: TrainPath) -> dict[str, object]:
        keys = ("at", "arrival", "departure", "platform")
        return {
            "departure": each.departure,
            "arrival": each.arrival,
            "route": each.run.route,
            "calls": [{key: getattr(call, key) for key in keys} for call in each.run.calls],
            "delays": each.delays,
            "moved": [run.name for run in each.moved],
            "wrong_line": each.wrong_line,
        }

    return {
        "paths": [path(each) for each in found.paths],
        "with_delays": found.with_delays and path(found.with_delays),
        "fastest": found.fastest,
        "in_the_way": [asdict(obstacle) for obstacle in found.in_the_way],
        "complete": found.complete,
        "notes": found.notes,
    }


def _print(found: Paths, offered: list[TrainPath]) -> None:
    if not found.paths:
        verb = "fits" if found.complete else "was found"
        terminal.say(f"No path {verb} without moving another train.", style="bold")
    if offered:
        headers = ["Path", "Leaves", "Arrives", "Takes", "Slower by", "Platforms", "Delays"]
        rows = [_row(number, path, found.fastest or 0) for number, path in enumerate(offered, 1)]
        width = len(headers) - (found.with_delays is None)
        terminal.print_table(headers[:width], (row[:width] for row in rows))
    if wrong := [str(number) for number, path in enumerate(offered, 1) if path.wrong_line]:
        which = f"Paths {listed(wrong)} use" if wrong[1:] else f"Path {wrong[0]} uses"
        terminal.say(f"{which} track against all other trains; --no-wrong-line forbids that.")
    if found.in_the_way:
        terminal.say("In the way of the fastest run at the wanted time:")
        for obstacle in found.in_the_way[:_MOST_OBSTACLES]:
            terminal.say(f"  {obstacle}")
        if more := len(found.in_the_way[_MOST_OBSTACLES:]):
            terminal.say(f"  and {more:,} more")
    for note in found.notes:
        terminal.say(note)


def _row(number: int, path: TrainPath, fastest: int) -> list[object]:
    takes = path.arrival - path.departure
    moved = sorted(path.moved, key=lambda run: -path.delays.get(run.name, 0))
    return [
        number,
        clock(path.departure),
        clock(path.arrival),
        duration(takes),
        duration(takes - fastest),
        ", ".join(call.platform or "-" for call in path.run.calls),
        listed((f"{at.name} {duration(path.delays.get(at.name, 0))}" for at in moved), 5) or "-",
    ]
