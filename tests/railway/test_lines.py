"""Tracks that are derived from stations and kilometres."""

import pickle

import pytest
from attrs import evolve

import cpsched
from cpsched.checkers.railway import as_given
from cpsched.railway import (
    Block,
    Line,
    LineStation,
    LineStretch,
    Railway,
    Section,
    Station,
    Stop,
    Train,
    Turn,
)

pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")

SKETCH = """format = "cpsched-railway"
version = 1
trains = [{ name = "T", stops = [{ at = "Aby", departure = "07:00" }, "Bro", "Cott"] }]

[[lines]]
name = "main"
tracks = 2    # 1 for single track
speed = 140
stations = [
  { name = "Aby", km = 0 }, { name = "Bro", km = 6.5, tracks = 4 }, { name = "Cott", km = 11 },
]
"""


def line(names="ABC", kms=(0, 6, 12), middle=None, **keys):
    """At 72 km/h, a kilometre takes 50 s. Points are no slower."""
    stations = [LineStation(name, km) for name, km in zip(names, kms, strict=False)]
    stations[1] = evolve(stations[1], **middle or {})
    return Line(names, stations, **{"speed": 72, "turnout_speed": 72} | keys)


def train(stops, departure=1000, name=None, **keys):
    return Train(name or stops, [Stop(stops[0], departure=departure), *stops[1:]], **keys)


def sections(railway, stops):
    return [at.section for at in railway.network.timetable_route(train(stops)).passages]


def running_time(railway, stops):
    return railway.network.unhindered(train(stops))[-1][0] - 1000


def solved(railway):
    result = cpsched.solve(railway, workers=1)
    return result.objective, {run.name: run for run in result.solution.trains}


def test_a_file_with_only_lines_and_trains_solves_and_says_what_was_assumed(cli, tmp_path):
    (tmp_path / "line.toml").write_text(SKETCH)
    outcome = cli("solve", "line.toml", "--workers", 1)
    assert outcome.code == 0
    assert "2 tracks at Aby, Cott" in outcome.err
    assert "140" not in outcome.err


@pytest.mark.parametrize("tracks", [1, 2])
@pytest.mark.parametrize("kms", [(0, 6, 12), (40, 34, 28)])
def test_a_run_is_as_long_as_the_kilometres_say(tracks, kms):
    railway = Railway(lines=[line(kms=kms, tracks=tracks)])
    for stops in ("AC", "CA"):
        route = railway.network.timetable_route(train(stops))
        metres = sum(at.length for at in route.passages if not at.standing)
        assert metres == pytest.approx(12_000, abs=1)


def test_each_direction_keeps_to_its_own_side():
    railway = Railway(lines=[line(middle={"tracks": 4}, turnout_speed=40)])
    down, up = sections(railway, "ABC"), sections(railway, "CBA")
    assert not set(down) & set(up)
    assert ("B track 1" in down, "B track 2" in up) == (True, True)


def test_a_turning_train_crosses_over_and_does_not_take_the_wrong_line():
    trains = [train("AC"), train("CA", 2000)]
    railway = Railway(lines=[line()], trains=trains, turns=[Turn("AC", "CA")])
    assert cpsched.check(railway).violations == ()
    assert not [at for run in as_given(railway).trains for at in run.route if "wrong" in at]


def test_the_wrong_line_leads_past_a_closure_at_a_cost():
    railway = Railway(lines=[line(wrong_line_cost=500)], trains=[train("AC")], closed="A-B down 2")
    objective, runs = solved(railway)
    assert "A 2 to B wrong line" in runs["AC"].route
    assert 500 <= objective < 510
    one_way = evolve(railway, lines=[line(wrong_line=False)])
    assert cpsched.solve(one_way, workers=1).solution is None


def test_trains_meet_at_a_loop_but_not_at_a_halt():
    """At a halt, one train waits at its origin until the other has run its 600 s."""

    def delay(tracks):
        own = line(tracks=1, middle={"tracks": tracks})
        return solved(Railway(lines=[own], trains=[train("ABC"), train("CBA")]))[0]

    assert delay(2) < 100 < 600 < delay(1)


def test_a_train_overtakes_one_that_stands_in_the_loop():
    slow = Train("slow", [Stop("A", departure=0), Stop("B", departure=900), "C"])
    own = line(middle={"tracks": 4}, wrong_line=False)
    objective, runs = solved(Railway(lines=[own], trains=[slow, train("AC", 300)]))
    assert objective == 0
    assert runs["AC"].calls[-1].arrival < runs["slow"].calls[-1].arrival


@pytest.mark.parametrize("tracks", [1, 2])
def test_a_train_reverses_at_any_station(tracks):
    stops = [Stop("A", departure=0), Stop("B", reverses=True), Stop("A")]
    railway = Railway(lines=[line(tracks=tracks)], trains=[Train("T", stops)])
    assert cpsched.check(railway).violations == ()


def test_a_branch_leaves_in_the_direction_of_the_first_line_unless_it_is_opposite():
    branch = Line("branch", [LineStation("B", 0), LineStation("D", 3)], tracks=1)
    railway = Railway(lines=[line(), branch])
    assert "B-D" in " ".join(sections(railway, "AD"))
    with pytest.raises(cpsched.InputError, match="no route"):
        sections(railway, "CD")
    turned = evolve(branch, stations=[LineStation("B", 0, opposite=True), branch.stations[1]])
    assert sections(Railway(lines=[line(), turned]), "CD")


def test_a_train_for_the_branch_crosses_the_other_main_line():
    railway = Railway(lines=[line(), line("BD", tracks=1)])
    assert set(sections(railway, "AD")) & set(sections(railway, "CA"))


@pytest.mark.parametrize("other", ["CDE", "EDC"])
def test_lines_that_meet_end_to_end_run_on_with_each_direction_on_its_own_side(other):
    railway = Railway(lines=[line(), line(other)])
    assert not set(sections(railway, "AE")) & set(sections(railway, "EA"))


def test_a_stretch_sets_the_speed_between_stations():
    """The 6 km from B to C take 600 s at 36 km/h. The half of B that leads there takes 10 s."""
    railway = Railway(lines=[line(stretches=[LineStretch(between=("B", "C"), speed=36)])])
    assert running_time(railway, "AB") == pytest.approx(300, abs=2)
    assert running_time(railway, "BC") == pytest.approx(600, abs=2)


def test_a_stretch_sets_the_speed_between_kilometres_in_one_direction():
    """500 m at half the speed take 25 s more."""
    slow = LineStretch(km=(1.2, 1.7), speed=36, direction="up")
    railway = Railway(lines=[line(stretches=[slow])])
    assert running_time(railway, "AB") == pytest.approx(300, abs=2)
    assert running_time(railway, "BA") == pytest.approx(325, abs=2)


def test_a_gradient_rises_one_way_and_falls_the_other():
    railway = Railway(lines=[line(stretches=[LineStretch(between=("A", "B"), gradient=12)])])
    blocks = railway.network.blocks
    assert blocks["A to B block 1"].gradient_changes == ((0, 12),)
    assert blocks["B to A block 1"].gradient_changes == ((0, -12),)


def test_blocks_follow_the_block_length_or_the_signals():
    """The stations' tracks and points take 300 m at each end, which leaves 5,400 m."""

    def lengths(**keys):
        return [at.length for at in Railway(lines=[line(**keys)]).sections if "A-B up" in at.name]

    assert lengths() == [1800] * 3
    assert lengths(stretches=[LineStretch(between=("A", "B"), block_length=1000)]) == [900] * 6
    assert lengths(signals=[2]) == [1700, 3700]


def test_close_stations_get_shorter_tracks():
    railway = Railway(lines=[line(kms=(0, 0.15, 3))])
    assert "shorter station tracks, to leave room for the next station, at A, B" in (
        railway.assumptions()
    )
    assert running_time(railway, "AC") == pytest.approx(150, abs=15)


@pytest.fixture
def with_siding():
    return Railway(
        lines=[line()],
        sections=[Section("siding", 200, 20), Section("A track 1", 300, 30)],
        blocks=[Block("C 1 down", "stop", "siding")],
        stations=[Station("Yard", "siding"), Station("B", {"1": "B track 1"}, code="b")],
        trains=[Train("T", [Stop("A", departure=0), "b", "Yard"])],
    )


def test_hand_written_parts_extend_and_replace_derived_ones(with_siding):
    assert cpsched.check(with_siding).violations == ()
    assert with_siding.network.sections["A track 1"].length == 300
    assert list(with_siding.network.stations["B"].platforms) == ["1", "2"]


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_a_file_keeps_the_lines_and_only_the_hand_written_parts(with_siding, tmp_path, suffix):
    path = tmp_path / f"line{suffix}"
    for railway in (with_siding, pickle.loads(pickle.dumps(with_siding))):
        cpsched.write(evolve(railway, name="copy"), path)
        assert "A-B" not in path.read_text()
        assert cpsched.read(path) == evolve(with_siding, name="copy")


def test_a_copy_with_other_lines_keeps_nothing_of_the_old_ones(with_siding):
    more = [*with_siding.sections, Section("spare", 1, 1)]
    changed = evolve(with_siding, lines=[line(tracks=1)], sections=more).network.sections
    assert {"A-B 1", "siding", "spare"} <= changed.keys()
    assert "A-B down 1" not in changed


def test_written_out_tracks_are_the_same_railway(with_siding, cli):
    cpsched.write(with_siding, "line.toml")
    assert cli("convert", "line.toml", "--write-out", "-o", "all.toml").code == 0
    plain = cpsched.read("all.toml")
    assert (plain.lines, plain.assumptions()) == ((), ())
    assert (plain.sections, plain.blocks) == (with_siding.sections, with_siding.blocks)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([line(kms=(0, 6, 5))], "'C' at km 5 follows 'B' at km 6"),
        ([line(kms=(0, 0, 5))], "at least 10 m apart"),
        ([line("ABA")], "station 'A' appears twice"),
        ([Line("L", [LineStation("A", 0)])], "at least two stations"),
        ([line(tracks=3)], "tracks: must be at most 2"),
        ([line(middle={"tracks": 3, "platforms": "x"})], "3 tracks, but names 1"),
        ([line(middle={"tracks": 3}), line("DBE", middle={"tracks": 4})], "disagree on tracks"),
        ([line(stretches=[LineStretch(between=("A", "X"), speed=9)])], "unknown station 'X'"),
        ([line(stretches=[LineStretch(km=(20, 30), speed=9)])], "covers no part"),
        ([line(stretches=[LineStretch(km=(1, 2), tracks=1)])], "use `between`"),
        ([line(signals=[13])], "signal at km 13"),
        ([line(kms=(0, 6000, 90_000), block_length=100)], "more than the limit of 200,000"),
    ],
)
def test_a_bad_line_is_refused(lines, words):
    with pytest.raises(cpsched.InputError, match=words):
        Railway(lines=lines)
