"""What binds one train's times: running, waiting, dwells, delays, windows, pins and the past."""

from attrs import evolve

from cpsched.railway import Past, Stop, Train
from tests.rules.layouts import along, broken, held, line, optimum, ruled, solved

TIMETABLING = {"mode": "timetabling"}


def test_a_train_cannot_beat_its_running_time():
    """It must leave at 100 and needs 60 s, so it is 10 s later than the 150 that it asks for."""
    railway = line(along("one", 100, arrival=150), rules={"objective": "inner"})
    assert optimum(railway) == 10


def test_the_checker_catches_a_train_that_runs_too_fast():
    railway = line(along("one", 100))
    assert broken(railway, held(railway, "one", "b2", -1)) == {"running time"}


def blocked_ahead(**rules):
    """`one` must leave A at 100 and is due at C at 140, but `ahead` holds that block until 155."""
    one = Train("one", [Stop("A", departure=100, pinned=True), "D"])
    ahead = Train("ahead", [Stop("C", departure=130, latest=140), "D"])
    return line(one, ahead, rules=rules)


def test_a_train_waits_at_a_signal():
    """It waits at C until 155 plus 4 s of formation, which is 19 s."""
    assert optimum(blocked_ahead()) == 19


def test_under_the_green_wave_it_may_not():
    assert optimum(blocked_ahead(green_wave=True)) is None


def test_the_checker_catches_a_wait_against_the_green_wave():
    plan = held(blocked_ahead(), "one", "c1", 19)
    assert broken(blocked_ahead(), plan) == set()
    assert broken(blocked_ahead(green_wave=True), plan) == {"wait"}


def test_one_train_may_be_freed_from_the_green_wave():
    railway = blocked_ahead(green_wave=True)
    one, ahead = railway.trains
    assert optimum(evolve(railway, trains=[evolve(one, green_wave=False), ahead])) == 19


def test_the_checker_catches_a_wait_where_there_is_no_signal():
    assert broken(blocked_ahead(), held(blocked_ahead(), "one", "b2", 19)) == {"wait"}


def on_main_tracks():
    railway = blocked_ahead()
    return evolve(railway, sections=[evolve(part, no_stop=True) for part in railway.sections])


def test_no_train_waits_on_a_main_track():
    assert optimum(on_main_tracks()) is None


def test_the_checker_catches_a_wait_on_a_main_track():
    assert broken(on_main_tracks(), held(blocked_ahead(), "one", "c1", 19)) == {"wait"}


def early_bird(**rules):
    """`two` is due out 20 s before `one`, which is pinned, and the headway is 29 s."""
    one = Train("one", [Stop("A", departure=100, pinned=True), "D"])
    return line(one, along("two", 80), rules={"objective": "inner", **rules})


def test_a_train_never_leaves_early():
    """It has to follow `one` at 129, which is 49 s late. If it may be early, 9 s will do."""
    assert optimum(early_bird()) == 49
    assert optimum(early_bird(early_running=True)) == 9


def test_the_checker_catches_an_early_departure():
    plan = held(early_bird(), "two", "a1", -9)
    assert broken(early_bird(early_running=True), plan) == set()
    assert broken(early_bird(), plan) == {"early"}


def test_no_train_leaves_before_time_zero():
    """`two` cannot run 29 s ahead of a train pinned at 20, so it follows at 49."""
    one = Train("one", [Stop("A", departure=20, pinned=True), "D"])
    railway = line(one, along("two", 0), rules=TIMETABLING)
    assert optimum(railway) == 49
    assert broken(railway, held(railway, "two", "a1", -9)) == {"early"}


def test_a_primary_delay_costs_nothing_but_is_passed_on():
    """`one` leaves 40 s late, at 140, so `two` leaves at 169 rather than 160."""
    assert optimum(line(along("one", 100, delay=40))) == 0
    assert optimum(line(along("one", 100, delay=40), along("two", 160))) == 9


def test_the_checker_catches_a_train_that_ignores_its_primary_delay():
    assert broken(line(along("one", 100, delay=40)), line(along("one", 100))) == {"primary delay"}


def test_a_primary_delay_on_the_way_is_passed_on_too():
    """`one` leaves a2 at 160 rather than 130 and frees it at 165, so `two` enters at 169."""
    late = along("one", 100, Stop("a2", 120, 130, delay=30, weight=0), weight=9)
    assert optimum(line(late, along("two", 150))) == 19


def stopping(arrival, dwell="variable", earliest=None, **stop):
    """It leaves A at 100, asks to stand at B from 120 to 150, and to reach D at `arrival`."""
    stops = [
        Stop("A", departure=100, pinned=True),
        Stop("a2", 120, 150, **stop),
        Stop("D", arrival, earliest=earliest),
    ]
    return line(Train("one", stops), rules={**TIMETABLING, "objective": "outer", "dwell": dwell})


def test_a_dwell_shrinks_to_its_minimum():
    """With the timetable's 30 s it arrives at 190. A dwell of 12 s saves 18 of the 30 s."""
    assert optimum(stopping(160)) == 30
    assert optimum(stopping(160, min_dwell=12)) == 12


def test_a_dwell_stretches_to_its_maximum():
    """The timetable has no slack, so arriving 15 s late needs 45 s at the stop."""
    assert optimum(stopping(190, earliest=205, max_dwell=45)) == 15
    assert optimum(stopping(190, earliest=205, max_dwell=44)) is None


def test_a_fixed_dwell_does_neither():
    assert optimum(stopping(160, "fixed", min_dwell=12)) == 30
    assert optimum(stopping(190, "fixed", earliest=191)) is None
    assert optimum(stopping(160, "fixed", min_dwell=12, max_dwell=20)) == 30


def test_the_checker_catches_each_wrong_dwell():
    short, long = (held(stopping(190), "one", "b1", seconds) for seconds in (-1, 16))
    assert broken(stopping(190), short) == {"dwell"}
    assert broken(stopping(190, min_dwell=29), short) == set()
    assert broken(stopping(190, "fixed", min_dwell=29), short) == {"dwell"}
    assert broken(stopping(190), long) == set()
    assert broken(stopping(190, max_dwell=45), long) == {"dwell"}
    assert broken(stopping(190, "fixed"), long) == {"dwell"}


def starting(**options):
    """`local` starts on a2 and leaves at 200. `passing` wants the line from 150."""
    local = Train("local", [Stop("a2", departure=200, min_dwell=10), "D"], **options)
    return line(local, along("passing", 150))


def test_a_train_holds_its_first_platform_from_when_it_stands_there():
    """Appearing at 190, it lets the other by. There from 100, it frees a2 at 205 and the next
    block at 225, so the other enters at 209, 59 s late.
    """
    assert optimum(starting()) == 0
    assert optimum(starting(stands_from=100)) == 59


def test_the_checker_catches_a_train_that_appears_too_late():
    assert broken(starting(stands_from=100), starting()) == {"dwell"}


def test_a_train_holds_its_last_platform_for_its_dwell():
    """It stands on a2 from 120 to 180 and frees it at 183, so the next enters at 187."""
    ending = Train("ending", [Stop("A", departure=100, pinned=True), Stop("a2", min_dwell=60)])
    railway = line(ending, along("next", 150))
    assert optimum(railway) == 37
    assert broken(railway, held(railway, "next", "a1", 36)) == {"conflict"}


def rivals(**stop):
    """Two trains for the same moment. Left alone, the light one gives way at a cost of 29."""
    light = Train("light", [Stop("A", departure=100, **stop), "D"])
    return line(light, along("heavy", 100, weight=3))


def test_a_window_or_a_pin_makes_the_heavy_train_give_way():
    assert optimum(rivals(latest=129)) == 29
    assert optimum(rivals(latest=128)) == 3 * 29
    assert optimum(rivals(pinned=True)) == 3 * 29


def test_the_checker_catches_a_missed_window_or_pin():
    plan = held(rivals(), "light", "a1", 29)
    assert broken(rivals(latest=129), plan) == set()
    assert broken(rivals(latest=128), plan) == {"window"}
    assert broken(rivals(earliest=130), plan) == {"window"}
    assert broken(rivals(pinned=True), plan) == {"pinned"}


def test_a_pinned_arrival_is_met_exactly():
    """To reach D at 145, it leaves at 85, 15 s early."""
    train = Train("one", [Stop("A", departure=100), Stop("D", 145, pinned=True)])
    railway = line(train, rules=TIMETABLING)
    assert optimum(railway) == 15
    assert "pinned" in broken(railway, railway)


def under_way(now):
    """The light train has entered a1 and a2 on time. Its signal, B, is ahead."""
    light, heavy = rivals().trains
    past = Past(blocks=["A-B"], entries=[100, 110])
    return line(evolve(light, past=past), heavy, now=now)


def test_what_has_happened_stays():
    """The light train is now first, so the heavy one follows 29 s later."""
    result = solved(under_way(now=115))
    assert result.objective == 3 * 29
    assert [use.entry for use in result.solution.train("light").blocking[:2]] == [100, 110]


def test_nothing_new_happens_before_now():
    """It has not passed B by 130, so it is 10 s late, and so is the heavy train behind it."""
    assert optimum(under_way(now=130)) == 10 + 3 * 39


def test_the_checker_catches_a_changed_past_and_an_entry_before_now():
    assert broken(under_way(now=100), held(rivals(), "light", "a1", 29)) == {"past"}
    plan = held(rivals(), "heavy", "a1", 40)
    assert broken(under_way(now=120), plan) == set()
    assert broken(under_way(now=121), plan) == {"now"}


def test_recovery_time_lengthens_each_running_time():
    """Six sections take 12 s each rather than 10 s."""
    railway = line(along("one", 100, recovery=20))
    assert optimum(ruled(railway, objective="travel_time")) == 72
    assert broken(railway, line(along("one", 100))) == {"running time"}
