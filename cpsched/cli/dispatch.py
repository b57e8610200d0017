"""Finds the command, runs it, and turns errors into messages and exit codes."""

import argparse
import errno
import gc
import sys
import textwrap
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module
from typing import Any, NoReturn

from cpsched.base.errors import InputError, InputWarning, SolverError
from cpsched.base.version import VERSION
from cpsched.cli import streams, terminal
from cpsched.cli.commands import COMMANDS
from cpsched.cli.exit_codes import ExitCode

EXAMPLES = """\
cpsched example junction
cpsched solve junction.toml -o plan.json --report plan.html
cpsched check junction.toml plan.json
cpsched solve --help"""

EXIT_CODES = """\
exit codes: 0 done, 1 violations found, 2 bad input or usage,
            3 proven infeasible, 4 no solution in time"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, by default this process's own, and return its exit code."""
    started = time.monotonic()
    if argv is None:
        # So far the interpreter has only computed, so its CPU time stands for its age.
        started -= min(time.process_time(), 0.5)
        streams.make_safe()
        _tune_interpreter(sys.argv[1] if sys.argv[1:] else "")
    try:
        code = _run(list(sys.argv[1:] if argv is None else argv), started)
        sys.stdout.flush()
    except OSError:
        streams.abandon_output()
        code = ExitCode.BROKEN_PIPE
    if argv is None:
        gc.freeze()  # Spares the exit a last collection over a large problem.
    return int(code)


def _tune_interpreter(command: str) -> None:
    """A kernel's thread soon gets its turn, and the collector seldom scans a large problem."""
    sys.setswitchinterval(0.001)
    gc.set_threshold(50_000, 20, 20)
    if command in COMMANDS and COMMANDS[command].brief:
        gc.disable()


def _run(arguments: list[str], started: float) -> int:
    try:
        args = _parse(arguments, started)
        with _warnings_as_notes():
            return int(args.run_command(args))
    except SystemExit as request:
        return int(request.code or 0)
    except InputError as error:
        _report(str(error), arguments, file=error.file, place=error.place, cause=error.cause)
        return ExitCode.BAD_INPUT
    except SolverError as error:
        _report(f"{error}. This is a fault in the solver, not in your input", arguments)
        return ExitCode.VIOLATIONS
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno == errno.EIO and error.filename is None:
            raise  # The terminal has hung up.
        _report(str(InputError(error.strerror or str(error), error.filename)), arguments)
        return ExitCode.BAD_INPUT
    except MemoryError:
        _report("out of memory", arguments)
        return ExitCode.NO_SOLUTION
    except KeyboardInterrupt:
        _report("interrupted", arguments)
        return ExitCode.INTERRUPTED


def _report(message: str, arguments: list[str], **details: object) -> None:
    terminal.note(f"error: {message}")
    if "--json" in arguments:
        terminal.print_json({"error": message, **details})


class _Parser(argparse.ArgumentParser):
    """Takes no abbreviated flags, so that a new flag never breaks a script."""

    def __init__(self, **settings: Any) -> None:
        settings.setdefault("formatter_class", argparse.RawDescriptionHelpFormatter)
        super().__init__(**settings, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parse(arguments: list[str], started: float) -> argparse.Namespace:
    if arguments[:1] == ["help"]:
        arguments = [*arguments[1:2], "--help"]
    if not arguments or arguments[0].startswith("-"):
        parser = _main_parser()
        parser.parse_args(arguments)
        parser.print_help()
        parser.exit(ExitCode.BAD_INPUT)
    args = argparse.Namespace(started=started)
    return _command_parser(arguments[0]).parse_intermixed_args(arguments[1:], args)


def _main_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cpsched",
        usage="cpsched COMMAND [ARGUMENT ...]",
        description="Schedule trains, works and depots with constraint programming.",
        epilog=f"{_examples(EXAMPLES)}\n\n{EXIT_CODES}",
    )
    parser.add_argument("--version", action="version", version=f"cpsched {VERSION}")
    table = "\n".join(f"{name:<10}  {command.summary}" for name, command in COMMANDS.items())
    parser.add_argument_group("commands", table)
    return parser


def _command_parser(name: str) -> argparse.ArgumentParser:
    if name not in COMMANDS:
        close = get_close_matches(name, COMMANDS, n=1)
        hint = f"did you mean {close[0]}?" if close else "see cpsched --help"
        raise InputError(f"there is no command {name!r}; {hint}")
    module = import_module(COMMANDS[name].module)
    parser = _Parser(
        prog=f"cpsched {name}", description=module.__doc__, epilog=_examples(module.EXAMPLES)
    )
    parser.set_defaults(run_command=module.run)
    module.add_arguments(parser)
    return parser


def _examples(text: str) -> str:
    return "examples:\n" + textwrap.indent(textwrap.dedent(text).strip(), "  ")


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    seen: set[str] = set()
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *where, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            terminal.note(f"note: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield
