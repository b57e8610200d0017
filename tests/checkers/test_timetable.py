"""`check` with no plan tests the timetable as written."""

import pytest

import cpsched
from cpsched.checkers.railway import as_given
from cpsched.railway import Stop, Train
from tests.rules.cases import CASES, case, conflicts
from tests.rules.layouts import along, line

RUNNING = CASES / "running"


def test_a_run_that_is_booked_too_fast_is_named_with_the_missing_time(cli):
    """6,600 m at 20 m/s take 330 s, and the timetable gives 120."""
    shown = cli("check", RUNNING / "too-fast.toml")
    assert shown.code == 1
    assert "E has 120 s from A to B, but needs 330 s: 210 s are missing" in shown.out
    assert cli("check", RUNNING / "too-fast.toml", "--json").json["running_times"] == [
        {"train": "E", "from": a, "to": b, "least": 330, "timetable": 120, "missing": 210}
        for a, b in ("AB", "BC")
    ]


def test_many_runs_are_summed_up_by_their_stops(cli):
    trains = (along(f"t{n}", 100 * n, arrival=100 * n + 58 + n) for n in range(40))
    cpsched.write(line(*trains), "many.json")
    row = cli("check", "many.json").out.splitlines()[-2]
    assert [cell.strip() for cell in row.split("|")[1:-1]] == [
        "A",
        "D",
        "40",
        "60",
        "58 to 97",
        "2",
        "2 (t0)",
    ]
    assert "| t39 " in cli("check", "many.json", "--running-times").out


def test_a_file_of_tracks_alone_is_valid(cli):
    shown = cli("check", RUNNING / "line.toml")
    assert shown.code == 0
    assert "The tracks are valid" in shown.out


def test_a_short_last_section_does_not_slow_the_tail():
    """240 m at 120 km/h take 7.2 s, and the release takes 5."""
    railway = case("short-last-section.toml")
    run = as_given(railway).train("first")
    assert run.blocking[-1].end - run.calls[-1].arrival == 8 + 5
    assert cpsched.check(railway).valid


@pytest.mark.parametrize(("arrival", "valid"), [(269, True), (268, False)])
def test_a_conflict_is_reported_only_if_the_times_force_it(arrival, valid):
    """The first train holds c2 until 245, so the second can enter that block at 249."""
    first = Train("first", [Stop("A", departure=100), Stop("c2", 160, 242)])
    railway = line(first, along("second", 150, arrival=arrival))
    assert (not conflicts(railway)) == valid
    assert cpsched.check(railway, as_given(railway)).valid == valid


def test_the_train_ahead_may_save_its_slack_for_later():
    """At an even pace it would leave the first block at 150. Flat out, it is free by 125."""
    railway = line(along("slow", 100, arrival=250), along("next", 129, arrival=400))
    assert cpsched.check(railway, as_given(railway)).valid
    assert [run.calls[-1].arrival for run in as_given(railway).trains] == [250, 400]


def test_a_real_timetable_shows_no_false_waits(data):
    verdict = cpsched.check(cpsched.read(data / "railways" / "liverpool-peak.json"))
    assert {violation.rule for violation in verdict.violations} == {"conflict", "running time"}
