"""Everything that commands print. Names from files stay plain text: no markup, no escape codes."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FIGURE = re.compile(r"[-+]?[\d,.]+ ?(%|s|MB|x|\*)?|-|")


def plain(text: object) -> str:
    """Text whose control characters are spelled out, so that they cannot steer a terminal."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", str(text))


def say(text: str = "", *, style: str | None = None) -> None:
    """Print a result on standard output. A terminal shows it in the rich `style`."""
    _print(text, sys.stdout, style)


def note(text: str, *, style: str | None = None) -> None:
    """Print progress, a note or an error on standard error, if that can take it."""
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            _print(text, sys.stderr, style)


def print_json(value: object) -> None:
    """Print the one object of a `--json` run."""
    print(json.dumps(value, indent=2))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table: drawn on a terminal, and as Markdown elsewhere. Figures align right."""
    if sys.stdout.isatty():
        _draw_table(headers, *_cells(len(headers), rows))
    else:
        say("\n".join(markdown_lines(headers, rows)))


def markdown_lines(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """A table in Markdown, padded to read well as it stands."""
    cells, right = _cells(len(headers), rows)
    grid = [[cell.replace("|", "\\|") for cell in row] for row in [list(headers), *cells]]
    columns = []
    for column, is_figure in zip(zip(*grid, strict=True), right, strict=True):
        width = max(3, *map(len, column))
        header, *body = (cell.rjust(width) if is_figure else cell.ljust(width) for cell in column)
        columns.append([header, "-" * (width - 1) + (":" if is_figure else "-"), *body])
    return [f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)]


def number(value: float | None, digits: int = 2) -> str:
    """A figure with thousands separators, decimals only if it has any, and a dash for none."""
    if value is None:
        return "-"
    rounded = round(value, digits)
    return f"{rounded:,.{0 if rounded % 1 == 0 else digits}f}"


def seconds(value: float | None) -> str:
    """A duration for a table or a sentence."""
    return "-" if value is None else f"{value:.2f} s"


def _print(text: str, stream: TextIO, style: str | None) -> None:
    if style and stream.isatty():
        from rich.console import Console
        from rich.text import Text

        Console(file=stream).print(Text(plain(text), style), soft_wrap=True)
    else:
        print(plain(text), file=stream, flush=True)


def _cells(width: int, rows: Iterable[Sequence[object]]) -> tuple[list[list[str]], list[bool]]:
    """The rows as text, and which columns hold only figures."""
    cells = [[plain(cell).replace("\n", " ") for cell in row] for row in rows]
    return cells, [all(_FIGURE.fullmatch(row[i]) for row in cells) for i in range(width)]


def _draw_table(headers: Sequence[str], rows: list[list[str]], right: list[bool]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, is_figure in zip(headers, right, strict=True):
        table.add_column(
            Text(plain(header)), justify="right" if is_figure else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    Console().print(table)
