"""Shows a run's progress on standard error."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from cpsched.base.results import Progress
from cpsched.base.run import Run
from cpsched.cli.terminal import note, number, plain


@contextmanager
def show_progress(run: Run) -> Iterator[None]:
    """Follow a run: in one live line on a terminal, and in plain lines elsewhere."""
    if sys.stderr.isatty():
        with _live_line(run):
            yield
    else:
        run.on_progress = PlainLines()
        yield


class PlainLines:
    """Prints the first schedule, and then at most a line a second."""

    def __init__(self) -> None:
        self._last: Progress | None = None

    def __call__(self, point: Progress) -> None:
        last = self._last
        is_first = last is None or (last.objective is None and point.objective is not None)
        if is_first or (last is not None and point.seconds - last.seconds >= 1):
            self._last = point
            note(f"{point.seconds:7.1f} s  {_standing(point)}")


def _standing(point: Progress) -> str:
    found = "no schedule yet" if point.objective is None else f"objective {number(point.objective)}"
    bound = "" if point.bound is None else f"  bound {number(point.bound)}"
    return found + bound + (f"  ({point.source})" if point.source else "")


@contextmanager
def _live_line(run: Run) -> Iterator[None]:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.spinner import Spinner
    from rich.table import Table
    from rich.text import Text

    spinner = Spinner("dots", style="green")
    total = run.deadline - run.started

    def render() -> Table:
        if run.stop.is_set():
            clock = "stopping"
        elif math.isinf(total):
            clock = f"{run.seconds():.0f} s"
        else:
            clock = f"{run.time_left():.0f} s left"
        bar = ProgressBar(None if math.isinf(total) else total, run.seconds(), width=16)
        standing = _standing(run.history[-1]) if run.history else "no schedule yet"
        line = Table.grid(padding=(0, 1))
        line.add_row(spinner, bar, Text(clock, "cyan"), Text(f" {plain(standing)}"))
        return line

    console = Console(stderr=True)
    with Live(console=console, get_renderable=render, transient=True, redirect_stdout=False):
        yield
