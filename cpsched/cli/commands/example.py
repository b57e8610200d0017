"""List the bundled examples, or copy one here to solve and edit."""

import argparse
import shlex
from pathlib import Path

from cpsched.base.errors import InputError
from cpsched.cli import options, terminal
from cpsched.cli.exit_codes import ExitCode
from cpsched.parsers.files import check_writable, write_atomic
from cpsched.solving import examples

EXAMPLES = """\
cpsched example
cpsched example junction
cpsched example junction -o my-junction.toml"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", nargs="?", help="the example to copy")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="the file or folder to copy it to"
    )
    parser.add_argument("--force", action="store_true", help="replace a copy that was edited")
    options.add_json_flag(parser)


def run(args: argparse.Namespace) -> int:
    if args.name is None:
        _list(as_json=args.json)
        return ExitCode.DONE
    source = examples.find(args.name)
    target: Path = args.output or Path(source.name)
    if source.is_file() and target.is_dir():
        target /= source.name
    _copy(source, target, force=args.force)
    if args.json:
        terminal.print_json({"name": source.stem, "path": str(target)})
    elif examples.problem_path(source) == source:
        terminal.say(f"Wrote {target}. Next: cpsched solve {shlex.quote(str(target))}")
    else:
        terminal.say(f"Wrote {target}. Next: read {target / 'README.txt'}")
    return ExitCode.DONE


def _list(*, as_json: bool) -> None:
    found = [
        {"name": name, "file": path.name, "summary": examples.summary(path)}
        for name, path in examples.catalogue().items()
    ]
    if as_json:
        terminal.print_json({"examples": found})
    else:
        terminal.print_table(["Name", "What it is"], [(e["name"], e["summary"]) for e in found])
        terminal.say("\nCopy one here with: cpsched example NAME")


def _copy(source: Path, target: Path, *, force: bool) -> None:
    """Copy a file or a folder. A file with other content is never replaced unasked."""
    files = {target: source}
    if source.is_dir():
        files = {target / file.name: file for file in source.iterdir() if file.is_file()}
        try:
            target.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be made a folder: {error.strerror}", target) from None
    for copy, original in files.items():
        check_writable(copy)
        if not force and copy.is_file() and copy.read_bytes() != original.read_bytes():
            raise InputError("exists with other content; add --force to replace it", copy)
    for copy, original in files.items():
        write_atomic(copy, original.read_bytes())
