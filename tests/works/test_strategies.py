"""The published strategies, the default search, and the bundled examples."""

from itertools import islice

import pytest

import cpsched
from cpsched.base.run import Run
from cpsched.engine.meter import Meter
from cpsched.railway import Possession, Stop, Train
from cpsched.solving.gate import solve_checked
from cpsched.translation.works import compile_works
from cpsched.translation.works.greedy import Greedy
from cpsched.translation.works.placement import Placement
from cpsched.translation.works.relaxed_plan import find_outline
from cpsched.translation.works.solve import STRATEGIES
from cpsched.translation.works.strategy_limits import earliest
from tests.works.sites import best_plan, closure, limits, optimum, site, slow_order, solved, train


def rush():
    """On the bypass, `one` loses 15 s and `two` 20 s behind it. `two` could wait 5 s instead."""
    return site(train("one", 175), train("two", 195), closure(100, 210), bypass=True)


@pytest.mark.parametrize(
    "strategy", ["auto", "exact", "plain", "full", "batteries-full", "greedy-full"]
)
def test_strategies_that_end_with_the_whole_problem_prove_the_optimum(strategy):
    result = solved(rush(), strategy)
    assert (result.status, result.objective) == ("optimal", 15 + 5)


def test_batteries_assign_one_route_and_prove_nothing():
    result = solved(rush(), "batteries")
    assert (result.status, result.objective, result.bound) == ("feasible", 15 + 20, None)
    assert all("bypass" in run.route for run in result.solution.trains)


def test_batteries_divert_a_train_that_the_works_train_would_shut_out():
    """It would just clear `main` at 200, but the works train needs that from 190.

    So it follows the works train out of A, 10 s late, and takes the bypass.
    """
    inbound = Train("in", [Stop("A", earliest=0), "main"], weight=0)
    railway = site(train(departure=180), inbound, closure(200, 900, inbound="in"), bypass=True)
    assert solved(railway, "batteries").objective == 10 + 15


def test_a_train_with_no_open_route_keeps_its_own_in_batteries():
    assert solved(site(train(), closure(100, 200)), "batteries").objective == 90


def test_a_restriction_with_no_plan_does_not_make_the_problem_infeasible():
    rigid = train(latest=100, green_wave=True)
    result = solved(site(rigid, closure(100, 200, latest_start=120)), "sequential")
    assert result.status == "unknown"
    assert "No plan exists with the works at their earliest" in result.notes[0]


def test_greedy_tries_the_longest_and_shortest_routes_and_the_most_and_fewest_stops():
    short = Train("short", [Stop("A", departure=0), Stop("a", min_dwell=5), "C"])
    greedy = Greedy(compile_works(site(short, train("long"), closure(500, 600))))
    assert list(islice(greedy.thesis_orders(0), 4)) == [[1, 0], [0, 1], [0, 1], [1, 0]]


def test_sequential_starts_the_works_at_their_earliest():
    result = solved(site(train(), closure(100, 200, latest_start=120)), "sequential")
    assert (result.objective, result.solution.works) == (90, (Possession("renewal", 100, 200),))


def test_the_earliest_works_stretch_or_shift_to_touch_their_neighbours():
    def first(**options):
        early = closure(0, 50, latest_start=60, adjacent="later", **options)
        times = earliest((early, closure(150, 200, "side", "later")))
        return times and (times[0].start, times[0].end)

    assert [first(), first(max_duration=100), first(max_duration=89)] == [(0, 150), (50, 150), None]


def test_the_iteration_stops_at_the_bound_without_works():
    railway = site(train(), closure(100, 200, latest_start=120), rules={"objective": "travel_time"})
    result = solved(railway, "iterative")
    assert (result.status, result.objective) == ("optimal", 30)
    assert [at.source for at in result.history] == ["without the works", "new works times"]


def test_the_iteration_reroutes_once_the_works_are_timed():
    result = solved(site(train(), closure(100, 200, latest_start=110), bypass=True), "iterative")
    assert (result.status, result.objective, result.bound) == ("feasible", 15, 0)
    assert result.history[-1].source == "new routes"


def test_an_unknown_strategy_gets_a_hint():
    with pytest.raises(cpsched.InputError, match="batteries"):
        solved(rush(), "bateries")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_no_strategy_ends_worse_than_the_plan_that_it_starts_from(strategy):
    assert solved(rush(), strategy, start_from=best_plan(rush())).objective == 20


def test_the_outline_counts_the_first_trains_but_no_conflict_between_trains():
    """The limit costs the first train 20 s. The other's 30 s behind it are left out."""
    railway = site(train("one"), train("two"), closure(0, 50, speeds_after=[12]))
    assert find_outline(compile_works(railway).full, Run()).bound == 20
    assert optimum(railway) == 20 + 30


def test_the_outline_of_fixed_works_adds_up_what_each_train_loses_alone():
    """One just touches the works, and the other two would each be through at 210."""
    trains = train("clear", 80), train("one", 100), train("two", 150)
    railway = site(*trains, closure(100, 200))
    assert find_outline(compile_works(railway).full, Run()).bound == 90 + 40
    assert optimum(railway) == 90 + 40 + 10


def test_the_outline_sees_which_works_can_follow_the_last_train():
    dodging = closure(0, 50, latest_start=130, speeds_after=[12])
    followed = closure(0, 50, "a", "early", latest_start=10, speeds_after=[18])
    outline = find_outline(compile_works(site(train(), dodging, followed)).full, Run())
    assert outline.unfollowed == {"renewal"}
    assert outline.bound == 10


def test_placement_moves_adjacent_works_together_out_of_the_rush_hour():
    trains = [train(f"at {time}", time) for time in range(0, 600, 60)]
    one = closure(0, 300, latest_start=1000, adjacent="other")
    compiled = compile_works(site(*trains, one, closure(0, 300, "c", "other", latest_start=1000)))
    greedy = Greedy(compiled)
    first = greedy.build(greedy.by_departure())
    placed = Placement(compiled.full, greedy, Meter(Run())).improve(first, {})
    assert (first.objective > 0, placed.objective) == (True, 0)


def test_a_draft_ends_with_the_first_trains_slowed():
    """Too many trains for the exact search alone. Only the two limits cost anything."""
    trains = [train(f"at {time}", time) for time in range(0, 6000, 100)]
    result = solved(site(*trains, closure(1030, 1090, speeds_after=[12, 18])))
    assert result.objective == 30
    assert limits(result.solution, "at 1100") == {"main": 12}


@pytest.mark.parametrize("release", ["sectional", "route"])
@pytest.mark.parametrize(
    "setting",
    [
        {"objective": "total_delay"},
        {"objective": "max_delay"},
        {"objective": "travel_time"},
        {"mode": "timetabling", "objective": "inner"},
        {"mode": "timetabling", "objective": "outer"},
    ],
    ids=lambda setting: setting["objective"],
)
def test_works_combine_with_every_mode_objective_and_release_rule(setting, release):
    """The MILP is written from the papers, and shares nothing with the core problem."""
    railway = site(
        train("one", 100, latest=110),
        train("two", 120, latest=150, stock="long"),
        closure(20, 110, "c", latest_start=60, speeds_after=[12]),
        slow_order(50, 140),
        signalling={"aspects": 3, "formation_time": 4, "release_time": 3},
        rules=setting | {"release": release},
    )
    rival = cpsched.solve(railway, workers=1, solver="milp")
    assert rival.status == "optimal"
    assert optimum(railway) == rival.objective > 0


def test_the_example_with_fixed_works():
    """IC3 (weight 3) loses 150 s on the wrong line. RE2 waits for it, and RE4 is only slowed."""
    assert optimum(cpsched.example("works-fixed")) == 3 * 150 + 400 + 120


def test_in_the_flexible_example_moving_the_works_beats_the_sequential_baseline():
    """Alone, the trains take 1,080 s. At best, the two limits add 120 s and 30 s."""
    railway = cpsched.example("works-flexible")
    assert optimum(railway) == 1080 + 120 + 30 < solved(railway, "sequential").objective


def test_random_starts_follow_the_seed_and_keep_adjacent_works_together():
    """`second` lasts 50 s and must touch `first`, which ends by 300. So it starts by then."""
    first = closure(100, 200, name="first", latest_start=200, max_duration=100, adjacent="second")
    second = closure(0, 50, "c", "second", latest_start=900, max_duration=50)
    railway = site(train(), first, second)
    runs = (Run(strategy="random", seed=seed, work_limit=5) for seed in (0, 1, 2, 3, 0))
    plans = [solve_checked(railway, run, as_given=True)[0].solution for run in runs]
    assert len({plan.works for plan in plans}) == 4
    assert all(plan.works[1].start <= plan.works[0].end for plan in plans)
