"""Which routes a train may take. On the loop, platform 2 costs 5 s more than platform 1."""

import pytest
from attrs import evolve

from cpsched.railway import Stop, Train
from tests.rules.layouts import VIA_1, VIA_2, best_plan, broken, east, loop, optimum, solved, west

STANDS = Stop("Mid", 130, 230, platform="1", other_platforms=[], pinned=True)


def overtaking(*via, rules=(), **options):
    """A slow train stands at platform 1 from 130 to 230. A fast one is due through it at 150."""
    slow = Train("slow", [Stop("W", departure=100, pinned=True), STANDS, "E"])
    more = {key: options.pop(key) for key in ("closed", "sections") if key in options}
    return loop(slow, east("fast", 140, *via, stock="wide", **options), rules=rules, **more)


def test_a_train_is_rerouted_round_a_standing_one():
    result = solved(overtaking())
    assert (result.objective, result.solution.train("fast").route) == (5, VIA_2)


AT_1 = Stop("Mid", platform="1", passes=True, weight=0)
NO_WAY_ROUND = {
    "closed": ("closed", overtaking(closed=["p2"])),
    "barred section": ("barred", overtaking(sections={"p2": {"barred": ["wide"]}})),
    "barred block": (
        "barred",
        evolve(
            overtaking(),
            blocks=[evolve(b, barred=["wide"] * (b.name == "P2-E")) for b in loop().blocks],
        ),
    ),
    "pinned route": ("route", overtaking(pin_route=True)),
    "timetable routes": ("route", overtaking(rules={"routes": "timetable"})),
    "listed routes": ("route", overtaking(routes=[VIA_1])),
}
NO_OTHER_PLATFORM = {
    "no platform changes": overtaking(AT_1, rules={"platform_changes": False}),
    "no other platforms": overtaking(evolve(AT_1, other_platforms=[])),
}


@pytest.mark.parametrize(
    "railway",
    [*(railway for _, railway in NO_WAY_ROUND.values()), *NO_OTHER_PLATFORM.values()],
    ids=[*NO_WAY_ROUND, *NO_OTHER_PLATFORM],
)
def test_a_train_that_may_not_go_round_waits(railway):
    """It enters the station's block at 230 rather than 150, when the slow train has left."""
    assert optimum(railway) == 80


@pytest.mark.parametrize(("rule", "railway"), NO_WAY_ROUND.values(), ids=NO_WAY_ROUND)
def test_the_checker_catches_a_forbidden_route(rule, railway):
    assert broken(railway, best_plan(overtaking())) == {rule}


def test_a_platform_change_saves_the_wait():
    assert optimum(overtaking(AT_1)) == 5


@pytest.mark.parametrize("railway", NO_OTHER_PLATFORM.values(), ids=NO_OTHER_PLATFORM)
def test_the_checker_catches_a_forbidden_platform(railway):
    assert broken(railway, best_plan(overtaking(AT_1))) == {"platform"}


def test_a_listed_alternative_may_be_taken():
    assert optimum(overtaking(route=VIA_1, routes=[VIA_2])) == 5


def test_opposing_trains_cross_in_the_station():
    """Both reach the platforms' ends by 135, one on the slower track, and leave with no wait."""
    assert optimum(loop(east("up", 100), west("down", 105))) == 5


def calling(**options):
    return loop(Train("local", [Stop("W", departure=100), "Mid", Stop("E", 140)]), **options)


def test_a_train_does_not_halt_on_a_main_track():
    """It must call at platform 2, and so reaches E 5 s after its timetable says."""
    assert optimum(calling(sections={"p1": {"no_stop": True}}, rules={"objective": "inner"})) == 5


def test_the_checker_catches_a_halt_on_a_main_track():
    assert broken(calling(sections={"p1": {"no_stop": True}}), calling()) == {"no stop"}


def test_a_closure_with_no_way_round_leaves_no_plan():
    assert optimum(loop(east("up", 100), closed=["in"])) is None


def test_a_train_reverses_at_a_platform():
    """It takes 30 s to the platform's end, stands for 25 s, and takes 20 s back."""
    stops = [Stop("W", departure=100), Stop("Mid", min_dwell=25, reverses=True), "West"]
    assert optimum(loop(Train("shuttle", stops), rules={"objective": "travel_time"})) == 75


def test_a_stop_with_no_timetable_platform_keeps_to_those_that_it_lists():
    listed = loop(east("one", 100, Stop("Mid", other_platforms=["2"])))
    assert solved(listed).solution.train("one").route == VIA_2
    assert broken(listed, loop(east("one", 100, "Mid"))) == {"platform"}
