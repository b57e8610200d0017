"""The bound from the station throat and the platforms: worked cases, and random depots."""

import random

import pytest
from attrs import evolve

import cpsched
from cpsched.base.run import Run
from cpsched.depot import Closure, Gate, ImposedMove
from cpsched.translation.depot.bounds import matching_bound, throat_bound
from tests.depot.cases import MINUTE, PLATFORMS, Case, at
from tests.depot.tiny import random_depot


def bound(depot):
    journeys = {*depot.arrivals.values(), *depot.departures.values()}
    return max(throat_bound(depot, Run(), journeys, 10.0), matching_bound(depot, Run()))


def arriving(*minutes):
    """Trains that leave again after their ideal 20 minutes, by a throat with two tracks outside."""
    case = Case(travel=30, headway=180)
    for name, platform, minute in zip("XYZ", PLATFORMS, minutes, strict=False):
        case.train(name, minute, at(platform, minute + 20))
    return case


def test_two_tracks_take_two_trains_within_a_headway_and_not_three():
    """One arrival is lost and one departure, at 1000 each. A headway apart, none is."""
    assert bound(arriving(100, 101).depot) == 0
    assert bound(arriving(100, 101, 102).depot) == 2000
    assert bound(arriving(100, 101, 103).depot) == 0


def test_an_imposed_move_across_the_throat_shuts_out_an_arrival():
    """From the first platform to the last gate, it crosses every path. No train then departs."""
    depot = arriving(100).depot
    last = max(gate for gate in depot.gates if gate[:2] == ("Throat", "B"))
    across = ImposedMove(Gate("Throat", "A", 1), last, 99 * MINUTE)
    assert bound(evolve(depot, imposed_moves=(across,))) == 1000


def test_a_convoy_that_is_too_long_for_every_platform_loses_a_unit():
    """Two units of 100 m come coupled to platforms of 199 m, so one is left out."""
    case = arriving(100, 100).set(joint_arrivals={"Joint": ("ArrX", "ArrY")})
    assert bound(case.depot) == 0
    for name in PLATFORMS:
        case.change(name, length=199)
    assert bound(case.depot) >= 1000


def test_a_closed_or_short_platform_costs_the_preference():
    depot = arriving(100).change("ArrX", preferred_platforms=frozenset({"P1"})).depot
    short = {**depot.resources, "P1": evolve(depot.resources["P1"], length=99)}
    assert bound(depot) == 0
    assert bound(evolve(depot, resources=short)) == 100
    assert bound(evolve(depot, closures=(Closure("P1", 0, 100 * MINUTE + 1),))) == 100
    assert bound(evolve(depot, closures=(Closure("P1", 0, 100 * MINUTE),))) == 0


@pytest.mark.parametrize("trains", [3, 9])
def test_no_checked_plan_is_below_the_bound(trains):
    raised = 0
    for seed in range(25):
        depot = random_depot(random.Random(seed), trains=trains, minutes=60)
        plan = cpsched.solve(depot, strategy="search", work_limit=0.005, workers=1)
        assert bound(depot) <= plan.objective + 1e-6
        raised += bound(depot) > plan.bound
    assert raised


def test_a_solve_reports_the_throat_in_its_bound():
    depot = arriving(100, 101, 102)
    for name in "ABCD":
        depot.train(name, 30 * ord(name) - 1700, at("P1", 30 * ord(name) - 1680))
    result = cpsched.solve(depot.depot, work_limit=0.2, workers=1)
    assert result.bound == 2000
