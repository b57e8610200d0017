"""The whole model: worked optima, and random depots held against the checker and the search."""

import random

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import cpsched
from cpsched.base.run import Run
from cpsched.depot import ResourceKind
from cpsched.models.depot.assignment import assignment_bound
from cpsched.solving import examples
from cpsched.studies.generators.depot import generate_depot
from cpsched.translation.depot.bounds import throat_bound
from tests.depot.tiny import random_depot


@pytest.fixture(scope="module")
def example():
    return cpsched.read(examples.find("depot"))


def optimum(depot, strategy="exact"):
    result = cpsched.solve(depot, strategy=strategy, work_limit=20, workers=1)
    assert result.status == "optimal"
    costs = cpsched.check(depot, result.solution).costs
    return result.solution, {part: cost for part, cost in costs.items() if cost}


def with_resource(depot, name, **fields):
    return evolve(
        depot, resources={**depot.resources, name: evolve(depot.resources[name], **fields)}
    )


@pytest.mark.parametrize("strategy", ["auto", "exact", "plain"])
def test_the_example_has_the_optimum_that_its_readme_explains(example, strategy):
    plan, costs = optimum(example, strategy)
    assert costs == {"reuse": 100, "over-maintenance": 20, "junctions": 100, "dwell": 60}
    assert plan.departures == {"Dep1": "Train2", "Dep2": "Train1", "Dep3": "Train3"}


def test_lifo_order_decides_the_example(example):
    """In a yard of the same size, the first train in can be the first out."""
    plan, costs = optimum(with_resource(example, "Siding", kind=ResourceKind.YARD, length=None))
    assert plan.departures["Dep1"] == "Train1"
    assert "reuse" not in costs


def test_the_maintenance_visit_decides_the_example(example):
    plan, _ = optimum(evolve(example, rules=evolve(example.rules, maintenance_per_day=0)))
    assert "Dep3" not in plan.departures


def test_the_junction_decides_the_example(example):
    """If a junction outlasts the dwell, only one unit can take the joint departure."""
    plan, costs = optimum(evolve(example, rules=evolve(example.rules, junction_time=900)))
    assert len(plan.departures) == 2
    assert "junctions" not in costs


@pytest.mark.parametrize("figure", [{"capacity": 1}, {"length": 119}])
def test_two_trains_need_the_places_and_the_length_to_share_the_siding(example, figure):
    plan, _ = optimum(with_resource(example, "Siding", **figure))
    assert len(plan.schedules) == 2


@pytest.mark.parametrize("strategy", ["exact", "search", "windows"])
def test_a_workshop_is_no_siding_where_the_site_forbids_it(example, strategy):
    """With the siding made a workshop that no train needs, two trains have nowhere to wait."""
    depot = with_resource(example, "Siding", kind=ResourceKind.FACILITY, maintenance="T")
    strict = evolve(depot, rules=evolve(depot.rules, workshop_parking=False, maintenance_per_day=0))

    def visitors(problem):
        work = 2 if strategy == "exact" else 0.01
        plan = cpsched.solve(problem, strategy=strategy, work_limit=work, workers=1).solution
        return [s for name in plan.schedules for s in plan.stays(name) if s.resource == "Siding"]

    assert visitors(depot)
    assert not visitors(strict)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_no_plan_beats_the_whole_model_or_the_bounds(seed):
    """`solve` has each plan checked and priced by the checker, and raises if they disagree."""
    depot = random_depot(random.Random(seed))
    depot = evolve(depot, rules=evolve(depot.rules, workshop_parking=bool(seed % 2)))
    exact = cpsched.solve(depot, strategy="exact", work_limit=0.15, workers=1)
    searched = cpsched.solve(depot, strategy="search", work_limit=0.001, workers=1)
    assert searched.objective >= exact.bound - 1e-6
    for pairs in (0, 100):
        assert assignment_bound(depot, max_pairs=pairs) <= exact.objective + 1e-6
    journeys = {*depot.arrivals.values(), *depot.departures.values()}
    assert throat_bound(depot, Run(), journeys, 1.0) <= exact.objective + 1e-6


def test_most_tiny_depots_are_proven_and_both_strategies_agree():
    proven = 0
    for seed in range(1, 6):
        depot = random_depot(random.Random(seed))
        one, other = (
            cpsched.solve(depot, strategy=strategy, work_limit=1, workers=1)
            for strategy in ("exact", "plain")
        )
        assert max(one.bound, other.bound) <= min(one.objective, other.objective)
        proven += one.status == other.status == "optimal"
    assert proven >= 4


def test_the_whole_model_refuses_a_large_depot():
    with pytest.raises(cpsched.InputError, match="use the strategy auto"):
        cpsched.solve(generate_depot(), strategy="exact", work_limit=1, workers=1)
