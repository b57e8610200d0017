"""Works with a window, adjacent works, the first trains afterwards, and Zhang et al.'s trains."""

import pytest
from attrs import evolve

from cpsched.railway import Block, Station, Stop, Train, Turn
from tests.works.sites import (
    best_plan,
    broken,
    closure,
    limits,
    optimum,
    site,
    slow_order,
    train,
    with_works,
)

TRAVEL_TIME = {"objective": "travel_time"}


def test_works_start_where_their_window_costs_least():
    """The train leaves `main` at 120. If the works cannot wait for that, they start at once."""
    assert optimum(site(train(), closure(100, 200, latest_start=120))) == 0
    assert optimum(site(train(), closure(100, 200, latest_start=119))) == 90


def test_a_limit_on_the_other_track_moves_with_the_works():
    assert optimum(site(train(), slow_order(100, 200, latest_start=120))) == 0
    assert optimum(site(train(), slow_order(100, 200, latest_start=119))) == 10


@pytest.mark.parametrize(
    ("period", "rules"),
    [
        ((300, 400), set()),
        ((350, 500), set()),
        ((299, 400), {"works time"}),
        ((351, 460), {"works time"}),
        ((300, 399), {"works time"}),
        ((300, 451), {"works time"}),
    ],
)
def test_the_checker_holds_works_to_their_window_and_duration(period, rules):
    railway = site(train(), closure(300, 400, latest_start=350, max_duration=150))
    assert broken(railway, with_works(best_plan(site(train())), renewal=period)) == rules


def test_the_checker_wants_each_works_in_the_plan_and_no_others():
    plan = best_plan(site(train()))
    assert broken(site(train(), closure(300, 400)), plan) == {"works time"}
    extra = with_works(plan, renewal=(300, 400), other=(0, 1))
    assert broken(site(train(), closure(300, 400)), extra) == {"works time"}


def two_tasks(**options):
    """50 s on `main` that start by 60, and 50 s on `side` from 150."""
    early = closure(0, 50, latest_start=60, **options)
    return site(train(), early, closure(150, 200, "side", "later"))


def test_adjacent_works_overlap_or_touch():
    """To touch the later works, the first must last until 150, and the train waits 40 s."""
    assert optimum(two_tasks()) == 0
    assert optimum(two_tasks(adjacent="later")) == 40
    assert optimum(two_tasks(adjacent="later", max_duration=89)) is None


def test_the_checker_catches_a_gap_between_adjacent_works():
    railway = two_tasks(adjacent="later")
    plan = best_plan(railway)
    assert broken(railway, with_works(plan, renewal=(0, 150), later=(150, 200))) == set()
    gap = with_works(plan, renewal=(0, 149), later=(150, 200))
    assert broken(railway, gap) == {"adjacent works"}


def settling(speeds=(12, 18), **options):
    """One train before the works and three after them."""
    trains = (train(f"at {time}", time) for time in (0, 300, 400, 500))
    return site(*trains, closure(100, 200, speeds_after=speeds), **options)


def test_the_first_and_second_train_after_the_works_run_slowly():
    railway = settling()
    plan = best_plan(railway)
    assert optimum(railway) == 20 + 10
    assert [limits(plan, run.name).get("main") for run in plan.trains] == [None, 12, 18, None]


def test_a_train_on_the_bypass_is_not_the_first():
    """One going round (15 s) would leave both limits to the others. All three cost 45 s."""
    assert optimum(settling(bypass=True)) == 30
    assert optimum(settling((9, 12), bypass=True)) == 45


def test_a_train_is_held_back_to_be_first_over_the_new_track():
    """`goods` could pass just before the works, and leave `express` to lose 20 s ten times over.

    Instead it waits 110 s, and takes that loss itself.
    """
    trains = train("goods", 80), train("express", 300, weight=10)
    assert optimum(site(*trains, closure(100, 200, speeds_after=[12]))) == 110 + 20


def test_each_section_has_its_own_first_train():
    """`near` ends at C, so `far` is second on `main` (10 s) but first on `c` (20 s)."""
    near = Train("near", [Stop("A", departure=300), "C"])
    railway = site(near, train("far", 400), closure(0, 50, ["main", "c"], speeds_after=[12, 18]))
    assert limits(best_plan(railway), "far") == {"main": 18, "c": 12}
    assert optimum(railway) == 20 + 30


def test_the_lowest_of_a_limit_after_works_and_one_during_others_wins():
    after = closure(0, 50, speeds_after=[18])
    assert optimum(site(train(), after, slow_order(0, 500, 12))) == 20
    assert optimum(site(train(), after, slow_order(0, 500, 24))) == 10


def test_works_trains_do_not_count_as_the_first_train():
    works = closure(0, 50, speeds_after=[12], outbound="out")
    plan = best_plan(site(train(), Train("out", ["a", "D"]), works))
    assert (limits(plan, "out"), limits(plan, "one")) == ({}, {"main": 12})


@pytest.mark.parametrize("speeds", [(), (12,), (18, 12), (12, 18, 18)])
def test_the_checker_catches_the_wrong_limits_after_the_works(speeds):
    assert broken(settling(), best_plan(settling())) == set()
    assert broken(settling(speeds), best_plan(settling())) == {"speed limit"}


def windowed(latest, *stops, **options):
    return Train("one", [Stop("A", earliest=100, latest=latest), *stops, "D"], **options)


def test_waiting_for_the_works_is_free_only_within_the_departure_window():
    """`main` opens at 200, so a train that leaves at 190 runs through in 30 s."""
    assert optimum(site(windowed(190), closure(100, 200), rules=TRAVEL_TIME)) == 30
    assert optimum(site(windowed(150), closure(100, 200), rules=TRAVEL_TIME)) == 30 + 40


def test_the_checker_catches_a_train_that_dodges_the_works_outside_its_window():
    plan = best_plan(site(windowed(190), closure(100, 200), rules=TRAVEL_TIME))
    assert broken(site(windowed(189), closure(100, 200), rules=TRAVEL_TIME), plan) == {"window"}


def calling(*works, no_stop="main", dwell=60):
    """A train that stops for a minute on `main` or `side`."""
    one = windowed(100, Stop("Halt", min_dwell=dwell))
    halt = Station("Halt", ["main", "side"])
    railway = site(one, *works, bypass=True, rules=TRAVEL_TIME, stations=[halt])
    sections = [evolve(at, no_stop=at.name == no_stop) for at in railway.sections]
    return evolve(railway, sections=sections)


def test_a_train_does_not_stop_on_the_main_track_even_while_the_siding_is_closed():
    """The siding opens 90 s after the train would enter it, and takes 15 s longer."""
    assert optimum(calling(closure(100, 200, "side"), no_stop=None)) == 30 + 60
    assert optimum(calling(closure(100, 200, "side"))) == 30 + 60 + 90 + 15


def test_the_checker_catches_a_stop_on_the_main_track_or_a_short_dwell_beside_works():
    works = closure(100, 200, "side")
    plan = best_plan(calling(works, no_stop=None))
    assert broken(calling(works), plan) == {"no stop"}
    assert broken(calling(works, no_stop=None, dwell=61), plan) == {"dwell"}


def out_and_back(*parts, **more):
    back = [Block("D back", "C back", "c"), Block("C back", "A back", ["main", "a"])]
    return site(*parts, rules=TRAVEL_TIME, more_blocks=back, **more)


def test_a_train_that_turns_around_is_the_first_train_both_ways():
    """It runs `main` at 12 km/h out and back, which costs it 20 s each time."""
    turning = Stop("c", reverses=True, min_dwell=30)
    shuttle = Train("one", [Stop("A", departure=100), turning, "A back"])
    works = closure(0, 50, speeds_after=[12, 18])
    assert optimum(out_and_back(shuttle, works)) == optimum(out_and_back(shuttle)) + 2 * 20


def test_a_turnaround_counts_as_one_train():
    there = Train("there", [Stop("A", departure=100), "c"])
    back = Train("back", [Stop("c", earliest=200), "A back"])
    works = closure(0, 50, speeds_after=[12, 18])
    plan = best_plan(out_and_back(there, back, works, turns=[Turn("there", "back", 30)]))
    assert limits(plan, "there") == limits(plan, "back") == {"main": 12}
