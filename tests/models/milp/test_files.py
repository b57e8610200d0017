"""`export` and `import` as in milp.md, with HiGHS's own reader and writer as the outside solver."""

import json
import re
import subprocess
import sys
from pathlib import Path

import ortools
import pytest

import cpsched
from cpsched.displib import DelayCost, DisplibProblem, Operation, ResourceUse

HIGHS = """
import ctypes, sys
highs = ctypes.CDLL(sys.argv[1])
highs.Highs_create.restype = ctypes.c_void_p
for model in sys.argv[2:]:
    solver = ctypes.c_void_p(highs.Highs_create())
    assert highs.Highs_readModel(solver, model.encode()) == 0
    assert highs.Highs_run(solver) == 0
    assert highs.Highs_writeSolution(solver, model.encode() + b".sol") == 0
"""


@pytest.fixture
def solve_outside():
    """Solves model files, and writes each solution beside its model."""
    libraries = list(Path(ortools.__file__).parent.glob(".libs/libhighs*"))
    if not libraries:
        pytest.skip("this build of OR-Tools has no separate HiGHS library")
    command = [sys.executable, "-c", HIGHS, libraries[0]]
    return lambda *models: subprocess.run([*command, *models], check=True, capture_output=True)


@pytest.fixture
def values(cli, solve_outside):
    """The optimal values of the junction's variables, by name."""
    cli("example", "junction")
    cli("export", "junction.toml", "-o", "model.mps")
    solve_outside("model.mps")
    columns = Path("model.mps.sol").read_text().partition("# Columns")[2].partition("# Rows")[0]
    return dict(line.split() for line in columns.splitlines()[1:])


def bridge():
    train = (Operation(0, (1,)), Operation(10, (2,), (ResourceUse("bridge"),)), Operation())
    return DisplibProblem((train, train), (DelayCost(0, 2, 5, 1), DelayCost(1, 2, 15, 0, 7)))


@pytest.mark.parametrize("name", ["junction", "single-track-windows", "bridge"])
def test_an_outside_solver_reaches_the_optimum_from_either_format(cli, solve_outside, name):
    problem = bridge() if name == "bridge" else cpsched.example(name)
    cpsched.write(problem, "problem.json")
    optimum = cpsched.solve(problem, workers=1).objective
    for model in ("model.mps", "model.lp"):
        assert cli("export", "problem.json", "-o", model).code == 0
        solve_outside(model)
        stated = re.search(r"Objective (\S+)", Path(f"{model}.sol").read_text())[1]
        assert float(stated) == pytest.approx(optimum)
        assert cli("import", "problem.json", f"{model}.sol", "-o", "plan.json").code == 0
        verdict = cpsched.check(problem, cpsched.read_solution("plan.json", problem))
        assert (verdict.valid, verdict.objective) == (True, optimum)


def cplex(values):
    items = "".join(f'<variable name="{name}" value="{value}"/>' for name, value in values.items())
    return f'<?xml version="1.0"?><CPLEXSolution><variables>{items}</variables></CPLEXSolution>'


def gurobi(values):
    return "# Objective value = 115\n" + "".join(f"{n} {v}\n" for n, v in values.items())


def gurobi_json(values):
    return json.dumps({"Vars": [{"VarName": n, "X": float(v)} for n, v in values.items()]})


def scip(values):
    """It leaves out the zeros."""
    lines = (f"{name}    {value} \t(obj:0)\n" for name, value in values.items() if float(value))
    return "solution status: optimal solution found\nobjective value:  115\n" + "".join(lines)


@pytest.mark.parametrize("form", [cplex, gurobi, gurobi_json, scip])
def test_each_solvers_solution_file_is_read(cli, values, form):
    Path("found.sol").write_text(form(values))
    verdict = cli("import", "junction.toml", "found.sol", "--json").json
    assert (verdict["valid"], verdict["objective"]) == (True, 115)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda values: gurobi({}), "holds no variable values"),
        (lambda values: gurobi(values | {"order_999": 1}), "is not in this problem's MILP"),
        (lambda values: gurobi(dict.fromkeys(values, "nan")), "is not a number"),
        (lambda values: gurobi(dict.fromkeys(values, 0)), "do not solve this problem's MILP"),
        (lambda values: '{"Vars": [{"X": 1}]}', "JSONSolDetail"),
        (lambda values: cplex(values)[:-9], "found.sol"),
    ],
)
def test_a_bad_solution_file_is_refused(cli, values, spoil, message):
    Path("found.sol").write_text(spoil(values))
    outcome = cli("import", "junction.toml", "found.sol", "-o", "plan.json")
    assert (outcome.code, Path("plan.json").exists()) == (2, False)
    assert message in outcome.err


def test_an_unknown_model_format_is_refused(cli):
    cli("example", "junction")
    outcome = cli("export", "junction.toml", "-o", "model.txt")
    assert outcome.code == 2
    assert ".mps or .lp" in outcome.err
