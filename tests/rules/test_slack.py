"""Trains use the time that their timetable has to spare."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Connection, Stop, Train
from tests.rules.cases import case, times
from tests.rules.layouts import along, line, optimum, ruled, solved

EVERY_RULE = pytest.mark.parametrize(
    "rules",
    [
        {"mode": mode, "running": running}
        for mode in ("rescheduling", "timetabling")
        for running in ("fixed_speed", "signals")
    ],
    ids=lambda rules: "-".join(rules.values()),
)


@EVERY_RULE
def test_a_lone_train_keeps_a_passing_time_away_from_signals(rules):
    # It needs 90 s to the junction and has 120, and then needs 60 s and has 180.
    railway = case("passing-time.toml", **rules)
    verdict = cpsched.check(railway)
    assert verdict.valid and verdict.objective == 0
    result = solved(railway)
    assert result.objective == 0
    assert times(result, "alone") == [("08:00",) * 2, ("08:02",) * 2, ("08:05",) * 2]
    # The 30 s go 60:30 to the first two legs, and the 120 s in halves to the others.
    assert [use.slack for use in result.solution.trains[0].blocking] == [20, 10, 60, 60]


@EVERY_RULE
def test_a_pinned_train_with_time_to_spare_meets_its_pins(rules):
    # Each run takes 330 s and is given 360.
    result = solved(case("pinned-slack.toml", **rules))
    assert result.objective == 0
    assert times(result, "E1") == [("08:00",) * 2, ("08:06", "08:07"), ("08:13",) * 2]


@EVERY_RULE
def test_slack_is_used_between_two_halts_with_no_signal_between(rules):
    # From the end of b1 to the end of b2 takes 10 s, and is given 25.
    stops = [Stop("b1", departure=100), Stop("b2", arrival=125, pinned=True)]
    result = solved(line(Train("T", stops), rules=rules))
    assert result.objective == 0 and result.solution.trains[0].calls[1].arrival == 125


def test_a_train_may_not_run_slower_than_its_timetable():
    # The 60 s run is given 90, so each of its three legs may take 10 s more, and no longer.
    def arriving(time):
        stops = [Stop("A", departure=0, pinned=True), Stop("D", arrival=90, earliest=time)]
        return line(Train("T", stops), rules={"green_wave": True})

    assert optimum(arriving(90)) == 0
    assert optimum(arriving(91)) is None


def test_a_late_train_makes_up_time_from_its_slack():
    # 20 s late, with 30 s to spare, it still arrives on time.
    result = solved(line(along("T", 0, arrival=90, delay=20)))
    assert [call.arrival for call in result.solution.trains[0].calls] == [20, 90]


def test_a_train_on_time_has_no_delay_at_an_untimed_point():
    # B is a third of the way, so a third of the 30 s of slack is used by then.
    result = solved(line(along("T", 0, "B", arrival=90)))
    assert result.objective == 0
    assert [call.arrival for call in result.solution.trains[0].calls] == [0, 30, 90]


def test_a_fixed_dwell_leaves_the_slack_to_the_run_before():
    # The train reaches b1 in 30 s, may stand for 5 s only, and leaves at 50.
    halt = Stop("b1", departure=50, min_dwell=5)
    result = solved(line(along("T", 0, halt), rules={"dwell": "fixed", "green_wave": True}))
    assert result.objective == 0 and result.solution.trains[0].calls[1].arrival == 45


def test_a_train_runs_early_where_its_slack_would_delay_another():
    # At its booked pace, Slow would hold c2 until 305. Fast, 40 s behind it, has nothing to spare.
    trains = along("Slow", 0, arrival=300), along("Fast", 40, arrival=100)
    result = solved(line(*trains, rules={"keep_entry_order": True}))
    assert result.objective == 0
    assert 60 < result.solution.train("Slow").calls[-1].arrival < 100


def test_a_feeder_gives_up_its_slack_for_a_connection():
    # Booked to reach c1 at 200, the feeder can be there at 50, and must be by 150 - 60.
    feeder = Train("F", [Stop("A", departure=0), Stop("c1", 200)])
    onward = Train("O", [Stop("c1", departure=150), "D"])
    result = solved(line(feeder, onward, connections=[Connection("F", "O", "c1", 60)]))
    assert result.objective == 0 and result.solution.train("F").calls[1].arrival == 90


def test_trains_that_keep_their_times_do_not_conflict():
    # Flat out, Next would need the last block while Slow still stands in it.
    railway = case("slack-conflict.json")
    assert cpsched.check(railway).valid
    result = solved(railway)
    assert result.objective == 0
    assert times(result, "Next")[-1] == ("07:12", "07:13")


def test_a_train_with_no_time_at_its_entry_comes_when_it_is_needed():
    # E needs 103 s to reach Ambry, where it is due at 09:02.
    result = solved(case("arrival-only.toml"))
    assert result.objective == 0
    assert times(result, "E")[:2] == [("09:00:17",) * 2, ("09:02", "09:03")]


def test_an_explanation_names_the_implied_entry():
    # X needs 60 s, so it enters at 240, and is then in the way of Y.
    first = Train("X", ["A", Stop("D", 300, latest=300)])
    result = solved(line(first, Train("Y", [Stop("A", departure=245, latest=250), "D"])))
    assert "- X cannot leave A before 00:04 (as its times imply)." in result.notes


@pytest.mark.parametrize("mode", ["rescheduling", "timetabling"])
def test_a_delay_counts_from_the_implied_entry(mode):
    # R1 is due at the junction at 07:04, and is ten minutes late. That delay is all primary.
    railway = case("untimed-entry-delay.json", mode=mode)
    assert cpsched.check(railway).valid
    assert times(solved(railway), "R1")[1] == ("07:14", "07:15")
    assert optimum(ruled(railway, objective="total_delay")) == 0


def test_a_delay_needs_a_time_to_count_from():
    with pytest.raises(cpsched.InputError, match="a delay needs a departure time"):
        line(Train("T", ["A", "D"], delay=60))


def test_a_running_time_is_at_least_one_second():
    with pytest.raises(cpsched.InputError, match=r"running_time: must be above 0"):
        case("zero-running-time.toml")


@pytest.mark.parametrize("name", ["liverpool-peak", "milano-peak"])
def test_a_real_timetable_has_no_false_waits_and_a_lone_train_keeps_it(data, name):
    railway = cpsched.read(data / "railways" / f"{name}.json")
    found = cpsched.check(railway).violations
    assert {violation.rule for violation in found} <= {"conflict", "running time"}
    too_fast = {at.trains[0] for at in found if at.rule == "running time"}
    train = next(train for train in railway.trains if train.name not in too_fast)
    alone = evolve(railway, trains=[train], turns=[], connections=[])
    for mode in ("rescheduling", "timetabling"):
        result = cpsched.solve(ruled(alone, mode=mode, running="signals"), workers=1)
        run = result.solution.trains[0]
        assert result.objective == 0 and any(use.slack for use in run.blocking)
        assert not any(call.arrival_delay or call.departure_delay for call in run.calls)


def test_a_train_does_not_wait_at_a_signal_only_to_arrive_on_time():
    # Next enters close behind, so Slow must hurry through the first block, in 20 s. It then takes
    # the other two at its booked pace of 100 s each, and arrives early.
    behind = Train("Next", [Stop("A", departure=29), "B"])
    result = solved(line(along("Slow", 0, arrival=300), behind, rules={"keep_entry_order": True}))
    assert result.objective == 0
    assert result.solution.train("Slow").calls[-1].arrival == 220
