"""What a user is told about the works."""

from pathlib import Path

import cpsched
from cpsched.railway import SpeedLimit, Stop, Train
from tests.works.sites import closure, site, slow_order, solved, train

CASES = Path(__file__).parents[1] / "cases" / "dispatching"


def notes(*parts, **options):
    """All but the count of the trains in the works' way."""
    first, _, *effects = solved(site(*parts, **options)).notes
    return [first, *effects]


def test_a_delayed_train():
    assert notes(train(), train("later", 500), closure(60, 240)) == [
        "Works renewal: 00:01 to 00:04.",
        "Delayed by the works: one by 2 min 10 s.",
    ]


def test_a_rerouted_train():
    assert notes(train(), closure(60, 240), bypass=True)[1:] == [
        "Delayed by the works: one by 15 s.",
        "Rerouted by the works: one.",
    ]


def test_a_slowed_train():
    assert notes(train(), slow_order(60, 240))[-1] == "Slowed by the works: one to 18 km/h."


def test_a_dropped_train():
    assert notes(train(value=5), closure(60, 240))[1] == "Dropped by the works: one."


def test_a_limit_above_the_usual_speed_slows_no_train():
    assert notes(train(), slow_order(60, 240, 80))[1:] == [
        "The works delay, reroute and slow no train."
    ]


def test_the_works_are_not_blamed_for_a_conflict_between_trains():
    clashing = train("one", 500), train("two", 505)
    assert notes(*clashing, train("early"), closure(60, 240))[1:] == [
        "Delayed by the works: early by 2 min 10 s."
    ]


def test_the_works_are_blamed_for_a_knock_on_delay():
    """`behind` does not use `main`, but `one` waits for it on `a`."""
    behind = Train("behind", [Stop("A", departure=150), "B"])
    delayed = notes(train(latest=100), behind, closure(60, 240))[1]
    assert delayed == "Delayed by the works: one by 2 min 10 s, behind by 1 min 30 s."


def test_works_that_cannot_fit_name_the_trains_in_their_way():
    """The works find no 150 s between two trains that can neither wait nor leave later."""
    rigid = [train(name, at, at, green_wave=True) for name, at in (("IC1", 100), ("IC2", 200))]
    works = closure(0, 150, latest_start=200)
    result = solved(site(*rigid, train("bystander", 900), works))
    message = "\n".join(result.notes)
    assert result.status == "infeasible"
    assert all(name in message for name in ("works renewal", "IC1", "IC2", "main"))
    assert "bystander" not in message


def test_the_trains_in_the_way_are_counted_from_the_timetable():
    """Two would be on `main` while it is closed. One of them is on `c` in time for its limit."""
    works = closure(60, 215, speed_limits=[SpeedLimit("c", 18)])
    railway = site(train(), train("two", 200), train("later", 500), works)
    assert solved(railway).notes[1] == (
        "As timetabled, the closure touches 2 trains and the speed limits 1."
    )


def test_both_trains_of_a_turn_that_changes_platform():
    assert solved(cpsched.read(CASES / "summary-turn.json")).notes[2:] == (
        "Moved to another platform by the works: at B, IN to 2, OUT to 2.",
    )


def test_a_train_that_leaves_hours_later_to_save_seconds():
    put_off, advice = solved(cpsched.read(CASES / "summary-nine-hours.json")).notes[2:]
    assert put_off.startswith("Put off by the works: T by 9 h")
    assert "`latest`" in advice


def test_a_train_that_runs_early_to_get_through():
    """It must have left `main` at 105, which is 15 s before its timetable says."""
    assert notes(train(), closure(105, 900), rules={"mode": "timetabling"})[1:] == [
        "Brought forward by the works: one by 15 s."
    ]


def test_no_train_is_left_out_of_a_long_list():
    trains = [train(f"t{number}", 100 * number) for number in range(1, 26)]
    slowed = notes(*trains, slow_order(0, 9000))[-1]
    assert slowed.count("18 km/h") == 25
