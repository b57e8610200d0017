"""A railway plan: time–distance diagrams, tracks, speeds, platforms, sections, delays and works."""

from attrs import evolve

from cpsched.base.results import Verdict
from cpsched.checkers.railway import as_given
from cpsched.domain.railway import Plan, Railway
from cpsched.domain.railway.service import as_run
from cpsched.studies.report import formats
from cpsched.studies.report.model import Chart, Fact, Row, Section, Table
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.lists import MOST_NAMED
from cpsched.studies.report.views.parts import View
from cpsched.studies.report.views.railway.delays import delay_table, delays, find_waits
from cpsched.studies.report.views.railway.diagrams import time_distance, train_details
from cpsched.studies.report.views.railway.occupation import platforms, track_sections
from cpsched.studies.report.views.railway.scene import Scene
from cpsched.studies.report.views.railway.speeds import speed_distance
from cpsched.studies.report.views.railway.tracks import track_diagram

UNSOUND_MEASURES = ("measure", "rolling stock")
"""With such a violation, the measures leave no timetable to draw."""


def view(railway: Railway, plan: Plan | None, verdict: Verdict) -> View:
    """Without a plan, the timetable as given: trains unhindered, and works at their earliest."""
    running, runs = railway, as_given(railway) if plan is None else plan
    if runs.measures and not any(at.rule in UNSOUND_MEASURES for at in verdict.violations):
        running, runs = as_run(railway, runs)
    scene = Scene(running, runs, verdict)
    waits = find_waits(scene) if plan is not None and verdict.valid else None
    details = {j.name: train_details(j, (waits or {}).get(j.name, ())) for j in scene.journeys}
    sections: list[Section] = list(time_distance(scene, details))
    if railway.sections:
        sections.append(track_diagram(scene, details))
    if speeds := speed_distance(scene):
        sections.append(speeds)
    if scene.journeys or scene.works:
        sections += [chart for chart in (platforms(scene), track_sections(scene)) if chart.y.ticks]
    facts, notes = [], []
    if plan is not None and scene.journeys:
        found = delays(scene)
        sections.append(delay_table(scene, found, waits))
        rerouted = sum(journey.is_rerouted for journey in scene.journeys)
        facts += [*parts.delay_facts(found), Fact("Rerouted trains", f"{rerouted:,}")]
    if scene.works:
        sections += _works(scene)
    is_timetable = plan is None and bool(railway.trains or railway.works)
    if is_timetable:
        notes.append("The diagrams show the timetable as given: no train gives way to another.")
    if plan is not None and plan.dropped:
        facts.append(Fact("Trains left out", f"{len(plan.dropped):,}"))
        if len(plan.dropped) > MOST_NAMED:
            sections.append(_left_out(railway, plan))
        else:
            notes.append(f"Left out: {', '.join(plan.dropped)}.")
    return View(sections, facts, notes, is_timetable=is_timetable)


def stairways(railway: Railway, plan: Plan, name: str, title: str, caption: str) -> list[Chart]:
    """The time–distance diagrams of any runs, valid or not, for a study to put on its page."""
    scene = Scene(railway, plan, Verdict(objective=None))
    scene.journeys = [evolve(journey, planned=None) for journey in scene.journeys]
    details = {journey.name: train_details(journey) for journey in scene.journeys}
    times = [t for run in plan.trains for use in run.blocking for t in (use.start, use.end)]
    return [
        evolve(
            chart,
            name=chart.name.replace("time-distance", name),
            title=f"{title}: {chart.choice}" if chart.group else title,
            group=chart.group and title,
            caption=caption,
            x=parts.time_axis("clock", times),
        )
        for chart in time_distance(scene, details)
    ]


def _left_out(railway: Railway, plan: Plan) -> Table:
    rows = []
    for train in filter(None, map(railway.network.trains.get, plan.dropped)):
        first, last = train.stops[0], train.stops[-1]
        due = "" if first.departure is None else formats.clock(first.departure)
        rows.append(Row((train.name, first.at, due, last.at, formats.number(train.value or 0))))
    columns = ("Train", "From", "Due to leave", "To", "Cost")
    return Table(name="left-out", title="Trains left out", columns=columns, rows=rows, numeric=(4,))


def _works(scene: Scene) -> list[Table]:
    """The works, and the trains that they slow if those are many."""
    rows, slowed_rows = [], []
    for works, times in scene.works:
        limited = {name for limit in works.speed_limits for name in limit.sections}
        limited.update(works.sections)
        slowed = []
        for journey in scene.journeys:
            if uses := [u for u in journey.run.blocking if u.speed_limit and u.section in limited]:
                speed = formats.number(min(use.speed_limit or 0 for use in uses))
                cells = (journey.name, works.name, formats.clock(uses[0].entry), f"{speed} km/h")
                slowed.append(Row(cells, (journey.name,), span=(uses[0].entry, uses[-1].end)))
        named = ", ".join(row.cells[0] for row in slowed) or "–"
        if len(slowed) > MOST_NAMED:
            named = formats.counted(len(slowed), "train")
            slowed_rows += slowed
        start, end = formats.clock(times.start), formats.clock(times.end)
        late = formats.duration(times.start - works.start)
        row = (works.name, start, end, late, ", ".join(works.sections), named)
        rows.append(Row(row, span=(times.start, times.end)))
    columns = ("Works", "Start", "End", "After earliest", "Closes", "Trains slowed there")
    tables = [Table(name="works", title="Works", columns=columns, rows=rows, numeric=(1, 2, 3))]
    if slowed_rows:
        heads = ("Train", "Works", "From", "Limit")
        tables.append(Table(name="slowed", title="Trains slowed", columns=heads, rows=slowed_rows))
    return tables
