"""Each public railML file converts, with the lengths, signals, speeds and times of its source.

The expected figures are taken from the XML here, without the importer's help.
"""

import functools
import threading

import pytest
from lxml import etree

import cpsched
from cpsched.base.times import seconds
from cpsched.parsers.findings import Findings
from cpsched.parsers.importing import import_railml

EBL, EBL_SIMPLE = "EBL_Regelfahrplan.xml", "EBL_Regelfahrplan_simple.xml"
OPENTRACK = "OpenTrack_to_railML.V_2.2.timetable.railml"
FINLAND, RAILOSCOPE = "Track-007_28-47.railml.xml", "Simple_Example_RTC.xml"
DRAFT, SIMPLE = (f"railML_SimpleExample_v11_railML3-1_0{n}.xml" for n in (2, 4))
GICSAFE = "GICSAFe_Example_2.railml"
VERSION_2 = ["asker.railml", "eidsvoll.railml", FINLAND, RAILOSCOPE]
pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")


@pytest.fixture(scope="module")
def load(data):
    @functools.cache
    def run(name):
        path = data / "railml" / name
        root = etree.parse(path).getroot()
        return import_railml(Findings(path), lay_out=True), lambda tag: list(
            root.iter(f"{{*}}{tag}")
        )

    return run


def lengths(railway, block):
    return block.lengths or [railway.network.sections[name].length for name in block.sections]


def speeds(railway):
    found = set()
    for block in railway.blocks:
        own = block.speeds or [railway.network.sections[name].speed for name in block.sections]
        found |= {speed for _, speed in block.speed_changes} or set(own)
    return found


def longest_run(railway):
    """The metres from one end of the layout to the farthest other."""

    @functools.cache
    def onward(signal):
        ahead = (block for block in railway.blocks if block.entry == signal)
        return max((sum(lengths(railway, b)) + onward(b.exit) for b in ahead), default=0)

    return max(onward(block.entry) for block in railway.blocks)


def signals(railway):
    names = {name for block in railway.blocks for name in (block.entry, block.exit)}
    return {name for name in names if not name.startswith(("from ", "to "))}


def test_every_file_is_compared(data):
    names = {path.name for path in (data / "railml").glob("*ml")}
    assert names == {*VERSION_2, EBL, EBL_SIMPLE, OPENTRACK, DRAFT, SIMPLE, GICSAFE}


@pytest.mark.parametrize("name", VERSION_2)
def test_signals_and_speeds_of_version_2(load, name):
    railway, source = load(name)
    main = [s for s in source("signal") if s.get("type") in ("main", "combined")]
    # Twins on parallel tracks that the export leaves out count once, and a signal on the very end
    # of the line is that end.
    places = {(s.xpath("ancestor::*[@id]/@id")[-1], s.get("pos"), s.get("dir")) for s in main}
    assert len(signals(railway)) == len(places) - (3 if name == RAILOSCOPE else 0) > 0
    limits = {c.get("vMax") for c in source("speedChange") if not len(c)} - {"end"}
    faster = {90, 100} if name == RAILOSCOPE else set()  # These are for tilting and light trains.
    assert speeds(railway) == set(map(float, limits)) - faster | {80}


@pytest.mark.parametrize("name", VERSION_2)
def test_lengths_of_version_2(load, name):
    railway, source = load(name)
    ends = zip(source("trackBegin"), source("trackEnd"), strict=True)
    tracks = [float(end.get("pos")) - float(begin.get("pos")) for begin, end in ends]
    laid = sum(section.length for section in railway.sections)
    if name == FINLAND:  # One track without branches, in pieces of a kilometre. Km 39 is missing.
        assert laid == pytest.approx(sum(tracks))
        assert longest_run(railway) == 39_003 - 28_000
    elif name == RAILOSCOPE:  # From km 0 to 5.2, with 50 m missing from the mileage.
        assert longest_run(railway) == 5150
    # A section with a switch counts only one of its legs.
    assert 0.8 * sum(tracks) < laid <= sum(tracks) + 0.1


@pytest.mark.parametrize("name", [DRAFT, SIMPLE])
def test_the_simple_example_of_version_3(load, name):
    railway, source = load(name)
    assert longest_run(railway) == 5000
    assert {"68N1", "68N2", "68F", "69A", "69P1", "69P2"} <= signals(railway)
    lasting = [s for s in source("speedSection") if s.get("isTemporary") == "false"]
    assert {float(s.get("maxSpeed") or s.get("vMax")) for s in lasting} <= speeds(railway)
    assert 20 not in speeds(railway)  # That limit is temporary.


def test_the_larger_example_of_version_3(load):
    railway, source = load(GICSAFE)
    assets = {s.get("id"): s.find("{*}refersTo").get("ref") for s in source("signalIL")}
    used = {assets.get(entry.find("{*}refersTo").get("ref")) for entry in source("routeEntry")}
    assert len(used - {None}) <= len(signals(railway)) <= len(source("signalIS"))
    total = sum(float(track.find("{*}length").get("value")) for track in source("track"))
    assert 0.8 * total < sum(section.length for section in railway.sections) <= total + 1
    limits = {float(section.get("maxSpeed")) for section in source("speedSection")}
    assert max(speeds(railway)) in limits | {80}


def test_the_lines_of_a_macroscopic_export(load):
    railway, source = load(EBL)
    names = {ocp.get("id"): ocp.get("name") for ocp in source("ocp")}
    lines = {line.name: line for line in railway.lines}
    tracks = [track for track in source("track") if track.get("name") in lines]
    assert len(tracks) == len(lines) == 10
    for track in tracks:
        line = lines[track.get("name")]
        marks = track.iter("{*}crossSection", "{*}macroscopicNode")
        at = {names[m.get("ocpRef")]: int(m.get("pos") or m.getparent().get("pos")) for m in marks}
        assert all(round(1000 * station.km) == at[station.name] for station in line.stations)
        limits = {float(change.get("vMax")) for change in track.iter("{*}speedChange")}
        own = {line.speed, *(stretch.speed for stretch in line.stretches if stretch.speed)}
        assert min(limits) in own
        assert own <= limits
    assert [lines[name].tracks for name in ("DSEN-IS", "IE-IT", "IZ-ISW")] == [2, 2, 1]
    # BSig 61, the block post Papiermühle and BSig 72 stand round km 11.889.
    assert 11.889 in lines["IE-IT"].signals


@pytest.mark.parametrize(("name", "trains"), [(EBL, 280), (EBL_SIMPLE, 8), (OPENTRACK, 50)])
def test_every_halt_keeps_its_times(load, name, trains):
    railway, source = load(name)
    assert len(railway.trains) == trains
    names = {ocp.get("id"): ocp.get("name") for ocp in source("ocp")}
    for event in ("arrival", "departure"):
        given = {
            (names[point.get("ocpRef")], seconds(time[:8]))
            for point in source("ocpTT")
            if point.get("ocpType") != "pass" and (time := point.find("{*}times").get(event))
        }
        stops = (stop for train in railway.trains for stop in train.stops if not stop.passes)
        kept = {(stop.at, getattr(stop, event)) for stop in stops}
        assert {(at, time) for at, time in kept if time is not None} == given


def test_the_280_trains_of_the_macroscopic_export_get_a_valid_plan(load):
    railway, stop = load(EBL)[0], threading.Event()
    result = cpsched.solve(
        railway,
        workers=1,
        time_limit=280,
        stop=stop,
        on_progress=lambda progress: None if progress.objective is None else stop.set(),
    )
    assert cpsched.check(railway, result.solution).valid


def test_a_timetable_s_own_distances_give_its_line(load):
    railway, source = load(EBL_SIMPLE)
    assert sorted(line.tracks for line in railway.lines) == [1, 2]
    sections = source("trainPart")[0].iter("{*}sectionTT")
    assert sum(line.stations[-1].km for line in railway.lines) == pytest.approx(
        sum(float(s.get("distance")) for s in sections)
    )


def test_tractive_effort_and_mass_come_from_the_vehicles(load):
    railway, _ = load(OPENTRACK)
    stock = railway.network.stock["Regio Re 420 7 EW4"]
    assert (stock.length, stock.mass, stock.max_speed) == (15 + 185, 80 + 280, 140)
    assert stock.tractive_effort
