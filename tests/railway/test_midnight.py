"""Turnarounds and connections over midnight."""

import pytest

from cpsched.errors import InputError
from cpsched.railway import Connection, Stop, Train, Turn
from tests.rules.layouts import best_plan, loop


def turning_at(departure):
    inbound = Train("in", [Stop("W", departure="23:57"), Stop("Mid", arrival="23:58")])
    outbound = Train("out", [Stop("Mid", departure=departure), "West"])
    return loop(inbound, outbound, turns=[Turn("in", "out")])


def test_a_turn_counts_on_past_midnight():
    assert best_plan(turning_at("24:03")).train("out").calls[0].departure_delay == 0


def test_a_clock_that_starts_again_is_an_error_and_not_a_day_of_delay():
    with pytest.raises(InputError, match=r"'out' leaves at 00:03, .* count on from 24:00"):
        best_plan(turning_at("00:03"))


def test_the_same_holds_for_a_connection():
    change = Connection("in", "out", "Mid", 60)
    with pytest.raises(InputError, match=r"'out' leaves at 00:03, but the train it waits for"):
        best_plan(loop(*turning_at("00:03").trains, connections=[change]))
