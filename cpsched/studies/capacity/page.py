"""A capacity study as tables, and as a page with the compressed stairways."""

from os import PathLike

from cpsched.base.times import clock, duration
from cpsched.domain.railway import Plan
from cpsched.solving.explain.wording import listed
from cpsched.studies.capacity.study import Capacity
from cpsched.studies.report.model import Chart, Fact, Report, Row, Table

_NAMED = 3


def place_table(capacity: Capacity) -> Table:
    """The places, fullest first."""
    rows = [
        Row(
            (
                *(at.name, at.kind, str(len(at.trains)), f"{at.occupancy:.1%}"),
                listed(at.critical_sections, _NAMED),
            ),
            at.critical_trains,
            100 * at.occupancy,
        )
        for at in capacity.places
    ]
    return Table(
        name="places",
        title="Occupancy by place",
        caption="Each place is compressed on its own, with the trains that enter it in the period.",
        columns=("Place", "Kind", "Trains", "Occupancy", "Critical sections"),
        rows=rows,
        numeric=(2, 3),
        bar=3,
        unit="Per cent",
    )


def headway_table(capacity: Capacity) -> Table:
    """The minimum headways, those of the commonest kinds first."""
    return Table(
        name="headways",
        title="Minimum headways",
        caption="From one train's entry into the track that both use, to the next one's.",
        columns=("First", "Then", "Headway", "Set on"),
        rows=[
            Row((at.first, at.second, f"{at.seconds} s", at.section)) for at in capacity.headways
        ],
        numeric=(2,),
    )


def findings(capacity: Capacity) -> list[str]:
    """What sets the occupancy, how many copies fit, and the notes."""
    lines = []
    if capacity.critical_trains:
        lines.append(f"Critical sections: {listed(capacity.critical_sections)}.")
        lines.append(f"Critical trains: {listed(capacity.critical_trains)}.")
    if (filling := capacity.filling) is not None:
        times = f", leaving at {listed(map(clock, filling.departures))}" if filling.copies else ""
        lines.append(
            f"Room for {filling.copies} more like {filling.train} with no train moved{times}. "
            f"However the others were retimed, {filling.section} has room for {filling.bound} "
            "at most."
        )
    return [*lines, *capacity.notes]


def write_capacity_report(
    capacity: Capacity, path: str | PathLike[str], *, title: str = ""
) -> None:
    """Write the study as a page (`.html`), or its compressed stairways as a picture (`.svg`)."""
    from cpsched.studies.report.output import check_suffix, write
    from cpsched.studies.report.views.railway import stairways

    check_suffix(path)
    railway = capacity.railway
    plan = Plan(capacity.compressed, running=railway.rules.running_rule)
    caption = "The trains are pushed together in their order. The first critical one runs again."
    charts = stairways(railway, plan, "compressed", "Compressed timetable", caption)
    critical = set(capacity.critical_sections)
    charts.sort(key=lambda chart: -len(critical.intersection(_sections(chart))))
    tables = [table for table in (place_table(capacity), headway_table(capacity)) if table.rows]
    report = Report(
        title=title or railway.name or "Capacity",
        subtitle=f"Capacity from {clock(capacity.start)} to {clock(capacity.end)}",
        facts=(
            Fact("Occupancy", f"{capacity.occupancy:.1%}", "bad" if capacity.occupancy > 1 else ""),
            Fact("Occupancy time", duration(capacity.seconds)),
            Fact("Trains", f"{len(capacity.trains):,}"),
        ),
        notes=tuple(findings(capacity)),
        sections=(*charts, *tables),
    )
    write(report, path)


def _sections(chart: Chart) -> set[str]:
    return {section for layer in chart.layers for mark in layer.marks for section in mark.tracks}
