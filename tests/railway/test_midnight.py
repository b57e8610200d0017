"""Turnarounds and connections over midnight."""

import pytest

from cpsched.base.errors import InputError
from cpsched.railway import Connection, Stop, Train, Turn
from tests.rules.layouts import best_plan, loop


def trains(departure):
    inbound = Train("in", [Stop("W", departure="23:57"), Stop("Mid", arrival="23:58")])
    return inbound, Train("out", [Stop("Mid", departure=departure), "West"])


def test_a_turn_counts_on_past_midnight():
    plan = best_plan(loop(*trains("24:03"), turns=[Turn("in", "out")]))
    assert plan.train("out").calls[0].departure_delay == 0


def test_a_clock_that_starts_again_is_an_error_and_not_a_day_of_delay():
    with pytest.raises(InputError, match=r"'out' leaves at 00:03, .* count on from 24:00"):
        loop(*trains("00:03"), turns=[Turn("in", "out")])


def test_the_same_holds_for_a_connection():
    with pytest.raises(InputError, match=r"'out' leaves at 00:03, but the train it waits for"):
        loop(*trains("00:03"), connections=[Connection("in", "out", "Mid", 60)])
