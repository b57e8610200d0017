"""What the reports of DISPLIB plans, single-track lines, depots, studies and searches show."""

import pytest

import cpsched
from cpsched.base.results import Progress, Result, Status
from cpsched.depot import DepotPlan
from cpsched.displib import (
    DelayCost,
    DisplibProblem,
    DisplibSolution,
    Event,
    Operation,
    ResourceUse,
)
from cpsched.scenarios import Delay, Scenario, study_scenarios
from cpsched.single_track import Line
from cpsched.studies.report.ordering import line_up
from cpsched.studies.report.views import comparison_report
from cpsched.studies.report.views.scenarios import scenario_report
from tests.depot.cases import Case, at, maintain
from tests.report.reading import facts, marks, report_of, row_name, rows, section
from tests.single_track.lines import plan_of, train

CROSSING = (Operation(0, (1,)), Operation(10, (2,), (ResourceUse("bridge", 3),), 5), Operation())
BRIDGE = DisplibProblem((CROSSING, CROSSING), (DelayCost(1, 2, 15, coeff=2),))


def second_enters_at(time):
    events = [(0, 0, 0), (0, 1, 0), (5, 0, 1), (15, 0, 2), (time, 1, 1), (time + 10, 1, 2)]
    return DisplibSolution(tuple(map(Event._make, sorted(events))), 2 * (time - 5))


def test_displib_shows_occupation_release_times_and_who_held_whom():
    report = report_of(BRIDGE, second_enters_at(18))
    chart = section(report, "occupation")
    assert [box.xs for box in marks(chart, "Occupied")] == [(5, 15), (18, 28)]
    assert marks(chart, "Release time", "0")[0].xs == (15, 18)
    late = rows(section(report, "delays"))["1"]
    assert (late["Delay"], late["Cost"], late["Held by"]) == (
        "13 s",
        "26",
        "train 0 at bridge (13 s)",
    )


def test_a_displib_conflict_lasts_until_the_resource_is_free():
    chart = section(report_of(BRIDGE, second_enters_at(12)), "occupation")
    (box,) = marks(chart, "Conflict")
    assert (row_name(chart, box), box.xs) == ("bridge", (12, 18))


def test_resources_line_up_along_the_runs_with_loops_beside_them():
    assert line_up([list("abcde"), list("dxb")]) == list("abxcde")


LINE = Line(stations="ABC", meet_time=3, trains=[train("up", "AC", 100), train("down", "CA", 50)])


def test_a_single_track_plan_shows_the_meet_and_the_wait_for_it():
    report = report_of(LINE, plan_of(LINE, up=[0, 100, 100, 200], down=[0, 50, 103, 153]))
    (path,) = marks(section(report, "time-distance"), "Plan", "down")
    assert (path.xs, path.ys) == ((0, 50, 103, 153), (100, 50, 50, 0))
    down = rows(section(report, "delays"))["down"]
    assert (down["Delay"], down["Held by"]) == ("53 s", "up at A-B (53 s)")


def test_opposing_trains_on_one_segment_are_marked():
    report = report_of(LINE, plan_of(LINE, up=[0, 100, 100, 200], down=[0, 50, 50, 100]))
    chart = section(report, "occupation")
    assert [row_name(chart, box) for box in marks(chart, "Conflict")] == ["A-B"]


def two_trains_on(stop, first_leaves, second_leaves):
    case = Case()
    case.train("X", 10, at("P1", 20), at(stop, first_leaves), at("P1", first_leaves + 10))
    case.train("Y", 30, at("P2", 40), at(stop, second_leaves), at("P2", second_leaves + 10))
    return case


def test_trains_on_a_depot_track_stand_in_their_order():
    """Both enter by side A, so the later one stands nearer to it."""
    case = two_trains_on("Siding", 200, 100)
    report = report_of(case.depot, DepotPlan(case.schedules))
    boxes = [
        box for box in marks(section(report, "tracks"), "In this position") if box.xs[0] == 2400
    ]
    assert [box.title for box in sorted(boxes, key=lambda box: box.ys)] == ["Y", "X"]
    assert dict(boxes[0].details)["From side A"] == "Y, X"
    assert facts(report)["Check"] == "valid"


def test_a_train_that_leaves_through_another_is_marked():
    case = two_trains_on("Siding", 100, 200)
    chart = section(report_of(case.depot, DepotPlan(case.schedules)), "tracks")
    assert {row_name(chart, box) for box in marks(chart, "Conflict")} == {"Siding"}


def test_a_yards_level_follows_its_trains():
    case = two_trains_on("Yard", 100, 200)
    chart = section(report_of(case.depot, DepotPlan(case.schedules)), "yards")
    assert chart.y.ticks[0].label == "Yard (peak 2 of 3)"
    assert [set(box.trains) for box in marks(chart, "Level")] == [{"X"}, {"X", "Y"}, {"Y"}]


def test_the_depots_costs_add_up_and_what_is_left_out_is_listed():
    case = two_trains_on("Yard", 100, 200)
    case.train("Z", 300, at("P3", 310), at("ShedD", 400, maintain("D", 320)), at("P3", 410))
    del case.schedules["X"]
    report = report_of(case.depot, DepotPlan(case.schedules))
    total = cpsched.check(case.depot, DepotPlan(case.schedules)).objective
    assert sum(row.value for row in section(report, "costs").rows) == pytest.approx(total)
    assert set(rows(section(report, "left-out"))) == {"ArrX", "DepX"}
    assert marks(section(report, "facilities"), "Maintenance")[0].xs == (320 * 60, 340 * 60)


def test_a_study_shows_the_probability_of_each_outcome():
    line = Line(stations="AB", trains=[train("only", "AB", 100)])
    weather = [Scenario("calm", 0.9), Scenario("snow", 0.1, [Delay(train="only", running=60)])]
    report = scenario_report(study_scenarios(line, weather, workers=1, work_limit=2), "")
    bars = marks(section(report, "distribution"), "Nominal plan")
    assert [(int(bar.xs[0]), round(bar.ys[1])) for bar in bars] == [(100, 90), (160, 10)]
    assert marks(section(report, "cumulative"), "Nominal plan")[-1].ys[-1] == pytest.approx(100)


def test_progress_is_a_staircase_of_the_objective_and_another_of_the_bound():
    history = (Progress(1, None, 2), Progress(2, 9, 2), Progress(3, 7, 2), Progress(4, 7, 5))
    found = Result(status=Status.FEASIBLE, objective=7, bound=5, seconds=6, history=history)
    report = comparison_report({"one": found, "none": Result(status=Status.UNKNOWN)}, "")
    chart = section(report, "progress")
    assert [(step.xs[0], step.ys[0]) for step in marks(chart, "one")] == [(2, 9), (3, 7)]
    assert [(step.xs[0], step.ys[0]) for step in marks(chart, "one: lower bound")] == [
        (1, 2),
        (4, 5),
    ]
    assert rows(section(report, "results"))["none"]["Status"] == "unknown"
