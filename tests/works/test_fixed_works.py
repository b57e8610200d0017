"""Closures, speed limits during works, and works trains. Each rule has a checker test too."""

import pytest
from attrs import evolve

from cpsched import InputError
from cpsched.railway import SpeedLimit, Stop, Train, Works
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

GREEN_WAVE = {"green_wave": True}


def test_a_train_waits_for_a_closed_section_or_goes_round_it():
    """It would enter `main` at 110, and now does at 200. The bypass takes 15 s longer."""
    assert optimum(site(train(), closure(100, 200))) == 90
    assert optimum(site(train(), closure(100, 200), bypass=True)) == 15


@pytest.mark.parametrize(
    ("start", "end", "delay"), [(50, 110, 0), (50, 111, 1), (120, 200, 0), (119, 200, 90)]
)
def test_a_train_may_touch_a_closure_but_not_overlap_it(start, end, delay):
    assert optimum(site(train(), closure(start, end))) == delay


def test_a_closure_excludes_the_whole_blocking_time():
    """With 4 s to set the route and 3 s to release it, `main` is blocked from 106 to 123."""
    margins = {"formation_time": 4, "release_time": 3}
    assert optimum(site(train(), closure(123, 200), signalling=margins)) == 0
    assert optimum(site(train(), closure(122, 200), signalling=margins)) == 94


def test_route_release_keeps_a_section_blocked_into_the_works():
    """One block over `a` and `main`. The head leaves `a` at 110, and the block at 120."""
    railway = site(train(), closure(110, 200, "a"))
    first, _, last = railway.blocks
    railway = evolve(railway, blocks=[evolve(first, exit="C", sections=["a", "main"]), last])
    assert optimum(railway) == 0
    assert optimum(evolve(railway, rules=evolve(railway.rules, release="route"))) == 100


def test_the_checker_catches_a_train_on_a_closed_section():
    plan = best_plan(site(train()))
    for start, rules in ((120, set()), (119, {"closure"})):
        railway = site(train(), closure(start, 200))
        assert broken(railway, with_works(plan, renewal=(start, 200))) == rules


@pytest.mark.parametrize(
    ("start", "end", "delay", "limit"),
    [(100, 200, 10, 18), (50, 110, 0, None), (120, 200, 0, None), (119, 200, 10, 18)],
)
def test_a_limit_holds_exactly_when_the_use_overlaps_the_works(start, end, delay, limit):
    railway = site(train(), slow_order(start, end))
    assert optimum(railway) == delay
    assert limits(best_plan(railway), "one").get("main") == limit


def test_a_train_waits_for_a_limit_to_be_lifted_if_that_is_quicker():
    assert optimum(site(train(), slow_order(50, 113))) == 3


def test_the_lowest_limit_wins():
    railway = site(train(), slow_order(0, 500, 18), slow_order(0, 500, 12, name="culvert"))
    assert optimum(railway) == 20
    assert limits(best_plan(railway), "one") == {"main": 12}


def test_a_limit_lengthens_the_clearing_time():
    """The head leaves `main` at 130, and at 18 km/h the 50 m of train follow in 10 s.

    So `two` enters at 140 instead of 120, and loses 10 s more by its own slow run.
    """
    trains = train("one", 100, stock="long", weight=10), train("two", 110)
    assert optimum(site(*trains, slow_order(0, 500))) == 10 * 10 + 30


def test_recovery_time_is_added_under_a_limit_too():
    """With 50% recovery, `main` takes 15 s as a rule and 30 s under the limit."""
    assert optimum(site(train(recovery=50), slow_order(0, 500))) == 15


def test_a_train_may_not_run_slowly_as_a_way_to_wait():
    """It must leave at 100 and may not stop, so only a slow run brings it to `c` as that opens."""
    parts = train(latest=100), closure(0, 130, "c")
    assert optimum(site(*parts, slow_order(100, 200), rules=GREEN_WAVE)) == 10
    assert optimum(site(*parts, slow_order(130, 200), rules=GREEN_WAVE)) is None
    assert optimum(site(*parts, slow_order(50, 110), rules=GREEN_WAVE)) is None


def test_the_checker_catches_a_limit_that_is_ignored_wrong_or_not_in_force():
    during = site(train(), slow_order(100, 200))
    slow, fast = best_plan(during), with_works(best_plan(site(train())), bridge=(100, 200))
    assert broken(during, slow) == set()
    assert broken(during, fast) == {"speed limit"}
    assert broken(site(train(), slow_order(100, 200, 12)), slow) == {"speed limit"}
    later = site(train(), slow_order(130, 200))
    assert broken(later, with_works(slow, bridge=(130, 200))) == {"speed limit"}


def test_the_checker_catches_a_train_that_states_its_limit_but_runs_at_full_speed():
    plan = with_works(best_plan(site(train())), bridge=(100, 200))
    run = plan.train("one")
    stated = [evolve(at, speed_limit=18) if at.section == "main" else at for at in run.blocking]
    plan = evolve(plan, trains=[evolve(run, blocking=stated)])
    assert "running time" in broken(site(train(), slow_order(100, 200)), plan)


def served(*trains, start=200, end=300, latest=None, **options):
    """Works on `main`, with a train to them that needs 20 s, and a train from them."""
    return site(
        *trains,
        Train("in", [Stop("A", earliest=50, latest=latest), "main"], weight=0, **options),
        Train("out", ["main", "D"], weight=0),
        closure(start, end, inbound="in", outbound="out"),
        rules=GREEN_WAVE,
    )


def test_works_trains_arrive_as_the_works_start_and_leave_as_they_end():
    plan = best_plan(served())
    assert (plan.train("in").calls[0].departure, plan.train("in").calls[-1].arrival) == (180, 200)
    assert plan.train("out").calls[0].departure == 300


def test_a_works_train_takes_its_path_from_other_trains():
    """It needs `main` from 190, so a train that would be there until 195 waits for the end."""
    assert optimum(served(train(departure=170))) == 0
    assert optimum(served(train(departure=175))) == 300 - 185


def test_works_trains_may_wait_at_signals_unless_they_say_otherwise():
    """It must leave at 50, and cannot stand at the site before 200."""
    assert optimum(served(latest=50)) == 0
    assert optimum(served(latest=50, green_wave=True)) is None


def test_the_checker_catches_a_works_train_that_misses_its_works():
    plan = best_plan(served())
    for start, end in ((201, 300), (199, 300), (200, 299), (200, 301)):
        moved = with_works(plan, renewal=(start, end))
        assert broken(served(start=start, end=end), moved) == {"works train"}


def test_other_trains_keep_the_green_wave_and_do_not_leave_early():
    """Leaving 1 s early would clear `main` in time. Instead it leaves at 190, and never stops."""
    plan = best_plan(site(train(), closure(119, 200), rules=GREEN_WAVE))
    assert [at.entry for at in plan.train("one").blocking] == [190, 200, 210]


def test_the_checker_catches_a_wait_for_works_under_the_green_wave():
    parts = train(latest=100), closure(119, 200)
    assert broken(site(*parts, rules=GREEN_WAVE), best_plan(site(*parts))) == {"wait"}


def test_the_heavier_train_goes_first_after_the_works():
    """Both want `main` at about 110. It opens at 200 for one, and at 210 for the other."""
    trains = train("light", 100), train("heavy", 105, weight=3)
    assert optimum(site(*trains, closure(100, 200), rules=GREEN_WAVE)) == 3 * 85 + 100


def test_in_timetabling_a_train_may_leave_early_to_beat_the_works():
    """It leaves 5 s early, to clear `main` at 115."""
    plan = best_plan(site(train(), closure(115, 200), rules={"mode": "timetabling"}))
    assert plan.train("one").calls[0].departure == 95


def test_an_optional_train_is_dropped_if_the_works_cost_it_too_much():
    assert best_plan(site(train(value=89), closure(100, 200))).dropped == ("one",)
    assert best_plan(site(train(value=91), closure(100, 200))).dropped == ()


@pytest.mark.parametrize(
    ("works", "cause"),
    [
        (closure(0, 10, "mian"), "did you mean 'main'"),
        (closure(0, 10, []), "close no section"),
        (closure(50, 60, latest_start=40), "latest_start is before start"),
        (closure(0, 10, max_duration=5), "max_duration is less than duration"),
        (closure(0, 10, adjacent="renewal"), "adjacent to themselves"),
        (closure(0, 10, adjacent="other"), "other"),
        (closure(0, 10, inbound="one", outbound="one"), "listed twice"),
        (closure(0, 10, speeds_after=[10] * 5), "at most 4"),
        (Works("renewal", [], 0, 10, speed_limits=[SpeedLimit("x", 40)]), "'x'"),
    ],
)
def test_works_that_make_no_sense_are_refused(works, cause):
    with pytest.raises(InputError, match=f"works 'renewal'.*{cause}"):
        optimum(site(train(), works))
