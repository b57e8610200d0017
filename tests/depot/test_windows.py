"""The window model by itself, and at work on a solution."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cpsched
from cpsched.base.run import Run
from cpsched.models.depot.itineraries import Itinerary, Position, Room, Stay, Window
from cpsched.models.depot.window import WindowModel
from cpsched.studies.generators.depot import generate_depot
from cpsched.translation.depot.annealer import Annealer
from cpsched.translation.depot.best_plan import BestPlan
from cpsched.translation.depot.solution import Solution
from cpsched.translation.depot.windows import Windows
from tests.depot.tiny import random_depot

NEAR, FAR = 0, 1


def visitor(start, end, sides=(0, 0)):
    """A 100 m train that stands on the far track, at a cost, and would rather use the near one."""
    entry, leaving = (Position(side, None, 0) for side in sides)
    return Itinerary(1, 100, [Stay({FAR: 10, NEAR: 0}, start, end, entry, leaving)], [None, None])


def on_the_near_track(*visitors, metres=300, places=3, tracks=frozenset({NEAR}), lifo=True):
    room = {NEAR: [Room(0, 1000, metres, places)], FAR: [Room(0, 1000, 1000, 10)]}
    window = Window(visitors, [], [], room, tracks, {}, 0.5)
    outcome = WindowModel(window, lifo=lifo).solve(1.0, 0, lambda: False)
    assert outcome.proven
    return sum(choice.stops == [NEAR] for choice in outcome.choices)


@pytest.mark.parametrize("lifo", [True, False])
def test_nested_stays_share_a_dead_end_and_crossed_ones_do_not(lifo):
    assert on_the_near_track(visitor(0, 900), visitor(100, 800), visitor(200, 700), lifo=lifo) == 3
    assert on_the_near_track(visitor(0, 700), visitor(100, 800), visitor(200, 900), lifo=lifo) == 1


def test_crossed_stays_share_a_through_track_or_a_yard():
    assert on_the_near_track(visitor(0, 700, (0, 1)), visitor(100, 800, (0, 1))) == 2
    assert on_the_near_track(visitor(0, 700, (0, 1)), visitor(100, 800, (1, 0))) == 1
    assert on_the_near_track(visitor(0, 700), visitor(100, 800), tracks=frozenset()) == 2


@pytest.mark.parametrize("room", [{"metres": 299}, {"places": 2}])
def test_length_and_places_limit_the_sharing(room):
    assert on_the_near_track(visitor(0, 900), visitor(100, 800), visitor(200, 700), **room) == 2


def constructed(depot, workers=1):
    run = Run(workers=workers)
    solution = Solution(BestPlan(depot, run, None), run, {})
    Annealer(solution).construct()
    return solution


def require_priced_right(solution):
    solution.keep("test")
    verdict = cpsched.check(solution.depot, solution.best.result().solution)
    assert verdict.valid
    assert verdict.objective == pytest.approx(solution.best.cost)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_the_kernel_and_the_checker_accept_what_the_window_model_chooses(seed):
    solution = constructed(random_depot(random.Random(seed), trains=7, minutes=180))
    windows = Windows(solution)
    for attempt in range(2):
        cost, frame = solution.ledger.cost, windows.frame()
        assert solution.ledger.cost == pytest.approx(cost)
        outcome = WindowModel(frame.window, lifo=bool(attempt)).solve(0.1, 0, lambda: False)
        assert windows.apply(frame, outcome) == (solution.ledger.cost < cost - 1e-6)
    require_priced_right(solution)


def test_windows_improve_a_first_solution_that_is_too_large_for_the_whole_model():
    solution = constructed(generate_depot(arrivals_per_day=60), workers=2)
    first = solution.ledger.cost
    Windows(solution).improve(1.5)
    assert solution.best.cost < first
    require_priced_right(solution)
