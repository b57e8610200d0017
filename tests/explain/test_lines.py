"""The cause of an infeasible DISPLIB problem or single-track line."""

import cpsched
from cpsched.displib import DisplibProblem, Operation, ResourceUse
from cpsched.single_track import Line, Window
from tests.single_track.lines import train


def notes(problem):
    result = cpsched.solve(problem, workers=1, work_limit=20)
    assert result.status == "infeasible"
    return result.notes


def test_opposing_trains_that_cannot_meet():
    """Down holds B-C until 153 at least. Up reaches B by 110 and must leave it by 130."""
    trains = [
        train("other", "AC", 100),
        train("up", "AC", 100, latest_departure=10, max_run=100, max_wait=20),
        train("down", "CA", 150, latest_departure=10, max_run=160, max_wait=5),
    ]
    assert notes(Line(stations="ABC", meet_time=3, trains=trains))[:-1] == (
        "up and down cannot both run. It is proven that these cannot all hold:",
        "- up: departure from A is no later than 00:00:10.",
        "- up: arrival at B is at most 1 min 40 s after departure from A.",
        "- up: departure from B is at most 20 s after arrival at B.",
        "- down: departure from C is no later than 00:00:10.",
        "- They must keep apart on B-C (at the earliest: down from 00:00 to 00:02:33 and "
        "up from 00:01:40 to 00:03:23).",
    )


def test_a_window_that_one_train_misses_even_alone():
    late = train(
        "R1", "AC", 600, earliest_departure=3600, windows=[Window("C", latest_arrival=4500)]
    )
    assert notes(Line(stations="ABC", trains=[train("R0", "CA", 60), late]))[:-1] == (
        "R1 cannot run, even alone. It is proven that these cannot all hold:",
        "- R1: departure from A is no earlier than 01:00.",
        "- R1: arrival at C is no later than 01:15, but cannot be before 01:20.",
    )


def over(resource, earliest, latest):
    """Take a resource for 10 s, starting within these times."""
    use = Operation(10, (2,), (ResourceUse(resource, 0),), earliest, latest)
    return (Operation(0, (1,), start_ub=0), use, Operation())


def test_displib_trains_are_named_by_number_with_times_in_seconds():
    trains = (
        over("tunnel", 5, 9),
        over("bridge", 25, 29),
        over("bridge", 50, 90),
        over("bridge", 28, 28),
    )
    heading, *lines, _ = notes(DisplibProblem(trains, ()))
    assert heading.startswith("train 1 and train 3 cannot both run")
    assert lines == [
        "- train 1: operation 1 is no earlier than 25 and no later than 29.",
        "- train 3: operation 1 is fixed at 28.",
        "- They must keep apart on bridge (at the earliest: train 1 from 25 to 35 and "
        "train 3 from 28 to 38).",
    ]


def test_the_public_infeasible_problems_name_their_resources(data):
    paths = sorted((data / "displib" / "edge-cases").glob("*infeasible*"))
    assert len(paths) == 2
    for path in paths:
        assert any("keep apart on r0" in note for note in notes(cpsched.read(path)))
