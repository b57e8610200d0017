import pytest

from cpsched.base.errors import InputError
from tests.parsers.railml.builders import (
    detectors,
    element,
    link,
    open_end,
    per_section,
    plain_line,
    railml,
    signal,
    switch,
    track,
)


def test_blocks_run_from_signal_to_signal_over_the_sections_between_detectors(imported):
    railway, findings = imported(
        plain_line(
            signal("S", 1000, "up"), signal("V", 500, "up", "distant"), *detectors(1000, 2200)
        )
    )
    assert per_section(railway, "length") == {
        "from W-S": [1000],
        "S-to E": [1200, 800],
        "from E-to W": [800, 1200, 1000],
    }
    assert "1 signal other than main signals: 1 distant" in findings.ignored


def test_a_signal_moves_to_a_detector_nearby_and_else_makes_a_border(imported):
    railway, findings = imported(
        plain_line(signal("S", 960, "up"), signal("T", 2000, "up"), *detectors(1000))
    )
    assert per_section(railway, "length")["S-T"] == [1000]
    assert len(railway.sections) == 3
    assert "a section border at 1 signal with no detector nearby" in findings.assumed


def test_positions_count_from_the_track_s_begin(imported):
    text = railml(
        track("a", 3000, open_end("W"), open_end("E"), signal("S", 5400, "up"), start=5000)
    )
    assert per_section(imported(text)[0], "length")["from W-S"] == [400]


def test_a_speed_holds_in_its_direction_until_the_next_change(imported):
    railway, _ = imported(
        plain_line(
            element("speedChange", "v1", 0, dir="up", vMax=120),
            element("speedChange", "v2", 1500, dir="up", vMax=50),
            element("speedChange", "v3", 2000, dir="down", vMax=90),
            *detectors(1000, 2000),
        ),
        line_speed=70,
    )
    # The change to 50 lies inside the middle section. The other way, all changes are at borders.
    assert railway.network.blocks["from W-to E"].speed_changes == ((0, 120), (1500, 50))
    assert per_section(railway, "speed")["from E-to W"] == [70, 90, 90]


LOOP = railml(
    track(
        "main",
        3000,
        open_end("W"),
        open_end("E"),
        switch(1000, "c1", "c2", "outgoing", 'maxSpeed="40"'),
        switch(1600, "c3", "c4", "incoming"),
    ),
    track("loop", 620, link("c2", "c1"), link("c4", "c3")),
)


def test_bare_track_gets_signals_sections_and_a_station(imported):
    railway, findings = imported(LOOP)
    # A signal and a border stand 40 m from each switch on each of its three legs.
    assert sorted(section.length for section in railway.sections) == [80, 80, 520, 540, 960, 1360]
    assert len({block.entry for block in railway.blocks}) == 6 + 2
    (station,) = railway.stations
    assert (station.name, sorted(station.platforms)) == ("site", ["loop", "main"])
    assert sum("since the file" in phrase for phrase in findings.assumed) == 3


def test_a_turnout_speed_binds_only_the_trains_that_take_the_branch(imported):
    railway, _ = imported(LOOP)
    speeds = per_section(railway, "speed")
    slow = [block for block in railway.blocks if 40 in speeds[block.name]]
    assert len(slow) == 2  # into the loop from the west, and out of it to the west


@pytest.mark.parametrize(
    ("kind", "turns"),
    [("simpleCrossing", set()), ("doubleSwitchCrossing", {"WN", "NW", "SE", "ES"})],
)
def test_tracks_that_cross_share_a_section_and_only_a_slip_joins_them(imported, kind, turns):
    sides = link("x1", "s", 'orientation="incoming"') + link("x2", "n", 'orientation="outgoing"')
    crossing = ("topology", f'<crossing id="x" pos="100" type="{kind}">{sides}</crossing>')
    railway, _ = imported(
        railml(
            track("a", 200, open_end("W"), open_end("E"), crossing, *detectors(50, 150)),
            track("b", 100, open_end("S"), link("s", "x1"), *detectors(50, prefix="b")),
            track("c", 100, link("n", "x2"), open_end("N"), *detectors(50, prefix="c")),
        )
    )
    ways = {block.entry[-1] + block.exit[-1] for block in railway.blocks}
    assert ways == {"WE", "EW", "SN", "NS"} | turns
    assert len(railway.blocks) == len(ways)
    assert len({block.sections[1] for block in railway.blocks}) == 1


@pytest.mark.parametrize(
    "mark",
    [
        element("platformEdge", "1", 1400, length=200, ocpRef="h"),
        element("crossSection", "x", 1500, ocpRef="h"),
    ],
)
def test_a_halt_on_open_line_gets_a_section_so_that_trains_stop_at_it(imported, mark):
    ocps = '<ocp id="h" name="Halt" code="H"/><ocp id="f" name="Far"/>'
    railway, findings = imported(plain_line(mark, ocps=ocps))
    (station,) = railway.stations
    assert (station.name, station.code, *station.platforms.values()) == ("Halt", "H", ("a.2",))
    assert per_section(railway, "length")["from W-to E"] == [1400, 200, 1400]
    assert "stations that lie on no track: Far" in findings.ignored


def test_signals_with_one_name_go_by_their_ids(imported):
    signals = [element("signal", f"s{n}", n * 1000, dir="up", name="Hs.") for n in (1, 2)]
    assert "s1-s2" in per_section(imported(plain_line(*signals))[0], "length")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<html/>", "not railML: the root element is 'html'"),
        ('<railml version="1.0"/>', "railML 1.0 is not supported"),
        (railml(), "no tracks"),
        (LOOP.replace('ref="c4"', 'ref="c9"'), "line 2: <connection> refers to 'c9'"),
        (LOOP.replace('id="loop"', 'id="main"'), "line 3: the id 'main' is used twice"),
        (LOOP.replace("incoming", "unknown"), "orientation must be incoming or outgoing"),
        (plain_line(signal("S", 4000, "up")), "<signal> lies off its track"),
        (plain_line(signal("S", "far", "up")), "pos: 'far' is not a number"),
        (plain_line(signal("S", 10, "unknown")), "dir must be up or down"),
    ],
    ids=range(9),
)
def test_errors_name_the_line_and_the_cause(imported, text, message):
    with pytest.raises(InputError, match=message):
        imported(text)
