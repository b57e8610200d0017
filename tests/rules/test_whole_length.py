"""A train is always somewhere, with its whole length."""

import pytest
from attrs import evolve

import cpsched
from cpsched.base.times import seconds
from cpsched.railway import Block, Railway, RollingStock, Section, Station, Stop, Train, Turn, Works
from tests.rules.cases import CASES, case, conflicts, plan_of, times
from tests.rules.layouts import optimum, solved


def on_the_line(*trains, **more):
    """A - B - C, at 20 m/s. The platforms are 400 m long, the switches 100 m, and `long` 700 m."""
    return evolve(case("long-through.toml"), trains=trains, **more)


def unit(origin, departure, destination, **last):
    """A train of 100 m, which takes 330 s to platform 2 of the next station."""
    stops = [
        Stop(origin, departure=departure, platform="2"),
        Stop(destination, platform="2", **last),
    ]
    return Train("R", stops, stock="unit", pin_route=True)


@pytest.mark.parametrize("name", ["long-through.toml", "long-reverse.toml"])
def test_a_long_train_blocks_what_it_overhangs_at_a_halt(name):
    # 300 m of F stand on the switch bw and the line ab, which R needs.
    railway = case(name)
    assert "bw" in conflicts(railway)[0] and "ab" in conflicts(railway)[0]
    assert optimum(railway) > 0


def test_a_long_train_blocks_the_track_behind_its_origin():
    # F leaves B eastwards at 08:30. Its tail is off the platform after 35 s, release and formation
    # take 20 s, and only then may R start its 330 s run over ab and bw.
    stops = [Stop("B", departure="8:30", platform="1"), Stop("C", platform="1")]
    long = Train("F", stops, stock="long", stands_from="7:00")
    railway = on_the_line(long, unit("A", "8:00", "B"))
    assert conflicts(railway)
    assert times(solved(railway), "R")[-1][0] == "08:36:25"
    assert optimum(on_the_line(evolve(long, stock="unit"), unit("A", "8:00", "B"))) == 0


def test_at_a_buffer_stop_it_blocks_the_track_ahead():
    stops = [Stop("A", departure="8:30", platform="1"), Stop("B", platform="1")]
    long = Train("F", stops, stock="long", stands_from="7:00")
    assert "ae" in conflicts(on_the_line(long, unit("B", "8:00", "A")))[0]
    assert optimum(on_the_line(long, unit("B", "8:00", "A", latest="8:20"))) is None


def test_a_long_train_that_runs_on_under_a_new_name_draws_its_tail_away():
    # As at an origin: ab and bw are not free the moment that the head leaves.
    stops = [Stop("A", departure="7:00", pinned=True), Stop("B", platform="1")]
    inward = Train("In", stops, stock="long")
    onward = Train("On", [Stop("B", departure="8:30", platform="1"), "C"], stock="long")
    railway = on_the_line(inward, onward, unit("A", "8:00", "B"), turns=[Turn("In", "On")])
    assert times(solved(railway), "R")[-1][0] == "08:36:25"


def test_a_formation_must_fit_the_platform_where_it_joins():
    railway = case("join-overlong.json")
    result = solved(railway)
    assert result.status == "infeasible" and "560 m" in result.notes[0]
    assert optimum(evolve(railway, rolling_stock=[RollingStock("x", length=150)])) == 0


def test_several_trains_form_several():
    railway = case("join-split.toml")
    plan = plan_of(railway)
    ends = [plan.train(name).calls[-1] for name in ("I1", "I2")]
    starts = [plan.train(name).calls[0] for name in ("O1", "O2")]
    assert len({call.platform for call in ends + starts}) == 1
    assert {call.arrival for call in starts} == {min(call.arrival for call in ends)}
    # I2 arrives at 08:07:30 at best. With ten minutes to re-form, O1 and O2 leave at 08:17:30,
    # 150 s and 30 s late, and each makes up 30 s on the way.
    assert optimum(evolve(railway, turns=[evolve(railway.turns[0], min_time=600)])) == 120


def test_a_standing_train_stays_where_it_stands():
    # Its platform closes under it. Only leaving before the works would help.
    railway = case("standing-train-teleports.json")
    assert optimum(railway) is None
    works = [evolve(railway.works[0], latest_start="9:00")]
    assert plan_of(evolve(railway, works=works)).trains[0].calls[0].platform == "1"


def test_a_whole_platform_is_free_as_its_train_departs():
    result = solved(case("standing-extra-second.toml"))
    assert result.objective == 0
    assert [use.end for use in result.solution.train("S").blocking[:2]] == [100, 100]


def test_a_turn_that_changes_the_rolling_stock_gets_a_warning():
    with pytest.warns(cpsched.InputWarning, match=r"inA \(12car, 240 m\) into outA \(4car, 80 m\)"):
        cpsched.read(CASES / "running" / "turn-changes-stock.json")


def test_a_train_that_runs_on_from_a_turnaround_and_stops_again_keeps_its_overhang():
    # At 10 m/s, 400 m of train stand on p, x and w. After 50 m it halts again for 10 minutes, with
    # its tail still on w. Other must not enter w until it has moved on.
    metres = {"w": 1000, "x": 100, "p": 200, "q": 200, "e": 50, "f": 1000}
    ways = [
        ("W", "H", "w"),
        ("H", "P", "x p"),
        ("H", "Q", "x q"),
        ("P", "S", "e"),
        ("S", "E", "f"),
    ]
    turning = [Stop("Mid", departure=300, platform="1"), Stop("e", min_dwell=600), "E"]
    railway = Railway(
        sections=[Section(name, length=length, speed=36) for name, length in metres.items()],
        blocks=[Block(entry, exit, sections.split()) for entry, exit, sections in ways],
        stations=[Station("Mid", {"1": "p", "2": "q"})],
        rolling_stock=[RollingStock("long", length=400), RollingStock("unit", length=100)],
        trains=[
            Train("In", [Stop("W", departure=0, pinned=True), "Mid"], stock="long"),
            Train("On", turning, stock="long"),
            Train("Other", [Stop("W", departure=500), Stop("Mid", platform="2")], stock="unit"),
        ],
        turns=[Turn("In", "On")],
    )
    assert conflicts(railway)
    plan = plan_of(railway)
    assert plan.train("Other").calls[0].departure > plan.train("On").calls[1].departure


def works_with(**changes):
    """The works close s3 from 08:00 to 08:30. Their trains stand on s2, which P needs."""
    railway = case("works-train-vanishes.json")
    works = evolve(railway.works[0], **changes)
    trains = [train for train in railway.trains if train.name in ("P", *works.trains)]
    return evolve(railway, works=[works], trains=trains)


@pytest.mark.parametrize("changes", [{}, {"inbound": []}, {"outbound": []}])
def test_a_works_train_beside_its_site_holds_its_track(changes):
    railway = works_with(**changes)
    assert not cpsched.check(railway).valid
    uses = plan_of(railway).train("P").blocking
    assert next(use.start for use in uses if use.section == "s2") >= seconds("8:30")


def test_no_other_works_close_the_track_under_a_parked_train():
    railway = works_with()
    other = Works("other", ["s2"], "8:10", 300, latest_start="9:00")
    plan = plan_of(evolve(railway, works=[*railway.works, other], trains=railway.trains[:2]))
    assert plan.works[1].start >= seconds("8:30")


def test_a_speed_limit_does_not_shorten_a_train():
    # F is 300 m long and halts on p, of 200 m. However slowly it got there, its tail stands on the
    # switch w, so R cannot pass before F has gone.
    plan = plan_of(case("limit-tail.toml"))
    needed = next(use.start for use in plan.train("R").blocking if use.section == "a")
    assert needed == plan.train("F").calls[-1].departure + 5
    onward = Train("On", [Stop("p", departure=1200), "P"], stock="long")
    railway = case("limit-tail.toml")
    longer = evolve(railway.blocks[1], sections=["w", "p", "x"])
    turned = evolve(
        railway,
        sections=[*railway.sections, evolve(railway.sections[0], name="x")],
        blocks=[railway.blocks[0], longer, railway.blocks[2]],
        trains=[*railway.trains, onward],
        turns=[Turn("F", "On")],
    )
    # If it runs on as another train at 1200, the switch is clear 15 s later, and free after 5 more.
    uses = plan_of(turned).train("F").blocking
    assert next(use.end for use in uses if use.section == "w") == 1220
