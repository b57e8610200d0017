"""Plans that a railway cannot run, as the checker and the property of bodies see them.

Those in plans/ were written by release 7e18da7, whose checker passed them all.
"""

from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched.checkers.railway import as_given
from cpsched.railway import Stop, Train
from cpsched.studies.testing.bodies import collisions
from tests.rules.cases import case
from tests.rules.layouts import along, broken, held, line, ruled


def stored(name):
    railway = case(name)
    path = Path(__file__).parent / "plans" / f"{Path(name).stem}-plan.json"
    return railway, cpsched.read_solution(path, railway)


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("long-reverse.toml", "conflict"),
        ("works-train-vanishes.json", "works train"),
        ("join-overlong.json", "turn"),
        ("short-platform.json", "platform"),
    ],
)
def test_a_stored_plan_that_breaks_a_corrected_rule_is_invalid(name, rule):
    assert {violation.rule for violation in cpsched.check(*stored(name)).violations} == {rule}


def test_a_stored_plan_with_longer_blocking_times_than_needed_stays_valid():
    """It states a clearing time of 240 s, where 8 s are enough."""
    assert cpsched.check(*stored("short-last-section.toml")).valid


def test_bodies_show_a_train_running_through_a_reversing_tail():
    """700 m stand on 400 m of platform, 100 m of switch and 200 m of the line."""
    assert sorted(collisions(*stored("long-reverse.toml"))) == [
        "F and R are both on ab at 08:00:05",
        "F and R are both on bw at 08:05:05",
    ]


def test_bodies_show_a_train_running_through_a_parked_works_train():
    assert collisions(*stored("works-train-vanishes.json")) == [
        "WI+WO and P are both on s2 at 08:11:10"
    ]


def test_bodies_show_a_joined_formation_fouling_the_switch():
    """Two units of 280 m reach back from their 300 m platform over the switch bw."""
    railway = case("join-overlong.json")
    other = Train("X", [Stop("M", departure="08:32"), Stop("B", platform="2")], stock="x")
    railway = evolve(railway, trains=[*railway.trains, other])
    assert any("X are both on bw" in found for found in collisions(railway, as_given(railway)))


def test_bodies_show_the_track_behind_a_long_train_at_its_origin():
    railway = case("long-through.toml")
    waiting = Train("F", [Stop("B", departure="8:30", platform="1"), "C"], stock="long")
    railway = evolve(railway, trains=[evolve(waiting, stands_from=0), railway.trains[1]])
    assert "F and R are both on bw at 08:05:05" in collisions(railway, as_given(railway))
    assert "conflict" in broken(railway, railway)


def changed(plan, section, **changes):
    [run] = plan.trains
    uses = [evolve(use, **changes) if use.section == section else use for use in run.blocking]
    return evolve(plan, trains=[evolve(run, blocking=uses)])


def test_slack_is_bounded_by_the_timetables_pace():
    """30 s to spare on three equal blocks allow 10 s in each, at its end."""
    railway = line(along("one", 100, arrival=190))
    plan = as_given(railway)
    assert [use.slack for use in plan.trains[0].blocking] == [0, 10, 0, 10, 0, 10]
    assert cpsched.check(railway, plan).valid
    assert broken(railway, changed(plan, "c2", slack=11)) == {"slack"}
    assert "slack" in broken(railway, changed(plan, "c1", slack=1))


def test_under_signals_a_train_waits_only_at_a_stand():
    railway = line(along("one", 100), rules={"running": "signals"})
    waiting = held(railway, "one", "b1", 5)
    standing = changed(waiting, "a2", stands=True)
    assert broken(railway, waiting) == {"wait"}
    assert broken(railway, standing) == set()
    assert broken(railway, changed(as_given(railway), "a2", stands=True)) == {"wait"}
    assert broken(railway, changed(waiting, "a1", stands=True)) == {"route"}
    assert broken(ruled(railway, running="fixed_speed"), standing) == {"wait"}
    assert broken(ruled(railway, green_wave=True), standing) == {"wait"}


def test_a_train_may_not_pass_another_before_both_enter():
    railway = line(along("one", 100), along("two", 200), rules={"keep_entry_order": True})
    overtaken = held(railway, "one", "a1", 200)
    assert broken(railway, overtaken) == {"order"}
    assert broken(ruled(railway, keep_entry_order=False), overtaken) == set()


def test_a_train_with_no_first_time_may_not_enter_before_it_must():
    railway = line(Train("one", ["A", Stop("D", 500)]))
    assert broken(railway, held(railway, "one", "a1", -1)) == {"early"}
