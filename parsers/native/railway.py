"""The native files of a railway: the problem, its plan, and the plan's timetable as CSV."""

from pathlib import Path
from typing import Any

from cpsched.errors import InputError
from cpsched.parsers import limits
from cpsched.parsers.native.documents import Format, in_file, read_document
from cpsched.parsers.native.structure import structure
from cpsched.parsers.text import collector_paused
from cpsched.railway import Plan, Railway
from cpsched.times import clock

RAILWAY = Format("cpsched-railway", Railway)
PLAN = Format("cpsched-plan", Plan)

_INFRASTRUCTURE = ("signalling", "sections", "blocks", "signals", "stations", "rolling_stock")


def parse_railway(document: Any, file: object = None) -> Railway:
    """Build a railway from parsed TOML or JSON, with the infrastructure file that it names."""
    body = RAILWAY.body(document, file)
    _check_size(body, file)
    with in_file(file), collector_paused():
        if "infrastructure" in body:
            body = _with_infrastructure(body, file)
        railway = structure(body, Railway)
        _check_routes(railway)
    return railway


def railway_schema() -> dict[str, Any]:
    """The JSON Schema of a railway file."""
    schema = RAILWAY.schema()
    schema["properties"]["infrastructure"] = {"type": "string"}
    schema["required"] = ["format", "version"]
    schema["anyOf"] = [{"required": ["infrastructure"]}, {"required": ["sections", "blocks"]}]
    return schema


def dump_timetable(plan: Plan) -> bytes:
    """A plan's calls as CSV, with a row that says so for each dropped train."""
    from cpsched.parsers.tables import dump_csv

    def time(seconds: int) -> str:
        return clock(seconds) + ("" if seconds % 60 else ":00")

    header = "train station platform arrival departure arrival_delay departure_delay status"
    rows: list[list[Any]] = [list(header.split())]
    for run in plan.trains:
        for call in run.calls:
            delays = ["" if at is None else at for at in (call.arrival_delay, call.departure_delay)]
            times = [time(call.arrival), time(call.departure)]
            rows.append([run.name, call.at, call.platform or "", *times, *delays, "runs"])
    rows += [[name, *[""] * 6, "dropped"] for name in plan.dropped]
    return dump_csv(rows)


def _with_infrastructure(body: dict[str, Any], file: object) -> dict[str, Any]:
    """The timetable's own lists extend the infrastructure's, and its signalling overrides it."""
    name = body.pop("infrastructure")
    if not isinstance(name, str) or "\0" in name:
        raise InputError("expected the name of a file", file, "infrastructure")
    path = Path(str(file or "")).parent / name
    shared = RAILWAY.body(read_document(path), path)
    if "infrastructure" in shared:
        raise InputError("an infrastructure file cannot name another one", path, "infrastructure")
    shared = {key: value for key, value in shared.items() if key not in ("name", "rules")}
    for key in shared.keys() & {"trains", "connections", "turns", "orders", "works", "now"}:
        raise InputError("an infrastructure file holds no timetable", path, key)
    with in_file(path):
        structure(shared, Railway)
    merged = shared | body
    for key in shared.keys() & body.keys() & {*_INFRASTRUCTURE, "closed"}:
        if isinstance(shared[key], list) and isinstance(body[key], list):
            merged[key] = shared[key] + body[key]
        elif isinstance(shared[key], dict) and isinstance(body[key], dict):
            merged[key] = shared[key] | body[key]
    return merged


def _check_size(body: dict[str, Any], file: object) -> None:
    trains = body.get("trains")
    if not isinstance(trains, list):
        return
    limits.check_count(len(trains), limits.MAX_TRAINS, "trains", file)
    for number, train in enumerate(trains, 1):
        if isinstance(train, dict) and isinstance(train.get("routes"), list):
            place = f"trains[{number}]"
            limits.check_count(len(train["routes"]), limits.MAX_ROUTES, "routes", file, place)


def _check_routes(railway: Railway) -> None:
    """Find a train with no way through its stops now, while the error can name the file."""
    for train in railway.trains:
        for route in train.routes:
            railway.network.legs(train, route)
        railway.network.timetable_route(train)
