"""Connections, pinned orders, turnarounds, joins and splits."""

from attrs import evolve

from cpsched.railway import Connection, Order, Stop, Train, Turn
from tests.rules.layouts import along, best_plan, broken, east, held, line, loop, optimum, solved


def inbound(name, departure, platform=None, **options):
    """From W to the end of a platform: 30 s to platform 1, 35 s to platform 2."""
    return Train(name, [Stop("W", departure=departure), Stop("Mid", platform=platform)], **options)


def outbound(name, departure, to="West", platform=None, **options):
    """From a platform: 20 s back to the west, 10 s on to the east."""
    return Train(name, [Stop("Mid", departure=departure, platform=platform), to], **options)


def changing(min_time):
    trains = inbound("feeder", 100, "1"), outbound("branch", 140, "E", "2")
    return loop(*trains, connections=[Connection("feeder", "branch", "Mid", min_time)])


def test_a_train_waits_for_its_connection():
    """The feeder arrives at 130. With 60 s to change, the branch train leaves at 190, not 140."""
    assert optimum(changing(10)) == 0
    assert optimum(changing(60)) == 50


def test_the_checker_catches_a_missed_connection():
    assert broken(changing(10), changing(10)) == set()
    assert broken(changing(11), changing(10)) == {"connection"}


def ordered(*orders):
    return line(along("one", 100), along("two", 200), orders=orders)


def test_a_pinned_order_holds_the_earlier_train():
    """`one` waits for `two` to pass, and follows 29 s behind it: 129 s late."""
    assert optimum(ordered(Order("one", "two", "b1"))) == 0
    assert optimum(ordered(Order("two", "one", "b2"))) == 129


def test_the_checker_catches_a_wrong_order():
    assert broken(ordered(Order("two", "one", "b1")), ordered()) == {"order"}


def turning(min_time, *others, leaves=200, platforms=("1", "1"), **options):
    trains = inbound("in", 100, platforms[0]), outbound("back", leaves, platform=platforms[1])
    return loop(*trains, *others, turns=[Turn("in", "back", min_time)], **options)


def test_a_turnaround_takes_its_time():
    """The stock arrives at 130, so with 90 s to turn it leaves at 220 rather than 200."""
    assert optimum(turning(70)) == 0
    assert optimum(turning(90)) == 20


def test_the_checker_catches_a_turnaround_that_is_too_quick():
    assert broken(turning(70), turning(70)) == set()
    assert broken(turning(71), turning(70)) == {"turn"}


def test_a_turnaround_holds_its_platform():
    """A train at 140 finds platform 1 taken until 200, and loses 5 s by platform 2."""
    assert optimum(turning(0, east("through", 140))) == 5


def test_the_checker_catches_a_train_that_runs_through_turning_stock():
    railway = turning(0, east("through", 140))
    assert broken(evolve(railway, turns=()), railway) == set()
    assert broken(railway, railway) == {"conflict"}


def test_a_turnaround_keeps_to_one_platform():
    """The departing train may only use platform 2, so the arriving one changes, for 5 s."""
    railway = turning(0, platforms=("1", "2"))
    arriving, departing = railway.trains
    stops = [evolve(departing.stops[0], other_platforms=[]), "West"]
    assert optimum(evolve(railway, trains=[arriving, evolve(departing, stops=stops)])) == 5


def test_the_checker_catches_stock_that_hops_platforms():
    railway = turning(0, platforms=("1", "2"))
    assert broken(railway, evolve(railway, turns=())) == {"turn"}


def joining(min_time, *others, **options):
    trains = inbound("front", 100, "1"), inbound("rear", 200, "1"), outbound("both", 250, "E", "1")
    return loop(*trains, *others, turns=[Turn(["front", "rear"], "both", min_time)], **options)


def test_a_join_waits_for_its_last_part():
    """The rear part arrives on the same platform at 230, and 45 s later is 25 s late."""
    assert optimum(joining(20)) == 0
    assert optimum(joining(45)) == 25


def test_a_join_holds_the_platform_from_its_first_part():
    """A train between the two parts has to take platform 2."""
    assert optimum(joining(20, east("through", 140))) == 5


def test_the_checker_catches_each_fault_of_a_join():
    assert broken(joining(20), joining(20)) == set()
    assert broken(joining(21), joining(20)) == {"turn"}
    assert broken(joining(20), evolve(joining(20), turns=())) == {"turn"}
    crossed = joining(20, east("through", 140))
    assert broken(crossed, crossed) == {"conflict"}


def test_a_train_must_fit_the_platform_to_be_joined():
    """Its tail needs 12 s to clear `in`: more than platform 1 gives, so both parts lose 5 s."""
    railway = joining(0, sections={"in": {"clearing_time": 12}})
    assert optimum(railway) == 10
    assert broken(railway, joining(0)) == {"turn"}


def splitting(min_time, *others):
    trains = inbound("both", 100, "1"), outbound("front", 150, "E"), outbound("rear", 250)
    return loop(*trains, *others, turns=[Turn("both", ["front", "rear"], min_time)])


def test_each_part_of_a_split_waits_for_it():
    """The train arrives at 130. A split of 130 s delays the parts by 110 s and 10 s."""
    assert optimum(splitting(20)) == 0
    assert optimum(splitting(130)) == 120


def test_a_split_holds_the_platform_until_its_last_part_leaves():
    result = solved(splitting(20, east("through", 170)))
    assert result.objective == 5
    assert result.solution.train("rear").blocking[0].entry == 130


def test_the_checker_catches_each_fault_of_a_split():
    assert broken(splitting(21), best_plan(splitting(20))) == {"turn"}
    assert broken(splitting(20), held(splitting(20), "rear", "p1", 1)) == {"turn"}
    crossed = splitting(20, east("through", 170))
    assert broken(crossed, crossed) == {"conflict"}
