"""A single-track line: the time–distance diagram, who holds each segment, and the delays."""

from itertools import accumulate, pairwise
from typing import Literal

from cpsched.base.results import Verdict
from cpsched.domain.single_track import Call, Line, LinePlan, Train
from cpsched.studies.report import formats, styles
from cpsched.studies.report.model import Axis, Chart, Layer, Mark, Tick
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.parts import Delay, View, Wait
from cpsched.translation.single_track import CompiledLine

Runs = dict[str, list[Call]]


def view(line: Line, plan: LinePlan | None, verdict: Verdict) -> View:
    """Without a plan, each train is drawn as if it were alone."""
    alone = {train.name: _alone(line, train) for train in line.trains}
    runs: Runs = {}
    for run in plan.trains if plan else ():
        calls = [call for call in run.calls if call.station in line.position and _times(call)]
        if calls:
            runs[run.name] = calls
    waits = parts.waits_by_train(CompiledLine(line), plan) if plan and verdict.valid else None
    times = [t for calls in (*runs.values(), *alone.values()) for c in calls for t in _times(c)]
    kind: Literal["clock", "seconds"] = "clock" if max(times, default=0) >= 3600 else "seconds"
    axis = parts.time_axis(kind, times)
    delays = [
        Delay(name, _end(calls) - _end(alone[name]), (_times(calls[0])[0], _end(calls)))
        for name, calls in runs.items()
        if name in alone
    ]
    diagram = _time_distance(line, runs, alone, waits or {}, verdict, axis)
    if not runs:
        return View((diagram,))
    table = parts.delay_table(
        delays, waits, "How much later each train arrives than it could alone."
    )
    occupation = _occupation(line, runs, verdict, axis)
    return View((diagram, occupation, table), parts.delay_facts(delays))


def _times(call: Call) -> list[int]:
    return [time for time in (call.arrival, call.departure) if time is not None]


def _end(calls: list[Call]) -> int:
    return _times(calls[-1])[-1]


def _alone(line: Line, train: Train) -> list[Call]:
    """The earliest times that a train's own lower bounds allow."""
    calls, arrival, ready = [], None, 0
    for leg in line.legs(train):
        departure = max(ready, leg.departure.min)
        calls.append(Call(line.stations[leg.start].name, arrival, departure))
        arrival = max(departure + leg.run.min, leg.arrival.min)
        ready = arrival + (leg.wait.min if leg.wait else 0)
    return [*calls, Call(train.destination, arrival)]


def _positions(line: Line) -> list[float]:
    """Stations by their kilometres, or else by the shortest running times between them."""
    kms = [station.km for station in line.stations if station.km is not None]
    if len(kms) == len(line.stations) and kms[0] != kms[-1]:
        return [abs(km - kms[0]) for km in kms]
    runs: dict[int, int] = {}
    for leg in (leg for train in line.trains for leg in line.legs(train)):
        runs[leg.segment] = min(leg.run.min, runs.get(leg.segment, leg.run.min))
    usual = min(runs.values(), default=1)
    return [0, *accumulate(runs.get(segment, usual) for segment in range(len(line.rules)))]


def _time_distance(
    line: Line, runs: Runs, alone: Runs, waits: dict[str, list[Wait]], verdict: Verdict, axis: Axis
) -> Chart:
    positions = _positions(line)
    at = {station.name: y for station, y in zip(line.stations, positions, strict=True)}

    def path(name: str, calls: list[Call], title: str, held: str = "", label: str = "") -> Mark:
        points = [(time, at[call.station]) for call in calls for time in _times(call)]
        ends = ((calls[0].station, points[0][0]), (calls[-1].station, points[-1][0]))
        details = [(station, formats.moment(axis.kind, time)) for station, time in ends]
        details += [("Held by", held)] if held else []
        xs, ys = zip(*points, strict=True)
        return Mark(xs, ys, (name,), title, tuple(details), label)

    earliest = [
        path(name, calls, f"{name}, alone on the line", label="" if runs else name)
        for name, calls in alone.items()
    ]
    paths = [path(n, calls, n, parts.held_by(waits.get(n, ())), n) for n, calls in runs.items()]
    segments = dict(zip((rules.name for rules in line.rules), pairwise(positions), strict=True))
    double = [
        Mark((axis.start, axis.end), segments[rules.name])
        for rules in line.rules
        if rules.double_track
    ]
    margin = max(positions) * 0.04
    ticks = tuple(Tick(y, name) for name, y in at.items())
    return Chart(
        name="time-distance",
        title="Time–distance diagram",
        caption="Opposing trains meet where their paths cross: at stations, or on double track.",
        x=axis,
        y=Axis("places", -margin, max(positions) + margin, ticks=ticks),
        layers=(
            Layer("Double track", styles.SHADE, double),
            Layer("Alone on the line", styles.PLANNED, earliest),
            Layer("Plan", styles.PATH, paths),
            parts.conflict_layer(verdict.violations, {n: (y, y) for n, y in at.items()} | segments),
        ),
        height=max(320, min(640, 32 * len(positions))),
    )


def _occupation(line: Line, runs: Runs, verdict: Verdict, axis: Axis) -> Chart:
    names = [line.stations[0].name]
    for rules, station in zip(line.rules, line.stations[1:], strict=True):
        names += [rules.name, station.name]
    running: list[Mark] = []
    standing: list[Mark] = []
    for name, calls in runs.items():
        for here, there in pairwise(calls):
            row = line.position[here.station] + line.position[there.station]
            start, end = _times(here)[-1], _times(there)[0]
            details = (("From", here.station), ("To", there.station))
            running.append(parts.row_box(row, start, end, (name,), name, details, name))
        for call in calls:
            if call.arrival is not None and call.departure is not None:
                row, track = 2 * line.position[call.station], call.track
                place = (("At", call.station + (f", track {track}" if track else "")),)
                standing.append(
                    parts.row_box(row, call.arrival, call.departure, (name,), name, place)
                )
    rows = {name: row for row, name in enumerate(names)}
    return Chart(
        name="occupation",
        title="Stations and segments",
        x=axis,
        y=Axis.rows(names),
        layers=(
            Layer("At a station", styles.RESERVED, standing),
            Layer("On a segment", styles.OCCUPIED, running),
            parts.conflict_layer(verdict.violations, parts.row_spans(rows)),
        ),
    )
