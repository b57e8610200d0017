"""Replan a single-track line after trains lose time. What has happened stays fixed.

Both policies are reported: pass the delay on to everything that follows, or recover by faster
running, shorter waits and other meets.
"""

import argparse
import time
from pathlib import Path
from typing import TYPE_CHECKING

from cpsched.base.errors import InputError
from cpsched.base.settings import DEFAULT_TIME_LIMIT
from cpsched.cli import options, terminal
from cpsched.cli.destinations import check_report_path, check_solution_path, write_solution
from cpsched.cli.exit_codes import ExitCode
from cpsched.cli.interrupts import stop_on_signal
from cpsched.domain.single_track import Line
from cpsched.parsers.detect import read_problem
from cpsched.parsers.files import check_writable, write_atomic
from cpsched.solving.gate import require_valid_start
from cpsched.solving.kinds import kind_of

if TYPE_CHECKING:
    from cpsched.studies.scenarios import Recovery, Response

EXAMPLES = """\
cpsched solve single-track-windows.toml -o plan.json
cpsched disrupt single-track-windows.toml plan.json --now 10 --delay 3=5
cpsched disrupt day.toml plan.json --now 09:15 --delay R11=600 -o new.json"""

_NAMED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="LINE", type=Path, help="a single-track line")
    parser.add_argument("plan", metavar="PLAN", type=Path, help="the plan that is running")
    parser.add_argument(
        "--now", required=True, type=options.clock_time, metavar="TIME", help="09:15, or seconds"
    )
    parser.add_argument(
        "--delay",
        required=True,
        type=options.train_delay,
        action="append",
        metavar="TRAIN=SECONDS",
        help="the time that a train loses now; may be repeated",
    )
    parser.add_argument(
        "--policy",
        choices=("recover", "pass-on"),
        default="recover",
        help="whose plan to write (default: recover)",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="write the new plan")
    parser.add_argument(
        "--save-problem",
        type=Path,
        metavar="FILE",
        help="write the disrupted line, to check the new plan or disrupt it again",
    )
    parser.add_argument("--report", type=Path, metavar="FILE", help="draw the new plan")
    options.add_json_flag(parser)
    options.add_limit_flags(parser, None, of="the whole command")


def run(args: argparse.Namespace) -> int:
    from cpsched.studies.scenarios import disrupt

    with stop_on_signal() as stop:
        line = read_problem(args.input)
        kind = kind_of(line)
        if not isinstance(line, Line):
            hint = "; use cpsched replan" if kind.name == "railway" else ""
            raise InputError(
                f"expected a single-track line, not a {kind.name} problem{hint}", args.input
            )
        inputs = [args.input, args.plan]
        check_solution_path(args.output, line, inputs)
        check_report_path(args.report, inputs, args.output)
        if args.save_problem:
            check_writable(args.save_problem, inputs)
            kind.dump_problem(line, args.save_problem.suffix.lower())
            if args.output and args.output.absolute() == args.save_problem.absolute():
                raise InputError("the plan and the line need different files", args.output)
        plan = kind.read_solution(line, args.plan)
        require_valid_start(line, plan, args.plan)
        recovery = disrupt(
            line,
            plan,
            args.now,
            delays=dict(args.delay),
            time_limit=_time_left(args),
            work_limit=args.work_limit,
            workers=args.workers,
            seed=args.seed,
            stop=stop,
        )
        written = _write(
            recovery.recovered if args.policy == "recover" else recovery.passed_on, args
        )
    if args.json:
        terminal.print_json(_json(recovery))
    else:
        _print(recovery)
        if written:
            terminal.say(f"Wrote {' and '.join(map(str, written))}.")
    return ExitCode.DONE


def _time_left(args: argparse.Namespace) -> float | None:
    limit = args.time_limit or (None if args.work_limit else DEFAULT_TIME_LIMIT)
    return limit and max(0.01, limit - 0.3 - (time.monotonic() - args.started))


def _write(response: "Response", args: argparse.Namespace) -> list[Path]:
    if args.output:
        write_solution(args.output, response.plan)
    if args.save_problem:
        content = kind_of(response.line).dump_problem(
            response.line, args.save_problem.suffix.lower()
        )
        write_atomic(args.save_problem, content)
    if args.report:
        from cpsched.studies.report import write_report

        write_report(response.line, response.plan, args.report, title=args.input.resolve().stem)
    return [path for path in (args.output, args.save_problem, args.report) if path]


def _json(recovery: "Recovery") -> dict[str, object]:
    def policy(response: "Response") -> dict[str, object]:
        return {name: getattr(response, name) for name in ("objective", "delays", "overruns")}

    return {
        "planned": recovery.planned,
        "passed_on": policy(recovery.passed_on),
        "recovered": policy(recovery.recovered),
        "status": recovery.status,
    }


def _print(recovery: "Recovery") -> None:
    policies = {
        "pass the delay on": recovery.passed_on,
        f"recover ({recovery.status})": recovery.recovered,
    }
    rows = [["as planned", terminal.number(recovery.planned), "-", "-"]]
    for name, response in policies.items():
        added = response.objective - recovery.planned
        rows.append(
            [name, *map(terminal.number, (response.objective, added, len(response.delays)))]
        )
    terminal.print_table(["Policy", "Sum of arrival times", "Delay (s)", "Late trains"], rows)
    late = sorted(recovery.recovered.delays.items(), key=lambda entry: -entry[1])
    if late:
        named = ", ".join(f"{train} ({delay:,} s)" for train, delay in late[:_NAMED])
        terminal.say(f"Most delayed after recovery: {named}.")
    for name, response in policies.items():
        if response.overruns:
            more = len(response.overruns) - 1
            rest = f", and {more} more" if more else ""
            terminal.say(f"To {name}, an upper bound gives way: {response.overruns[0]}{rest}.")
