"""The rows that the formulations are made of."""

import pytest

from cpsched.models.milp import program as module
from cpsched.models.milp.program import Abandoned, Program


def two_trains(first_window, second_window):
    """Each holds one track for 10 s."""
    program = Program()
    a, b = program.moment("a", *first_window), program.moment("b", *second_window)
    return program, program.either("order", [(a + 10, b)], [(b + 10, a)])


def test_each_big_m_is_the_smallest_that_the_windows_allow():
    """If b goes first, a may end at 110 while b starts at 50. The other way, 80 against 0."""
    program, order = two_trains((0, 100), (50, 70))
    (column,) = order.terms
    entries = zip(program.columns, program.factors, strict=True)
    assert [abs(factor) for variable, factor in entries if variable == column] == [60, 80]


def test_windows_that_settle_the_order_need_no_binary():
    program, order = two_trains((0, 45), (50, 70))
    assert order.equals(1)
    assert not any(program.integer)


def test_times_alone_give_a_whole_starting_solution():
    program, _ = two_trains((0, 100), (0, 100))
    assert program.complete({0: 0, 1: 10}) == [0, 10, 1]
    assert program.complete({0: 10, 1: 0}) == [10, 0, 0]
    assert program.complete({0: 0, 1: 9}) is None


def test_fractional_times_are_rounded_without_breaking_a_row():
    """Rounding each to the nearest second would leave 9 s between the trains."""
    program, _ = two_trains((0, 100), (0, 100))
    a, b, order = program.polish([0.5000001, 10.4999999, 0.9999999])
    assert (b - a, order) == (10, 1)
    assert program.polish([0, 5, 1]) is None


def test_building_ends_when_time_is_up_or_the_program_is_too_large(monkeypatch):
    with pytest.raises(Abandoned, match="Time ran out"):
        Program(lambda: True).forbid()
    monkeypatch.setattr(module, "MAX_ROWS", 1)
    with pytest.raises(Abandoned, match="more than 1 constraints"):
        two_trains((0, 100), (0, 100))
