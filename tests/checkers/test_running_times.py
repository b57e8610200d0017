"""The checker times a route for itself, and overrules a solver's wrong times."""

import random

import pytest
from attrs import evolve

from cpsched.checkers.railway import running_times
from cpsched.railway import Block, Railway, RollingStock, Section, Station, Stop, Train

STOCK = [
    RollingStock("instant", length=150),
    RollingStock("point", max_speed=90, acceleration=0.5, braking=0.7),
    RollingStock("long", length=700, max_speed=120, acceleration=0.3, braking=0.4),
    RollingStock(
        "hauled",
        length=300,
        braking=0.4,
        mass=600,
        tractive_effort=[(0, 250), (50, 200)],
        resistance=[8, 0.02, 0.003],
    ),
]


def random_section(draw, name):
    length = draw.choice([1, 40, 250, 400, 900])
    section = Section(name, length, draw.choice([24.1, 60, 100, 140]), gradient=draw.randint(-9, 9))
    changes = draw.choice(
        [
            {},
            {},
            {"speed_changes": [(length / 4, 40), (length / 2, 80)]},
            {"gradient_changes": [(length / 3, 12)]},
            {"stopping_point": length / 5},
            {"running_time": draw.randint(1, 40)},
            {"running_time": 20, "speed": None},
            {"clearing_time": 7},
            {"length": 0},
        ]
    )
    return evolve(section, **changes)


def random_line(seed):
    """Four blocks of two sections, and one train that halts or passes at three stations."""
    draw = random.Random(seed)
    sections = [random_section(draw, f"s{number}") for number in range(8)]
    blocks = [
        Block(f"S{n}", f"S{n + 2}", [f"s{n}", f"s{n + 1}"], backwards=seed % 3 == 0)
        for n in range(0, 8, 2)
    ]
    if seed % 5 == 0:
        blocks[1] = evolve(blocks[1], lengths=(300, 500), speed_changes=[(350, 30)])
    platforms = [["s0", "s1"], [draw.choice(["s3", "s4"])], ["s7"]]
    stations = [Station(name, {"1": own}) for name, own in zip("ABC", platforms, strict=True)]
    stops = [Stop(name, passes=draw.random() < 0.3) for name in "ABC"]
    train = Train("T", stops, stock=draw.choice(STOCK).name, recovery=draw.choice([0, 0, 7]))
    return Railway(
        sections=sections, blocks=blocks, stations=stations, rolling_stock=STOCK, trains=[train]
    )


def times(route):
    return [(passage.running, passage.clearing) for passage in route.passages]


def test_it_finds_the_solvers_times_without_their_help(monkeypatch):
    monkeypatch.setattr(running_times, "_agrees", lambda *_: False)
    for seed in range(150):
        railway = random_line(seed)
        route = railway.network.timetable_route(railway.trains[0])
        assert times(running_times.timed(railway, railway.trains[0], route)) == times(route), seed


def test_a_limit_under_the_train_still_holds_after_it_reverses(monkeypatch):
    """The platform's 20 s mean 5 m/s, which holds for 30 m. The other 70 m take 3.5 s."""
    monkeypatch.setattr(running_times, "_agrees", lambda *_: False)
    railway = Railway(
        sections=[Section("line", 100, 72), Section("platform", 100, running_time=20)],
        blocks=[
            Block("in", "buffers", ["line", "platform"]),
            Block("start", "out", ["platform", "line"], backwards=True),
        ],
        stations=[Station("End", {"1": ["platform"]})],
        rolling_stock=[RollingStock("unit", length=130)],
        trains=[Train("T", ["in", Stop("End", reverses=True), "out"], stock="unit")],
    )
    route = railway.network.timetable_route(railway.trains[0])
    assert times(running_times.timed(railway, railway.trains[0], route)) == times(route)
    assert route.passages[-1].running == 10


@pytest.mark.parametrize(("claimed", "held_to"), [(49, 49), (51, 51), (47, 50), (53, 50)])
def test_it_forgives_a_second_of_rounding_and_no_more(claimed, held_to):
    """1,000 m at 72 km/h take 50 s."""
    train = Train("T", ["A", "B"])
    railway = Railway(
        sections=[Section("a", 1000, 72)], blocks=[Block("A", "B", "a")], trains=[train]
    )
    route = railway.network.timetable_route(train)
    wrong = evolve(route, passages=(route.passages[0]._replace(running=claimed),))
    assert times(running_times.timed(railway, train, wrong)) == [(held_to, 0)]
