"""Builds reports and writes them to files."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import evolve

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.base.names import unknown
from cpsched.base.results import Result, Verdict
from cpsched.base.times import TimeLike, optional_seconds
from cpsched.parsers.files import write_atomic
from cpsched.studies.report import formats, svg
from cpsched.studies.report.model import Chart, Report, Table
from cpsched.studies.report.panel import Panel
from cpsched.studies.report.panel_svg import render_panel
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
    at: TimeLike | None = None,
    train: str | None = None,
) -> None:
    """Write a plan as a page (`.html`), or one of its diagrams as a picture (`.svg`).

    With `None` for the solution, it shows the problem's own timetable. A `result` adds
    the run's status, notes and progress. The plan is checked unless a `verdict` is given, and its
    conflicts are marked. `diagram` names the one to export; the default is the first. The
    diagram `tracks` shows the moment `at`, and the picture `speed` shows the `train`.
    """
    check_suffix(path)
    with collector_paused():
        report = plan_report(problem, solution, result, verdict, title)
        write(report, path, diagram, at=optional_seconds(at), train=train)


def write_comparison(
    results: Mapping[str, Result[Any]], path: str | PathLike[str], *, title: str = ""
) -> None:
    """Write each named solver's objective against time, as a page or a picture."""
    check_suffix(path)
    write(comparison_report(results, title), path)


def write_scenario_report(
    study: "Study[Any]", path: str | PathLike[str], *, title: str = "", diagram: str | None = None
) -> None:
    """Write the distribution of a scenario study, as a page or a picture."""
    from cpsched.studies.report.views.scenarios import scenario_report

    check_suffix(path)
    write(scenario_report(study, title), path, diagram)


def write(
    report: Report,
    path: str | PathLike[str],
    diagram: str | None = None,
    *,
    at: int | None = None,
    train: str | None = None,
) -> None:
    """Write any report as a page, or one of its diagrams as a picture."""
    path = Path(path)
    if at is not None:
        report = _at_time(report, at, path)
    if path.suffix.lower() == ".svg":
        default = "tracks" if at is not None else "speed" if train is not None else None
        text = _picture(report, _pick(report, diagram or default, path), train, path)
    elif diagram is not None or train is not None:
        raise InputError("a page holds every diagram; name an .svg file to export one", path)
    else:
        from cpsched.studies.report.page import render_page

        text = render_page(report)
    write_atomic(path, text.encode("utf-8", errors="replace"))


def _at_time(report: Report, time: int, path: Path) -> Report:
    panel = next((each for each in report.sections if isinstance(each, Panel)), None)
    if panel is None or panel.span is None:
        raise InputError("only the track diagram of a railway with trains shows a moment", path)
    if not panel.span[0] <= time <= panel.span[1]:
        first, last = (formats.clock(max(0, end)) for end in panel.span)
        raise InputError(f"nothing runs at {formats.clock(time)}; choose {first} to {last}", path)
    moved = evolve(panel, time=time)
    return evolve(report, sections=tuple(moved if s is panel else s for s in report.sections))


def _pick(report: Report, diagram: str | None, path: Path) -> Chart | Panel:
    found = {
        section.name: svg.bar_chart(section) if isinstance(section, Table) else section
        for section in report.sections
        if not isinstance(section, Table) or section.bar is not None
    }
    if not found:
        raise InputError("there is no plan to draw; an .html report says why", path)
    if diagram is not None and diagram not in found:
        raise InputError(f"there is no diagram {diagram!r}; choose from {', '.join(found)}", path)
    return found[diagram or next(iter(found))]


def _picture(report: Report, diagram: Chart | Panel, train: str | None, path: Path) -> str:
    if isinstance(diagram, Chart) and diagram.per_train:
        drawn = evolve(report, sections=(diagram,)).train_names()
        if train is not None and train not in drawn:
            raise InputError(unknown("train", train, drawn), path)
        diagram = diagram.of_train(train or drawn[0])
    elif train is not None:
        raise InputError(f"the diagram {diagram.name!r} is not of one train, as 'speed' is", path)
    if isinstance(diagram, Panel):
        return render_panel(diagram)
    return svg.render_svg(diagram, report.train_names())
