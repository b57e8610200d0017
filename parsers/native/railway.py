"""The native files of a railway: the problem, its plan, and the plan's timetable as CSV."""

from pathlib import Path
from typing import Any

from attrs import fields_dict

from cpsched.base.errors import InputError, warn
from cpsched.base.memory import collector_paused
from cpsched.base.names import check_known
from cpsched.base.times import clock
from cpsched.domain.railway import Plan, Railway, TrainRun
from cpsched.domain.railway.remarks import stock_changes
from cpsched.parsers import limits
from cpsched.parsers.native.documents import Format, in_file, read_document
from cpsched.parsers.native.structure import structure

RAILWAY = Format("cpsched-railway", Railway)
PLAN = Format("cpsched-plan", Plan)

_KEYS = ("infrastructure", *fields_dict(Railway))
_TIMETABLE_KEYS = ("trains", "connections", "turns", "orders", "works", "now")
_MOST_ERRORS = 20
_DELAYS = ("arrival_delay", "departure_delay", "secondary_delay")


def parse_railway(document: Any, file: object = None) -> Railway:
    """Build a railway from parsed TOML or JSON, with the infrastructure file that it names."""
    body = RAILWAY.body(document, file)
    _check_size(body, file)
    with in_file(file), collector_paused():
        check_known("key", body, _KEYS, "")
        railway = _with_infrastructure(body, file) if "infrastructure" in body else _built(body)
        _check_routes(railway)
    if assumed := railway.assumptions():
        warn(f"assumed {'; '.join(assumed)}", file)
    for change in stock_changes(railway):
        warn(change, file)
    return railway


def railway_schema() -> dict[str, Any]:
    """The JSON Schema of a railway file."""
    schema = RAILWAY.schema()
    schema["description"] = "A railway's infrastructure, its timetable, or both."
    schema["properties"]["infrastructure"] = {"type": "string"}
    schema["required"] = ["format", "version"]
    schema["anyOf"] = [
        {"required": keys} for keys in (["infrastructure"], ["sections", "blocks"], ["lines"])
    ]
    return schema


def dump_timetable(plan: Plan) -> bytes:
    """A plan's calls as CSV, with a row that says so for each dropped train."""
    from cpsched.parsers.tables import dump_csv

    def time(seconds: int) -> str:
        return clock(seconds) + ("" if seconds % 60 else ":00")

    shortened = {cut.train: cut for cut in plan.measures.cuts}
    skipped = {(skip.train, skip.stop) for skip in plan.measures.skips}

    def status(run: TrainRun, at: int) -> str:
        cut = shortened.get(run.name)
        if cut and at == cut.first:
            return "ends short" if cut.first else "starts short"
        lost = cut.last if cut and not cut.first else 0
        return "skipped" if (run.name, at + lost) in skipped else "runs"

    header = ["train", "station", "platform", "arrival", "departure", *_DELAYS, "status"]
    rows: list[list[Any]] = [header]
    for run in plan.trains:
        for at, call in enumerate(run.calls):
            delays = ["" if (delay := getattr(call, key)) is None else delay for key in _DELAYS]
            times = [time(call.arrival), time(call.departure)]
            rows.append([run.name, call.at, call.platform or "", *times, *delays, status(run, at)])
    rows += [[name, *[""] * (len(header) - 2), "dropped"] for name in plan.dropped]
    return dump_csv(rows)


def _with_infrastructure(body: dict[str, Any], file: object) -> Railway:
    """The timetable's own lists extend the infrastructure's, and its other values override them."""
    name = body.pop("infrastructure")
    if not isinstance(name, str) or "\0" in name:
        raise InputError("expected the name of a file", file, "infrastructure")
    path = Path(str(file or "")).parent / name
    shared = RAILWAY.body(read_document(path), path)
    if "infrastructure" in shared:
        raise InputError("an infrastructure file cannot name another one", path, "infrastructure")
    for key in _TIMETABLE_KEYS:
        if key in shared:
            raise InputError("an infrastructure file holds no timetable", path, key)
    try:
        return _built(_merged(shared, body))
    except InputError:
        with in_file(path):  # The fault may be the infrastructure's own.
            _built(shared)
        raise


def _merged(shared: dict[str, Any], body: dict[str, Any]) -> dict[str, Any]:
    merged = shared | body
    for key in shared.keys() & body.keys():
        base, own = shared[key], body[key]
        if key == "closed":
            base, own = (names if isinstance(names, list) else [names] for names in (base, own))
        if isinstance(base, list) and isinstance(own, list):
            merged[key] = base + own
        elif isinstance(base, dict) and isinstance(own, dict):
            merged[key] = base | own
    return merged


def _built(body: dict[str, Any]) -> Railway:
    for key in ("sections", "blocks"):
        if key not in body and "lines" not in body:
            raise InputError(f"the key {key!r} is missing; give sections and blocks, or `lines`")
    return structure(body, Railway)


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
    """Find the trains with no way through their stops now, while the error can name the file."""
    errors = railway.network.route_errors()
    if len(errors) > 1:
        lines = [str(error) for error in errors[:_MOST_ERRORS]]
        lines += [f"and {len(errors) - _MOST_ERRORS:,} more"] * (len(errors) > _MOST_ERRORS)
        raise InputError("\n  ".join([f"{len(errors):,} trains cannot run:", *lines]))
    if errors:
        raise errors[0]
