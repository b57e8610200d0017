"""Both policies for a delay to a running plan."""

import random

import pytest
from attrs import evolve

import cpsched
from cpsched.scenarios import disrupt
from cpsched.single_track import Line, Window
from tests.single_track.lines import plan_of, random_line, solve, train


def respond(line, plan, name, at, delay):
    return disrupt(line, plan, at, delays={name: delay}, workers=1, work_limit=5)


@pytest.mark.parametrize("gains", [{}, {"run_gain": 0, "wait_gain": 0}])
def test_the_papers_delay_is_absorbed(gains):
    """Train 3 reaches C late, but was to wait there until 30. Passing it on costs 3 times 5."""
    line = evolve(cpsched.example("single-track-windows"), **gains)
    recovery = respond(line, solve(line).solution, "3", 10, 5)
    assert (recovery.planned, recovery.recovered.objective, recovery.status) == (
        147,
        147,
        "optimal",
    )
    assert recovery.recovered.plan.train("3").calls[1].arrival >= 20 - line.run_gain
    assert (recovery.passed_on.objective, recovery.passed_on.delays["1"]) == (162, 5)


@pytest.mark.parametrize(("run_gain", "wait_gain", "late"), [(0, 0, 9), (2, 0, 5), (2, 3, 2)])
def test_recovery_uses_the_gains(run_gain, wait_gain, late):
    """The train can gain on two runs and one wait."""
    trains = [train("x", "AC", 10, min_wait=5)]
    line = Line(stations="ABC", trains=trains, run_gain=run_gain, wait_gain=wait_gain)
    recovery = respond(line, plan_of(line, x=[0, 10, 15, 25]), "x", 1, 9)
    assert recovery.recovered.delays == {"x": late}
    assert recovery.passed_on.delays == {"x": 9}


def test_each_train_loses_its_own_delay_and_the_longest_is_passed_on():
    line = Line(stations="ABC", trains=[train("x", "AB", 10), train("y", "CB", 10)])
    plan = plan_of(line, x=[0, 10], y=[0, 10])
    recovery = disrupt(line, plan, 5, delays={"x": 3, "y": "00:01"}, workers=1)
    assert recovery.recovered.delays == {"x": 3, "y": 60}
    assert recovery.passed_on.delays == {"x": 60, "y": 60}


def test_recovery_moves_a_meet():
    """The late train has not left A, so the other need not wait for it at B."""
    line = Line(stations="ABC", trains=[train("up", "AC", 10), train("down", "CA", 10)])
    plan = plan_of(line, up=[0, 10, 10, 20], down=[0, 10, 10, 20])
    assert respond(line, plan, "up", 0, 30).recovered.delays == {"up": 30}


def test_an_upper_bound_gives_way_only_if_it_must_and_is_reported():
    """Both trains are under way, and the one that waits at B may not wait."""
    down = train("down", "CA", 10, max_run=10, max_wait=0)
    line = Line(stations="ABC", trains=[train("up", "AC", 10), down])
    plan = plan_of(line, up=[0, 10, 10, 20], down=[0, 10, 10, 20])
    assert "down runs from C to B in 17 s" in respond(line, plan, "up", 5, 7).recovered.overruns[0]


def test_recovery_keeps_a_deadline_that_passing_on_breaks():
    urgent = train("urgent", "CB", 10, windows=[Window("B", latest_arrival=10)])
    line = Line(stations="ABC", trains=[train("x", "AB", 10), urgent])
    recovery = respond(line, plan_of(line, x=[0, 10], urgent=[0, 10]), "x", 5, 7)
    assert recovery.passed_on.overruns
    assert (recovery.recovered.overruns, recovery.recovered.delays) == ((), {"x": 7})


@pytest.mark.parametrize("seed", range(15))
def test_the_past_stays_fixed_and_nothing_runs_early(seed):
    line, chance = evolve(random_line(seed), run_gain=1, wait_gain=1), random.Random(seed)
    plan = solve(line).solution
    at = chance.randint(0, plan.train("t0").calls[-1].arrival)
    running = [run.name for run in plan.trains if run.calls[-1].arrival >= at]
    delays = {name: chance.randint(1, 15) for name in running[: 1 + seed % 2]}
    recovery = disrupt(line, plan, at, delays=delays, workers=1, work_limit=5)
    for response in (recovery.passed_on, recovery.recovered):
        assert cpsched.check(response.line, response.plan).objective == response.objective
        for old, new in zip(plan.trains, response.plan.trains, strict=True):
            for was, now in zip(old.calls, new.calls, strict=True):
                for before, after in ((was.arrival, now.arrival), (was.departure, now.departure)):
                    assert before is None or (after == before if before < at else after >= before)
                assert was.arrival is None or was.arrival >= at or was.track == now.track
    if not recovery.passed_on.overruns:
        assert recovery.recovered.objective <= recovery.passed_on.objective


def test_the_command_reports_both_policies_and_writes_a_plan_that_checks(cli):
    cli("example", "single-track-windows")
    line, limits = "single-track-windows.toml", ("--workers", 1)
    cli("solve", line, "-o", "plan.json", *limits)
    event = ("disrupt", line, "plan.json", *limits, "--now", 10, "--delay")
    found = cli(*event, "3=5", "--json", "-o", "new.json", "--save-problem", "late.toml").json
    assert (found["passed_on"]["objective"], found["recovered"]["objective"]) == (162, 147)
    assert cli("check", "late.toml", "new.json").code == 0
    assert cli("check", "late.toml", "plan.json").code == 1
    assert "pass the delay on" in cli(*event, "3=5").out
    assert "unknown train '4'" in cli(*event, "4=5").err
    too_late = cli(*event, "1=5", "--now", "00:05")
    assert too_late.code == 2
    assert "has reached D" in too_late.err
