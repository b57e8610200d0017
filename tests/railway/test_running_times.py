"""Running and clearing times from the physics. 36 km/h is 10 m/s."""

import pytest
from attrs import evolve

from cpsched import InputError
from cpsched.railway import Block, Railway, RollingStock, Section, Stop, Train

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
