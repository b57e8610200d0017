"""Everything that commands print. Names from files stay plain text: no markup, no escape codes."""

import io
import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FIGURE = re.compile(r"[-+]?[\d,.]+ ?(%|s|MB|x)?|-|")


def plain(text: object) -> str:
    """Text whose control characters are spelled out, so that they cannot steer a terminal."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", str(text))


def say(text: str = "", *, style: str | None = None) -> None:
    """Print a result on standard output. A terminal shows it in the rich `style`."""
    _print(text, sys.stdout, style)


def note(text: str, *, style: str | None = None) -> None:
    """Print progress, a note or an error on standard error."""
    _print(text, sys.stderr, style)


def print_json(value: object) -> None:
    """Print the one object of a `--json` run."""
    print(json.dumps(value, indent=2))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table: drawn on a terminal, and as Markdown elsewhere. Figures align right."""
    cells = [[plain(cell).replace("\n", " ") for cell in row] for row in rows]
    right = [all(_FIGURE.fullmatch(row[i]) for row in cells) for i in range(len(headers))]
    if sys.stdout.isatty():
        _draw_table([plain(header) for header in headers], cells, right)
        return
    lines = [[cell.replace("|", "\\|") for cell in row] for row in [list(headers), *cells]]
    widths = [max(3, *(len(row[i]) for row in lines)) for i in range(len(headers))]
    lines.insert(
        1, ["-" * (w - 1) + (":" if r else "-") for w, r in zip(widths, right, strict=True)]
    )
    for row in lines:
        columns = zip(row, widths, right, strict=True)
        say("| " + " | ".join(c.rjust(w) if r else c.ljust(w) for c, w, r in columns) + " |")


def number(value: float | None, digits: int = 2) -> str:
    """A figure with thousands separators, decimals only if it has any, and a dash for none."""
    if value is None:
        return "-"
    rounded = round(value, digits)
    return f"{rounded:,.{0 if rounded % 1 == 0 else digits}f}"


def seconds(value: float | None) -> str:
    """A duration for a table or a sentence."""
    return "-" if value is None else f"{value:.2f} s"


def tolerate_any_character() -> None:
    """Print an escape for a name that the terminal's encoding lacks, rather than fail."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _print(text: str, stream: TextIO, style: str | None) -> None:
    if style and stream.isatty():
        from rich.console import Console
        from rich.text import Text

        Console(file=stream).print(Text(plain(text), style), soft_wrap=True)
    else:
        print(plain(text), file=stream, flush=True)


def _draw_table(headers: list[str], rows: list[list[str]], right: list[bool]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, is_figure in zip(headers, right, strict=True):
        table.add_column(Text(header), justify="right" if is_figure else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    Console().print(table)
