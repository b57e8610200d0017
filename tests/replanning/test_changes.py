"""Keeping the last plan's decisions, pricing a change of them, and saying what changed."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Stop
from cpsched.replanning import advance, replan
from tests.replanning.dispatching import at, case, said
from tests.rules.layouts import VIA_1, VIA_2, along, best_plan, east, line, loop, ruled


def test_an_order_is_kept_each_time_that_a_train_comes_back():
    """X, Y and X again use ab. Y is 20 minutes late, so X is 905 s late on its way back."""
    railway, plan = case("shuttle-late.toml", "shuttle-plan.json")
    assert replan(railway, plan, keep="orders", workers=1).objective == 905
    assert replan(railway, plan, workers=1).objective == 0


def test_a_dropped_train_names_what_was_in_its_way():
    railway, plan = case("insert-optional.toml", "base-plan.json")
    result = replan(railway, plan, keep="times", workers=1)
    assert any(note.startswith("Cancel N: W1 holds ab from 08:06:45") for note in result.notes)


def test_kept_times_fail_for_the_delay():
    railway, plan = case("base.toml", "base-plan.json")
    result = replan(
        advance(railway, plan, "8:20", delays={"E2": 300}), plan, keep="times", workers=1
    )
    assert "- E2 cannot leave A before 08:35 (due at 08:30, and 5 min late)." in result.notes
    assert not any("under way" in note for note in result.notes)


@pytest.mark.parametrize(("cost", "objective", "changes"), [(0, 0, 1), (40, 40, 1), (200, 99, 0)])
def test_a_change_of_order_has_its_price(cost, objective, changes):
    """B overtakes A, which is 100 s late, or follows it 29 s later and so loses 99 s."""
    railway = line(along("A", 100), along("B", 130), rules={"order_change_cost": cost})
    plan = best_plan(railway)
    result = replan(advance(railway, plan, 50, delays={"A": 100}), plan, workers=1)
    assert (result.status, result.objective) == ("optimal", objective)
    order = "Send B before A over a1: A comes 1 min 40 s later than planned."
    assert said(result, "order") == [order] * changes


@pytest.mark.parametrize(("cost", "objective", "route"), [(20, 25, VIA_2), (500, 230, VIA_1)])
def test_a_change_of_route_has_its_price(cost, objective, route):
    """A stands at platform 1 until 440. B goes round in 5 s more, or waits from 210."""
    trains = east("A", 100, Stop("Mid", departure=140, platform="1")), east("B", 200)
    railway = loop(*trains, rules={"route_change_cost": cost})
    plan = best_plan(railway)
    result = replan(advance(railway, plan, 135, delays={"A": 300}), plan, workers=1)
    assert (result.objective, result.solution.train("B").route) == (objective, route)
    assert ["A holds p1" in action for action in said(result, "route")] == [True] * (route == VIA_2)


def test_a_platform_change_counts_from_the_last_plan():
    """The last plan moved A to platform 2. Going back would gain 5 s, and cost 60."""
    railway = loop(east("A", 100, Stop("Mid", platform="1")), rules={"platform_change_cost": 60})
    plan = best_plan(evolve(railway, closed="p1"))
    situation = advance(railway, plan, 50)
    result = replan(situation, plan, workers=1)
    assert (result.solution.train("A").route, result.actions) == (VIA_2, ())
    assert cpsched.solve(situation, solver="milp", workers=1).objective == result.objective < 60
    free = replan(ruled(situation, platform_change_cost=0), plan, workers=1)
    assert [action.text for action in free.actions] == ["Use platform 1 for A at Mid, not 2"]


def test_a_hold_names_the_rolling_stock_that_it_waits_for():
    """E1 leaves at 08:15, and reaches C after 11 minutes of running and one at B."""
    railway, plan = case("blockade.toml", "cycle-plan.json")
    situation = advance(evolve(railway, works=()), plan, "7:50", delays={"E1": 900})
    result = replan(situation, plan, keep="routes", workers=1)
    hold = next(action for action in result.actions if action.train == "W1")
    assert (hold.time, hold.reason) == (at("8:20"), "its rolling stock arrives as E1 at 08:27")
