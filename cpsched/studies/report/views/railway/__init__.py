"""A railway plan: time–distance diagrams, platforms, track sections, delays and works."""

from cpsched.base.results import Verdict
from cpsched.checkers.railway import as_given
from cpsched.domain.railway import Plan, Railway
from cpsched.studies.report import formats
from cpsched.studies.report.model import Fact, Row, Section, Table
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.parts import View
from cpsched.studies.report.views.railway.delays import delay_table, delays, find_waits
from cpsched.studies.report.views.railway.diagrams import time_distance
from cpsched.studies.report.views.railway.occupation import platforms, track_sections
from cpsched.studies.report.views.railway.scene import Scene


def view(railway: Railway, plan: Plan | None, verdict: Verdict) -> View:
    """Without a plan, the timetable as given: trains unhindered, and works at their earliest."""
    scene = Scene(railway, as_given(railway) if plan is None else plan, verdict)
    waits = find_waits(scene) if plan is not None and verdict.valid else None
    charts = (*time_distance(scene, waits or {}), platforms(scene), track_sections(scene))
    sections: list[Section] = [chart for chart in charts if chart.y.ticks]
    facts, notes = [], []
    if plan is not None and scene.journeys:
        found = delays(scene)
        sections.append(delay_table(scene, found, waits))
        rerouted = sum(journey.is_rerouted for journey in scene.journeys)
        facts += [*parts.delay_facts(found), Fact("Rerouted trains", f"{rerouted:,}")]
    if scene.works:
        sections.append(_works(scene))
    if plan is None:
        notes.append("The diagrams show the timetable as given: no train gives way to another.")
    elif plan.dropped:
        facts.append(Fact("Trains left out", f"{len(plan.dropped):,}"))
        notes.append(f"Left out: {', '.join(plan.dropped)}.")
    return View(sections, facts, notes, is_timetable=plan is None)


def _works(scene: Scene) -> Table:
    rows = []
    for works, times in scene.works:
        limited = {name for limit in works.speed_limits for name in limit.sections}
        limited.update(works.sections)
        slowed = [
            journey.name
            for journey in scene.journeys
            if any(use.speed_limit and use.section in limited for use in journey.run.blocking)
        ]
        cells = (
            works.name,
            formats.clock(times.start),
            formats.clock(times.end),
            formats.duration(times.start - works.start),
            ", ".join(works.sections),
            ", ".join(slowed) or "–",
        )
        rows.append(Row(cells, span=(times.start, times.end)))
    return Table(
        name="works",
        title="Works",
        columns=("Works", "Start", "End", "After earliest", "Closes", "Trains slowed there"),
        rows=rows,
        numeric=(1, 2, 3),
    )
