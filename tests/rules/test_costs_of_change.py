"""What it costs to leave the timetable's platforms, tracks and order."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Stop, Train
from tests.rules.cases import CASES, case, plan_of, times
from tests.rules.layouts import along, east, line, loop, optimum, ruled, solved


def behind_a_long_halt(**rules):
    """Y is 60 s late at both its stops by platform 1, where X stands until 90, or 5 s by 2."""
    first = east("X", 0, Stop("Mid", platform="1", other_platforms=[], min_dwell=60), weight=9)
    return loop(first, east("Y", 20, Stop("Mid", platform="1")), rules=rules)


@pytest.mark.parametrize(
    ("cost", "best", "platform"), [(0, 10, "2"), (30, 40, "2"), (500, 120, "1")]
)
def test_a_platform_is_changed_only_for_more_than_its_cost(cost, best, platform):
    result = solved(behind_a_long_halt(platform_change_cost=cost))
    assert (result.objective, result.solution.train("Y").calls[1].platform) == (best, platform)


def test_under_max_delay_a_change_is_one_more_term():
    assert optimum(behind_a_long_halt(platform_change_cost=30, objective="max_delay")) == 30


def test_the_cost_of_a_change_has_a_flag(cli):
    cpsched.write(behind_a_long_halt(), "loop.json")
    outcome = cli("solve", "loop.json", "--platform-change-cost", 30, "--workers", 1, "--json")
    assert outcome.json["objective"] == 40


def test_a_cost_keeps_a_train_off_the_wrong_line():
    railway = case("wrong-line.json")
    assert "W-dn" in {block for run in plan_of(railway).trains for block in run.route}
    blocks = [evolve(at, cost=600 * (at.name == "W-dn")) for at in railway.blocks]
    priced = evolve(railway, blocks=blocks)
    assert optimum(priced) == optimum(ruled(railway, routes="timetable")) < 600
    # With its own line closed, each of the two trains pays for the other one.
    assert optimum(evolve(priced, closed=["up1"])) == optimum(priced) + 2 * 600


def test_a_rule_keeps_the_order_of_entry():
    # The second train weighs five times the first, so it would overtake outside.
    def entries(**rules):
        plan = plan_of(case("overtaking-outside.json", **rules))
        return [plan.train(name).calls[0].departure for name in ("first", "second")]

    assert entries() != sorted(entries())
    assert entries(keep_entry_order=True) == sorted(entries(keep_entry_order=True))


def test_an_explanation_names_the_order_of_entry():
    # Y must enter at once, which it can only do ahead of X.
    hurried = Train("Y", [Stop("A", departure=5, latest=10), "D"])
    assert optimum(line(along("X", 0), hurried)) is not None
    result = solved(line(along("X", 0), hurried, rules={"keep_entry_order": True}))
    assert "- The rules keep the order of entry on each line." in result.notes


def test_a_train_that_comes_late_has_lost_its_place_in_the_queue():
    railway = line(along("X", 0, delay=300), along("Y", 100), rules={"keep_entry_order": True})
    assert optimum(railway) == 0


def test_the_order_of_entry_holds_across_a_dropped_train():
    # Each train holds a2 for 29 s. Y is dropped for 1, and Z enters 27 s late, behind X.
    trains = along("X", 0), along("Y", 1, value=1), along("Z", 2, weight=10)
    assert optimum(line(*trains, rules={"keep_entry_order": True})) == 1 + 10 * 27


@pytest.mark.parametrize("objective", ["total_delay", "max_delay", "inner"])
def test_works_trains_stay_out_of_the_objective(objective):
    # The works may start late, so P need not wait for them.
    railway = cpsched.read(CASES / "dispatching" / "works-train-cost.json")
    result = solved(ruled(railway, objective=objective))
    assert result.objective == 0 and times(result, "P")[0][1] == "06:20"


@pytest.mark.parametrize(
    ("first", "last", "best"),
    [
        ({}, {}, 50),
        ({"early_departure_weight": 2}, {}, 20),
        ({}, {"late_arrival_weight": 3}, 30),
        ({"late_departure_weight": 0}, {"early_arrival_weight": 0}, 50),
    ],
)
def test_a_stop_has_its_own_weights_for_early_and_late(first, last, best):
    # The request is 10 s too fast: the train leaves early or arrives late, at 5 a second.
    train = Train("T", [Stop("A", departure=100, **first), Stop("D", arrival=150, **last)])
    rules = {"mode": "timetabling", "early_weight": 5, "late_weight": 5}
    assert optimum(line(train, rules=rules)) == best


def test_a_stop_weighs_a_late_departure_and_an_early_arrival():
    # Held for 10 s, at 3 a second, the train need not arrive early.
    first = Stop("A", departure=100, earliest=110, late_departure_weight=3)
    rules = {"mode": "timetabling"}
    assert optimum(line(Train("T", [first, Stop("D", arrival=170)]), rules=rules)) == 30
    # It must arrive 10 s before its time, at 4 a second.
    last = Stop("D", arrival=200, latest=190, early_arrival_weight=4)
    assert optimum(line(Train("T", [Stop("A", departure=100), last]), rules=rules)) == 40
