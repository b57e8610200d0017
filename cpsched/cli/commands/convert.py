"""Write a problem in the native form, and say what was found, assumed and ignored.

INPUT is railML 2.x or 3.x, a GTFS feed, or anything else that cpsched reads. --timetable
gives a railway the trains of a CSV or xlsx sheet, a railML file or a GTFS feed.
With --plan, a plan of INPUT is written as a GTFS feed.
"""

import argparse
import datetime
import shlex
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cpsched.base.errors import InputError, InputWarning
from cpsched.cli import gtfs_flags, options, terminal
from cpsched.cli.destinations import check_report_path
from cpsched.cli.exit_codes import ExitCode
from cpsched.parsers.files import check_writable, write_atomic
from cpsched.parsers.findings import Findings, counted
from cpsched.solving.kinds import kind_of

EXAMPLES = """\
cpsched example valley
cpsched convert valley/valley.railml -o tracks.toml
cpsched convert valley/valley.railml --timetable valley/timetable.csv -o valley.toml
cpsched example branch-line
cpsched convert branch-line.toml --write-out -o sections.toml"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT", type=Path, help="the file or folder to convert")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        required=True,
        help="a .toml or .json file; for a depot, .zip or .csv; with --plan, .zip",
    )
    parser.add_argument(
        "--timetable",
        type=Path,
        metavar="FILE",
        action="append",
        default=[],
        help="trains in place of the input's own; repeat it to combine timetables",
    )
    parser.add_argument(
        "--crop", action="store_true", help="leave out stops at stations that the railway lacks"
    )
    parser.add_argument(
        "--date", type=_date, metavar="YYYY-MM-DD", help="the day, for railML and GTFS"
    )
    parser.add_argument(
        "--line-speed",
        type=options.positive_float,
        metavar="KM/H",
        help="the speed where railML gives none (default: 80)",
    )
    parser.add_argument(
        "--columns",
        type=_columns,
        default={},
        metavar="NAME=HEADING,...",
        help="a sheet's columns, by heading or letter, such as train=Nr,station=B,departure=D",
    )
    parser.add_argument(
        "--sheet",
        metavar="TITLE",
        action="append",
        default=[],
        help="the sheet of a workbook to read; repeat it for several",
    )
    parser.add_argument(
        "--write-out",
        action="store_true",
        help="write the sections and blocks that are derived from lines, for editing",
    )
    parser.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="draw the tracks, and any timetable, in a .html or .svg file",
    )
    options.add_json_flag(parser)
    gtfs_flags.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    from cpsched.parsers.gtfs.feed import is_feed

    check_writable(args.output, [args.input, args.plan, *args.timetable])
    gtfs_flags.check_flags(args, reads_feed=any(map(is_feed, [args.input, *args.timetable])))
    check_report_path(args.report, [args.input, args.plan, *args.timetable], args.output)
    accounts = [Findings(path) for path in (args.input, *args.timetable)]
    with _noted(accounts[0]):
        problem = _read(args, accounts[0])
    if args.timetable:
        problem = _with_timetables(problem, args, accounts)
    elif args.columns or args.sheet:
        raise InputError("--columns and --sheet apply to a --timetable", args.input)
    if args.write_out:
        problem = _written_out(problem, args.input)
    if args.plan:
        accounts.append(Findings(args.plan))
        _write_feed(problem, args, accounts[-1])
    else:
        _write_problem(problem, args.output)
    if args.report:
        _draw(problem, args.report, args.input.stem)

    summary = "a GTFS feed" if args.plan else kind_of(problem).describe(problem)
    lacks_trains = getattr(problem, "trains", None) == ()
    if args.json:
        files = [
            {"file": str(a.file), "found": a.found, "assumed": a.assumed, "ignored": a.ignored}
            for a in accounts
        ]
        terminal.print_json({"output": str(args.output), "summary": summary, "inputs": files})
    else:
        for account in accounts:
            _print(account)
        terminal.say(f"Wrote {args.output}: {summary}", style="bold")
        if args.report:
            terminal.say(f"Wrote {args.report}.")
    source, target = shlex.quote(str(args.input)), shlex.quote(str(args.output))
    if lacks_trains:
        terminal.note(
            f"note: {args.input} has no trains, so there is nothing to solve yet. Add them with: "
            f"cpsched convert {source} --timetable SHEET -o {target}"
        )
    elif not args.json and not args.plan:
        terminal.say(f"Next: cpsched solve {target} --report plan.html")
    return ExitCode.DONE


def _write_problem(problem: object, path: Path) -> None:
    from cpsched.parsers.native.documents import in_file

    with in_file(path):
        content = kind_of(problem).dump_problem(problem, path.suffix.lower())
    write_atomic(path, content)


def _draw(problem: object, path: Path, title: str) -> None:
    from cpsched.domain.railway import Railway
    from cpsched.studies.report import write_report

    is_picture = isinstance(problem, Railway) and path.suffix.lower() == ".svg"
    write_report(problem, None, path, title=title, diagram="tracks" if is_picture else None)


def _write_feed(problem: object, args: argparse.Namespace, findings: Findings) -> None:
    from cpsched.domain.railway import Railway
    from cpsched.solving.gtfs import publish

    if not isinstance(problem, Railway):
        cause = f"--plan needs a railway, and this is a {kind_of(problem).name} problem"
        raise InputError(cause, args.input)
    plan = kind_of(problem).read_solution(problem, args.plan)
    publish(problem, plan, args.output, gtfs_flags.publication(args), findings)


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2025-03-31") from None


def _columns(text: str) -> dict[str, str]:
    from cpsched.parsers.timetables.sheets.lists import parse_columns

    try:
        return parse_columns(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _read(args: argparse.Namespace, findings: Findings) -> object:
    from cpsched.parsers.detect import read_problem
    from cpsched.parsers.gtfs.feed import is_feed
    from cpsched.parsers.text import read_bytes
    from cpsched.parsers.xml import is_xml

    if args.input.is_file() and is_xml(read_bytes(args.input)):
        from cpsched.parsers.importing import LINE_SPEED, import_railml

        speed = args.line_speed or LINE_SPEED
        return import_railml(
            findings,
            date=args.date,
            line_speed=speed,
            own_trains=not args.timetable,
            lay_out=not args.timetable,
        )
    if is_feed(args.input) and not args.line_speed:
        from cpsched.parsers.gtfs.reading import import_feed

        return import_feed(findings, gtfs_flags.selection(args))
    if args.line_speed or (args.date and not args.timetable and not args.plan):
        cause = "--line-speed and --date apply to railML only, and --date to GTFS too"
        raise InputError(cause, args.input)
    problem = read_problem(args.input)
    kind = kind_of(problem)
    findings.found.append(f"a {kind.name} problem with {kind.describe(problem)}")
    return problem


def _with_timetables(problem: object, args: argparse.Namespace, accounts: list[Findings]) -> object:
    from attrs import evolve

    from cpsched.domain.railway import Railway
    from cpsched.parsers.gtfs.feed import is_feed
    from cpsched.parsers.gtfs.reading import import_feed
    from cpsched.parsers.importing import import_timetable
    from cpsched.parsers.native.documents import in_file
    from cpsched.parsers.timetables.sheets import SheetChoice

    if not isinstance(problem, Railway):
        cause = f"--timetable needs a railway, and this is a {kind_of(problem).name} problem"
        raise InputError(cause, args.input)
    if problem.trains:
        accounts[0].ignored.append(
            f"its own {counted(len(problem.trains), 'train')} with their connections, turns and "
            "orders, for the timetable given"
        )
        with in_file(args.input):
            problem = evolve(problem, trains=(), connections=(), turns=(), orders=())
    choice = SheetChoice(args.columns, tuple(args.sheet))
    for path, findings in zip(args.timetable, accounts[1:], strict=True):
        with _noted(findings):
            if is_feed(path):
                problem = import_feed(findings, gtfs_flags.selection(args), problem, crop=args.crop)
            else:
                problem = import_timetable(
                    problem, findings, date=args.date, crop=args.crop, choice=choice
                )
    return problem


def _written_out(problem: object, file: Path) -> object:
    from cpsched.domain.railway import Railway

    if not isinstance(problem, Railway) or not problem.lines:
        raise InputError("--write-out needs a railway with lines", file)
    return problem.written_out()


@contextmanager
def _noted(findings: Findings) -> Iterator[None]:
    """File a reader's warnings under what it assumed or ignored."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    for text in dict.fromkeys(str(w.message) for w in caught if w.category is InputWarning):
        phrase = text.removeprefix(f"{findings.file}: ")
        if "ignored" in phrase:
            findings.ignored.append(phrase.removeprefix("ignored "))
        else:
            findings.assumed += phrase.removeprefix("assumed ").split("; ")


def _print(findings: Findings) -> None:
    terminal.say(str(findings.file), style="bold")
    lists = {"Found": findings.found, "Assumed": findings.assumed, "Ignored": findings.ignored}
    for title, phrases in lists.items():
        for index, phrase in enumerate(phrases or ["nothing"]):
            terminal.say(f"  {'' if index else title:9}{phrase}")
