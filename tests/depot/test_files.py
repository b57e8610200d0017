"""The challenge's files: every form of an instance, its quirks, and its faults."""

import shutil
import warnings

import pytest

import cpsched
from cpsched.depot import DepotPlan, Gate
from cpsched.parsers.roadef import write_depot
from cpsched.solving import examples
from cpsched.studies.generators.depot import generate_depot
from tests.depot.cases import Case, at, maintain


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(examples.find("depot"), tmp_path / "depot")


def rewrite(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


def test_a_folder_a_zip_and_one_file_hold_the_same_instance(tmp_path):
    depot = generate_depot(days=2, arrivals_per_day=30)
    write_depot(depot, tmp_path / "site")
    cpsched.write(depot, tmp_path / "inputData.csv")
    zipped = shutil.make_archive(tmp_path / "site", "zip", tmp_path, "site")
    for form in (tmp_path / "site", tmp_path / "inputData.csv", zipped):
        assert cpsched.read(form) == depot


def test_the_published_quirks_read_correctly(folder):
    expected = cpsched.read(folder)
    rewrite(folder / "parameters.csv", "5e-05", "5.0E-5")
    (folder / "jointArrDep.csv").unlink()
    (folder / "arrivals.csv").write_text((folder / "arrivals.csv").read_text().replace(";\n", "\n"))
    assert cpsched.read(folder) == expected


def test_a_dead_end_may_be_gated_on_side_b(cli, folder):
    rewrite(folder / "gates.csv", "Platform;A;1;Throat", "Platform;B;1;Throat")
    rewrite(folder / "gates.csv", "B;1;Platform;A", "B;1;Platform;B")
    assert Gate("Platform", "B", 1) in cpsched.read(folder).gates
    assert cli("solve", folder, "--workers", 1, "--json").json["objective"] == 280


def test_positions_order_a_joint_departure(folder):
    rewrite(folder / "jointArrDep.csv", "Dep2;1", "Dep2;3")
    assert cpsched.read(folder).joint_departures == {"JointDep1": ("Dep3", "Dep2")}


@pytest.mark.filterwarnings("default")
def test_a_missing_uncovered_cost_is_assumed_aloud_and_can_be_set(cli, folder):
    rewrite(folder / "parameters.csv", "uncovCost;1000;\n", "")
    arguments = "solve", folder, "--workers", 1, "--strategy", "search", "--work-limit", 0.001
    assert "no uncovCost; 1000 was used" in cli(*arguments).out
    cheap = cli(*arguments, "--uncovered-cost", 1, "-o", "plan.csv")
    assert "1000 was used" not in cheap.out
    (folder / "none.csv").write_text("Train;Time;Event type;Resource;Gate;Complement\n")
    checked = cli("check", folder, folder / "none.csv", "--uncovered-cost", 7, "--json")
    assert checked.json["objective"] == 6 * 7 + 100


def test_a_missing_table_is_named(cli, folder):
    (folder / "yards.csv").unlink()
    outcome = cli("solve", folder)
    assert outcome.code == 2
    assert "missing table: yards.csv" in outcome.err


@pytest.mark.parametrize(
    ("table", "old", "new", "line", "cause"),
    [
        ("compCatRes", "Throat;Long", "Thorat;Long", 2, "unknown resource"),
        ("gates", "Throat;B;1;Platform;A;1;\n", "", 2, "one-sided gate"),
        ("gates", "Platform;A;1;Throat", "Platform;A;1;Neck", 2, "unknown resource"),
        ("gates", "Platform;A;1", "Platform;C;1", 2, "unknown side"),
        ("arrivals", "d1 06:30:00", "06:30", 3, "not a time"),
        ("arrivals", "d1 06:30:00", "d2 06:30:00", 3, "outside the horizon"),
        ("arrivals", "Arr2;Train2", "Arr1;Train2", 3, "declared twice"),
        ("arrivals", "Train2", "Train+2", 3, "cannot hold '+'"),
        ("arrivals", "Long", "Longer", 4, "unknown category"),
        ("arrivals", ";;;Long", ";;Dep1;Long", 4, "does not leave before"),
        ("departures", "Dep3;d1 09:00", "Dep3;d1 09:05", 4, "differs from the rest"),
        ("departures", "00:15:00", "15 min", 2, "not a duration"),
        ("singleTracks", "150", "-150", 2, "is not between"),
        ("facilities", ";D;", ";X;", 2, "unknown"),
        ("reuses", "Dep1", "Dep9", 2, "unknown departure"),
        ("prefPlat", "Platform;", "Siding;", 2, "not a platform"),
    ],
)
def test_a_fault_exits_2_with_its_file_and_line(cli, folder, table, old, new, line, cause):
    rewrite(folder / f"{table}.csv", old, new)
    outcome = cli("solve", folder)
    assert outcome.code == 2
    assert all(part in outcome.err for part in (f"{table}.csv", f"line {line}", cause)), outcome.err


def test_a_solution_is_written_as_the_challenge_asks(tmp_path):
    case = Case().train("X", None, at("ShedD", 30, maintain("D", 5)), at("P1", 45))
    plan = DepotPlan(case.schedules)
    cpsched.write(plan, file := tmp_path / "solution.csv")
    assert file.read_text(encoding="utf-8-sig").splitlines()[1:6] == [
        "X;d1 00:00:00;EnterSystem;ShedD;;",
        "X;d1 00:00:00;EnterResource;ShedD;;",
        "X;d1 00:05:00;BegMaintenance;ShedD;;D",
        "X;d1 00:25:00;EndMaintenance;ShedD;;D",
        "X;d1 00:30:00;ExitResource;ShedD;A1;",
    ]
    assert cpsched.read_solution(file, case.depot) == plan


@pytest.mark.parametrize(
    ("row", "code", "words"),
    [
        ("Train1;d1 06:00:00;Teleport;Platform;;", 2, "line 2"),
        ("Train1;6 am;Arrival;Platform;;", 2, "line 2"),
        ("Train1;d1 06:00:00;EnterResource;Platform;left;", 2, "line 2"),
        ("Train1;d1 06:00:00;Arrival;Platform;;Arr1", 1, "§4.1.1"),
    ],
)
def test_an_unreadable_solution_exits_2_and_a_wrong_one_1(cli, folder, row, code, words):
    (folder / "plan.csv").write_text(f"Train;Time;Event type;Resource;Gate;Complement\n{row}\n")
    outcome = cli("check", folder, folder / "plan.csv")
    assert outcome.code == code
    assert words in outcome.out + outcome.err


def test_the_public_week_reads_alike_from_its_tables_and_its_one_file(data):
    with warnings.catch_warnings(action="ignore"):
        depot = cpsched.read(data / "roadef2014" / "A_2013")
        assert cpsched.read(data / "roadef2014" / "A_2013" / "inputData.csv") == depot
    assert (len(depot.arrivals), len(depot.initial_trains)) == (1235, 37)
    assert len(depot.closures) + len(depot.imposed_moves) == 891
    assert cpsched.check(depot, DepotPlan()).objective == 2_507_000
