"""Paths for one more train, worked out in words."""

import random

import pytest
from attrs import evolve

import cpsched
from cpsched.capacity import find_paths
from cpsched.railway import Block, Rules, SpeedLimit, Works
from tests.capacity.lines import EIGHT, line, section, ten_trains, train


def planned(railway):
    return railway, cpsched.solve(railway, time_limit=5, workers=1).solution


def fast(railway, plan=None, **more):
    found = find_paths(railway, plan, ["A", "C"], stock="fast", **more)
    for path in filter(None, (*found.paths, found.with_delays)):
        assert cpsched.check(*path.added_to(railway, plan)).valid
    return found


def times(found):
    return [(path.departure - EIGHT, path.arrival - EIGHT) for path in found.paths]


def test_each_path_has_a_gap_of_its_own():
    """Trains leave every 360 s, and the new one can follow each after 90 s. It runs 120 s."""
    found = fast(*planned(ten_trains()), after="08:00")
    assert times(found) == [(90, 210), (450, 570), (810, 930)]
    assert [str(at) for at in found.in_the_way] == ["T0 on ab from 07:59:45 to 08:01:15"]


def test_to_arrive_by_a_time_it_leaves_as_late_as_it_can():
    """To arrive by 08:14 it would leave with T2, so it goes 90 s ahead of T2, or else of T1."""
    assert times(fast(ten_trains(), arrive_by="08:14", count=2)) == [(630, 750), (270, 390)]


def test_it_does_not_leave_early_only_to_wait():
    """It could enter 150 s after the slow train and wait at B, but arrives as soon from 210 s."""
    assert times(fast(line(train("S", 0, "slow")), after="08:00", count=1)) == [(210, 330)]


def test_the_buffer_is_kept():
    assert times(fast(ten_trains(rules=Rules(buffer=30)), after="08:00"))[0] == (120, 240)


@pytest.mark.parametrize("seed", range(6))
def test_the_first_path_is_the_one_that_the_solver_proves_best(seed):
    draw = random.Random(seed)
    ends = [("A", "C"), ("Cw", "Aw"), ("B", "C")]
    trains = [
        train(f"T{n}", draw.randrange(1500), draw.choice(["fast", "slow"]), draw.choice(ends))
        for n in range(5)
    ]
    railway, plan = planned(line(*trains, rules=Rules(buffer=seed % 2 * 7)))
    best = fast(railway, plan, after="08:05").paths[0]
    more = evolve(railway, trains=[*trains, train("new", 300)])
    proven = cpsched.replanning.replan(more, plan, keep="times", time_limit=10, workers=1)
    assert proven.status == "optimal"
    assert best.arrival == proven.solution.train("new").calls[-1].arrival


def test_an_allowance_buys_an_earlier_path():
    """T leaves 60 s after the wanted time. Held for 30 s, it lets the new train go first, which
    gains 150 s. An allowance of 29 s buys nothing."""
    railway, plan = planned(line(train("T", 60), train("U", 1200)))
    found = fast(railway, plan, after="08:00", allow_delay=30, time_limit=3)
    assert times(found)[0] == (150, 270)
    assert (found.with_delays.arrival, found.with_delays.delays) == (EIGHT + 120, {"T": 30})
    assert "gains 2 min 30 s" in found.notes[0]
    assert fast(railway, plan, after="08:00", allow_delay=29, time_limit=3).with_delays is None


def test_an_allowance_buys_a_later_departure():
    """To arrive by 08:02 it leaves at 08:00 if T waits 30 s, and else 90 s ahead of T."""
    found = fast(*planned(line(train("T", 60))), arrive_by="08:02", allow_delay=30, time_limit=3)
    assert (found.paths[0].departure, found.with_delays.departure) == (EIGHT - 30, EIGHT)


def test_it_waits_for_works_to_end():
    """`ab` opens at 13:00, and its route takes 15 s to set."""
    railway = line(train("T", 0), works=[Works("W", "ab", "09:00", 4 * 3600)])
    found = fast(*planned(railway), after="09:30")
    assert found.paths[0].departure == 13 * 3600 + 15
    assert found.in_the_way[0].user == "works W"


def test_it_runs_slowly_through_a_speed_limit():
    """1,000 m at 36 km/h take 100 s in place of 60."""
    railway = line(train("T", 0))
    railway = evolve(
        railway,
        sections=[evolve(at, length=1000) for at in railway.sections],
        works=[Works("W", "xy", "09:00", 4 * 3600, speed_limits=[SpeedLimit("ab", 36)])],
    )
    best = fast(*planned(railway), after="09:30", time_limit=3).paths[0]
    assert (best.departure, best.arrival - best.departure) == (9 * 3600 + 1800, 160)


def test_a_run_against_all_other_trains_is_marked_or_forbidden():
    def westward(**more):
        return find_paths(ten_trains(), None, ["Cw", "Aw"], stock="fast", after="08:00", **more)

    assert westward().paths[0].wrong_line == ("Cw-Bw", "Bw-Aw")
    assert "uses the wrong line" in westward(wrong_line=False).notes[0]
    assert fast(ten_trains(), after="08:00", wrong_line=False).paths[0].wrong_line == ()


@pytest.mark.parametrize(("cost", "departure"), [(89, 0), (91, 90)])
def test_a_block_with_a_cost_must_gain_more_than_that(cost, departure):
    """A second track from A to C spares the 90 s behind T0."""
    railway = ten_trains()
    railway = evolve(
        railway,
        sections=[*railway.sections, section("ac", fast=120)],
        blocks=[*railway.blocks, Block("A", "C", "ac", cost=cost)],
    )
    assert times(fast(railway, after="08:00"))[0] == (departure, departure + 120)


def path(cli, railway, *flags):
    cpsched.write(railway, "line.json")
    return cli("path", "line.json", *flags)


WANTED = ("--stops", "A,C", "--stock", "fast", "--after", "08:00")


def test_if_none_fits_it_says_what_is_in_the_way(cli):
    found = path(cli, ten_trains(), *WANTED, "--arrive-by", "08:03")
    assert found.code == 3
    assert "No path fits" in found.out
    assert "T0 on ab" in found.out
    assert "needs 2 min" in path(cli, ten_trains(), *WANTED, "--arrive-by", "08:01").out
    closed = path(cli, line(closed="bc"), *WANTED, "--json")
    assert (closed.code, closed.json["paths"]) == (3, [])
    assert "'bc' is closed" in closed.json["notes"][0]


def test_a_chosen_path_is_saved(cli):
    railway, plan = planned(ten_trains())
    cpsched.write(plan, "plan.json")
    saving = ("--choose", 2, "--name", "N", "--save-problem", "more.toml", "-o", "new.json")
    found = path(cli, railway, "plan.json", *WANTED, *saving, "--json")
    assert found.json["paths"][1]["departure"] == EIGHT + 450
    assert cli("check", "more.toml", "new.json").code == cli("check", "more.toml").code == 0
    saved = cpsched.read_solution("new.json", cpsched.read("more.toml"))
    assert saved.trains[:-1] == plan.trains
    assert saved.train("N").calls[0].departure == EIGHT + 450


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--stops", "A,Q"), "unknown station, signal or section 'Q'"),
        (("--stock", "fsat"), "did you mean 'fast'"),
        (("--stops", "A"), "at least two stops"),
        (("--stops", "A,Y"), "'Y'"),
        (("--name", "T1"), "already has a train"),
        (("--choose", "4", "-o", "new.json"), "there is no path 4"),
    ],
)
def test_bad_requests_are_refused(cli, flags, message):
    found = path(cli, ten_trains(), *WANTED, *flags)
    assert found.code == 2
    assert message in found.err


def test_conflicts_among_the_others_are_named_and_not_saved(cli, tmp_path):
    railway = line(train("1", 0), train("2", 10))
    found = path(cli, railway, *WANTED, "--json")
    assert found.json["paths"][0]["departure"] == EIGHT + 100
    assert "1 and 2 both need" in found.json["notes"][0]
    assert path(cli, railway, *WANTED, "-o", "new.json").code == 2
    assert not (tmp_path / "new.json").exists()


@pytest.mark.parametrize("running", ["fixed_speed", "signals"])
def test_paths_between_stations_pass_the_whole_check(running):
    railway = cpsched.example("two-stations")
    railway, plan = planned(evolve(railway, rules=Rules(running=running)))
    found = find_paths(railway, plan, ["Aby", "Bro"], stock="unit", after="07:03")
    assert len(found.paths) == 3
    for each in found.paths:
        assert cpsched.check(*each.added_to(railway, plan)).valid
