"""Generated inputs of each format, as many times the usual size as is asked for."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cpsched
from cpsched.displib import DisplibProblem, DisplibSolution
from cpsched.parsers.findings import Findings
from cpsched.parsers.importing import import_timetable
from cpsched.railway import Line, LineStation, Railway
from cpsched.studies.generators.corridor import generate_corridor
from cpsched.studies.generators.depot import generate_depot
from cpsched.studies.generators.single_track import generate_single_track

from . import files


class Sample(NamedTuple):
    """A written input: how to read it, and how to check what was read."""

    size: str
    read: Callable[[], Any]
    check: Callable[[Any], object] | None = cpsched.check


def _written(problem: Any, path: Path, size: str, solution: Any = None) -> Sample:
    cpsched.write(problem, path)
    if solution is None:
        return Sample(size, lambda: cpsched.read(path))
    plan = path.with_stem("plan").with_suffix(".json" if path.suffix != ".zip" else ".csv")
    cpsched.write(solution, plan)
    return Sample(
        size,
        lambda: cpsched.read(path),
        lambda read: cpsched.check(read, cpsched.read_solution(plan, read)),
    )


def _first_plan(problem: Any) -> Any:
    stop = threading.Event()
    result = cpsched.solve(
        problem,
        workers=1,
        time_limit=600,
        stop=stop,
        on_progress=lambda progress: None if progress.objective is None else stop.set(),
    )
    if result.solution is None:
        raise SystemExit("no plan to check")
    return result.solution


def railway(path: Path, scale: float) -> Sample:
    """Days of the corridor, whose timetable is checked as it is given."""
    trains = round(219 * scale)
    problem = generate_corridor(trains=trains, hours=16 * scale)
    return _written(problem, path, f"{trains:,} trains")


def railway_plan(path: Path, scale: float) -> Sample:
    """The trains of `timetable`, with a plan."""
    sheet = timetable(path.with_suffix(".csv"), scale)
    problem = sheet.read()
    return _written(problem, path, sheet.size, _first_plan(problem))


def ras(path: Path, scale: float) -> Sample:
    """A line as a RAS folder, with a train for each 60 links."""
    links = 60 * max(1, round(30 * scale))
    for name, text in files.ras_folder(links).items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_text(text)
    return Sample(f"{links:,} links", lambda: cpsched.read(path))


def single_track(path: Path, scale: float) -> Sample:
    """Days of a single-track line, with a plan."""
    trains = round(60 * scale)
    problem = generate_single_track(trains=trains, hours=18 * scale)
    return _written(problem, path, f"{trains:,} trains", _first_plan(problem))


def depot(path: Path, scale: float) -> Sample:
    """A week at a depot, with a plan. The first plan is empty, so the search goes on a little."""
    problem = generate_depot(days=7, arrivals_per_day=round(50 * scale))
    plan: Any = cpsched.solve(problem, workers=1, work_limit=scale).solution
    events = sum(map(len, plan.schedules.values()))
    return _written(problem, path, f"{events:,} events", plan)


def displib(path: Path, scale: float) -> Sample:
    """The bundled problem and a plan for it, repeated on resources of their own."""
    one: Any = cpsched.example("dispatch")
    plan, trains, costs, events = _first_plan(one), [], [], []
    for copy in range(round(60 * scale)):
        first = len(trains)
        for train in one.trains:
            uses = [
                tuple(use._replace(resource=f"{use.resource} {copy}") for use in step.resources)
                for step in train
            ]
            trains.append(tuple(s._replace(resources=u) for s, u in zip(train, uses, strict=True)))
        costs += [cost._replace(train=first + cost.train) for cost in one.objective]
        events += [event._replace(train=first + event.train) for event in plan.events]
    solution = DisplibSolution(tuple(sorted(events, key=lambda event: event.time)))
    size = f"{sum(map(len, trains)):,} operations"
    return _written(DisplibProblem(tuple(trains), tuple(costs)), path, size, solution)


def infrastructure(path: Path, scale: float) -> Sample:
    """A line in railML, with no trains to check."""
    stations = round(50 * scale)
    path.write_text(files.railml(stations))
    return Sample(f"{stations:,} stations", lambda: cpsched.read(path), None)


def timetable(path: Path, scale: float) -> Sample:
    """Trains that call at ten stations, in a sheet, a workbook or railML."""
    trains = round(200 * scale)
    rows, tracks = files.calls(trains, 10), path.with_name("tracks.railml")
    tracks.write_text(files.railml(10))
    if path.suffix == ".xlsx":
        path.write_bytes(files.workbook(rows))
    else:
        path.write_text((files.sheet if path.suffix == ".csv" else files.railml_timetable)(rows))
    empty: Any = cpsched.read(tracks)
    return Sample(f"{trains:,} trains", lambda: import_timetable(empty, Findings(path)))


def gtfs(path: Path, scale: float) -> Sample:
    """A feed as a folder, with lines laid out for it."""
    trips = round(200 * scale)
    path.mkdir(exist_ok=True)
    for name, text in files.gtfs_feed(trips).items():
        (path / name).write_text(text)
    return Sample(f"{trips:,} trains", lambda: cpsched.read(path))


def lines(path: Path, scale: float) -> Sample:
    """A double line, with no trains to check."""
    count = round(50 * scale)
    line = Line("main", [LineStation(f"S{at}", 5 * at) for at in range(count)])
    cpsched.write(Railway(lines=[line]), path)
    return Sample(f"{count:,} stations", lambda: cpsched.read(path), None)


def macroscopic(path: Path, scale: float) -> Sample:
    """A line in railML whose stations are mere points."""
    stations = round(50 * scale)
    path.write_text(files.macroscopic(stations))
    return Sample(f"{stations:,} stations", lambda: cpsched.read(path), None)


def grid(path: Path, scale: float) -> Sample:
    """The trains of `timetable`, as a printed grid."""
    sample = timetable(path, scale)
    path.write_text(files.grid(files.calls(round(200 * scale), 10)))
    return sample


FORMATS: dict[str, tuple[Callable[[Path, float], Sample], str]] = {
    "Railway, TOML": (railway, ".toml"),
    "Railway, JSON": (railway, ".json"),
    "Railway from lines": (lines, ".json"),
    "Railway with a plan": (railway_plan, ".json"),
    "Single track": (single_track, ".toml"),
    "DISPLIB": (displib, ".json"),
    "ROADEF": (depot, ".zip"),
    "RAS": (ras, ""),
    "railML tracks": (infrastructure, ".railml"),
    "railML, macroscopic": (macroscopic, ".railml"),
    "railML timetable": (timetable, ".railml"),
    "CSV timetable": (timetable, ".csv"),
    "CSV grid": (grid, ".csv"),
    "xlsx timetable": (timetable, ".xlsx"),
    "GTFS": (gtfs, ""),
}
