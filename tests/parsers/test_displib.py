import json
from functools import reduce
from operator import getitem

import pytest

import cpsched
from cpsched.displib import DelayCost, DisplibProblem, Operation, ResourceUse

MISSING = object()


def document(*change):
    """A valid problem, with the value at a path replaced."""
    track = {"min_duration": 5, "resources": [{"resource": "é"}], "successors": [2]}
    train = [{"min_duration": 0, "successors": [1]}, track, {"min_duration": 0, "successors": []}]
    cost = {"type": "op_delay", "train": 0, "operation": 2, "coeff": 1}
    problem = {"trains": [train], "objective": [cost]}
    if change:
        *path, key, value = change
        parent = reduce(getitem, path, problem)
        parent[key] = value
        if value is MISSING:
            del parent[key]
    return json.dumps(problem, ensure_ascii=False)


def track(*change):
    return document("trains", 0, 1, *change)


BAD = {
    "empty": ("", "line 1: the file is empty"),
    "truncated": (document()[:60], "line 1, column"),
    "not an object": ("[]", "top level: expected an object"),
    "text for a number": (track("min_duration", "5"), "trains[0][1].min_duration: expected a who"),
    "flag for a number": (track("start_lb", True), "trains[0][1].start_lb: expected"),
    "negative": (track("start_ub", -1), "trains[0][1].start_ub: expected"),
    "fraction": (track("min_duration", 0.5), "found 0.5"),
    "huge": (track("min_duration", 10**30), "from 0 to 4,294,967,296"),
    "missing": (track("min_duration", MISSING), 'trains[0][1]: "min_duration" is missing'),
    "unnamed": (track("resources", 0, "resource", 7), "trains[0][1].resources[0].resource: "),
    "cycle": (track("successors", [2, 0]), "trains[0][1].successors[1]: operation 0 is not a lat"),
    "dangling": (track("successors", [3]), "trains[0][1].successors[0]: operation 3 does not exi"),
    "list for an index": (track("successors", [[2]]), "successors[0]: expected an operation's"),
    "two exits": (track("successors", []), "trains[0][1].successors: only a train's last"),
    "two entries": (document("trains", 0, 0, "successors", [2]), "trains[0][1]: no operation"),
    "no operations": (document("trains", 0, []), "trains[0]: a train needs"),
    "no trains": (document("trains", []), "trains: the problem has no trains"),
    "number for trains": (document("trains", 3), "trains: expected a list"),
    "no objective": (document("objective", MISSING), '"objective" is missing'),
    "cost of no train": (document("objective", 0, "train", 1), "objective[0].train: train 1 does"),
    "cost of nothing": (document("objective", 0, "operation", 3), "objective[0].operation: "),
    "unknown cost": (document("objective", 0, "type", "max"), "objective[0].type: expected"),
    "a solution": ('{"events": []}', "this is a solution"),
}


@pytest.mark.parametrize("case", BAD)
def test_bad_input_exits_2_and_names_the_place(cli, tmp_path, case):
    content, message = BAD[case]
    (tmp_path / "bad.json").write_text(content, encoding="utf-8")
    outcome = cli("solve", "bad.json", "-o", "out.json")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("error: bad.json: ")
    assert message in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["bad.json"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_defaults_are_filled_in_whatever_the_encoding_and_the_suffix(tmp_path, encoding):
    (tmp_path / "problem").write_text(track("min_duration", 5.0), encoding=encoding)
    train = (Operation(0, (1,)), Operation(5, (2,), (ResourceUse("é"),)), Operation())
    assert cpsched.read(tmp_path / "problem") == DisplibProblem((train,), (DelayCost(0, 2, 0, 1),))


def test_a_misspelt_key_is_reported(cli, tmp_path):
    (tmp_path / "typo.json").write_text(track("start_lbb", 9), encoding="utf-8")
    outcome = cli("check", "typo.json")
    assert outcome.code == 0
    assert 'note: typo.json: ignored keys that DISPLIB does not define: "start_lbb"' in outcome.err


def test_a_bad_solution_file_names_the_place(cli, tmp_path):
    cli("example", "dispatch")
    (tmp_path / "plan.json").write_text('{"events": [{"time": 0, "train": "0", "operation": 0}]}')
    outcome = cli("check", "dispatch.json", "plan.json", "--json")
    assert outcome.code == 2
    assert (outcome.json["file"], outcome.json["place"]) == ("plan.json", "events[0].train")


@pytest.mark.parametrize("name", ["smi_headway_4", "swi_1"])
def test_published_files_survive_a_round_trip(data, tmp_path, name):
    problem = cpsched.read(data / "displib" / "problems" / f"{name}.json")
    solution = cpsched.read_solution(data / "displib" / "solutions" / f"{name}.json", problem)
    cpsched.write(problem, tmp_path / "problem.json")
    cpsched.write(solution, tmp_path / "solution.json")
    assert cpsched.read(tmp_path / "problem.json") == problem
    assert cpsched.read_solution(tmp_path / "solution.json", problem) == solution
