"""The parts of a plan's report that every kind shares: verdict, violations, costs and search."""

from collections.abc import Sequence
from typing import Any

from cpsched.base.errors import InputError
from cpsched.base.results import Action, Result, Verdict
from cpsched.domain.depot import Depot
from cpsched.domain.railway import Railway
from cpsched.domain.single_track import Line
from cpsched.solving.kinds import kind_of
from cpsched.studies.report import formats
from cpsched.studies.report.model import Chart, Fact, Report, Row, Section, Table
from cpsched.studies.report.views import depot, displib, railway, single_track
from cpsched.studies.report.views.lists import tabulate
from cpsched.studies.report.views.parts import View
from cpsched.studies.report.views.search import progress_chart, result_facts

MAX_VIOLATIONS = 2000
"""The most violations that the table lists. The diagrams mark them all."""


def plan_report(
    problem: object,
    solution: object | None,
    result: Result[Any] | None,
    verdict: Verdict | None,
    title: str,
) -> Report:
    """The report of a solution, or of the problem's own timetable if there is none."""
    kind = kind_of(problem)
    if verdict is None:
        verdict = verdict_of(problem, solution, result)
    view = _view(problem, solution, verdict)

    sections: list[Section] = list(view.sections)
    if result and result.actions:
        sections.insert(0, _actions(result.actions))
    if verdict.violations:
        first = sections[0] if sections else None
        time_kind = first.x.kind if isinstance(first, Chart) else "clock"
        after = sum(isinstance(each, Chart) and bool(each.group) for each in sections)
        sections.insert(after or 1, _violations(verdict, time_kind))
    if solution is not None and sum(map(bool, verdict.costs.values())) >= view.least_costs:
        sections.append(_costs(verdict))
    if result and any(point.objective is not None for point in result.history):
        sections.append(progress_chart({"Objective": result}))

    facts = result_facts(result) if result else []
    if solution is not None or view.is_timetable or verdict.violations:
        subject = "Check" if solution is not None else "Timetable as given"
        count = len(verdict.violations)
        found = formats.counted(count, "violation") if count else "valid"
        facts.insert(bool(result), Fact(subject, found, "bad" if count else "good"))
    if result is None and solution is not None and verdict.objective is not None:
        facts.append(Fact("Objective", formats.number(verdict.objective)))
    trains = problem.network.trains if isinstance(problem, Railway) else ()
    notes, lists = tabulate(result.notes if result else (), trains)
    if solution is None and not view.sections and not notes:
        notes = ["There is no plan to show."]
    return Report(
        title=title or getattr(problem, "name", "") or "Plan",
        subtitle=f"{kind.name[:1].upper()}{kind.name[1:]} problem: {kind.describe(problem)}",
        facts=(*facts, *view.facts),
        notes=(*notes, *view.notes),
        sections=(*sections, *lists),
    )


def _view(problem: Any, solution: Any, verdict: Verdict) -> View:
    match problem:
        case Railway():
            return railway.view(problem, solution, verdict)
        case Line():
            return single_track.view(problem, solution, verdict)
        case Depot():
            return depot.view(problem, solution, verdict)
    return displib.view(problem, solution, verdict)


def verdict_of(
    problem: object, solution: object | None, result: Result[Any] | None = None
) -> Verdict:
    """What the checker says of what is drawn. Tracks alone break no rule."""
    if solution is None and isinstance(problem, Railway) and not (problem.trains or problem.works):
        return Verdict(objective=None)
    try:
        return kind_of(problem).check(problem, solution)
    except InputError:
        if solution is not None or result is None:
            raise
        # A run without a solution still has its notes to show, with or without a timetable.
        return Verdict(objective=None)


def _violations(verdict: Verdict, time_kind: str) -> Table:
    rows = []
    for found in verdict.violations[:MAX_VIOLATIONS]:
        time = "" if found.time is None else formats.moment(time_kind, found.time)
        length = "" if found.duration is None else formats.duration(found.duration)
        span = None if found.time is None else (found.time, found.time + (found.duration or 0))
        cells = (found.rule.replace("_", " "), time, length, found.resource or "", found.message)
        rows.append(Row(cells, found.trains, span=span))
    caption = "Click a row to see it in the diagrams."
    if len(rows) < len(verdict.violations):
        caption = f"The first {len(rows):,} of {len(verdict.violations):,}. {caption}"
    return Table(
        name="violations",
        title="Violations",
        caption=caption,
        columns=("Rule", "Time", "For", "Place", "What is wrong"),
        rows=rows,
        numeric=(1, 2),
    )


def _actions(actions: Sequence[Action]) -> Table:
    rows = [
        Row(
            (formats.clock(at.time), at.train, at.text, at.reason),
            (at.train,) if at.train else (),
            span=(at.time, at.time),
        )
        for at in actions
    ]
    return Table(
        name="actions",
        title="Actions",
        caption="Click a row to see it in the diagrams.",
        columns=("Time", "Train", "Action", "Reason"),
        rows=rows,
    )


def _costs(verdict: Verdict) -> Table:
    total = sum(verdict.costs.values())
    rows = [
        Row((name.replace("_", " "), formats.number(cost), f"{cost / (total or 1):.1%}"), (), cost)
        for name, cost in sorted(verdict.costs.items(), key=lambda item: -item[1])
    ]
    return Table(
        name="costs",
        title="Cost breakdown",
        columns=("Part", "Cost", "Share"),
        rows=rows,
        numeric=(1, 2),
        bar=1,
        unit="Cost",
    )
