"""Blocking-time theory: aspects, formation, release, long trains, the buffer and swaps."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Block, Signal, Stop, Train
from tests.rules.layouts import (
    along,
    best_plan,
    broken,
    east,
    held,
    line,
    loop,
    optimum,
    ruled,
    solved,
)


def pair(gap=0, **options):
    """Two trains for the plain line, `gap` seconds apart. With none, the cost is the headway."""
    return line(along("one", 100), along("two", 100 + gap), **options)


HEADWAYS = {
    # A block takes 20 s, then 2 s to clear and 3 s to release, and 4 s to form for the follower.
    "two aspects": (29, {}),
    # Each further aspect reserves a block one block's running time, 20 s, sooner.
    "three aspects": (49, {"aspects": 3}),
    "four aspects": (69, {"aspects": 4}),
    # With five, the last block is reserved one block before the line starts: 7 s more.
    "five aspects": (76, {"aspects": 5, "signalling": {"approach_time": 7}}),
    # The first block is reserved 30 s before the train enters, rather than 20 s for the others.
    "approach time": (59, {"aspects": 3, "signalling": {"approach_time": 30}}),
    # One three-aspect signal is enough to set the headway of the whole line.
    "one signal": (49, {"signals": [Signal("C", aspects=3)]}),
    # Formation and release each count once: 6 s more than usual, and 10 s more.
    "formation": (35, {"signalling": {"formation_time": 10}}),
    "release": (39, {"signalling": {"release_time": 13}}),
    # The tail takes 25 s rather than 2 s to leave each section.
    "clearing": (52, {"clearing": 25}),
    # The buffer lies between the two blocking times.
    "buffer": (40, {"rules": {"buffer": 11}}),
    # One block with 9 s of formation and 8 s of release: 20 + 2 + 8 + 9.
    "one block": (
        39,
        {
            "blocks": [
                Block("A", "B", ["a1", "a2"]),
                Block("B", "C", ["b1", "b2"], formation_time=9, release_time=8),
                Block("C", "D", ["c1", "c2"]),
            ]
        },
    ),
}


@pytest.mark.parametrize(("headway", "options"), HEADWAYS.values(), ids=HEADWAYS)
def test_the_follower_is_delayed_by_the_headway(headway, options):
    assert optimum(pair(**options)) == headway


@pytest.mark.parametrize(("headway", "options"), HEADWAYS.values(), ids=HEADWAYS)
def test_the_checker_catches_a_follower_one_second_too_close(headway, options):
    assert cpsched.check(pair(headway, **options)).valid
    violations = cpsched.check(pair(headway - 1, **options)).violations
    assert {(v.rule, v.trains, v.duration) for v in violations} == {("conflict", ("one", "two"), 1)}


@pytest.mark.parametrize(("release", "entry"), [("sectional", 190), ("route", 220)])
def test_the_junction_of_pellegrini(release, entry):
    """t1 frees tc2 at 145 s, or its whole block at 175 s. Formation and approach add 45 s."""
    result = solved(ruled(cpsched.example("junction"), release=release))
    assert result.solution.train("t2").blocking[0].entry == entry
    assert result.objective == entry - 75


def test_the_checker_catches_sectional_release_where_routes_release_whole():
    junction = cpsched.example("junction")
    verdict = cpsched.check(ruled(junction, release="route"), best_plan(junction))
    assert [(v.rule, v.duration) for v in verdict.violations] == [("conflict", 30)]


def dwelling(clearing, follows=1):
    """One train is pinned to stand at the end of b1 from 130 to 230. Another runs only to B."""
    stands = Stop("b1", 130, 230, pinned=True)
    first = Train("long", [Stop("A", departure=100, pinned=True), stands, "D"])
    return line(first, Train("short", [Stop("A", departure=100 + follows), "B"]), clearing=clearing)


def test_a_long_train_holds_the_sections_behind_it_while_it_stands():
    """With 10 s of clearing, the tail leaves a2 just as the train stops at 130, and the follower
    enters at 137. With 11 s it leaves at 231, and the follower enters at 238.
    """
    assert optimum(dwelling(clearing=10)) == 137 - 101
    assert optimum(dwelling(clearing=11)) == 238 - 101


def test_the_checker_catches_a_train_that_runs_into_a_standing_tail():
    assert cpsched.check(dwelling(clearing=10, follows=50)).valid
    [conflict] = cpsched.check(dwelling(clearing=11, follows=50)).violations
    assert (conflict.rule, conflict.resource) == ("conflict", "a2")


def test_a_halted_train_reserves_nothing_beyond_its_stop():
    """A train stands at B from 120 to 300. Another may use the block ahead meanwhile, on time."""
    stopping = along("stopping", 100, Stop("a2", 120, 300))
    ahead = Train("ahead", [Stop("B", departure=200), "D"])
    assert optimum(line(stopping, ahead, aspects=4)) == 0


def test_the_checker_catches_the_same_wait_at_a_signal_where_the_blocks_ahead_are_reserved():
    railway = line(
        along("waiting", 100), Train("ahead", [Stop("B", departure=200), "D"]), aspects=4
    )
    assert broken(railway, held(railway, "waiting", "b1", 180)) == {"conflict"}


def face_to_face():
    blocks = [
        Block("A", "B", ["west"]),
        Block("B", "C", ["in"]),
        Block("c", "b", ["in"]),
        Block("b", "a", ["west"]),
    ]
    trains = [
        Train("up", [Stop("A", departure=100), "C"]),
        Train("down", [Stop("c", departure=100), "a"]),
    ]
    return evolve(loop(), blocks=blocks, trains=trains)


def test_trains_do_not_swap_places_in_one_instant():
    """Each would free its section at 110 just as the other takes it. One must wait all 20 s."""
    assert optimum(face_to_face()) == 20


def test_the_checker_catches_a_swap():
    [swap] = cpsched.check(face_to_face()).violations
    assert (swap.rule, set(swap.trains), swap.time) == ("swap", {"up", "down"}, 110)


def test_a_train_may_take_a_section_the_instant_that_the_one_ahead_frees_it():
    assert optimum(loop(east("one", 100), east("two", 120))) == 0
