"""Every property, on seeded problems of each kind. scripts/long_properties.py runs far more."""

import pytest

from cpsched import testing

ON_ITS_OWN = [holds for holds in testing.PROPERTIES if holds.__name__ != "agrees"]
LINE_KINDS = ["railways", "railways_with_works", "single_track_lines", "displib_problems"]
PATIENCE = 120


@pytest.mark.parametrize(("kind", "examples"), list(zip(LINE_KINDS, [25, 12, 30, 40], strict=True)))
def test_cpsat_has_every_property_and_agrees_with_the_milp(kind, examples):
    properties = [*ON_ITS_OWN, testing.agrees_with("milp")]
    problems = getattr(testing, kind)()
    tally = testing.verify_solver(
        "cpsat",
        problems,
        properties=properties,
        examples=examples,
        time_limit=PATIENCE,
        shrink=False,
    )
    # Without proofs the comparisons would be empty, and infeasible problems show little.
    assert set(tally) <= {"optimal", "infeasible"}
    assert tally["optimal"] >= examples / 3


@pytest.mark.parametrize("kind", LINE_KINDS)
def test_scip_agrees_with_cpsat(kind):
    properties, problems = [testing.agrees_with("cpsat")], getattr(testing, kind)()
    tally = testing.verify_solver(
        "milp-scip",
        problems,
        properties=properties,
        examples=8,
        seed=1,
        time_limit=PATIENCE,
        shrink=False,
    )
    assert set(tally) <= {"optimal", "infeasible"}


def test_depot_plans_have_every_property():
    depots = testing.depots()
    tally = testing.verify_solver(
        "cpsat", depots, properties=ON_ITS_OWN, examples=4, time_limit=1, shrink=False
    )
    assert set(tally) <= {"optimal", "feasible"}


@pytest.mark.parametrize("kind", [*LINE_KINDS, "depots"])
def test_trains_often_get_in_each_others_way(kind):
    examples, least = (200, 0.2) if kind == "depots" else (30, 0.3)
    assert testing.conflict_rate(getattr(testing, kind)(), examples=examples) >= least


def test_a_train_alone_has_no_conflict():
    assert testing.conflict_rate(testing.railways(max_trains=1), examples=10) == 0
    assert testing.conflict_rate(testing.displib_problems(max_trains=1), examples=10) == 0
