"""Writes a report as one HTML page that needs nothing else."""

import base64
import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from importlib import resources
from itertools import count
from typing import Any

import attrs
import jinja2

from cpsched.studies.report import lettering, styles, ticks
from cpsched.studies.report.model import Chart, Mark, Report, Table
from cpsched.studies.report.panel import Panel

SCRIPTS = ("axes.js", "draw.js", "chart.js", "panel.js", "page.js")


def render_page(report: Report) -> str:
    """The report as an HTML document. Its content security policy lets only our script run."""
    trains = {name: index for index, name in enumerate(report.train_names())}
    script = '"use strict";\n' + "\n".join(_asset(name) for name in SCRIPTS)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.tests["table"] = lambda section: isinstance(section, Table)
    environment.tests["panel"] = lambda section: isinstance(section, Panel)
    groups = defaultdict(list)
    for section in report.sections:
        if isinstance(section, Chart) and section.group:
            groups[section.group].append(section)
    return environment.get_template("page.html").render(
        choices={chart.name: charts for charts in groups.values() for chart in charts},
        hidden={chart.name for charts in groups.values() for chart in charts[1:]},
        colours=styles.PANEL,
        font=styles.FONT,
        panel_lines=styles.PANEL_LINES,
        report=report,
        trains=trains,
        data=_data(report, trains),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _data(report: Report, trains: dict[str, int]) -> str:
    """The charts as JSON that is safe inside a script element. Each text is stored once."""
    texts: dict[str, int] = defaultdict(count().__next__)
    owners: dict[Any, int] = defaultdict(count().__next__)
    places: dict[Any, int] = defaultdict(count().__next__)

    @cache
    def rounded(values: tuple[float, ...]) -> list[float]:
        return [round(value, 4) for value in values]

    @cache
    def listed(groups: tuple[tuple[str, ...], ...]) -> list[int]:
        return [texts[text] for group in groups for text in group]

    def packed(marks: Sequence[Mark]) -> list[Any]:
        """Each mark's xs, and the numbers of its two shared halves."""
        flat: list[Any] = []
        for xs, ys, names, title, details, label, tracks in marks:
            flat += xs, owners[names, title, label], places[ys, details, tracks]
        return flat

    charts = [
        {
            "name": chart.name,
            "title": chart.title,
            "group": chart.group,
            "perTrain": chart.per_train,
            "height": chart.height,
            "rowHeight": chart.row_height,
            "x": attrs.asdict(chart.x, recurse=False),
            "y": attrs.asdict(chart.y, recurse=False),
            "layers": [
                {
                    "name": layer.name,
                    "style": attrs.asdict(layer.style),
                    "marks": packed(layer.marks),
                }
                for layer in chart.layers
                if layer.marks
            ],
        }
        for chart in report.sections
        if isinstance(chart, Chart)
    ]
    panels = [
        {
            "name": panel.name,
            "box": panel.box,
            "span": panel.span,
            "time": panel.time,
            "focus": panel.focus,
            "areas": panel.areas,
            "steps": [[[rounded(at) for at in step.line], *step[1:]] for step in panel.steps],
            "movements": [
                [trains[each.train], *each[1:-1], listed(each.details)] for each in panel.movements
            ],
        }
        for panel in report.sections
        if isinstance(panel, Panel)
    ]
    theme = {
        "panel": styles.PANEL._asdict(),
        "nameOffsets": styles.TRAIN_NAME_OFFSETS,
        "palette": styles.PALETTE,
        "ink": styles.INK,
        "muted": styles.MUTED,
        "grid": styles.GRID,
        "rule": styles.RULE,
        "band": styles.BAND,
        "font": styles.FONT,
        "character": lettering.CHARACTER,
        "cell": lettering.CELL,
        "maxLabel": lettering.MAX_LABEL,
        "clockSteps": ticks.CLOCK_STEPS,
    }
    data = {
        "owners": [
            [texts[title], texts[label], [trains[name] for name in names]]
            for names, title, label in owners
        ],
        "places": [
            [ys if len(ys) > 2 else rounded(ys), listed(details), listed((tracks,))]
            for ys, details, tracks in places
        ],
        "charts": charts,
        "panels": panels,
        "trains": list(trains),
        "texts": list(texts),
        "theme": theme,
    }
    return json.dumps(data, separators=(",", ":"), allow_nan=False, check_circular=False).replace(
        "<", "\\u003c"
    )
