"""The native files of a single-track line: the problem, its plan, and the plan as CSV."""

from typing import Any

from cpsched.base.times import clock
from cpsched.domain.single_track import Line, LinePlan
from cpsched.parsers import limits
from cpsched.parsers.native.documents import Format

LINE = Format("cpsched-single-track", Line)
LINE_PLAN = Format("cpsched-single-track-plan", LinePlan)

MAX_CALLS = 500_000
"""Trains times stations. A short file can ask for a great many."""


def parse_line(document: Any, file: object = None) -> Line:
    """Build a line from parsed TOML or JSON."""
    body = LINE.body(document, file)
    trains, stations = body.get("trains"), body.get("stations")
    if isinstance(trains, list) and isinstance(stations, list):
        limits.check_count(len(trains), limits.MAX_TRAINS, "trains", file)
        limits.check_count(len(trains) * len(stations), MAX_CALLS, "trains times stations", file)
    return LINE.load(document, file)


def dump_timetable(plan: LinePlan) -> bytes:
    """A plan as CSV, with a row for each call."""
    from cpsched.parsers.tables import dump_csv

    def cell(time: int | None) -> str:
        return "" if time is None else clock(time) + ("" if time % 60 else ":00")

    rows = [
        [run.name, call.station, str(call.track or ""), cell(call.arrival), cell(call.departure)]
        for run in plan.trains
        for call in run.calls
    ]
    return dump_csv([["train", "station", "track", "arrival", "departure"], *rows])
