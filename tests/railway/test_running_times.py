"""Running and clearing times from the physics. 36 km/h is 10 m/s."""

import pytest
from attrs import evolve

from cpsched import InputError
from cpsched.domain.railway.routing.graph import chain
from cpsched.domain.railway.routing.leg_times import Timer
from cpsched.domain.railway.routing.routes import Leg
from cpsched.railway import (
    Block,
    Railway,
    RollingStock,
    Rules,
    Section,
    SpeedLimit,
    Station,
    Stop,
    Train,
    Works,
)
from cpsched.translation.works.speeds import slowed

THROUGH = (Stop("A", departure=0), "B")
HALTING = (Stop("s0", departure=0), "s2")


def track(*sections, stops=THROUGH, block=(), **stock):
    """One block from A to B, of (length, speed) pairs or whole sections."""
    sections = [
        each if isinstance(each, Section) else Section(f"s{at}", *each)
        for at, each in enumerate(sections)
    ]
    return Railway(
        sections=sections,
        blocks=[Block("A", "B", [section.name for section in sections], **dict(block))],
        rolling_stock=[RollingStock("unit", **stock), RollingStock("other")],
        trains=[Train("T", stops, stock="unit")],
    )


def times(railway, kind="running"):
    route = railway.network.timetable_route(railway.trains[0])
    return [getattr(passage, kind) for passage in route.passages]


def test_a_train_runs_at_the_lower_of_the_limit_and_its_top_speed():
    assert times(track((1000, 72))) == [50]
    assert times(track((1000, 72), max_speed=36)) == [100]
    assert times(track((1000, None), max_speed=36)) == [100]


def test_a_train_accelerates_from_a_halt_and_brakes_for_the_next():
    """To 20 m/s takes 40 s and 400 m, then 600 m take 30 s. Braking takes 20 s and 200 m."""
    railway = track((100, 72), (1000, 72), (1000, 72), stops=HALTING, acceleration=0.5, braking=1)
    assert times(railway) == [0, 70, 60]


def test_a_short_run_never_reaches_the_limit():
    """At 1 m/s², each half of 400 m takes 20 s, with a peak of 72 km/h."""
    railway = track((100, 160), (200, 160), (200, 160), stops=HALTING, acceleration=1, braking=1)
    assert times(railway) == [0, 20, 20]


def test_a_train_brakes_before_a_lower_limit():
    """From 20 to 10 m/s takes 20 s and 300 m. The 700 m before that take 35 s."""
    assert times(track((1000, 72), (1000, 36), braking=0.5)) == [55, 100]


def test_a_limit_holds_until_the_tail_has_left_it():
    """The first 200 m of the fast section take 20 s, and the other 800 m take 40 s."""
    assert times(track((1000, 36), (1000, 72), length=200)) == [100, 60]


def test_clearing_takes_one_train_length_even_over_several_sections():
    """300 m at 10 m/s take 30 s, also beyond the end of the route."""
    railway = track((1000, 36), (100, 36), (1000, 36), length=300)
    assert times(railway, "clearing") == [30, 30, 30]


def test_given_times_override_computed_ones_for_their_own_stock():
    mine = Section("s0", 1000, 36, running_time={"unit": 7}, clearing_time=3)
    theirs = Section("s1", 1000, 36, running_time={"other": 8})
    railway = track(mine, theirs, length=100)
    assert (times(railway), times(railway, "clearing")) == ([7, 100], [3, 10])


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ({"speeds": [72]}, 50),
        ({"lengths": [300]}, 30),
        ({"running_times": [9]}, 9),
        ({"running_times": {"unit": [8], "other": [1]}}, 8),
    ],
    ids=str,
)
def test_a_block_overrides_its_sections(block, expected):
    assert times(track((1000, 36), block=block)) == [expected]


def test_a_section_with_too_little_data_is_named():
    with pytest.raises(InputError, match="section 's0': needs a running_time, or a length and a"):
        times(track((1000, None)))


def test_a_changed_copy_gets_its_own_times():
    railway = track((1000, 72))
    assert times(railway) == [50]
    assert times(evolve(railway, sections=[Section("s0", 1000, 36)])) == [100]
    assert times(evolve(railway, rolling_stock=[RollingStock("unit", max_speed=18)])) == [200]
    assert times(evolve(railway, trains=[evolve(railway.trains[0], recovery=10)])) == [55]


@pytest.mark.parametrize("edge", [0, 1, 49])
def test_a_short_last_section_does_not_distort_the_clearing_time(edge):
    """240 m at 120 km/h take 7.2 s, however the last section's own time is rounded."""
    assert times(track((1000, 120), (edge, 120), length=240), "clearing")[-1] == 8


def test_past_the_end_a_rounding_of_one_second_stays_so_that_stored_plans_do():
    """319 m at 100 km/h take 11.48 s, or 11. At that pace 600 m take 21 s, and exactly, 21.6 s."""
    assert times(track((1000, 100), (319, 100), length=600), "clearing")[-1] == 21


def test_a_limit_within_a_section_costs_only_its_own_metres():
    """100 m and the 100 m train take 20 s at 10 m/s, and the other 1,800 m take 90 s."""
    section = Section("s0", 2000, 72, speed_changes=[(500, 36), (600, 72)])
    assert times(track(section, length=100)) == [110]


LATE_LIMIT = Section("s0", 1000, 72, speed_changes=[(800, 36)])


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ({}, [60, 55]),
        ({"backwards": True}, [65, 50]),
        ({"backwards": ["s0"]}, [65, 50]),
        ({"backwards": ["s1"]}, [60, 55]),
        ({"speeds": [72, 72]}, [50, 50]),
        ({"lengths": [2000, 1000]}, [120, 55]),
        ({"speed_changes": [(900, 72), (1500, 36)]}, [60, 75]),
    ],
    ids=str,
)
def test_a_block_meets_changes_of_speed_in_its_own_way(block, expected):
    """200 m at half speed cost 10 s, and the tail's 100 m cost 5 s more wherever they fall."""
    assert times(track(LATE_LIMIT, (1000, 72), block=block, length=100)) == expected


def test_a_train_halts_at_its_stopping_point():
    """It halts 300 m into the 400 m platform, so the other 100 m follow its departure.

    The 350 m train then still has 50 m on the section before, which it clears 5 s after leaving.
    """
    platform = Section("s1", 400, 36, stopping_point=100)
    stops = (Stop("A", departure=0), "s1", "B")
    railway = track((1000, 36), platform, (1000, 36), stops=stops, length=350)
    assert (times(railway), times(railway, "clearing")) == ([100, 30, 110], [35, 45, 35])
    assert times(track((1000, 36), platform, (1000, 36))) == [100, 40, 100]
    own = {"stopping_points": [0, 200, 0]}
    assert times(track((1000, 36), platform, (1000, 36), stops=stops, block=own)) == [100, 20, 120]


def test_a_train_starts_from_its_stopping_point():
    origin = Section("s0", 400, 36, stopping_point=100)
    assert times(track(origin, (1000, 36), (1000, 36), stops=HALTING)) == [0, 110, 100]


ENGINE = {"mass": 100, "tractive_effort": [(0, 50)]}


def climb(gradient, **more):
    hill = Section("s1", 400, 200, gradient=gradient)
    return track((100, 200), hill, stops=(Stop("s0", departure=0), "B"), **ENGINE | more)


@pytest.mark.parametrize(
    ("gradient", "more", "expected"),
    [
        (0, {}, 40),
        (0, {"rotating_mass_factor": 1.5625}, 50),
        (0, {"resistance": (18, 0, 0)}, 50),
        (0, {"acceleration": 0.32}, 50),
        (18 / 0.981, {}, 50),
        (18 / 0.981, {"block": {"backwards": True}}, 34),
        (0, {"block": {"gradient_changes": [(100, 18 / 0.981)]}}, 50),
    ],
    ids=str,
)
def test_forces_decide_the_acceleration(gradient, more, expected):
    """50 kN give 100 t 0.5 m/s², so 400 m take 40 s. 18 kN less make it 50 s, and 18 more 34 s."""
    assert times(climb(gradient, **more)) == [0, expected]


def test_beyond_its_last_point_the_effort_falls_at_constant_power():
    """500 kW hold 25 kN of resistance at 20 m/s, which a train from 72.1 km/h hardly leaves."""
    forces = {"mass": 100, "tractive_effort": [(0, 50), (36, 50)], "resistance": (25, 0, 0)}
    assert times(track((100, 72.1), (10_000, 160), **forces)) == [5, 500]


def test_a_gradient_does_not_slow_a_train_with_constant_rates():
    assert times(track(Section("s0", 1000, 72, gradient=40), acceleration=0.1)) == [50]


def test_momentum_carries_a_train_over_a_short_hill_but_not_a_long_one():
    """The hill takes 0.5 m/s² more than the engine gives: 300 m leave 10 of 20 m/s, after 20 s."""

    def hill(length):
        return track(Section("s0", length, 72, gradient=100 / 0.981), **ENGINE)

    assert times(hill(300)) == [20]
    with pytest.raises(InputError, match=r"section 's0': rolling stock 'unit' stalls on the gradi"):
        times(hill(500))


def test_a_train_that_cannot_start_is_told_apart():
    with pytest.raises(InputError, match="'unit' cannot start on the gradient of 60 ‰"):
        times(climb(60))


def test_a_train_goes_round_a_hill_on_which_it_would_stall():
    railway = Railway(
        sections=[Section("hill", 1000, 72, gradient=100), Section("flat", 3000, 72)],
        blocks=[Block("A", "B", [name], name=name) for name in ("hill", "flat")],
        rolling_stock=[RollingStock("unit", **ENGINE)],
        trains=[Train("T", THROUGH, stock="unit")],
    )
    assert [route.blocks for route in railway.network.routes(railway.trains[0])] == [("flat",)]


def test_a_stand_at_a_signal_costs_braking_and_restarting():
    """From 20 m/s, braking loses 20 s and restarting 40 s. From rest, 100 m take 28.3 s."""
    sections = {name: Section(name, 1000, 72) for name in "ab"}
    blocks = {name: Block(name, name + "'", [name], name=name) for name in "ab"}
    timer = Timer(sections, blocks, RollingStock("", length=100, acceleration=0.25, braking=0.5), 0)

    def timed(stands):
        legs = chain([Leg("a", ("a",), (1000,), stands=stands), Leg("b", ("b",), (1000,))])
        return [(*leg.running, *leg.clearing) for leg in timer.timed(legs).nodes]

    assert timed(stands=False) == [(50, 5), (50, 5)]
    assert timed(stands=True) == [(70, 29), (90, 9)]


@pytest.mark.parametrize(
    ("running", "limited", "stock", "expected"),
    [
        ("fixed_speed", ["s1"], {"acceleration": 0.5}, (50, 100, 50, 50)),
        ("signals", ["s1"], {"acceleration": 0.5}, (50, 120, 50, 50)),
        ("signals", ["s1"], ENGINE, (50, 120, 50, 50)),
        ("signals", ["s1", "s2"], {"acceleration": 0.5}, (50, 110, 110, 50)),
    ],
    ids=str,
)
def test_a_temporary_limit_costs_braking_and_acceleration(running, limited, stock, expected):
    """Between 20 and 10 m/s, braking loses 10 s, the tail 5 s and accelerating 5 s."""
    works = Works("w", ["s3"], 0, 60, speed_limits=[SpeedLimit(limited, 36)])
    railway = track(*[(1000, 72)] * 4, length=100, braking=0.25, **stock)
    railway = evolve(railway, works=[works], rules=Rules(running=running))
    train = railway.trains[0]
    [leg] = railway.network.legs(train, ["A-B"])
    assert slowed(railway, train, leg, dict.fromkeys(limited, 36)).running == expected


@pytest.mark.parametrize(
    ("section", "more", "message"),
    [
        ({"speed_changes": [(500, 60), (400, 80)]}, {}, "400 m follows 500 m"),
        ({"speed_changes": [(1500, 60)]}, {}, "at 1500 m, outside its 1000 m"),
        ({"speed_changes": [(500, 0)]}, {}, "value at 500 m must be above 0"),
        ({"gradient_changes": [(5, 1, 2)]}, {}, "needs pairs"),
        ({"stopping_point": 1000}, {}, "1000 m before the end lies outside"),
        ({}, {"block": {"backwards": ["s9"]}}, "backwards: .*'s9'"),
        ({}, {"block": {"stopping_points": [1, 2]}}, "2 values for 1 sections"),
        ({}, {"block": {"gradient_changes": [(1001, 5)]}}, "block 'A-B': .* outside"),
        ({}, {"tractive_effort": [(0, 50)]}, "needs a mass"),
        ({}, {"resistance": (1, 0, 0)}, "needs a tractive_effort"),
        ({}, ENGINE | {"resistance": (1, 0)}, "three numbers"),
        ({}, ENGINE | {"resistance": (1700, 28, 3)}, "cannot start: .* in kN"),
    ],
    ids=str,
)
def test_bad_profiles_and_forces_are_refused(section, more, message):
    with pytest.raises(InputError, match=message):
        track(Section("s0", 1000, 72, **section), **more)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"platform_lengths": {2: 100}}, "platform '2'"),
        ({"no_platform": "1", "platform_lengths": {1: 100}}, "is in no_platform"),
        ({"latitude": 50}, "both latitude and longitude"),
    ],
    ids=str,
)
def test_bad_stations_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        evolve(track((1000, 72)), stations=[Station("S", {1: "s0"}, **keys)])


def test_a_hill_cannot_rise_in_both_directions():
    railway = track(Section("s0", 1000, 72, gradient=5), (1000, 72))
    back = Block("B'", "A'", ["s1", "s0"])
    evolve(railway, blocks=[*railway.blocks, evolve(back, backwards=True)])
    with pytest.raises(InputError, match=r"section 's0': blocks .* cross it in opposite direc"):
        evolve(railway, blocks=[*railway.blocks, back])


def test_a_reversing_train_clears_what_it_overhangs_only_after_leaving():
    """700 m overhang the 400 m platform. It halts 40 s after `line`, and 700 m take 70 s more."""
    railway = Railway(
        sections=[Section("line", 1000, 36), Section("platform", 400, 36)],
        blocks=[Block("A", "B", ["line", "platform"]), Block("C", "D", ["platform", "line"])],
        rolling_stock=[RollingStock("long", length=700)],
        trains=[Train("T", (THROUGH[0], Stop("platform", reverses=True), "D"), stock="long")],
    )
    assert times(railway, "clearing")[:2] == [110, 70]


def test_a_section_too_long_to_step_through_is_refused():
    with pytest.raises(InputError, match="section 's0': is over 1,000,000 m long"):
        track((1e9, 72), **ENGINE)
