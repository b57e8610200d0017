"""Each figure of a capacity study, worked out in words."""

import pytest
from attrs import evolve

import cpsched
from cpsched.capacity import compress
from cpsched.railway import Rules, Stop, Train, Turn, Works
from tests.capacity.lines import EIGHT, line, ten_trains, terminus, train


def hour(railway, plan=None, **more):
    return compress(railway, plan, start="08:00", end="09:00", **more)


def test_ten_trains_that_block_for_90_s_occupy_a_quarter(cli):
    cpsched.write(ten_trains(), "ten.json")
    found = cli("capacity", "ten.json", "--from", "08:00", "--to", "09:00", "--json")
    assert (found.code, found.json["occupancy"], found.json["seconds"]) == (0, 0.25, 900)
    assert found.json["critical_trains"] == [f"T{n}" for n in range(10)]
    assert [(at["name"], at["occupancy"]) for at in found.json["places"]] == [("A to C", 0.25)]


def test_a_period_has_the_train_at_its_start_but_not_the_one_at_its_end():
    found = compress(ten_trains(), start="08:06", end="08:18")
    assert (found.trains, found.occupancy) == (("T1", "T2"), 180 / 720)


def test_the_buffer_counts_once_for_each_train():
    assert hour(ten_trains(rules=Rules(buffer=30))).seconds == 10 * (90 + 30)


def test_orders_are_kept():
    """A fast train follows a fast one after 90 s, and so does a slow one. A slow one follows a
    slow one after 150 s. A fast one must wait 210 s, as it gains 60 s on the way to `bc`."""

    def seconds(*stocks):
        return hour(line(*(train(f"T{n}", 600 * n, at) for n, at in enumerate(stocks)))).seconds

    assert seconds("fast", "fast", "slow", "slow") == 90 + 90 + 150 + 210
    assert seconds("fast", "slow", "fast", "slow") == 90 + 210 + 90 + 210


def test_headways_between_kinds():
    """The figures of the test above. The faster follower is held on the last section."""
    found = hour(line(train("F", 0), train("S", 600, "slow")))
    table = {(at.first[:4], at.second[:4]): at.seconds for at in found.headways}
    assert table == {
        ("fast", "fast"): 90,
        ("fast", "slow"): 90,
        ("slow", "slow"): 150,
        ("slow", "fast"): 210,
    }
    assert found.critical_sections == ("ab", "bc")


def test_opposing_trains_each_need_the_whole_single_track():
    """Each takes 15 s to set its route, 120 s to run, 10 s to clear and 5 s to release."""
    assert hour(line(train("E", 0), train("W", 900, ends=("Cw", "Aw")))).seconds == 2 * 150


def test_the_fullest_line_decides_though_the_first_train_is_on_another():
    found = hour(line(train("X", 0, ends=("X", "Y")), train("1", 60), train("2", 900)))
    assert (found.seconds, found.critical_trains) == (180, ("1", "2"))
    assert [(at.name, at.seconds) for at in found.places] == [("A to C", 180), ("X to Y", 90)]


def test_a_turn_shrinks_to_its_least_time():
    """The platform is set 15 s ahead, reached in 30 s, held for the turn's 300 s and not the
    booked 28 minutes, cleared in 10 s and released in 5 s. The lines need only 90 s."""
    arrives = train("in", 0, ends=("I", "T"))
    leaves = train("out", 1800, ends=("T", "O"))
    railway = terminus(arrives, leaves, turns=[Turn("in", "out", 300)])
    found = hour(railway)
    assert found.seconds == 15 + 30 + 300 + 10 + 5
    assert [(at.kind, at.seconds) for at in found.places] == [
        ("platforms", 360),
        ("line section", 90),
        ("line section", 90),
    ]
    assert compress(railway, start="08:00", end="08:10").seconds == 15 + 30 + 300 + 5


def test_a_standing_train_counts_from_the_start_of_the_period():
    stands = Train("out", [Stop("T", departure="08:20"), "O"], stock="fast", stands_from="05:00")
    assert hour(terminus(stands)).seconds == 15 + 1200 + 10 + 5


def test_a_throat_is_the_switches_beside_a_station():
    found = compress(cpsched.example("two-stations"), start="07:00", end="08:00")
    throats = {at.name: at.critical_sections for at in found.places if at.kind == "throat"}
    assert throats == {"Aby": ("aw",), "Bro": ("bw",)}


def test_trains_in_conflict_are_put_one_behind_the_other():
    """The fast train would run through the slow one. Behind it, they need 210 + 90 s."""
    found = hour(line(train("S", 0, "slow"), train("F", 10)))
    assert (found.seconds, len(found.conflicts)) == (300, 1)
    assert "1 conflict" in found.notes[0]


def test_an_empty_period_says_when_trains_run(cli):
    cpsched.write(ten_trains(), "ten.json")
    found = cli("capacity", "ten.json", "--from", "03:00", "--to", "04:00", "--report", "c.html")
    assert found.code == 0
    assert "Occupancy 0.0%" in found.out
    assert "The first leaves at 08:00, and the last at 08:54" in found.out


def test_filling_reaches_its_bound_where_the_gaps_suit():
    """Each gap of 270 s takes three more, and 40 trains of 90 s fill the hour."""
    filling = hour(ten_trains(), fill="T0").filling
    assert (filling.copies, filling.bound) == (30, 30)
    assert filling.departures[:4] == tuple(EIGHT + at for at in (90, 180, 270, 450))


def test_filling_falls_short_of_its_bound_where_gaps_are_wasted():
    """Trains every 240 s leave gaps of 150 s. One fits in each, and two after the last, as nothing
    follows it. Pushed together, the 15 trains would leave room for 40 - 15."""
    filling = hour(line(*(train(f"T{n}", 240 * n) for n in range(15))), fill="T3").filling
    assert (filling.copies, filling.bound) == (14 + 2, 25)


def test_filling_keeps_out_of_works():
    """`ab` is closed from 08:10 on. After T, copies leave every 90 s until the one at 450 s."""
    railway = line(train("T", 0), works=[Works("W", "ab", "08:10", 7200)])
    assert hour(railway, fill="T").filling.copies == 5


def test_the_report_draws_the_trains_pushed_together(cli, tmp_path):
    runs = hour(ten_trains()).compressed
    assert [run.blocking[0].start for run in runs] == [EIGHT + 90 * n for n in range(11)]
    assert runs[-1].name == "T0"
    cpsched.write(ten_trains(), "ten.json")
    cli("capacity", "ten.json", "--from", "08:00", "--to", "09:00", "--report", "c.svg")
    assert "Compressed timetable" in (tmp_path / "c.svg").read_text(encoding="utf-8")


def test_bad_requests_are_refused():
    railway = ten_trains()
    with pytest.raises(cpsched.InputError, match="must end after it starts"):
        compress(railway, start="09:00", end="08:00")
    with pytest.raises(cpsched.InputError, match="unknown train 'T11'"):
        hour(railway, fill="T11")
    with pytest.raises(cpsched.InputError, match="needs a railway"):
        hour(cpsched.example("single-track"))
    plan = cpsched.solve(railway, time_limit=5, workers=1).solution
    with pytest.raises(cpsched.InputError, match="T9 is not in the plan"):
        hour(railway, evolve(plan, trains=plan.trains[:-1]))


def test_a_real_terminal(data):
    found = hour(cpsched.read(data / "railways" / "liverpool-peak.json"))
    throat = next(at for at in found.places if (at.name, at.kind) == ("LIVST", "throat"))
    assert 0.5 < throat.occupancy <= found.occupancy
    assert found.conflicts
