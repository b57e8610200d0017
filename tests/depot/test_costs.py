"""Each cost of §5, worked by hand with the default weights."""

import pytest

from tests.depot.cases import END, Case, at, join, maintain, split


def paid(case):
    verdict = case.verdict
    assert verdict.valid, verdict.violations
    assert verdict.objective == pytest.approx(sum(verdict.costs.values()))
    return {part: cost for part, cost in verdict.costs.items() if cost}


def test_each_journey_that_is_left_out_costs_the_same():
    case = Case().train("X", 100, at("P1", 120)).train("Y", None, at("Yard", END))
    assert paid(case) == {}
    case.schedules.clear()
    parts = ("uncovered arrivals", "uncovered departures", "unused initial trains")
    assert paid(case) == dict.fromkeys(parts, 1000)


@pytest.mark.parametrize(("kind", "cost"), [("D", 500 * 0.2), ("T", 5 * 3600 * 0.00005)])
def test_maintenance_wastes_what_the_train_had_left(kind, cost):
    shed = at(f"Shed{kind}", 200, maintain(kind, 120))
    case = Case().train("X", 100, at("P1", 110), shed, at("P1", 210))
    assert paid(case) == {"over-maintenance": pytest.approx(cost)}


def test_an_operation_counts_once_however_many_trains_are_in_it():
    case = Case().set(
        joint_arrivals={"In": ("ArrX", "ArrY", "ArrZ")},
        joint_departures={"Out": ("DepX", "DepY", "DepZ")},
    )
    for name, part in (("X", "X"), ("Y", "Y+Z"), ("Z", "Y+Z")):
        case.train(name, 100, at("P1", 120, split(100, "X+Y+Z", part), join(105, part, "X+Y+Z")))
    assert paid(case) == {"junctions": 100, "disjunctions": 100}


def test_dwell_costs_on_both_sides_of_the_ideal():
    """Two minutes too long on arrival, and one too short before the departure."""
    case = Case().train("X", 100, at("P1", 112), at("Yard", 200), at("P1", 209))
    assert paid(case) == {"dwell": 0.5 * 180}


def test_a_train_that_stays_at_its_platform_has_the_sum_of_both_ideals():
    assert paid(Case().train("X", 100, at("P1", 123))) == {"dwell": 0.5 * 180}


def test_arrival_and_departure_each_pay_for_a_platform_they_do_not_prefer():
    case = Case().train("X", 100, at("P1", 120))
    for journey, cost in (("ArrX", 100), ("DepX", 200)):
        case.change(journey, preferred_platforms=frozenset({"P2"}))
        assert paid(case) == {"platform preference": cost}


def test_a_reuse_costs_when_it_is_broken_or_left_out():
    case = Case().train("X", 100, at("P1", 120)).train("Y", 200, at("P1", 220))
    assert paid(case.set(reuses={"ArrX": "DepX"})) == {}
    assert paid(case.set(reuses={"ArrX": "DepY"})) == {"reuse": 100}
    del case.schedules["X"]
    assert paid(case.set(reuses={"ArrX": "DepX"}))["reuse"] == 100
