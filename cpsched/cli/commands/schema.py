"""Print the JSON Schema of a native file format, for editors and validators."""

import argparse
from pathlib import Path

from cpsched.cli import terminal
from cpsched.cli.exit_codes import ExitCode
from cpsched.parsers.files import check_writable, write_atomic

EXAMPLES = """\
cpsched schema railway -o railway.schema.json
cpsched schema plan"""

_FORMATS = ("railway", "plan", "single-track", "single-track-plan")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("format", choices=_FORMATS, help="the kind of file")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write it to this file")


def run(args: argparse.Namespace) -> int:
    from cpsched.parsers.native import PLAN, railway_schema
    from cpsched.parsers.native.schema import dump_schema
    from cpsched.parsers.single_track import LINE, LINE_PLAN

    schemas = (railway_schema, PLAN.schema, LINE.schema, LINE_PLAN.schema)
    text = dump_schema(schemas[_FORMATS.index(args.format)]())
    if args.output:
        check_writable(args.output, [])
        write_atomic(args.output, f"{text}\n".encode())
        terminal.say(f"Wrote {args.output}.")
    else:
        print(text)
    return ExitCode.DONE
