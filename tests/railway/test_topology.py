"""Routes that are found from the blocks."""

from itertools import pairwise

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Block, Railway, Section, Stop, Train
from tests.rules.layouts import VIA_1, VIA_2, east, loop


def routes(railway):
    return {route.blocks for route in railway.network.routes(railway.trains[0])}


def network(*blocks):
    """Blocks as (entry, exit, section), and a train from S0 to the last block's exit."""
    return Railway(
        sections=[Section(name, running_time=10) for *_, name in blocks],
        blocks=[Block(*block, name=block[2]) for block in blocks],
        trains=[Train("T", [Stop("S0", departure=100), blocks[-1][1]])],
    )


def test_every_way_between_the_stops_is_a_route_and_the_fastest_is_the_timetables():
    railway = loop(east("T", 0))
    assert routes(railway) == {VIA_1, VIA_2}
    assert railway.network.timetable_route(railway.trains[0]).blocks == VIA_1


def test_a_copy_with_a_closure_leaves_the_original_its_routes():
    railway = loop(east("T", 0))
    assert routes(evolve(railway, closed=["p1"])) == {VIA_2}
    assert routes(railway) == {VIA_1, VIA_2}


def test_a_million_routes_are_solved_without_being_listed():
    signals = pairwise(f"S{at}" for at in range(21))
    railway = network(*((a, b, a + side) for a, b in signals for side in "lr"))
    assert railway.network.route_count(railway.trains[0]) == 2**20
    assert cpsched.solve(railway, workers=1).objective == 0


def test_a_ring_of_blocks_is_not_circled():
    railway = network(("S0", "S1", "a"), ("S1", "S0", "back"), ("S1", "S2", "b"))
    assert routes(railway) == {("a", "b")}


@pytest.mark.parametrize(
    ("train", "cause"),
    [
        (Train("T", ["E", "W"]), "no route leads from 'E' to 'W'"),
        (Train("T", ["W", "Mid", "West"]), "does the train reverse there"),
        (east("T", 0, stock="wide"), "every route from 'W' to 'E' is barred to it"),
        (east("T", 0, route=["W-H", "P1-E"]), "block 'P1-E' does not follow block 'W-H'"),
    ],
)
def test_a_train_with_no_way_is_told_why(train, cause):
    with pytest.raises(cpsched.InputError, match=cause):
        cpsched.check(loop(train, sections={"in": {"barred": "wide"}}))
