"""Safety times for each pair of trains, and gains for each train and segment."""

import pytest
from attrs import evolve
from hypothesis import Phase, assume, given, settings

import cpsched
from cpsched import testing
from cpsched.scenarios import disrupt
from cpsched.single_track import Line, Pair
from tests.single_track.lines import optimum, plan_of, solve, train

THREE = [train(name, "AB", 10) for name in "xyz"]
OPPOSING = [train("up", "AB", 10), train("down", "BA", 20)]


@pytest.mark.parametrize("headway", ["departure_headway", "arrival_headway"])
@pytest.mark.parametrize(("own", "starts"), [(1, 0 + 1 + 6), (20, 0 + 5 + 20)])
def test_a_pair_follows_closer_or_further_than_the_others(headway, own, starts):
    """The others keep 5 s apart. The pair's headway also holds with `z` between them."""
    line = Line(stations="AB", trains=THREE, pairs=[Pair("xy", **{headway: own})], **{headway: 5})
    assert optimum(line) == 30 + starts


def test_a_pairs_time_at_one_station_replaces_its_time_for_all():
    """Meeting at B would cost 50, so the slow train goes first: 20, then 20 + 1 + 10."""
    both = ("up", "down")
    pairs = [Pair(both, meet_time=1), Pair(both, station="B", meet_time=50)]
    assert optimum(Line(stations="AB", trains=OPPOSING, pairs=pairs, meet_time=3)) == 51


def test_the_checker_holds_a_pair_to_a_time_longer_than_any_other():
    line = Line(stations="AB", trains=OPPOSING, pairs=[Pair(("up", "down"), meet_time=50)])
    (fault,) = cpsched.check(line, plan_of(line, up=[0, 10], down=[40, 60])).violations
    assert (fault.rule, fault.duration) == ("meet", 20)


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([Pair(("up", "dawn"), meet_time=1)], "unknown train"),
        ([Pair(("up", "up"), meet_time=1)], "two different trains"),
        ([Pair(("up", "down"))], "give a departure_headway"),
        ([Pair(("up", "down"), arrival_headway=1)], "opposite directions"),
        ([Pair(("up", "down"), station="C", meet_time=1)], "do not both pass"),
        ([Pair(("up", "down"), meet_time=1), Pair(("down", "up"), meet_time=2)], "twice"),
    ],
)
def test_a_pair_that_makes_no_sense_is_refused(pairs, cause):
    with pytest.raises(cpsched.InputError, match=cause):
        Line(stations="ABC", trains=OPPOSING, pairs=pairs)


def test_a_train_has_its_own_gain_on_each_segment(tmp_path):
    """Of 9 s it makes up 1 and 4 on its runs, and the line's 2 in its wait."""
    trains = [train("x", "AC", 10, min_wait=5, run_gain=[1, 4]), train("y", "AC", 10)]
    pairs = [Pair("xy", station="B", departure_headway=1)]
    line = Line(stations="ABC", trains=trains, pairs=pairs, run_gain=9, wait_gain=2)
    cpsched.write(line, tmp_path / "line.toml")
    assert cpsched.read(tmp_path / "line.toml") == line
    plan = plan_of(line, x=[0, 10, 15, 25], y=[100, 110, 110, 120])
    recovery = disrupt(line, plan, 1, delays={"x": 9}, workers=1, work_limit=5)
    assert recovery.recovered.delays == {"x": 2}
    assert recovery.recovered.line.trains[0].run_gain is None
    with pytest.raises(cpsched.InputError, match="run_gain lists 3"):
        evolve(line, trains=[evolve(trains[0], run_gain=[1, 2, 3]), trains[1]])


@settings(max_examples=15, phases=[Phase.generate])
@given(testing.single_track_lines())
def test_the_search_and_the_milp_agree(line):
    assume(line.pairs)
    search, milp = solve(line), cpsched.solve(line, solver="milp", workers=1)
    assert (search.status, search.objective) == (milp.status, milp.objective)
