import csv

import pytest

from cpsched.checkers.displib import check
from cpsched.displib import (
    DelayCost,
    DisplibProblem,
    DisplibSolution,
    Event,
    Operation,
    ResourceUse,
)
from cpsched.parsers.displib import read_problem, read_solution
from cpsched.solving.kinds.displib import KIND


def crossing_a_bridge(release_time):
    """Enter at 0, take the bridge between 5 and 50 for at least 10 s, and leave."""
    bridge = Operation(10, (2,), (ResourceUse("bridge", release_time),), 5, 50)
    return (Operation(0, (1,), start_ub=0), bridge, Operation())


BRIDGE = DisplibProblem(
    (crossing_a_bridge(3), crossing_a_bridge(0)), (DelayCost(1, 2, 20, coeff=2, increment=100),)
)
ENTRIES = [(0, 0, 0), (0, 1, 0)]
FIRST = [(5, 0, 1), (15, 0, 2)]
SECOND = [(18, 1, 1), (28, 1, 2)]


def judge(events, problem=BRIDGE, stated=None):
    return check(problem, DisplibSolution(tuple(map(Event._make, events)), stated))


def test_a_valid_solution_is_priced():
    # The second train leaves 8 s after its threshold, at 2 a second, and pays the increment.
    verdict = judge(ENTRIES + FIRST + SECOND, stated=116)
    assert (verdict.valid, verdict.objective) == (True, 116)
    assert verdict.costs == {"delay": 16, "penalties": 100}


def test_the_increment_is_due_at_the_threshold_itself():
    others = [(20, 0, 1), (30, 0, 2)]
    assert judge([*ENTRIES, (5, 1, 1), (19, 1, 2), *others]).objective == 0
    assert judge([*ENTRIES, (5, 1, 1), (20, 1, 2), *others]).objective == 100


CORRUPTIONS = {
    "release_time": ([*ENTRIES, *FIRST, (17, 1, 1), (28, 1, 2)], ("1", "0"), "bridge", 17),
    "resource_conflict": (
        [*ENTRIES, (5, 0, 1), (9, 1, 1), (15, 0, 2), (28, 1, 2)],
        ("1", "0"),
        "bridge",
        9,
    ),
    "min_duration": ([*ENTRIES, *FIRST, (18, 1, 1), (27, 1, 2)], ("1",), None, 27),
    "start_lb": ([*ENTRIES, (4, 0, 1), (15, 0, 2), *SECOND], ("0",), None, 4),
    "start_ub": ([*ENTRIES, *FIRST, (51, 1, 1), (61, 1, 2)], ("1",), None, 51),
    "successor": ([*ENTRIES, *FIRST, (28, 1, 2)], ("1",), None, 28),
    "entry": ([(0, 0, 0), *FIRST, *SECOND], ("1",), None, 18),
    "exit": ([*ENTRIES, *FIRST, (18, 1, 1)], ("1",), None, 18),
    "missing_train": ([(0, 0, 0), *FIRST], ("1",), None, None),
    "event_order": ([(0, 0, 0), *FIRST, (0, 1, 0), *SECOND], ("1",), None, 0),
    "unknown_operation": ([*ENTRIES, *FIRST, *SECOND, (30, 2, 0)], ("2",), None, 30),
}


@pytest.mark.parametrize("rule", CORRUPTIONS)
def test_each_corruption_is_named_with_its_train_resource_and_time(rule):
    events, *expected = CORRUPTIONS[rule]
    (found,) = judge(events).violations
    assert [found.rule, found.trains, found.resource, found.time] == [rule, *expected]


def test_a_wrong_stated_objective_is_a_violation():
    (found,) = judge(ENTRIES + FIRST + SECOND, stated=115).violations
    assert found.rule == "objective"
    assert "115" in found.message and "116" in found.message


def test_within_a_second_a_resource_is_freed_before_it_is_taken():
    frees, takes = (15, 1, 2), (15, 0, 1)
    assert judge([*ENTRIES, (5, 1, 1), frees, takes, (25, 0, 2)]).valid
    assert not judge([*ENTRIES, (5, 1, 1), takes, frees, (25, 0, 2)]).valid


def through(*uses):
    steps = [Operation(0, (index + 1,), (use,)) for index, use in enumerate(uses)]
    return (*steps, Operation())


@pytest.mark.parametrize("first", [0, 1])
def test_trains_cannot_swap_places_at_one_instant(first):
    west, east = ResourceUse("west"), ResourceUse("east")
    problem = DisplibProblem((through(west, east), through(east, west)))
    events = [*ENTRIES, (5, first, 1), (5, 1 - first, 1), (9, 0, 2), (9, 1, 2)]
    assert [found.rule for found in judge(events, problem).violations] == ["resource_conflict"]


def test_a_release_time_binds_others_even_after_the_train_uses_the_resource_again():
    slow, quick = ResourceUse("track", 60), ResourceUse("track")
    problem = DisplibProblem((through(slow, quick), through(quick)))
    twice = [(0, 0, 0), (1, 0, 1), (2, 0, 2)]
    assert judge([*twice, (61, 1, 0), (61, 1, 1)], problem).valid
    assert not judge([*twice, (60, 1, 0), (61, 1, 1)], problem).valid


def test_the_exit_never_frees_its_resources():
    stays = (Operation(resources=(ResourceUse("siding"),)),)
    problem = DisplibProblem((stays, through(ResourceUse("siding"))))
    assert judge([(0, 1, 0), (1, 1, 1), (1, 0, 0)], problem).valid
    assert not judge([(0, 0, 0), (999, 1, 0), (1000, 1, 1)], problem).valid


def test_every_published_solution_is_accepted_with_its_objective(data):
    folder = data / "displib"
    rows = list(csv.DictReader((folder / "best-known.csv").read_text().splitlines()))
    assert len(rows) == 31
    for row in rows:
        problem = read_problem(folder / "problems" / f"{row['instance']}.json")
        solution = read_solution(folder / "solutions" / f"{row['instance']}.json")
        verdict = check(problem, solution)
        assert verdict.violations == (), row["instance"]
        assert verdict.objective == solution.objective_value == int(row["best_known"])


@pytest.mark.parametrize("name", ["nor2_1", "smi_headway_4", "swi_1"])
def test_the_core_form_prices_a_published_solution_alike(data, name):
    compiled = KIND.compile(read_problem(data / "displib" / "problems" / f"{name}.json"))
    solution = read_solution(data / "displib" / "solutions" / f"{name}.json")
    assert compiled.decode(compiled.encode(solution)) == solution
