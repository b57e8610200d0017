"""Default routes, and the platforms that suit a train."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Past, RollingStock, Station, Stop, Turn
from tests.rules.cases import case
from tests.rules.layouts import VIA_1, VIA_2, east, loop, solved


def station(stop="Mid", *, train=(), **marks):
    """A 200 m train that calls at Mid, where platform 1 is the faster."""
    railway = loop(east("T", 0, stop, stock="wide", **dict(train)))
    mid = Station("Mid", {"1": "p1", "2": "p2"}, **marks)
    return evolve(railway, stations=[mid], rolling_stock=[RollingStock("wide", length=200)])


def platforms(railway):
    """The timetable route's platform, and all that are open."""
    network, (train,) = railway.network, railway.trains
    offered = {route.platforms[1] for route in network.routes(train)}
    return network.timetable_route(train).platforms[1], offered


AT_1 = Stop("Mid", platform="1")


@pytest.mark.parametrize("marks", [{"platform_lengths": {"2": 199}}, {"no_platform": ["2"]}])
def test_a_train_is_not_moved_to_a_track_that_does_not_suit_it(marks):
    assert platforms(station(AT_1)) == ("1", {"1", "2"})
    assert platforms(station(AT_1, **marks)) == ("1", {"1"})


@pytest.mark.parametrize("marks", [{"platform_lengths": {"1": 199}}, {"no_platform": ["1"]}])
def test_the_default_route_takes_a_slower_platform_that_suits(marks):
    assert platforms(station(**marks)) == ("2", {"2"})


def test_a_passing_train_needs_no_platform():
    passing = Stop("Mid", passes=True)
    assert platforms(station(passing, no_platform=["1"])) == ("1", {"1", "2"})


def test_a_train_that_is_booked_at_a_short_platform_may_use_any_that_is_no_shorter():
    assert platforms(station(AT_1, platform_lengths={"1": 150, "2": 150})) == ("1", {"1", "2"})
    assert platforms(station(AT_1, platform_lengths={"1": 150, "2": 149})) == ("1", {"1"})


def test_a_platform_that_a_train_has_used_stays_open_to_it():
    past = Past(blocks=VIA_2[:2], platforms=["", "2"])
    assert platforms(station(AT_1, train={"past": past}, no_platform=["2"])) == ("1", {"2"})


def test_a_long_train_waits_for_the_one_platform_that_it_fits():
    """Both are 240 m long and booked at platform 1. Platform 2 is free, but has only 170 m."""
    plan = cpsched.solve(case("short-platform.json"), workers=1, work_limit=0.2).solution
    assert {call.platform for run in plan.trains for call in run.calls} == {None, "1"}


def test_a_lone_turnaround_stays_at_its_platform():
    plan = cpsched.solve(case("needless-platform-change.json"), workers=1).solution
    assert plan.train("inA").calls[-1].platform == plan.train("outA").calls[0].platform == "1"


def priced(railway, block):
    return evolve(railway, blocks=[evolve(at, cost=int(at.name == block)) for at in railway.blocks])


def test_the_default_route_avoids_a_block_with_a_cost_though_it_is_faster():
    """Platform 2 takes 5 s more, but the delay counts from the default route, so it costs 0."""
    railway = loop(east("T", 0))
    assert solved(railway).solution.train("T").route == VIA_1
    result = solved(priced(railway, "H-P1"))
    assert (result.objective, result.solution.train("T").route) == (0, VIA_2)


def test_a_turn_takes_the_platform_whose_routes_cost_least():
    arriving = evolve(east("in", 0), stops=[Stop("W", departure=0), "Mid"])
    leaving = evolve(arriving, name="out", stops=[Stop("Mid", departure=100), "West"])
    railway = loop(arriving, leaving, turns=[Turn("in", "out")])
    for each, platform in ((railway, "1"), (priced(railway, "Q1-West"), "2")):
        assert each.network.timetable_route(each.trains[0]).platforms[-1] == platform
