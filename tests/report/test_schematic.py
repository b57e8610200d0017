"""The track diagram: how it is laid out, and what it shows at a moment."""

import math
from itertools import combinations, pairwise

import pytest
from attrs import evolve
from hypothesis import given, settings

import cpsched
from cpsched.models.flows import Gap, matched, spaced
from cpsched.railway import Block, Railway, Section
from cpsched.studies.report.schematic.drawing import Drawing
from cpsched.studies.report.schematic.layout import Layout
from cpsched.studies.report.schematic.sizes import SIZES
from cpsched.testing import railways
from tests.report.reading import report_of, section

pytestmark = pytest.mark.filterwarnings("ignore::cpsched.InputWarning")


def tracks(*blocks):
    """A railway from blocks such as `"AB abc"`: from signal A to B over sections a, b and c."""
    parts = [block.split() for block in blocks]
    return Railway(
        sections=[Section(name, 500, 80) for name in sorted({s for _, way in parts for s in way})],
        blocks=[Block(*ends, list(way), name=f"{ends} {way}") for ends, way in parts],
    )


def crossings(layout):
    """The places where a diagonal runs through the level part of another section."""
    return {
        (joint, name)
        for joint, arm in layout.arms.items()
        for (x0, y0), (x1, y1) in pairwise(arm)
        for name, (left, right, y) in layout.places.items()
        if min(y0, y1) < y < max(y0, y1) and left <= x0 + (x1 - x0) * (y - y0) / (y1 - y0) <= right
    }


def assert_neat(railway):
    layout = Layout(railway)
    drawing = Drawing(railway, layout)
    assert layout.places.keys() == {each.name for each in railway.sections}
    for one, other in pairwise(sorted(layout.places.values(), key=lambda p: (p.y, p.left))):
        assert one.y != other.y or one.right < other.left
    for (one, other), arm in layout.arms.items():
        assert arm[-1] == layout.arms[other, one][-1]
        for (x0, y0), (x1, y1) in pairwise(arm):
            slant = SIZES.slant / SIZES.level
            assert y0 == y1 or abs((x1 - x0) / (y1 - y0)) == pytest.approx(slant)
    for one, other in combinations((label.box for label in drawing.labels), 2):
        assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]
    named = {label.text for label in drawing.labels}
    assert {each.name for each in railway.stations if len(each.name) <= 30} <= named
    return layout


@pytest.mark.parametrize("name", ["junction", "two-stations", "branch-line", "works-fixed"])
def test_the_examples_are_neat_and_no_track_crosses_another(name):
    assert crossings(assert_neat(cpsched.example(name))) == set()


@pytest.mark.parametrize(
    "file",
    [
        "railways/milano-tracks.json",
        "railml/asker.railml",
        "railml/eidsvoll.railml",
        "railml/GICSAFe_Example_2.railml",
    ],
)
def test_real_railways_are_neat(data, file):
    assert_neat(cpsched.read(data / file))


def test_liverpool_streets_platforms_line_up_in_their_order(data):
    railway = cpsched.read(data / "railways" / "liverpool-peak.json")
    layout, platforms = assert_neat(railway), railway.network.stations["LIVST"].platforms
    places = [layout.places[platforms[str(number)][0]] for number in range(1, 19)]
    assert len({place.left for place in places}) == 1
    assert [place.y for place in places] == sorted(place.y for place in places)


@settings(max_examples=15, deadline=None)
@given(railways())
def test_any_railway_is_neat(railway):
    assert_neat(railway)


def test_a_crossover_slants_between_two_straight_lines():
    places = assert_neat(tracks("AB abcd", "CD hgfe", "AE abxgh")).places
    assert len({places[name].y for name in "abcd"}) == len({places[name].y for name in "efgh"}) == 1
    assert places["x"].y == (places["a"].y + places["e"].y) / 2


def test_a_ring_is_cut_once_and_a_reversing_loop_is_drawn():
    assert len(assert_neat(tracks("AB ab", "BC cd", "CA ef")).connections.cuts) == 1
    assert assert_neat(tracks("AB ab", "BC cde", "CD ba")).connections.cuts


def test_sections_that_meet_no_other_lie_apart_with_their_names():
    railway = tracks("AB ab", "CD z")
    layout = assert_neat(evolve(railway, sections=[*railway.sections, Section("unused", 5, 80)]))
    assert layout.straights.loose == ["z", "unused"]


def test_a_train_has_its_length_and_its_signal_clears_until_it_passes(two_stations):
    railway, result = two_stations
    panel = section(report_of(railway, result.solution), "tracks")
    (west,) = (use for use in result.solution.train("R1").blocking if use.section == "west")
    body = dict(evolve(panel, time=west.entry + 50).trains())["R1"]
    line = panel.steps[panel.movements[0].steps[2]].line
    assert body[0][0] > body[-1][0]
    # The train is 80 m long, and the section 3,000 m.
    assert math.dist(body[0], body[-1]) == pytest.approx(math.dist(line[0], line[-1]) * 80 / 3000)
    leaves = result.solution.train("R1").calls[0].departure
    for time, lamps in ((leaves - 1, 1), (leaves + 1, 0)):
        clear = [step for step, is_clear in evolve(panel, time=time).routes() if is_clear]
        assert sum(step.lamp is not None and step.lamp[0] < line[0][0] for step in clear) == lamps


def test_a_heavy_gap_is_kept_short_at_the_cost_of_a_light_one():
    gaps = [Gap("a", "z", 10), Gap("a", "b", 1, weight=1), Gap("b", "z", 2, weight=3)]
    assert spaced(gaps) == {"a": 0, "b": 8, "z": 10}


def test_two_lighter_pairs_beat_the_heaviest_one():
    assert matched({("a", "x"): 5, ("a", "y"): 3, ("b", "x"): 3}) == {"a": "y", "b": "x"}
