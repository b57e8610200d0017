"""Each row of Tables 1 to 3, with every order of the times that the row speaks of."""

import pytest

from tests.depot.cases import Case, at, join, split

GONE, FIRST, SECOND = "the first has gone", "the first leaves first", "the second leaves first"
TIMES = {GONE: (200, 220, 300), FIRST: (200, 150, 300), SECOND: (300, 150, 200)}
"""The first train's exit, then the second's entry and exit. The first enters at 110."""


@pytest.mark.parametrize(
    ("first", "second", "allowed"),
    [
        ("AA", "AA", {GONE, SECOND}),
        ("AA", "AB", {GONE}),
        ("AA", "BA", {GONE, FIRST}),
        ("AA", "BB", {GONE, FIRST, SECOND}),
        ("AB", "AA", {GONE, FIRST, SECOND}),
        ("AB", "AB", {GONE, FIRST}),
        ("AB", "BA", {GONE}),
        ("AB", "BB", {GONE, SECOND}),
        ("BA", "AA", {GONE, SECOND}),
        ("BA", "AB", {GONE}),
        ("BA", "BA", {GONE, FIRST}),
        ("BA", "BB", {GONE, FIRST, SECOND}),
        ("BB", "AA", {GONE, FIRST, SECOND}),
        ("BB", "AB", {GONE, FIRST}),
        ("BB", "BA", {GONE}),
        ("BB", "BB", {GONE, SECOND}),
    ],
)
def test_table_1_order_on_a_track(first, second, allowed):
    for timing, (first_out, second_in, second_out) in TIMES.items():
        case = Case()
        for name, sides, start, end in (
            ("X", first, 110, first_out),
            ("Y", second, second_in, second_out),
        ):
            case.train(
                name, start - 10, at("P1", start), at("Track", end, sides=sides), at("P2", end + 10)
            )
        assert case.broken == (set() if timing in allowed else {"4.3.8"}), timing


@pytest.mark.parametrize("stop", ["Track", "Yard"])
@pytest.mark.parametrize(
    ("x_side", "y_side", "entries", "order"),
    [
        ("A", "A", ["XY"], "YX"),
        ("A", "A", ["YX"], "XY"),
        ("A", "B", ["XY", "YX"], "XY"),
        ("B", "A", ["XY", "YX"], "YX"),
        ("B", "B", ["XY"], "XY"),
        ("B", "B", ["YX"], "YX"),
    ],
)
def test_table_2_order_after_a_junction(stop, x_side, y_side, entries, order):
    for entered in entries:
        for claimed, broken in ((order, set()), (order[::-1], {"4.3.9"})):
            case = Case().set(joint_departures={"Joint": tuple(f"Dep{name}" for name in claimed)})
            for name, side in (("X", x_side), ("Y", y_side)):
                time = 100 + 20 * entered.index(name)
                halt = at(stop, 200, join(150, name, "+".join(claimed)), sides=f"{side}A")
                case.train(name, time, at("P1", time + 10), halt, at("P2", 210))
            assert case.broken == broken


@pytest.mark.parametrize("stop", ["Track", "Yard"])
@pytest.mark.parametrize(
    ("x_side", "y_side", "order", "may_leave_first"),
    [
        ("A", "A", "YX", "Y"),
        ("A", "A", "XY", "X"),
        ("A", "B", "XY", "XY"),
        ("A", "B", "YX", ""),
        ("B", "A", "XY", ""),
        ("B", "A", "YX", "XY"),
        ("B", "B", "XY", "Y"),
        ("B", "B", "YX", "X"),
    ],
)
def test_table_3_exits_after_a_disjunction(stop, x_side, y_side, order, may_leave_first):
    for first in "XY":
        case = Case().set(joint_arrivals={"Joint": tuple(f"Arr{name}" for name in order)})
        for name, side in (("X", x_side), ("Y", y_side)):
            time = 200 if name == first else 300
            halt = at(stop, time, split(150, "+".join(order), name), sides=f"A{side}")
            case.train(name, 100, at("P1", 110), halt, at("P2", time + 10))
        assert case.broken == (set() if first in may_leave_first else {"4.3.10"}), first
