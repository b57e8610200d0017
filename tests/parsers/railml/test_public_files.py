"""The public railML files, with trains of our own."""

import pytest

import cpsched
from cpsched.railway import Block, Railway, Section, Station

# In each timetable, two of the trains want the same track at the same time.
TIMETABLES = {
    "asker.railml": """
        1,DBinV,,08:00 | 1,asker,08:02,08:03 | 1,DBoutV,08:05,
        2,DBinV,,08:00:20 | 2,asker,08:02:20,08:03 | 2,DBoutH,08:05,
        3,ABoutV,,08:00 | 3,asker,08:02,08:03 | 3,DBinH,08:06,""",
    "eidsvoll.railml": """
        1,gardermobanen,,08:00 | 1,eidsvoll,08:02,08:03 | 1,dovrebanen,08:04,
        2,dovrebanen,,08:03 | 2,eidsvoll,08:04,08:06 | 2,gardermobanen,08:07,
        3,hovedbanen,,08:00 | 3,eidsvoll,08:03,08:10 | 3,hovedbanen,08:14,""",
    "railML_SimpleExample_v11_railML3-1_04.xml": """
        1,OAR,,08:00 | 1,OCS,08:05,
        2,Bf Cstadt,,08:02 | 2,Bf Arnau,08:07,""",
    "GICSAFe_Example_2.railml": """
        1,Arnau,,08:00 | 1,Cranz,08:05,08:06 | 1,Dunja,08:10,
        2,Dunja,,07:57 | 2,Cranz,08:01,08:02 | 2,Arnau,08:07,
        3,Arnau,,08:20 | 3,Cranz,08:25,08:30 | 3,Funera,08:33,08:34 | 3,Grestin,08:37,08:38
        3,Kudowa,08:45,""",
}
TIMETABLE = "OpenTrack_to_railML.V_2.2.timetable.railml"


@pytest.mark.parametrize("name", TIMETABLES)
def test_trains_added_to_each_layout_are_solved_and_checked(cli, data, tmp_path, name):
    rows = TIMETABLES[name].replace("|", "\n")
    (tmp_path / "trains.csv").write_text(f"train,station,arrival,departure{rows}")
    converted = cli("convert", data / "railml" / name, "--timetable", "trains.csv", "-o", "a.toml")
    assert converted.code == 0, converted.err

    assert not cli("check", "a.toml", "--json").json["valid"]
    solved = cli("solve", "a.toml", "-o", "plan.json", "--workers", 1, "--json").json
    checked = cli("check", "a.toml", "plan.json", "--json").json
    assert solved["status"] == "optimal"
    assert checked["valid"]
    assert checked["objective"] == solved["objective"] > 0


@pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")
def test_the_simple_example_keeps_its_tvd_sections_and_its_five_kilometres(data):
    railway = cpsched.read(data / "railml" / "railML_SimpleExample_v11_railML3-1_04.xml")
    assert len(railway.sections) == 13
    blocks, sections = railway.network.blocks, railway.network.sections
    route = [blocks[name] for name in ("from bus01-68N2", "68N2-69A", "69A-to bus03")]
    assert sum(sections[name].length for block in route for name in block.sections) == 5000


def test_all_38_routes_of_the_larger_example_are_paths_that_the_topology_gives(cli, data):
    source = data / "railml" / "GICSAFe_Example_2.railml"
    (account,) = cli("convert", source, "-o", "a.toml", "--json").json["inputs"]
    assert "38 routes from signal to signal" in account["found"]
    assert not any("TVD" in phrase or "route" in phrase for phrase in account["ignored"])


def test_the_account_says_which_end_of_a_junction_leads_to_which(cli, data):
    out = cli("convert", data / "railml" / "eidsvoll.railml", "-o", "a.toml").out
    assert "a way through from hovedbanen to dovrebanen\n" in out
    assert "a way through from dovrebanen to gardermobanen, hovedbanen\n" in out


def test_the_timetable_alone_gets_assumed_tracks_only_when_it_is_converted(cli, data):
    assert "50 trains with no tracks" in cli("solve", data / "railml" / TIMETABLE).err
    assert "ALL TRACKS" in cli("convert", data / "railml" / TIMETABLE, "-o", "a.toml").out


def test_the_timetable_is_cropped_to_a_railway_with_some_of_its_stations(cli, data, tmp_path):
    """A made-up double track between three of the timetable's stations."""
    stations = [Station(name, [f"{name}1", f"{name}2"]) for name in ("STET", "ZSTH", "ZMUS")]
    blocks = [
        Block(f"{track}/{n}", f"{track}/{n + 1}", [f"{station.name}{track}"])
        for track, order in ((1, stations), (2, stations[::-1]))
        for n, station in enumerate(order)
    ]
    sections = [Section(block.sections[0], 1500, 100) for block in blocks]
    cpsched.write(Railway(sections=sections, blocks=blocks, stations=stations), tmp_path / "a.toml")

    command = ("convert", "a.toml", "--timetable", data / "railml" / TIMETABLE, "-o", "b.toml")
    assert "unknown station 'UST'" in cli(*command).err
    assert cli(*command, "--crop").code == 0
    railway = cpsched.read(tmp_path / "b.toml")
    train = railway.network.trains["18020"]
    assert [(stop.at, stop.passes) for stop in train.stops] == [
        ("STET", True),
        ("ZSTH", False),
        ("ZMUS", False),
    ]
    assert railway.network.stock[train.stock].length == 15 + 185
