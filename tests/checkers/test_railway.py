"""The railway checker's findings and its handling of damaged plans. tests/rules has each rule."""

import pytest
from attrs import evolve

import cpsched
from cpsched.checkers.railway import as_given
from cpsched.railway import Plan, Possession, Stop, Train
from tests.rules.layouts import along, line, ruled

ONE = line(along("one", 100, Stop("b1", 130, 140)))
PLAN = as_given(ONE)
RUN = PLAN.train("one")


def rules(plan):
    return [violation.rule for violation in cpsched.check(ONE, plan).violations]


@pytest.mark.parametrize(
    ("release", "ends"),
    [("sectional", [115, 145, 175, 205, 235]), ("route", [175, 175, 175, 235, 235])],
)
def test_blocking_times_are_those_of_pellegrini(release, ends):
    """The times of t1 in §3 of the paper."""
    run = as_given(ruled(cpsched.example("junction"), release=release)).train("t1")
    assert [use.entry for use in run.blocking] == [70, 100, 130, 160, 190]
    assert [use.start for use in run.blocking] == [25, 25, 25, 55, 55]
    assert [use.end for use in run.blocking] == ends


def test_a_conflict_says_where_when_how_long_and_who():
    """t2 reserves its first block at 30, and t1 holds tc2 until 145."""
    [conflict] = cpsched.check(cpsched.example("junction")).violations
    assert (conflict.resource, conflict.time, conflict.duration) == ("tc2", 30, 115)
    assert conflict.trains == ("t1", "t2")
    assert conflict.message == "t1 and t2 both need tc2 for 115 s from 00:00:30 (also on tc1)"


def test_conflicts_come_in_order_of_time():
    times = {"c": 500, "d": 501, "a": 100, "b": 101}
    verdict = cpsched.check(line(*(along(name, time) for name, time in times.items())))
    assert [violation.trains for violation in verdict.violations] == [("a", "b"), ("c", "d")]


def test_a_missed_buffer_is_told_from_an_overlap():
    railway = line(along("one", 100), along("two", 133), rules={"buffer": 10})
    assert "4 s apart" in cpsched.check(railway).violations[0].message


def test_a_train_with_no_first_time_is_timed_to_meet_its_arrival():
    plan = as_given(line(Train("one", ["A", Stop("D", 500)])))
    assert plan.train("one").calls[0].departure == 440


def test_a_hopeless_timetable_gives_a_bounded_list():
    crowd = line(*(along(f"t{number}", 100) for number in range(200)))
    assert 200 < len(cpsched.check(crowd).violations) < 200 * 199 / 2


@pytest.mark.parametrize(
    ("plan", "rule"),
    [
        (Plan([]), "train"),
        (Plan([RUN, RUN]), "train"),
        (Plan([RUN], dropped=["one"]), "train"),
        (Plan([RUN, evolve(RUN, name="ghost")]), "train"),
        (Plan([RUN], works=[Possession("ghost", 0, 1)]), "works time"),
        (Plan([evolve(RUN, route=[])]), "route"),
        (Plan([evolve(RUN, route=["A-B", "C-D"])]), "route"),
        (Plan([evolve(RUN, route=["A-B", "nowhere", "C-D"])]), "route"),
        (Plan([evolve(RUN, calls=RUN.calls[1:])]), "route"),
        (Plan([evolve(RUN, blocking=RUN.blocking[1:])]), "route"),
        (Plan([evolve(RUN, calls=[evolve(call, platform="9") for call in RUN.calls])]), "route"),
    ],
)
def test_a_plan_that_does_not_fit_the_problem_is_a_finding_and_not_an_error(plan, rule):
    assert rules(plan) == [rule]


def test_a_plan_with_a_missing_train_has_no_objective():
    assert cpsched.check(ONE, Plan([])).objective is None


@pytest.mark.parametrize(
    "change",
    [
        {"arrival": 131},
        {"departure": 141},
        {"at": "b2"},
        {"arrival_delay": 1},
        {"departure_delay": 1},
        {"secondary_delay": 1},
    ],
)
def test_a_misstated_call_is_caught(change):
    first, stop, last = RUN.calls
    assert rules(PLAN) == []
    assert rules(Plan([evolve(RUN, calls=[first, evolve(stop, **change), last])])) == [
        "stated times"
    ]


@pytest.mark.parametrize("change", [{"start": 97}, {"end": 114}])
def test_a_misstated_blocking_time_is_caught(change):
    blocking = [evolve(RUN.blocking[0], **change), *RUN.blocking[1:]]
    assert rules(Plan([evolve(RUN, blocking=blocking)])) == ["stated times"]


def test_a_plan_made_under_the_other_release_rule_is_judged_by_its_entries():
    assert cpsched.check(ruled(ONE, release="route"), PLAN).valid
