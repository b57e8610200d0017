"""Every format gives the same result, however an editor or a spreadsheet saved it."""

import re
import shutil

import pytest

import cpsched
from cpsched.parsers.findings import Findings
from cpsched.parsers.importing import import_timetable
from cpsched.parsers.roadef import write_depot
from cpsched.parsers.scenarios import read_scenarios
from cpsched.solving import examples
from cpsched.studies.generators.depot import generate_depot
from scripts.fuzzing.targets import SCENARIOS, SHEETS

pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")
ENCODINGS = ["utf-8-sig", "utf-16", "cp1252"]
DEPOT_PLAN = [
    ["Train", "Time", "Event type", "Resource", "Gate", "Complement"],
    ["Rame à", "d1 06:00:00", "EnterSystem", "Group", "", ""],
    ["Rame à", "d1 06:00:00", "EnterResource", "Group", "A1", ""],
]


def rewrite(path, change=str, encoding="utf-8"):
    for file in filter(lambda file: file.is_file(), [path, *path.rglob("*")]):
        text = change(file.read_text("utf-8-sig"))
        file.write_bytes(text.replace("\n", "\r\n").encode(encoding))


def assert_reads_alike(read, path, change=str, encoding="utf-8"):
    clean = read(path)
    rewrite(path, change, encoding)
    assert read(path) == clean


def reordered(text):
    """With a title, tabs, the columns reversed and in capitals, and one more column."""
    header, *rows = (line.removesuffix(";").split(";") for line in text.splitlines())
    rows = [["", *row, *[""] * (len(header) - len(row))] for row in rows]
    rows = [[f" {name.upper()}" for name in ("remark", *header)], [], *rows]
    return "Exported today\n" + "\n".join("\t".join(row[::-1]) for row in rows)


@pytest.fixture(scope="module")
def depot():
    return generate_depot(arrivals_per_day=4)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    ("example", "name", "file"),
    [
        ("two-stations", "Aby", "a.toml"),
        ("two-stations", "Aby", "a.json"),
        ("single-track", '"B', "a.toml"),
        ("dispatch", "Aby", "a.json"),
    ],
)
def test_problems_with_accents(tmp_path, example, name, file, encoding):
    path = tmp_path / file
    cpsched.write(cpsched.example(example), path)
    path.write_text(path.read_text("utf-8").replace(name, f"{name}sjö"), "utf-8")
    assert "sjö" in path.read_text("utf-8")
    assert_reads_alike(cpsched.read, path, encoding=encoding)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_railml_scenarios_and_depots(tmp_path, depot, encoding):
    shutil.copyfile(examples.find("valley") / "valley.railml", tmp_path / "a.railml")
    cpsched.write(depot, tmp_path / "inputData.csv")
    for name in ("a.railml", "inputData.csv"):
        assert_reads_alike(cpsched.read, tmp_path / name, encoding=encoding)
    (tmp_path / "a.toml").write_text(SCENARIOS.replace("snow", "snø"), "utf-8")
    assert_reads_alike(read_scenarios, tmp_path / "a.toml", encoding=encoding)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("separator", ";\t")
def test_a_printed_grid(tmp_path, encoding, separator):
    tracks = cpsched.read(examples.find("valley") / "valley.railml")
    (tmp_path / "a.csv").write_text(SHEETS["grid.csv"], "utf-8")
    assert_reads_alike(
        lambda path: import_timetable(tracks, Findings(path)),
        tmp_path / "a.csv",
        lambda text: text.replace(",", separator),
        encoding,
    )


def test_a_ras_folder(tmp_path, data):
    shutil.copytree(data / "ras2016" / "toy", tmp_path / "toy", copy_function=shutil.copyfile)
    assert_reads_alike(cpsched.read, tmp_path / "toy", encoding="utf-16")


@pytest.mark.parametrize(
    "change",
    [
        reordered,
        lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text),
        lambda text: re.sub(r";0?(\d+:\d\d):00(?=;)", r";\1", text),
        lambda text: re.sub(r";00:(\d\d:\d\d)(?=;)", r";12:\1 AM", text),
        lambda text: re.sub(r";00:(\d\d):00(?=;)", lambda at: f";{int(at[1]) / 1440:.9f}", text),
    ],
    ids=["columns", "decimal commas", "no seconds", "twelve hours", "fractions of a day"],
)
def test_depot_tables_from_a_spreadsheet(tmp_path, depot, change):
    write_depot(depot, tmp_path / "depot")
    parameters = (tmp_path / "depot" / "parameters.csv").read_text()
    assert change(parameters) != parameters
    assert_reads_alike(cpsched.read, tmp_path / "depot", change)


def test_a_depot_plan_from_a_spreadsheet(tmp_path, depot):
    path = tmp_path / "plan.csv"
    path.write_text("\n".join(map(";".join, DEPOT_PLAN)), "utf-8")
    assert_reads_alike(lambda at: cpsched.read_solution(at, depot), path, reordered, "cp1252")
