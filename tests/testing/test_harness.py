"""The harness catches wrong solvers, and hands over a small case that shows it."""

import pytest
from attrs import evolve

import cpsched
from cpsched import testing
from cpsched.single_track import LinePlan
from cpsched.solving.kinds.displib import KIND
from cpsched.solving.plugins.builtin import cpsat


def needs_a_meet_time_of_0(line, run):
    if line.meet_time:
        run.report(0)
        return run.result(LinePlan([]))
    return run.result(None)


def too_careful(line, run):
    """Valid schedules, with a false proof."""
    return cpsat(evolve(line, meet_time=line.meet_time + 1), run)


def test_a_failure_is_shrunk_and_saved_as_an_input_file(tmp_path):
    with pytest.raises(AssertionError, match="fails its check") as failure:
        testing.verify_solver(
            needs_a_meet_time_of_0,
            testing.single_track_lines(),
            properties=[testing.passes_checker],
            save_to=tmp_path / "failures",
        )
    (saved,) = (tmp_path / "failures").iterdir()
    assert str(saved) in "".join(failure.value.__notes__)
    line = cpsched.read(saved)
    assert (len(line.stations), len(line.trains), line.meet_time, line.segments) == (2, 2, 1, ())
    with pytest.raises(AssertionError):
        testing.passes_checker(line, needs_a_meet_time_of_0)


def test_a_false_proof_is_caught():
    with pytest.raises(AssertionError, match="by cpsat"):
        testing.verify_solver(
            too_careful,
            testing.single_track_lines(),
            properties=[testing.agrees_with("cpsat")],
            shrink=False,
        )


def gives_up_if(condition):
    def solver(problem, run):
        return run.result(None, infeasible=True) if condition(problem) else cpsat(problem, run)

    return solver


@pytest.mark.parametrize(
    ("holds", "condition"),
    [
        (testing.ignores_time_shift, lambda railway: railway.now),
        (testing.ignores_names_and_order, lambda railway: railway.trains[0].name != "t1"),
        (testing.freedom_never_hurts, lambda railway: railway.rules.release == "sectional"),
    ],
)
def test_each_comparison_can_fail(holds, condition):
    with pytest.raises(AssertionError, match="but infeasible"):
        holds(cpsched.example("junction"), gives_up_if(condition))


def test_a_lenient_checker_and_a_lossy_writer_are_caught(monkeypatch):
    problem = cpsched.example("dispatch")
    result, check, dump = cpsched.solve(problem, workers=1), KIND.check, KIND.dump_problem
    monkeypatch.setattr(KIND, "check", lambda *given: evolve(check(*given), violations=()))
    monkeypatch.setattr(KIND, "dump_problem", lambda p, form: dump(evolve(p, objective=()), form))
    with pytest.raises(AssertionError, match="the checker accepts"):
        testing.corruption_is_caught(problem, lambda *_: result)
    with pytest.raises(AssertionError, match="the problem changes"):
        testing.round_trips(problem, lambda *_: result)


def test_a_solver_that_refuses_everything_does_not_pass():
    def refuse(problem, run):
        raise cpsched.InputError("no trains, please")

    with pytest.raises(AssertionError, match=r"every problem was refused.*no trains, please"):
        testing.verify_solver(refuse, testing.displib_problems(), examples=3)
