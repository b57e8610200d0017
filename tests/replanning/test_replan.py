"""Planning again. On the plain line, a train follows another after 29 s."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Stop
from cpsched.replanning import advance, reevaluate, replan
from tests.rules.layouts import VIA_1, VIA_2, along, best_plan, east, line, loop, ruled


def departures(result):
    return {run.name: run.calls[0].departure for run in result.solution.trains}


def test_what_has_happened_becomes_the_past():
    """At 117, A has entered a1 and a2, and reserved the second block at 116."""
    railway = line(along("A", 100), along("B", 200))
    situation = advance(railway, best_plan(railway), 117)
    under_way, waiting = situation.trains
    assert (under_way.past.blocks, under_way.past.entries) == (("A-B", "B-C"), (100, 110))
    assert (waiting.past, situation.now) == (None, 117)


def test_a_train_under_way_cannot_give_way_to_a_heavier_one():
    """Planned together, A would wait 34 s for H. Once A has left, H waits 24 s, at weight 10."""
    alone = line(along("A", 100))
    both, plan = line(*alone.trains, along("H", 105, weight=10)), best_plan(alone)
    assert replan(advance(both, plan, 90), plan, workers=1).objective == 34
    assert replan(advance(both, plan, 101), plan, workers=1).objective == 240


@pytest.mark.parametrize(
    ("keep", "expected"), [("past", {"A": 200, "B": 130}), ("orders", {"A": 200, "B": 229})]
)
def test_a_delayed_train_is_overtaken_unless_the_order_is_kept(keep, expected):
    railway = line(along("A", 100), along("B", 130))
    plan = best_plan(railway)
    result = replan(advance(railway, plan, 50, delays={"A": 100}), plan, keep=keep, workers=1)
    assert (result.status, departures(result)) == ("optimal", expected)


def test_kept_times_leave_only_new_trains_free():
    alone = line(along("A", 100))
    both, plan = line(*alone.trains, along("H", 105, weight=10)), best_plan(alone)
    assert departures(replan(both, plan, keep="times", workers=1)) == {"A": 100, "H": 129}
    delayed = advance(alone, plan, 50, delays={"A": 1})
    assert replan(delayed, plan, keep="times", workers=1).status == "infeasible"


@pytest.mark.parametrize(("keep", "route"), [("past", VIA_2), ("routes", VIA_1)])
def test_a_delay_on_the_way_holds_the_platform_and_a_follower_goes_round(keep, route):
    """A stands at platform 1 from 130, and now leaves at 440. B was to pass there at 220."""
    railway = loop(east("A", 100, Stop("Mid", departure=140, platform="1")), east("B", 200))
    plan = best_plan(railway)
    result = replan(advance(railway, plan, 135, delays={"A": 300}), plan, keep=keep, workers=1)
    assert result.solution.train("A").calls[1].departure == 440
    assert result.solution.train("B").route == route


def test_a_new_closure_spares_the_train_that_has_passed():
    """B goes round by platform 2, which takes 5 s more."""
    railway = loop(east("A", 100), east("B", 200))
    plan, closed = best_plan(railway), evolve(railway, closed=["p1"])
    result = replan(advance(closed, plan, 135), plan, workers=1)
    assert [run.route for run in result.solution.trains] == [VIA_1, VIA_2]
    assert result.objective == 5
    too_late = advance(closed, plan, 115)
    assert replan(too_late, plan, workers=1).status == "infeasible"
    assert "closed" in {at.rule for at in cpsched.check(too_late, result.solution).violations}


def test_the_delay_of_a_train_that_is_gone_is_ignored_aloud():
    railway = line(along("A", 100))
    with pytest.warns(cpsched.InputWarning, match="no departure left"):
        advance(railway, best_plan(railway), 500, delays={"A": 60})


def test_the_junction_under_the_other_release_rule():
    railway = cpsched.example("junction")
    by_route = reevaluate(railway, best_plan(railway), "route", workers=1)
    back = reevaluate(ruled(railway, release="route"), by_route.solution, "sectional", workers=1)
    assert (by_route.status, by_route.objective, back.objective) == ("optimal", 145, 115)
    assert by_route.solution.train("t2").blocking[0].entry == 220


def test_reevaluation_keeps_a_poor_order():
    """t2 leaves at 75 and t1 150 s later, so t1 loses 155 s where the best plan loses 145 s."""
    railway = cpsched.example("junction")
    first, second = railway.trains
    poor = best_plan(evolve(railway, trains=[first, evolve(second, weight=9)]))
    assert reevaluate(railway, poor, "route", workers=1).objective == 155


@pytest.fixture
def files(cli, tmp_path):
    railway = line(along("A", 100), along("B", 130))
    cpsched.write(railway, tmp_path / "line.toml")
    cpsched.write(best_plan(railway), tmp_path / "plan.json")
    cpsched.write(best_plan(line(along("Z", 0))), tmp_path / "other.json")


def test_one_replan_feeds_the_next(cli, files):
    """B waits behind A, which is 20 s late: 19 s. Then B's own delay hides that."""
    more = ["--workers", 1, "--json", "-o", "plan.json"]
    first = "replan line.toml plan.json --now 50 --delay A=20 --save-problem now.toml"
    assert cli(*first.split(), *more).json["objective"] == 19
    assert cli("check", "now.toml", "plan.json").code == 0
    second = "replan now.toml plan.json --now 0:02:05 --delay B=60"
    assert cli(*second.split(), *more).json["objective"] == 0
    assert "already 00:00:50" in cli("replan", "now.toml", "plan.json", "--now", 10).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("plan.json --delay A=5", "--delay needs --now"),
        ("plan.json --now 5 --delay AA=5", "unknown train 'AA'; did you mean 'A'?"),
        ("plan.json --now 5 --delay A", "expected TRAIN=SECONDS"),
        ("plan.json --now noon", "'noon' is not a time"),
        ("other.json", "other.json: none of the plan's trains is in this railway"),
        ("plan.json --save-problem x.json -o x.json", "need different files"),
    ],
)
def test_bad_usage_is_refused(cli, files, arguments, cause):
    outcome = cli("replan", "line.toml", *arguments.split())
    assert outcome.code == 2
    assert cause in outcome.err
