import json
import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from attrs import evolve

import cpsched
from cpsched.displib import DelayCost, DisplibProblem, Operation, ResourceUse
from cpsched.solving.kinds.displib import KIND

COMMAND = [sys.executable, "-m", "cpsched", "solve"]


@pytest.fixture
def solve(cli):
    cli("example", "dispatch")
    return lambda *flags: cli("solve", "dispatch.json", "--workers=1", *flags)


@pytest.fixture
def hard(tmp_path):
    """Forty trains that cross eight tracks in different orders: far too many for a proof."""
    trains = [
        (
            Operation(0, (1,)),
            *(
                Operation(5 + t * (k + 3) % 23, (k + 2,), (ResourceUse(f"{(t + k * s) % 8}"),))
                for k in range(8)
            ),
            Operation(),
        )
        for t, s in zip(range(40), [1, 3, 5, 7] * 10, strict=True)
    ]
    costs = tuple(DelayCost(train, 9, coeff=1) for train in range(40))
    cpsched.write(DisplibProblem(tuple(trains), costs), tmp_path / "hard.json")
    return tmp_path / "hard.json"


def test_the_written_solution_has_the_printed_objective(cli, solve):
    solved = solve("-o", "plan.json", "--json")
    result = solved.json
    assert (solved.code, result["status"], result["bound"]) == (0, "optimal", result["objective"])
    assert 0 < result["first_solution_seconds"] <= result["seconds"]
    assert "objective" in solved.err and "\x1b" not in solved.err
    checked = cli("check", "dispatch.json", "plan.json", "--json").json
    assert (checked["valid"], checked["violations"]) == (True, [])
    assert checked["objective"] == result["objective"] > 0


@pytest.mark.parametrize("name", ["headway1", "swapping1", "swapping2"])
def test_the_edge_cases_reach_their_published_optimum(cli, data, name):
    folder = data / "displib" / "edge-cases"
    published = json.loads((folder / f"displib_solution_testinstances_{name}.json").read_text())
    solved = cli("solve", folder / f"displib_testinstances_{name}.json", "--workers=1", "--json")
    assert (solved.code, solved.json["status"]) == (0, "optimal")
    assert solved.json["objective"] == published["objective_value"]


@pytest.mark.parametrize("name", ["infeasible1", "infeasible2"])
def test_an_infeasible_problem_exits_3_and_keeps_the_old_output(cli, data, name):
    Path("plan.json").write_text("old")
    problem = data / "displib" / "edge-cases" / f"displib_testinstances_{name}.json"
    solved = cli("solve", problem, "--workers=1", "-o", "plan.json", "--json")
    assert (solved.code, solved.json["status"], solved.json["objective"]) == (3, "infeasible", None)
    assert Path("plan.json").read_text() == "old"


def test_no_solution_in_time_exits_4(solve, monkeypatch):
    monkeypatch.setattr(KIND, "solve", lambda problem, run, start: run.result(None))
    solved = solve("-o", "plan.json")
    assert solved.code == 4
    assert solved.out.startswith("Unknown: no schedule")
    assert not Path("plan.json").exists()


def test_the_time_limit_keeps_time_for_writing(solve, monkeypatch):
    runs = []
    monkeypatch.setattr(
        KIND, "solve", lambda _, run, start: runs.append(run.time_left()) or run.result(None)
    )
    solve("--time-limit=600")
    assert 400 <= runs[0] < 599.9


SABOTAGE = {
    "fails its check": lambda r: evolve(r, solution=evolve(r.solution, events=())),
    "the checker's is": lambda r: evolve(r, objective=r.objective - 1, bound=0),
    "is above the objective": lambda r: evolve(r, bound=r.objective + 1),
    "with no solution": lambda r: evolve(r, solution=None),
}


@pytest.mark.parametrize("message", SABOTAGE)
def test_a_wrong_result_never_reaches_the_user(solve, monkeypatch, message):
    honest = KIND.solve
    monkeypatch.setattr(KIND, "solve", lambda *given: SABOTAGE[message](honest(*given)))
    solved = solve("-o", "plan.json", "--work-limit=0.05")
    assert (solved.code, solved.out) == (1, "")
    assert message in solved.err
    assert not Path("plan.json").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "nowhere/plan.json"], "no such folder"),
        (["-o", "."], "this is a folder"),
        (["-o", "./dispatch.json"], "this is an input"),
        (["-o", "plan.csv"], "is written as .json"),
        (["--report", "nowhere/plan.html"], "no such folder"),
        (["--report", "plan.pdf"], "plan.pdf"),
        (["--start-from", "missing.json"], "no such file"),
        (["--release", "route"], "does not apply to a DISPLIB problem"),
        (["--solver", "oracle"], "there is no solver 'oracle'"),
        (["--time-limit", "nan"], "expected a number above 0"),
        (["--workers", "0"], "expected a whole number from 1"),
        (["--time", "5"], "unrecognized arguments"),
    ],
)
def test_bad_usage_is_refused_before_solving(solve, monkeypatch, flags, message):
    monkeypatch.setattr(KIND, "solve", lambda *given: pytest.fail("it started to solve"))
    solved = solve(*flags, "--json")
    assert solved.code == 2
    assert message in solved.err
    assert message in solved.json["error"]


def test_a_seed_and_a_work_limit_repeat_and_a_resumed_run_loses_nothing(cli, hard):
    flags = ["--workers=1", "--seed=3", "--json"]
    first = cli("solve", hard, *flags, "--work-limit=0.3", "-o", "first.json").json
    cli("solve", hard, *flags, "--work-limit=0.3", "-o", "again.json")
    assert Path("first.json").read_bytes() == Path("again.json").read_bytes()
    in_place = ["--start-from=first.json", "-o", "first.json"]
    resumed = cli("solve", hard, *flags, "--work-limit=0.001", *in_place).json
    assert resumed["objective"] <= first["objective"]


def test_an_invalid_start_is_refused(solve):
    Path("start.json").write_text('{"events": []}')
    solved = solve("--start-from=start.json")
    assert solved.code == 2
    assert "start.json: cannot start from an invalid solution: train 0 has no events" in solved.err


@pytest.mark.parametrize(
    ("number", "send"),
    [(signal.SIGINT, os.killpg), (signal.SIGTERM, os.kill), (signal.SIGHUP, os.kill)],
    ids=["int", "term", "hup"],
)
def test_a_signal_writes_the_best_schedule_and_leaves_no_process(cli, hard, number, send):
    command = [*COMMAND, hard, "-o", "plan.json", "--workers=2", "--time-limit=900", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            improvements = (line for line in process.stderr if " objective " in line)
            next(improvements), next(improvements)
            children = psutil.Process(process.pid).children(recursive=True)
            send(process.pid, number)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode == 0, err
    assert "Traceback" not in err
    assert [child for child in children if child.is_running()] == []
    verdict = cli("check", hard, "plan.json", "--json").json
    assert (verdict["valid"], verdict["objective"]) == (True, json.loads(out)["objective"])


def test_a_terminal_gets_a_live_line_and_json_stays_clean(hard):
    screen, terminal = pty.openpty()
    command = [*COMMAND, hard, "--workers=1", "--work-limit=0.3", "--time-limit=900", "--json"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as run:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 65536):
                shown += chunk
        os.close(screen)
        assert json.load(run.stdout)["status"] == "feasible"
    assert b" s left" in shown and b"objective" in shown and b"\x1b[" in shown


def started(hard, *flags, **streams):
    command = [*COMMAND, hard, "-o", "plan.json", "--workers=1", *flags]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **streams)


def test_a_killed_run_leaves_a_checked_plan(cli, hard):
    with started(hard, "--time-limit=900", stderr=subprocess.DEVNULL) as process:
        try:
            give_up = time.monotonic() + 120
            while not Path("plan.json").exists():
                assert process.poll() is None and time.monotonic() < give_up
                time.sleep(0.05)
        finally:
            process.kill()
    assert cli("check", hard, "plan.json").code == 0


@pytest.mark.parametrize("trouble", ["closed", "broken pipe", "full pipe", "full disk"])
def test_standard_error_cannot_end_a_solve(cli, hard, trouble):
    reader, writer = os.pipe()
    streams = {"stderr": writer}
    if trouble == "closed":
        streams = {"preexec_fn": lambda: os.close(2)}
    elif trouble == "broken pipe":
        os.close(reader)
    elif trouble == "full pipe":
        os.set_blocking(writer, False)
        with suppress(BlockingIOError):
            while True:
                os.write(writer, b"x" * 512)
        os.set_blocking(writer, True)
    elif Path("/dev/full").exists():
        os.dup2(os.open("/dev/full", os.O_WRONLY), writer)
    with started(hard, "--work-limit=0.05", "--json", **streams) as process:
        try:
            out, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    os.close(writer)
    assert process.returncode == 0
    assert (
        cli("check", hard, "plan.json", "--json").json["objective"] == json.loads(out)["objective"]
    )
