"""Objectives, weights and optional trains. The headway on the plain line is 29 s."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Past, Stop, Train, Turn
from tests.rules.layouts import along, best_plan, broken, held, line, loop, optimum, solved


def queue(objective, weights=(1, 1, 1)):
    trains = [along(f"t{n}", 100, weight=weight) for n, weight in enumerate(weights)]
    return line(*trains, rules={"objective": objective})


def test_total_and_maximum_delay():
    """Three trains for one moment are 0, 29 and 58 s late."""
    assert optimum(queue("total_delay")) == 29 + 58
    assert optimum(queue("max_delay")) == 58


def test_heavy_trains_go_first():
    """Weights 5, 3 and 1 go in that order."""
    assert optimum(queue("total_delay", (1, 5, 3))) == 3 * 29 + 58
    assert optimum(queue("max_delay", (1, 5, 3))) == 3 * 29


def test_delay_counts_at_every_stop():
    """The second train is 29 s late at B, which weighs 2, and at D. The maximum takes the first."""
    trains = [along(name, 100, Stop("B", weight=2)) for name in ("one", "two")]
    assert optimum(line(*trains, rules={"green_wave": True})) == 2 * 29 + 29
    assert optimum(line(*trains, rules={"green_wave": True, "objective": "max_delay"})) == 2 * 29


def test_slack_in_the_timetable_absorbs_delay():
    """Each is due at 180, 20 s after it could be there, so the second is only 9 s late."""
    assert optimum(line(along("one", 100, arrival=180), along("two", 100, arrival=180))) == 9


def requests(**rules):
    """Two equal requests, each with a departure, a passing time at B and an arrival."""
    trains = [along(name, 100, Stop("B", 120), arrival=160) for name in ("one", "two")]
    return line(*trains, rules={"mode": "timetabling", **rules})


def test_inner_counts_every_time_and_outer_only_the_ends():
    """Together they must move 29 s, at three times or at two."""
    assert optimum(requests(objective="inner")) == 3 * 29
    assert optimum(requests(objective="outer")) == 2 * 29


@pytest.mark.parametrize(
    ("weights", "departures"),
    [
        ({"early_weight": 2, "late_weight": 3}, [71, 100]),
        ({"early_weight": 3, "late_weight": 2}, [100, 129]),
    ],
)
def test_a_train_moves_the_cheaper_way(weights, departures):
    result = solved(requests(**weights))
    assert result.objective == 2 * 3 * 29
    assert sorted(run.calls[0].departure for run in result.solution.trains) == departures


def test_a_train_has_its_own_early_weight():
    railway = requests(early_weight=5, late_weight=5)
    one, two = railway.trains
    assert optimum(evolve(railway, trains=[one, evolve(two, early_weight=1)])) == 3 * 29


def test_travel_time_does_not_count_waiting_outside():
    """Each of the three runs in 60 s, whenever it starts."""
    assert optimum(queue("travel_time", (1, 1, 2))) == 4 * 60


@pytest.mark.parametrize(
    ("objective", "cost"),
    [("total_delay", 80), ("max_delay", 40), ("inner", 80), ("outer", 40), ("travel_time", 160)],
)
def test_the_checker_recomputes_each_objective(objective, cost):
    """`two` leaves on time but waits 40 s at B, so it is that late at C and at D."""
    two = along("two", 200, Stop("C", 240), arrival=260)
    railway = line(along("one", 100), two, rules={"objective": objective})
    verdict = cpsched.check(railway, held(railway, "two", "b1", 40))
    assert verdict.objective == sum(verdict.costs.values()) == cost


def overfull(value, **options):
    return line(along("must", 100), along("may", 100, value=value, **options))


def test_an_optional_train_runs_only_if_it_is_worth_the_delay():
    assert solved(overfull(30)).solution.dropped == ()
    result = solved(overfull(28))
    assert (result.objective, result.solution.dropped) == (28, ("may",))


def test_an_overfull_request_set_yields_its_best_subset():
    """Pinned 20 s apart, neighbours clash. The middle one is worth less than the outer two."""
    trains = [
        Train(name, [Stop("A", departure=time, pinned=True), "D"], value=value)
        for name, time, value in [("first", 100, 50), ("middle", 120, 80), ("last", 140, 40)]
    ]
    result = solved(line(*trains, rules={"mode": "timetabling"}))
    assert (result.objective, result.solution.dropped) == (80, ("middle",))


def test_the_checker_catches_a_dropped_train_that_must_run():
    plan = best_plan(overfull(28))
    assert broken(overfull(28), plan) == set()
    assert broken(overfull(None), plan) == {"optional"}
    assert broken(overfull(28, past=Past(blocks=["A-B"], entries=[100])), plan) == {"optional"}


def shuttle(*turns):
    there = Train("there", [Stop("W", departure=100), "Mid"], value=7)
    back = Train("back", [Stop("Mid", departure=130), "West"], value=8)
    return loop(there, back, turns=turns)


def test_trains_of_one_turn_run_or_are_dropped_together():
    """Running both costs the turn's time. Dropping both costs 15, and dropping one is no option."""
    assert optimum(shuttle(Turn("there", "back", 14))) == 14
    assert optimum(shuttle(Turn("there", "back", 16))) == 15


def test_the_checker_catches_half_a_turn():
    plan = best_plan(shuttle())
    half = evolve(plan, trains=[plan.train("back")], dropped=["there"])
    assert broken(shuttle(), half) == set()
    assert broken(shuttle(Turn("there", "back")), half) == {"optional"}
