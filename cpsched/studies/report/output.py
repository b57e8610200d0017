"""Builds reports and writes them to files."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.results import Result, Verdict
from cpsched.parsers.files import write_atomic
from cpsched.studies.report import svg
from cpsched.studies.report.model import Chart, Report
from cpsched.studies.report.views import comparison_report, plan_report

if TYPE_CHECKING:
    from cpsched.studies.scenarios.outcomes import Study


def check_suffix(path: str | PathLike[str]) -> None:
    """Refuse a file name that is neither a page's nor a picture's."""
    if Path(path).suffix.lower() not in (".html", ".htm", ".svg"):
        raise InputError("a report is written as .html, or one diagram as .svg", path)


def write_report(
    problem: object,
    solution: object | None,
    path: str | PathLike[str],
    *,
    result: Result[Any] | None = None,
    verdict: Verdict | None = None,
    title: str = "",
    diagram: str | None = None,
) -> None:
    """Write a plan as a page (`.html`), or one of its diagrams as a picture (`.svg`).

    With `None` for the solution, it shows the problem's own timetable. A `result` adds
    the run's status, notes and progress. The plan is checked unless a `verdict` is given, and its
    conflicts are marked. `diagram` names the one to export; the default is the first.
    """
    check_suffix(path)
    with collector_paused():
        _write(Path(path), plan_report(problem, solution, result, verdict, title), diagram)


def write_comparison(
    results: Mapping[str, Result[Any]], path: str | PathLike[str], *, title: str = ""
) -> None:
    """Write each named solver's objective against time, as a page or a picture."""
    check_suffix(path)
    _write(Path(path), comparison_report(results, title), None)


def write_scenario_report(
    study: "Study[Any]", path: str | PathLike[str], *, title: str = "", diagram: str | None = None
) -> None:
    """Write the distribution of a scenario study, as a page or a picture."""
    from cpsched.studies.report.views.scenarios import scenario_report

    check_suffix(path)
    _write(Path(path), scenario_report(study, title), diagram)


def _write(path: Path, report: Report, diagram: str | None) -> None:
    if path.suffix.lower() == ".svg":
        text = svg.render_svg(_pick(report, diagram, path), report.train_names())
    elif diagram is not None:
        raise InputError("a page holds every diagram; name an .svg file to export one", path)
    else:
        from cpsched.studies.report.page import render_page

        text = render_page(report)
    write_atomic(path, text.encode("utf-8", errors="replace"))


def _pick(report: Report, diagram: str | None, path: Path) -> Chart:
    charts = {
        section.name: section if isinstance(section, Chart) else svg.bar_chart(section)
        for section in report.sections
        if isinstance(section, Chart) or section.bar is not None
    }
    if not charts:
        raise InputError("there is no plan to draw; an .html report says why", path)
    if diagram is not None and diagram not in charts:
        raise InputError(f"there is no diagram {diagram!r}; choose from {', '.join(charts)}", path)
    return charts[diagram or next(iter(charts))]
