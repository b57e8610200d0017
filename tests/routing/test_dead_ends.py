"""A train with no way through its stops is told the real cause."""

import pytest
from attrs import evolve

import cpsched
from cpsched.railway import Section, Stop, Train
from tests.rules.cases import case
from tests.rules.layouts import along, east, line, loop


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("no-block-over-platform.json", "no block leads out over the platform.*add one over 'p1'"),
        ("platform-over-two-blocks.json", "no single block has all the sections of 'Junction'"),
        ("same-section.json", "'B' and 'Edge' are the same point, the end of section 's7'"),
        ("halt-then-exit-signal.toml", "'p' and 'B' are the same point"),
    ],
)
def test_a_file_is_refused_with_the_cause(name, cause):
    with pytest.raises(cpsched.InputError, match=cause):
        case(name)


def causes(railway):
    return [str(error) for error in railway.network.route_errors()]


@pytest.mark.parametrize(
    ("stops", "cause"),
    [
        (["C", "B"], "blocks run between them only the other way"),
        (["A", "siding"], "'siding' lies on section 'siding', which is in no block"),
        (
            ["A", Stop("b2", reverses=True), "a1"],
            "no block crosses that platform in the direction opposite to block 'B-C'",
        ),
    ],
)
def test_causes_on_a_one_way_line(stops, cause):
    sections = [*line().sections, Section("siding", running_time=10)]
    (found,) = causes(line(Train("T", stops), sections=sections))
    assert cause in found


def test_a_gap_in_the_blocks_is_named_by_the_signal_before_it():
    first, _, last = line().blocks
    (found,) = causes(evolve(line(along("T", 0)), blocks=[first, last]))
    assert found.endswith("from 'A' to 'D': the blocks from there end at signal 'B'")


def test_a_needless_reversal_is_named():
    (found,) = causes(loop(east("T", 0, Stop("Mid", reverses=True))))
    assert "reverses at 'Mid', but 'E' lies straight on" in found


def test_every_bad_train_is_listed_and_no_good_one():
    railway = line(Train("X", ["D", "A"]), along("good", 0), Train("Y", ["C", "B"]))
    assert [error.place for error in railway.network.route_errors()] == ["train 'X'", "train 'Y'"]
