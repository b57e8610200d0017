import inspect
import threading

import pytest
from attrs import evolve, fields

import cpsched
from cpsched.displib import DisplibProblem, DisplibSolution, Operation

PARAMETERS = {
    "read": "path",
    "example": "name",
    "read_solution": "path problem",
    "solve": "problem * time_limit work_limit workers seed strategy solver start_from "
    "on_progress stop",
    "check": "problem solution",
    "write": "value path",
}
FIELDS = {
    "Result": "status solution objective bound first_solution_seconds best_solution_seconds "
    "seconds history notes",
    "Progress": "seconds objective bound source",
    "Verdict": "objective violations costs",
    "Violation": "rule message trains resource time duration",
}


def test_the_public_names_are_pinned():
    others = ["Status", "InputError", "InputWarning", "SolverError"]
    assert sorted(cpsched.__all__) == sorted([*PARAMETERS, *FIELDS, *others])
    assert list(cpsched.Status) == ["optimal", "feasible", "infeasible", "unknown"]
    with pytest.raises(AttributeError):
        cpsched.solve_checked  # noqa: B018


@pytest.mark.parametrize("name", PARAMETERS)
def test_the_signatures_are_pinned(name):
    positional, _, keywords = PARAMETERS[name].partition("*")
    found = inspect.signature(getattr(cpsched, name)).parameters.values()
    assert [p.name for p in found if p.kind != p.KEYWORD_ONLY] == positional.split()
    assert [p.name for p in found if p.kind == p.KEYWORD_ONLY] == keywords.split()


@pytest.mark.parametrize("name", FIELDS)
def test_the_fields_are_pinned(name):
    assert [field.name for field in fields(getattr(cpsched, name))] == FIELDS[name].split()


def test_read_solve_check_write(tmp_path):
    problem, seen = cpsched.example("dispatch"), []
    result = cpsched.solve(problem, workers=1, on_progress=seen.append)
    assert result.status == cpsched.Status.OPTIMAL
    assert tuple(seen) == result.history
    cpsched.write(result.solution, str(tmp_path / "plan.json"))
    verdict = cpsched.check(problem, cpsched.read_solution(tmp_path / "plan.json", problem))
    assert (verdict.valid, verdict.objective) == (True, result.objective)


def test_a_stopped_run_still_returns_its_start():
    problem, stop = cpsched.example("dispatch"), threading.Event()
    start = cpsched.solve(problem, workers=1, work_limit=0.01)
    stop.set()
    stopped = cpsched.solve(problem, workers=1, start_from=start.solution, stop=stop)
    assert stopped.objective <= start.objective


@pytest.mark.parametrize(
    "limits",
    [{"time_limit": 0}, {"work_limit": -1}, {"workers": 0}, {"seed": -1}, {"strategy": "magic"}],
    ids=str,
)
def test_bad_limits_are_refused(limits):
    with pytest.raises(cpsched.InputError):
        cpsched.solve(cpsched.example("dispatch"), **limits)


def test_a_problem_built_in_code_is_validated():
    looping = DisplibProblem(((Operation(1, (0,)), Operation()),))
    with pytest.raises(cpsched.InputError, match=r"trains\[0\]\[0\]\.successors\[0\]"):
        cpsched.solve(looping)
    with pytest.raises(cpsched.InputError, match="no trains"):
        cpsched.check(evolve(looping, trains=()))


def test_arguments_of_the_wrong_kind_are_named():
    with pytest.raises(TypeError, match=r"as cpsched\.read gives, not str"):
        cpsched.solve("junction.toml")
    with pytest.raises(TypeError, match="expected a problem, not DisplibSolution"):
        cpsched.check(DisplibSolution(()))
    with pytest.raises(TypeError, match="expected a railway solution, not DisplibSolution"):
        cpsched.check(cpsched.example("junction"), DisplibSolution(()))
