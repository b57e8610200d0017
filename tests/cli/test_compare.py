from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched.cli.commands import compare as command
from cpsched.displib import DelayCost, DisplibProblem, DisplibSolution, Operation, ResourceUse
from cpsched.solving import examples
from cpsched.solving.plugins.builtin import cpsat

LINE_EXAMPLES = [name for name in examples.catalogue() if name != "depot"]


@pytest.fixture
def compare(cli):
    """Two trains want a bridge for 10 s each, so one leaves at 10 and the other at 20: 30."""
    train = (Operation(0, (1,)), Operation(10, (2,), (ResourceUse("bridge"),)), Operation())
    costs = (DelayCost(0, 2, coeff=1), DelayCost(1, 2, coeff=1))
    cpsched.write(DisplibProblem((train, train), costs), "bridge.json")
    return lambda *flags: cli("compare", "bridge.json", "--workers=1", *flags)


@pytest.mark.parametrize("name", LINE_EXAMPLES)
def test_both_solvers_prove_one_optimum_on_every_line_example(cli, name):
    path = examples.problem_path(examples.find(name))
    if path.suffix == ".railml":
        cli("convert", path, "--timetable", path.with_name("timetable.csv"), "-o", "both.toml")
        path = "both.toml"
    outcome = cli("compare", path, "--workers=1", "--time-limit=200", "--json")
    ours, rival = outcome.json["results"]
    assert (outcome.code, ours["solver"], rival["solver"]) == (0, "cpsat", "milp")
    assert ours["status"] == rival["status"] == "optimal"
    assert ours["objective"] == rival["objective"]


def test_the_table_the_csv_and_a_plot_for_each_input(cli, compare):
    Path("=twin.json").write_bytes(Path("bridge.json").read_bytes())
    flags = ["--solvers=cpsat", "--workers=1", "--csv=all.csv", "--plot=race.svg"]
    outcome = cli("compare", "bridge.json", "=twin.json", *flags)
    assert outcome.code == 0
    assert "bridge cpsat optimal 30 30" in " ".join(outcome.out.replace("|", "").split())
    assert "\n'=twin,cpsat,optimal,30,30," in Path("all.csv").read_text()
    assert sorted(map(str, Path().glob("*.svg"))) == ["race-=twin.svg", "race-bridge.svg"]

    again = compare("--solvers=cpsat", "--against=all.csv", "--json")
    outside = again.json["results"][1]
    assert (again.code, outside["solver"], outside["outside"]) == (0, "cpsat (all.csv)", True)


@pytest.mark.parametrize(
    ("row", "alarm"),
    [
        ("feasible,35,30", None),
        ("optimal,30,", None),
        ("unknown,,12", None),
        ("optimal,35,", "other claims the optimum 35, but cpsat has a checked schedule"),
        ("feasible,35,31", "other claims the bound 31"),
        ("infeasible,,", "other claims that no schedule exists"),
        ("feasible,29,", "cpsat claims the optimum 30, but other reports a schedule"),
    ],
)
def test_contradictions_are_loud(compare, row, alarm):
    Path("other.csv").write_text(f"instance,status,objective,bound\nbridge.json,{row}\n")
    outcome = compare("--solvers=cpsat", "--against=other.csv")
    assert outcome.code == (1 if alarm else 0)
    assert f"DISAGREEMENT: bridge: {alarm}" in outcome.err if alarm else "DIS" not in outcome.err


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("instance,objective\ntunnel,5", "no row is about an input"),
        ("instance,objective\nbridge,lots", "line 2, column objective"),
        ("instance,status,objective\nbridge,done,5", "'done' is not one of optimal"),
        ("instance,status,objective\nbridge,optimal,", "needs an objective"),
    ],
)
def test_a_bad_sheet_is_refused(compare, sheet, message):
    Path("other.csv").write_text(sheet)
    outcome = compare("--against=other.csv")
    assert outcome.code == 2
    assert message in outcome.err


def cheat(problem, run):
    return evolve(cpsat(problem, run), solution=DisplibSolution(()))


def crash(problem, run):
    raise ZeroDivisionError


def refuse(problem, run):
    raise cpsched.InputError("no bridges")


@pytest.mark.parametrize(
    ("rival", "code", "key", "words"),
    [
        (cheat, 1, "fault", "fails its check"),
        (crash, 1, "fault", "ZeroDivisionError"),
        (refuse, 0, "refusal", "no bridges"),
    ],
)
def test_a_rival_that_fails_or_refuses_stops_no_other(
    compare, monkeypatch, rival, code, key, words
):
    monkeypatch.setattr(command, "load_solver", {"rival": rival, "cpsat": cpsat}.get)
    outcome = compare("--solvers=rival,cpsat", "--json")
    theirs, ours = outcome.json["results"]
    assert (outcome.code, theirs["objective"], ours["objective"]) == (code, None, 30)
    assert words in theirs[key]
