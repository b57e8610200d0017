"""How a search went: its status, and its objective and bound against time."""

from collections.abc import Mapping
from typing import Any

from cpsched.base.results import Result, Status
from cpsched.studies.report import formats, styles
from cpsched.studies.report.model import Axis, Chart, Fact, Layer, Mark, Report, Row, Style, Table

MAX_SPREAD = 4
"""The chart's top is at most this many times as far above its bottom as most of the run is."""


def result_facts(result: Result[Any]) -> list[Fact]:
    """The headline figures of a run."""
    facts = [Fact("Status", str(result.status), "bad" if result.solution is None else "good")]
    if result.objective is not None:
        facts.append(Fact("Objective", formats.number(result.objective)))
    if result.bound and result.status == Status.FEASIBLE:
        facts.append(Fact("Lower bound", formats.number(result.bound)))
    return [*facts, Fact("Search time", f"{result.seconds:.1f} s")]


def comparison_report(results: Mapping[str, Result[Any]], title: str) -> Report:
    """Several solvers on one problem."""

    def shown(value: float | None) -> str:
        return "" if value is None else formats.number(value)

    rows = []
    for name, result in results.items():
        seconds = (result.first_solution_seconds, result.best_solution_seconds, result.seconds)
        figures = map(shown, (result.objective, result.bound, *seconds))
        rows.append(Row((name, str(result.status), *figures, "\n".join(result.notes))))
    columns = ("Objective", "Bound", "First (s)", "Best (s)", "Total (s)")
    table = Table(
        name="results",
        title="Results",
        columns=("Solver", "Status", *columns, "Notes"),
        rows=rows,
        numeric=(2, 3, 4, 5, 6),
    )
    return Report(
        title=title or "Solvers compared",
        subtitle=f"{formats.counted(len(results), 'solver')} on one problem",
        sections=(progress_chart(results), table),
    )


def progress_chart(results: Mapping[str, Result[Any]]) -> Chart:
    """A staircase of each run's objective, and a dashed one of its bound."""
    layers: list[Layer] = []
    for index, (name, result) in enumerate(results.items()):
        colour = styles.series_colour(index)
        found = _changes([(p.seconds, p.objective, p.source) for p in result.history])
        bounds = _changes([(p.seconds, p.bound, p.source) for p in result.history])
        if not found and result.objective is not None:
            found = [(result.seconds, result.objective, "")]
        bound_name = f"{name}: lower bound" if len(results) > 1 else "Lower bound"
        solid = Style(shape="line", colour=colour, stroke=2)
        dashed = Style(shape="line", colour=colour, stroke=1.2, dash="5 3")
        layers.append(Layer(name, solid, _stairs(name, found, result.seconds)))
        if any(value for _, value, _ in bounds):
            layers.append(Layer(bound_name, dashed, _stairs(bound_name, bounds, result.seconds)))

    end = max((result.seconds for result in results.values()), default=0) or 1
    values = [y for layer in layers for mark in layer.marks for y in mark.ys] or [0]
    low, high = min(values), max(values)
    # A poor first solution would flatten the rest, so it may lie above the top.
    settled = [
        mark.ys[0]
        for layer in layers
        for mark in layer.marks
        if mark.xs[-1] > end / 5 or mark is layer.marks[-1]
    ]
    top = min(high, low + MAX_SPREAD * max(max(settled, default=low) - low, abs(low) / 4)) or high
    margin = (top - low) * 0.06 or 1
    return Chart(
        name="progress",
        title="Search progress",
        caption="The best objective so far. Lower is better."
        + (f" The first solutions, up to {formats.number(high)}, lie above." if top < high else ""),
        x=Axis("number", 0, end * 1.02, "Seconds"),
        y=Axis("number", top + margin, low - margin, "Objective"),
        layers=tuple(layers),
        height=300,
    )


def _changes(points: list[tuple[float, float | None, str]]) -> list[tuple[float, float, str]]:
    changes: list[tuple[float, float, str]] = []
    for seconds, value, source in points:
        if value is not None and (not changes or value != changes[-1][1]):
            changes.append((seconds, value, source))
    return changes


def _stairs(name: str, points: list[tuple[float, float, str]], end: float) -> list[Mark]:
    """One mark for each value, up to the next. The last is long enough to be seen."""
    marks = []
    for index, (seconds, value, source) in enumerate(points):
        last = (max(end, seconds * 1.01), value, "")
        until, then, _ = points[index + 1] if index + 1 < len(points) else last
        details = (("Found after", f"{seconds:.2f} s"), *([("Found by", source)] if source else []))
        title = f"{name}: {formats.number(value)}"
        marks.append(Mark((seconds, until, until), (value, value, then), (), title, details))
    return marks
