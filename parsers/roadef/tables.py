"""Finds an instance's tables in a folder, a zip or one inputData.csv, and reads their cells."""

import re
from collections.abc import Container, Mapping
from pathlib import Path, PurePosixPath

from cpsched.base.errors import InputError
from cpsched.domain.depot.clock import DAY
from cpsched.parsers import limits
from cpsched.parsers.archives import is_zip, read_zip
from cpsched.parsers.cells import parse_spreadsheet_duration
from cpsched.parsers.tables import Line, Row, Table, split_lines
from cpsched.parsers.text import StrPath, decode, read_bytes, shown

COLUMNS = {
    "parameters": "parameterName value",
    "singleTracks": "idSingleTrack length capa",
    "platforms": "idPlatform length",
    "facilities": "idFacility type length",
    "trackGroups": "idTrackGroup trTime hwTime",
    "yards": "idYard capa",
    "gates": "resource side index neighborGateResource neighborGateSide neighborGateIndex",
    "arrDepSequences": "sequence trackGroup rankInSequence",
    "trainCategories": "idCategory length catGroup maxDBM maxTBM maintTimeD maintTimeT",
    "departures": "idDeparture depTime depSeq jointDep idealDwell maxDwell reqDBM reqTBM",
    "arrivals": "idArrival arrTrain arrTime arrSeq jointArr linkedDep cat idealDwell maxDwell"
    " remDBM remTBM",
    "jointArrDep": "idJointArr/Dep arr/dep positionInSequence",
    "compCatDep": "departure compatibleCategory",
    "prefPlat": "arr/dep platform",
    "compCatRes": "resource compatibleCategory",
    "reuses": "arrival departure",
    "imposedConsumptions": "resource beg end nb originGate destinationGate entranceTime",
    "initialTrains": "idTrain category resource remDBM remTBM",
}
OPTIONAL = "jointArrDep"
ALL_IN_ONE = "inputData.csv"

RULE_PARAMETERS = {
    "junTime": "junction_time",
    "disjTime": "disjunction_time",
    "revTime": "reversal_time",
    "minAsbTime": "min_assembled_time",
    "minResTime": "min_stay",
    "maxDwellTime": "max_platform_stay",
}
COST_PARAMETERS = {
    "junCost": "junction",
    "disjCost": "disjunction",
    "remDCost": "unused_distance",
    "remTCost": "unused_time",
    "platAsgCost": "other_platform",
    "dwellCost": "dwell",
    "reuseCost": "broken_reuse",
    "uncovCost": "uncovered",
}
LARGEST_NUMBER = 10**9

_BANNER = re.compile(r"/\*+/(\w+)\.csv/\*+/")
_DURATION = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d)")
_TIME = re.compile(r"d_?(-?\d{1,4}) +([01]?\d|2[0-3]):([0-5]\d):([0-5]\d)")
_FILES = {f"{name}.csv".lower(): name for name in COLUMNS}


def is_depot(path: StrPath) -> bool:
    """Whether a path looks like an instance: a folder, a zip, or all tables in one file."""
    path = Path(path)
    if path.is_dir():
        names = [child.name for child in path.iterdir()]
    elif is_zip(data := read_bytes(path)):
        names = [PurePosixPath(name).name for name in read_zip(path)]
    else:
        return bool(_BANNER.search(data[:2000].replace(b"\0", b"").decode("latin-1")))
    return any(name.lower() in (*_FILES, ALL_IN_ONE.lower()) for name in names)


def read_tables(path: StrPath) -> dict[str, Table]:
    """Every table of an instance. Separate files take precedence over inputData.csv."""
    path = Path(path)
    files = _files(path)
    found = {_FILES[name]: _lines(*files[name]) for name in files if name in _FILES}
    missing = [name for name in COLUMNS if name not in found and name != OPTIONAL]
    if not found and ALL_IN_ONE.lower() in files:
        found = _sections(*_lines(*files[ALL_IN_ONE.lower()]))
        missing = [name for name in COLUMNS if name not in found and name != OPTIONAL]
    if missing:
        names = ", ".join(f"{name}.csv" for name in missing)
        raise InputError(f"missing table{'s' * (len(missing) > 1)}: {names}", path)
    found.setdefault(OPTIONAL, (path, [(1, COLUMNS[OPTIONAL].split())]))
    tables = {}
    for name, (file, lines) in found.items():
        columns = COLUMNS[name].split()
        # Published instances spell one heading "esource".
        aliases = {column: ["esource"] if column == "resource" else [] for column in columns}
        tables[name] = Table(lines or [(1, columns)], aliases, file=file)
        tables[name].warn_of_ignored_columns()
    return tables


def _files(path: Path) -> Mapping[str, tuple[Path, bytes]]:
    wanted = {*_FILES, ALL_IN_ONE.lower()}
    if path.is_dir():
        children = [child for child in sorted(path.iterdir()) if child.name.lower() in wanted]
        return {child.name.lower(): (child, read_bytes(child)) for child in children}
    data = read_bytes(path)
    if not is_zip(data):
        return {ALL_IN_ONE.lower(): (path, data)}
    members = {
        PurePosixPath(name): content
        for name, content in read_zip(path).items()
        if PurePosixPath(name).name.lower() in wanted
    }
    if len(folders := sorted({str(member.parent) for member in members})) > 1:
        cause = f"holds more than one instance: {shown(folders[0])} and {shown(folders[1])}"
        raise InputError(cause, path)
    return {member.name.lower(): (path / member, content) for member, content in members.items()}


def _lines(file: Path, data: bytes) -> tuple[Path, list[Line]]:
    return file, split_lines(decode(data, file), file)


def _sections(file: Path, lines: list[Line]) -> dict[str, tuple[Path, list[Line]]]:
    sections: dict[str, tuple[Path, list[Line]]] = {}
    current: list[Line] = []
    for number, cells in lines:
        if banner := _BANNER.fullmatch(cells[0]):
            name = _FILES.get(f"{banner[1]}.csv".lower())
            if name is None or name in sections:
                cause = "comes twice" if name else "is not a table of this format"
                raise InputError(f"{banner[1]}.csv {cause}", file, f"line {number}")
            current = []
            sections[name] = (file, current)
        elif not re.fullmatch(r"/\*+/", cells[0]):
            current.append((number, cells))
    return sections


def parse_duration(text: str) -> int:
    """Seconds from hh:mm:ss, or from what a spreadsheet makes of it."""
    if not (found := _DURATION.fullmatch(text)):
        return parse_spreadsheet_duration(text)
    seconds = int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3])
    if seconds > limits.MAX_HORIZON:
        raise ValueError(f"{shown(text)} is longer than {limits.MAX_HORIZON // DAY} days")
    return seconds


def parse_moment(text: str) -> int:
    """Seconds since the start of the horizon, from "d2 06:45:00"."""
    if not (found := _TIME.fullmatch(text)):
        raise ValueError(f"{shown(text)} is not a time such as 'd1 06:45:00'")
    return (int(found[1]) - 1) * DAY + int(found[2]) * 3600 + int(found[3]) * 60 + int(found[4])


def amount(row: Row, column: str, least: int = 0) -> int:
    """A whole number that is at least `least`."""
    value = row.integer(column)
    if not least <= value <= LARGEST_NUMBER:
        raise row.error(f"{value} is not between {least} and {LARGEST_NUMBER:,}", column)
    return value


def known(row: Row, column: str, names: Container[str], what: str) -> str:
    """A name that another table declares."""
    name = row.text(column)
    if name not in names:
        raise row.error(f"unknown {what} {shown(name)}", column)
    return name


def new(row: Row, column: str, names: Container[str], what: str) -> str:
    """A name that is not declared yet."""
    name = row.text(column)
    if name in names:
        raise row.error(f"the {what} {shown(name)} is declared twice", column)
    return name
