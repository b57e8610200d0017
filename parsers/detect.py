"""Tells a problem's format from its content. Only the reader that is needed is imported."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cpsched.base.errors import InputError
from cpsched.parsers import limits, text
from cpsched.parsers.gtfs.feed import is_feed

if TYPE_CHECKING:
    from cpsched.domain.depot import Depot
    from cpsched.domain.displib import DisplibProblem
    from cpsched.domain.railway import Railway
    from cpsched.domain.single_track import Line

_NOT_A_PROBLEM = "this is a solution or a plan; give the problem here"
_SHEET_HEADING = r"(?i)\b(station|departure|abfahrt|gare|avgang)|\d[:.]\d\d\b"
_ONCE_A_TRAIN = (r'stops"? *[=:] *\[', r'origin"? *[=:]', r'"successors": ?\[\s*\]')
"""What each train has once: in a railway, on a single track and in DISPLIB."""


def read_problem(path: Path) -> "DisplibProblem | Railway | Line | Depot":
    """Read a file or a folder in any supported format."""
    if is_feed(path):
        from cpsched.parsers.gtfs.reading import read_busiest_day

        return read_busiest_day(path)
    if _is_folder(path):
        return _read_folder(path)
    data, suffix = text.read_bytes(path), path.suffix.lower()
    if suffix in {".xlsx", ".xlsm", ".xls"}:
        raise _needs_tracks(path)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_depot(path)

    head = data[:8192].decode(text.marked_encoding(data) or "utf-8", errors="ignore")
    head = head.lstrip("\ufeff").lstrip()
    if not head and len(data) <= 8192:
        raise InputError("the file is empty", path, "line 1")
    if head.startswith("<"):
        from cpsched.parsers.importing import read_railml

        return read_railml(path)
    if head.startswith("{") or suffix == ".json":
        return _parse_json(text.parse_json(_decode(data, path), path), path)
    if suffix == ".toml" or re.search(r"(?m)^\w+ *= *[\"'\d\[]", head):
        return _parse_native(text.parse_toml(_decode(data, path), path), path)
    from cpsched.parsers.roadef import is_depot

    if is_depot(path):
        return _read_depot(path)
    if suffix in {".csv", ".tsv", ".txt"} and re.search(_SHEET_HEADING, head):
        raise _needs_tracks(path)
    raise InputError(
        "the format is not one that cpsched reads: native TOML or JSON, DISPLIB JSON, railML, "
        "a GTFS feed, a ROADEF folder, zip or inputData.csv, or a RAS folder",
        path,
    )


def _decode(data: bytes, path: Path) -> str:
    """The text of a problem. Too many trains are refused here, before the slow parse."""
    source = text.decode(data, path)
    trains = max(sum(1 for _ in re.finditer(mark, source)) for mark in _ONCE_A_TRAIN)
    limits.check_count(trains, limits.MAX_TRAINS, "trains", path)
    return source


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # Reading it as a file names the cause.
        return False


def _read_folder(path: Path) -> "Railway | Depot":
    if _is_folder(path / "network"):
        from cpsched.parsers.ras import read_ras

        return read_ras(path)
    return _read_depot(path)


def _read_depot(path: Path) -> "Depot":
    from cpsched.parsers.roadef import read_depot

    return read_depot(path)


def _parse_json(document: object, path: Path) -> "DisplibProblem | Railway | Line":
    if isinstance(document, dict):
        if "events" in document and "trains" not in document:
            raise InputError(_NOT_A_PROBLEM, path)
        trains = document.get("trains")
        lists_operations = isinstance(trains, list) and any(isinstance(t, list) for t in trains)
        if _label(document) or not (lists_operations or set(document) <= {"trains", "objective"}):
            return _parse_native(document, path)
    from cpsched.parsers.displib import parse_problem

    return parse_problem(document, path)


def _parse_native(document: dict[str, Any], path: Path) -> "Railway | Line":
    label = _label(document)
    if label.endswith("plan"):
        raise InputError(_NOT_A_PROBLEM, path)
    if label.endswith("single-track"):
        from cpsched.parsers.single_track import parse_line

        return parse_line(document, path)
    from cpsched.parsers.native import parse_railway

    return parse_railway(document, path)


def _label(document: dict[str, Any]) -> str:
    label = document.get("format", document.get("kind"))
    return label if isinstance(label, str) else ""


def _needs_tracks(path: Path) -> InputError:
    command = "cpsched convert INFRASTRUCTURE --timetable SHEET -o OUT"
    return InputError(f"a timetable sheet needs tracks: {command}", path)
