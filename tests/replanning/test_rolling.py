"""A day in rounds. On the plain line, a train follows another after 29 s."""

import pytest

import cpsched
from cpsched.railway import Connection, Stop, Train
from cpsched.replanning import roll
from cpsched.studies.generators.corridor import generate_corridor
from cpsched.studies.generators.terminal import generate_terminal
from tests.rules.layouts import along, east, line, loop


@pytest.mark.parametrize(("horizon", "cost"), [(20, 34), (2, 240)])
def test_a_round_sees_only_as_far_as_its_horizon(horizon, cost):
    """If A knows of the heavy H, it waits 34 s. If it has left by then, H waits 24 s."""
    railway = line(along("A", 100), along("H", 105, weight=10))
    result = roll(railway, horizon=horizon, period=2, workers=1)
    assert (result.status, result.objective, result.bound) == ("feasible", cost, None)


def test_trains_that_are_over_stay_in_the_plan():
    trains = [along(f"T{at}", 1000 * (at // 2) + 100) for at in range(6)]
    result = roll(line(*trains, along("X", 101, value=5)), horizon=300, period=300, workers=1)
    assert (result.objective, result.solution.dropped) == (3 * 29 + 5, ("X",))
    assert result.notes[0] == "Planned 3 times, each for 5 minutes ahead."


def test_a_train_waits_for_a_connection_from_beyond_the_horizon():
    """B reaches platform 1 at 1030, and A leaves platform 2 then."""
    early = east("A", 100, Stop("Mid", platform="2", other_platforms=[]))
    feeder = Train("B", [Stop("W", departure=1000), "Mid"])
    railway = loop(early, feeder, connections=[Connection("B", "A", "Mid")])
    plan = roll(railway, horizon=60, period=60, workers=1).solution
    assert plan.train("A").calls[1].departure == 1030


def test_a_dead_end_is_no_proof_that_the_day_is_infeasible():
    pinned = Train("P", [Stop("A", departure=105, pinned=True), "D"])
    railway = line(along("A", 100), pinned)
    result = roll(railway, horizon=2, period=2, workers=1)
    assert result.status == "unknown"
    assert result.notes[0] == "No plan exists for the trains in view at 00:01:44."
    assert cpsched.solve(railway, workers=1).objective == 34


@pytest.mark.parametrize(
    ("generate", "size", "keep"),
    [
        (generate_terminal, {"trains": 20}, "past"),
        (generate_terminal, {"trains": 20}, "orders"),
        (generate_corridor, {"trains": 6}, "routes"),
    ],
)
def test_generated_traffic_rolls_to_a_valid_plan(generate, size, keep):
    railway = generate(seed=2, **size)
    result = roll(railway, horizon=900, period=600, keep=keep, workers=1, work_limit=0.1)
    assert len(result.solution.trains) == size["trains"]
    assert cpsched.check(railway, result.solution).valid


def test_the_command(cli, tmp_path):
    cpsched.write(line(along("A", 100), along("B", 100), along("C", 9000)), tmp_path / "day.toml")
    assert cli("roll", "day.toml", "-o", "plan.json", "--workers", 1).code == 0
    assert cli("check", "day.toml", "plan.json", "--json").json["objective"] == 29
    outcome = cli("roll", "day.toml", "--horizon", "0:10", "--period", "0:20")
    assert outcome.code == 2
    assert "no longer than the horizon" in outcome.err


def test_a_series_is_refused_since_no_round_sees_all_of_it():
    railway = line(along("A", 100, series="hourly"), along("B", 3700, series="hourly"))
    with pytest.raises(cpsched.InputError, match=r"train 'A'.*same minutes; use solve"):
        roll(railway, workers=1)
