"""The RAS reader, on a made-up folder and on the public network."""

import json
import warnings
from itertools import accumulate

import pytest

import cpsched
from cpsched import InputError, InputWarning
from cpsched.studies.generators.ras import generate_ras

pytestmark = pytest.mark.filterwarnings("ignore::cpsched.InputWarning")

#                    / p1 -- p2 \        station A has the main track m and the siding p
#   w ---- x -- s1 --- m1 -- m2 --- s2 -- y ---- b1 -- b2 ---- e
LINKS = {
    "w x": (1000, 50),
    "x s1": (50, 50),
    "s1 m1": (50, 50),
    "s1 p1": (50, 10),
    "m1 m2": (500, 50),
    "p1 p2": (500, 10),
    "m2 s2": (50, 50),
    "p2 s2": (50, 10),
    "s2 y": (50, 50),
    "y b1": (1000, 50),
    "b1 b2": (500, 50),
    "b2 e": (1000, 50),
}
SWITCHES = {"s1", "s2"}
FULL_SPEED = 80.4672


def graphml():
    vertices = dict.fromkeys(vertex for link in LINKS for vertex in link.split())
    keys = "".join(f'<key id="{k}" attr.name="{k}"/>' for k in ("type", "length", "max_speed"))
    nodes = "".join(
        f'<node id="{vertex}"><data key="type">{0 if vertex in SWITCHES else 2}</data></node>\n'
        for vertex in vertices
    )
    edges = "".join(
        f'<edge source="{link.split()[0]}" target="{link.split()[1]}">'
        f'<data key="length">{length}</data><data key="max_speed">{speed}</data></edge>\n'
        for link, (length, speed) in LINKS.items()
    )
    return f"<graphml>{keys}<graph>{nodes}{edges}</graph></graphml>"


def schedule(*stations):
    stops = [{"station": name, "min_stopping_time": 60} for name in stations]
    return {"entry": "w", "exit": "e", "t_0": [10, 40], "stops": stops}


@pytest.fixture
def folder(tmp_path):
    links = [tuple(link.split()) for link in LINKS]
    files = {
        "network/successors_cpp.json": {
            str(link): [other for other in links if other[0] == link[1]] for link in links
        },
        "timetable/stations.json": {"A": [["m1", "m2"], ["p1", "p2"]], "B": [["b1", "b2"]]},
        "timetable/trains.json": {
            "fast": {"max_speed": FULL_SPEED},
            "slow": {"max_speed": FULL_SPEED / 2},
        },
        "timetable/schedules.json": {"fast": schedule(), "slow": schedule("A", "B")},
    }
    for name, content in files.items():
        (tmp_path / "ras" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "ras" / name).write_text(json.dumps(content))
    (tmp_path / "ras/network/tracks.graphml").write_text(graphml())
    return tmp_path / "ras"


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


def test_links_that_meet_at_a_switch_form_one_cell(folder):
    cells = {section.name for section in cpsched.read(folder).sections}
    assert cells == {"w-x", "s1", "m1-m2", "p1-p2", "s2", "b1-y", "b1-b2", "b2-e"}


def test_block_sections_end_at_platforms_and_on_the_open_line(folder):
    blocks = {block.name: block.sections for block in cpsched.read(folder).blocks}
    assert (blocks["w-x"], blocks["x-p2"], blocks["p2-y"]) == (("w-x",), ("s1", "p1-p2"), ("s2",))


def test_only_a_main_track_beside_a_siding_is_closed_to_stops(folder):
    assert [at.name for at in cpsched.read(folder).sections if at.no_stop] == ["m1-m2"]


def test_departure_windows_are_in_minutes_and_dwells_in_seconds(folder):
    origin, call, *_ = cpsched.read(folder).trains[1].stops
    assert (origin.earliest, origin.latest, call.min_dwell) == (600, 2400, 60)


def test_solve_takes_the_folder_and_applies_each_train_s_multiplier(folder, cli):
    """`fast` needs 84 s on the main track. `slow` stops, and needs twice 132 s by the siding."""
    outcome = cli("solve", folder, "--workers", 1, "--json")
    assert (outcome.json["status"], outcome.json["objective"]) == ("optimal", 84 + 2 * 132 + 120)
    assert "not comparable" in outcome.err


def test_convert_writes_the_same_railway(folder, cli):
    assert cli("convert", folder, "-o", "ras.toml").code == 0
    assert cpsched.read("ras.toml") == cpsched.read(folder)


def test_stops_that_are_listed_backwards_are_turned_round_with_a_warning(folder):
    (folder / "timetable/schedules.json").write_text(json.dumps({"slow": schedule("B", "A")}))
    with pytest.warns(InputWarning, match="slow: its stops are listed last to first"):
        stops = cpsched.read(folder).trains[0].stops
    assert [stop.at for stop in stops] == ["w", "A", "B", "e"]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("network/tracks.graphml", ">1000<", ">far<", "length.*'far' is not a number"),
        ("network/tracks.graphml", 'target="x"', 'target="z"', "no vertex 'z'"),
        ("network/successors_cpp.json", '["x", "s1"]', '["y", "b1"]', "does not follow"),
        ("timetable/stations.json", '"b2"', '"e"', "B: there is no link"),
        ("timetable/trains.json", "slow", "other", "'slow' is missing"),
        ("timetable/schedules.json", '"A"', '"C"', "slow, stop 1: unknown station"),
        ("timetable/schedules.json", "[10, 40]", "[10]", "fast, t_0: expected a list of 2"),
    ],
)
def test_a_fault_is_reported_with_its_file_and_place(folder, name, old, new, message):
    edit(folder / name, old, new)
    with pytest.raises(InputError, match=f"{name.split('/')[1]}.*{message}"):
        cpsched.read(folder)


def test_the_works_cases_need_the_public_network(folder):
    with pytest.raises(InputError, match="need the practical RAS 2016 network"):
        generate_ras(folder)


def test_the_public_network_and_its_works_cases(data):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        railway = generate_ras(data / "ras2016" / "practical", cells=13, trains=38)
    backwards = [str(each.message) for each in said if "last to first" in str(each.message)]
    assert [("tr_23" in text, "tr_24" in text) for text in backwards] == [(1, 0), (0, 1)]
    assert (len(railway.stations), len(railway.trains)) == (27, 38)
    assert {2, 4, 9, 13} <= set(accumulate(len(works.sections) for works in railway.works))


def test_the_command_in_the_manual(cli, data):
    """That of works.md."""
    folder = data / "ras2016" / "practical"
    assert cli("generate", "ras", "--network", folder, "--cells", 9, "-o", "ras-9.json").code == 0
    assert sum(len(works.sections) for works in cpsched.read("ras-9.json").works) == 9
