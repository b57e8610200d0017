import threading

import pytest
from attrs import evolve

import cpsched
from cpsched.displib import DisplibProblem, DisplibSolution, Operation


def test_the_package_offers_its_public_names_and_no_others():
    assert cpsched.scenarios.study_scenarios.__name__ == "study_scenarios"
    with pytest.raises(AttributeError):
        cpsched.solve_checked  # noqa: B018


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
    with pytest.raises(TypeError, match=r"not Result; give its \.solution"):
        cpsched.write(cpsched.Result(status=cpsched.Status.UNKNOWN), "plan.json")
    with pytest.raises(TypeError, match="as read_scenarios gives"):
        cpsched.scenarios.study_scenarios(cpsched.example("junction"), "weather.toml")
