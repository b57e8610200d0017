"""Try a line problem under delays, and find the plan to publish.

Each scenario is solved with its delays known. Then every plan found is replayed in all scenarios
with its routes and orders held, and the best is set against the nominal plan on fresh scenarios.
An interrupted run resumes when the same command is given again.
"""

import argparse
import math
import os
import sys
import time
from pathlib import Path
from typing import Any

from cpsched.base.errors import InputError
from cpsched.base.results import Status
from cpsched.base.run import Run
from cpsched.base.settings import start_run
from cpsched.cli import options, study_summary, terminal
from cpsched.cli.destinations import check_report_path, check_solution_path, write_solution
from cpsched.cli.exit_codes import ExitCode
from cpsched.cli.interrupts import stop_on_signal
from cpsched.parsers.files import check_writable
from cpsched.solving.gate import require_valid_start
from cpsched.solving.kinds import kind_of
from cpsched.studies.scenarios import (
    NoPlanError,
    Scenario,
    Study,
    StudyProgress,
    Uncertainty,
    read_scenarios,
)
from cpsched.studies.scenarios.settings import DEFAULT_COUNT, DEFAULT_FRESH, Settings, work_for_each

EXAMPLES = """\
cpsched scenarios single-track.toml
cpsched scenarios single-track.toml --dwell-delay 0..5 --entry-delay 0..60 -o robust.json
cpsched scenarios single-track.toml --scenarios weather.toml --criterion worst --exact
cpsched scenarios single-track.toml --plan plan.json --solves 0
cpsched scenarios single-track.toml --count 1000 --scheduler tcp://127.0.0.1:8786"""

_FLAGS = {
    "running": "--running-delay",
    "dwell": "--dwell-delay",
    "entry": "--entry-delay",
    "entry_share": "--entry-share",
    "count": "--count",
    "fresh": "--fresh",
}
"""The flags for sampling, by the name of the setting."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="OUT", help="write the plan to publish")
    add("--report", type=Path, metavar="FILE", help="draw the results: .html or .svg")
    options.add_json_flag(parser)

    add = parser.add_argument_group("scenarios").add_argument
    add("--scenarios", type=Path, metavar="FILE", help="scenarios with probabilities; or sample:")
    add(
        "--running-delay",
        type=_range,
        metavar="A..B",
        help="per cent added to each leg (default: 0..25)",
    )
    add(
        "--dwell-delay", type=_range, metavar="A..B", help="seconds added to each stop (default: 0)"
    )
    add(
        "--entry-delay",
        type=_range,
        metavar="A..B",
        help="seconds that a train starts late (default: 0)",
    )
    add("--entry-share", type=float, metavar="P", help="the chance of a late start (default: 1)")
    whole: dict[str, Any] = {"type": options.positive_int, "metavar": "N"}
    add("--count", **whole, help=f"scenarios that choose the plan (default: {DEFAULT_COUNT})")
    add("--fresh", **whole, help=f"further scenarios for the report (default: {DEFAULT_FRESH})")

    add = parser.add_argument_group("the choice").add_argument
    add(
        "--criterion", choices=("mean", "mean-sd", "worst"), help="what to minimise (default: mean)"
    )
    add("--sd-weight", type=float, metavar="W", help="mean-sd is mean + W * sd (default: 1)")
    add("--plan", type=Path, metavar="SOLUTION", help="take this plan as the nominal one")
    add("--solves", type=options.seed_number, metavar="N", help="solve only the first N scenarios")
    add("--exact", action="store_true", help="also solve the two-stage model (small problems)")

    add = parser.add_argument_group("limits").add_argument
    limit: dict[str, Any] = {"type": options.positive_float}
    add("--work-limit", **limit, metavar="UNITS", help="for each scenario; repeatable (default: 1)")
    add("--time-limit", **limit, metavar="S", help="seconds for the whole command, instead")
    add("--workers", **whole, help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="solve on the workers of this Dask scheduler")
    add("--save", type=Path, metavar="FILE", help="keep each result here, and resume from it")
    add("--seed", type=options.seed_number, default=0, metavar="N", help="random seed (default: 0)")
    options.add_problem_flags(parser)


def run(args: argparse.Namespace) -> int:
    with stop_on_signal() as stop:
        limits = start_run(
            time_limit=args.time_limit,
            work_limit=work_for_each(args.time_limit, args.work_limit),
            workers=args.workers,
            seed=args.seed,
            stop=stop,
            started=args.started,
        )
        inputs = [args.input, args.plan, args.scenarios]
        check_report_path(args.report, inputs, args.output)
        if args.save:
            check_writable(args.save, [*inputs, args.output, args.report])
        problem = options.read_problem(args.input, args)
        check_solution_path(args.output, problem, inputs)
        try:
            study = _study(problem, args, limits)
        except NoPlanError as error:
            return _no_plan(error, args)
        written = _write(problem, study, args)
    if args.json:
        terminal.print_json(study_summary.study_json(study, limits.seconds()))
    else:
        study_summary.print_study(study)
        if written:
            terminal.say(f"Wrote {' and '.join(map(str, written))}.")
    if stop.is_set() and not study.complete:
        terminal.note("Stopped early. Give the same command again to resume.")
    return ExitCode.DONE


def _range(text: str) -> tuple[float, float]:
    """`A..B`, `A-B`, or one number for a delay that is always the same."""
    ends = text.split("..") if ".." in text or text.startswith("-") else text.split("-")
    try:
        numbers = [float(end.removesuffix("%")) for end in ends]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 2) or not all(map(math.isfinite, numbers)):
        raise argparse.ArgumentTypeError(f"expected a range such as 0..25, found {text!r}")
    return numbers[0], numbers[-1]


def _delays(args: argparse.Namespace) -> Uncertainty | tuple[Scenario, ...]:
    values = {name: getattr(args, flag[2:].replace("-", "_")) for name, flag in _FLAGS.items()}
    given = {name: value for name, value in values.items() if value is not None}
    if args.scenarios:
        for name in given:
            raise InputError(f"{_FLAGS[name]} is for sampling, and --scenarios gives a file")
        return read_scenarios(args.scenarios)
    if "entry_share" in given and "entry" not in given:
        raise InputError("--entry-share needs --entry-delay, the seconds by which a train is late")
    return Uncertainty(**{name: given[name] for name in given.keys() - {"count", "fresh"}})


def _study(problem: Any, args: argparse.Namespace, limits: Run) -> Study[Any]:
    from cpsched.studies.scenarios.procedure import Procedure

    kind, plan = kind_of(problem), None
    if args.plan:
        plan = kind.read_solution(problem, args.plan)
        require_valid_start(problem, plan, args.plan)
    settings = Settings(
        count=args.count or DEFAULT_COUNT,
        fresh=args.fresh or DEFAULT_FRESH,
        solves=args.solves,
        criterion=args.criterion or ("mean" if args.sd_weight is None else "mean-sd"),
        sd_weight=1.0 if args.sd_weight is None else args.sd_weight,
        exact=args.exact,
        scheduler=args.scheduler,
        save=args.save or (Path() if os.access(".", os.W_OK) else None),
        on_progress=_Progress(),
    )
    try:
        procedure = Procedure(problem, _delays(args), plan, settings, limits)
    except InputError as error:
        place = error.place or ""
        if error.file is None and place.startswith("scenario"):
            raise InputError(error.cause, args.scenarios, place) from None
        if place in _FLAGS:
            raise InputError(error.cause, place=_FLAGS[place]) from None
        raise
    terminal.note(f"{args.input}: a {kind.name} problem with {kind.describe(problem)}")
    return procedure.carry_out()


class _Progress:
    """Counts the solves: in place on a terminal, and elsewhere in a line every few seconds."""

    def __init__(self) -> None:
        self._shown = time.monotonic()

    def __call__(self, progress: StudyProgress) -> None:
        done, resumed, total = progress.done, progress.resumed, progress.total
        text = f"{done:,} of {total:,} solves done" + (f", {resumed:,} resumed" if resumed else "")
        if sys.stderr.isatty():
            print(text, end="\n" if done == total else "\r", file=sys.stderr, flush=True)
        elif done == total or time.monotonic() - self._shown >= 5:
            self._shown = time.monotonic()
            terminal.note(text)


def _no_plan(error: NoPlanError, args: argparse.Namespace) -> int:
    if args.json:
        terminal.print_json({"status": error.status, "notes": [str(error), *error.notes]})
    else:
        terminal.say("\n".join([f"{error.status}: {error}.", *error.notes]))
    return ExitCode.INFEASIBLE if error.status is Status.INFEASIBLE else ExitCode.NO_SOLUTION


def _write(problem: Any, study: Study[Any], args: argparse.Namespace) -> list[Path]:
    if args.output:
        write_solution(args.output, study.recommended.plan)
    if args.report:
        from cpsched.studies.report import write_scenario_report

        write_scenario_report(study, args.report, title=args.input.resolve().stem)
    return [path for path in (args.output, args.report) if path]
