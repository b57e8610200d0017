"""The checker names each kind of breach, with its trains, place and time."""

import pytest
from attrs import evolve

from cpsched.checkers.single_track import check_line
from cpsched.single_track import Call, Line, LinePlan, Station, TrainRun, Window
from tests.single_track.lines import plan_of, train

LINE = Line(
    departure_headway=2,
    arrival_headway=3,
    meet_time=4,
    stations=["A", Station("B", tracks=2), "C"],
    trains=[
        train("x", "AC", 10, max_run=20, min_wait=1, max_wait=30, latest_departure=5),
        train("y", "AC", 10, windows=[Window("B", earliest_departure=15)]),
        train("z", "CA", 10),
    ],
)
VALID = {"x": [0, 10, 12, 22], "y": [3, 13, 15, 25], "z": [29, 39, 39, 49]}


def faults(plan):
    return [(v.rule, v.trains, v.resource, v.time) for v in check_line(LINE, plan).violations]


def test_a_valid_plan_costs_its_arrival_times():
    verdict = check_line(LINE, plan_of(LINE, **VALID))
    assert (verdict.valid, verdict.objective) == (True, 22 + 25 + 49)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"x": [0, 9, 12, 22]}, ("running time", ("x",), "A-B", 0)),
        ({"x": [0, 10, 17, 38], "z": [50, 60, 60, 70]}, ("running time", ("x",), "B-C", 17)),
        ({"x": [0, 10, 10, 22]}, ("wait", ("x",), "B", 10)),
        ({"x": [0, 10, 41, 51], "z": [60, 70, 70, 80]}, ("wait", ("x",), "B", 10)),
        ({"x": [-1, 10, 12, 22]}, ("window", ("x",), "A", -1)),
        ({"x": [6, 16, 18, 28], "z": [40, 50, 50, 60]}, ("window", ("x",), "A", 6)),
        ({"y": [3, 13, 14, 25]}, ("window", ("y",), "B", 14)),
        ({"y": [1, 13, 15, 25]}, ("departure headway", ("x", "y"), "A-B", 1)),
        ({"y": [2, 12, 15, 25]}, ("arrival headway", ("x", "y"), "A-B", 12)),
        ({"x": [0, 10, 12, 30], "z": [40, 50, 50, 60]}, ("overtaking", ("x", "y"), "B-C", 25)),
        ({"z": [28, 39, 39, 49]}, ("meet", ("y", "z"), "B-C", 28)),
        (
            {"x": [0, 10, 20, 30], "y": [3, 13, 23, 33], "z": [4, 14, 17, 27]},
            ("capacity", ("x", "y", "z"), "B", 14),
        ),
    ],
)
def test_a_breach_is_named(changes, fault):
    assert faults(plan_of(LINE, **VALID | changes)) == [fault]


def test_trains_that_run_head_on_are_caught():
    assert ("meet", ("z", "x"), "B-C", 12) in faults(
        plan_of(LINE, **VALID | {"z": [8, 18, 18, 28]})
    )


@pytest.mark.parametrize(("track", "valid"), [(1, False), (2, True), (3, False)])
def test_named_tracks_must_exist_and_be_free(track, valid):
    x, y, z = plan_of(
        LINE, **VALID | {"x": [0, 10, 13, 23], "y": [3, 13, 15, 26], "z": [30, 40, 40, 50]}
    ).trains

    def on_track(run, number):
        return evolve(run, calls=[run.calls[0], evolve(run.calls[1], track=number), run.calls[2]])

    rules = [fault[0] for fault in faults(LinePlan([on_track(x, 1), on_track(y, track), z]))]
    assert rules == ([] if valid else ["capacity"])


def test_the_plan_must_have_each_train_once_with_all_its_calls():
    x, y, z = plan_of(LINE, **VALID).trains
    skips = evolve(z, calls=z.calls[::2])
    untimed = evolve(z, calls=[z.calls[0], Call("B", 39), z.calls[2]])
    for runs, name in (
        ([x, y], "z"),
        ([x, y, z, z], "z"),
        ([x, y, z, TrainRun("ghost", [])], "ghost"),
        ([x, y, skips], "z"),
        ([x, y, untimed], "z"),
    ):
        assert faults(LinePlan(runs)) == [("route", (name,), None, None)]
