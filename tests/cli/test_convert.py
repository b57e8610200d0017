import pytest

import cpsched
from cpsched.solving import examples

VALLEY = examples.find("valley")
RAILML, SHEET = VALLEY / "valley.railml", VALLEY / "timetable.csv"


def test_railml_and_a_sheet_give_a_checked_plan(cli):
    result = cli("convert", RAILML, "--timetable", SHEET, "-o", "valley.toml")
    assert result.code == 0
    for phrase in ("Found", "5 switches", "Assumed", "80 km/h", "Ignored", "1 <levelCrossing>"):
        assert phrase in result.out
    assert cli("check", "valley.toml").code == 1
    assert cli("solve", "valley.toml", "-o", "plan.json", "--workers", 1).code == 0
    assert cli("check", "valley.toml", "plan.json").code == 0


def test_tracks_with_no_trains_are_written_with_a_warning_and_cannot_be_solved(cli):
    result = cli("convert", RAILML, "-o", "tracks.toml")
    assert result.code == 0
    assert "has no trains" in result.err
    for source in (RAILML, "tracks.toml"):
        result = cli("solve", source)
        assert result.code == 2
        assert "no trains" in result.err
        assert "tracks are valid" in cli("check", source).out


def test_trains_can_be_added_in_a_second_step_and_replace_those_there(cli, tmp_path):
    cli("convert", RAILML, "--timetable", SHEET, "-o", "direct.toml")
    cli("convert", RAILML, "-o", "tracks.json")
    cli("convert", "tracks.json", "--timetable", SHEET, "-o", "later.toml")
    result = cli("convert", "later.toml", "--timetable", SHEET, "-o", "again.toml")
    assert "its own 4 trains" in result.out
    assert len({path.read_bytes() for path in tmp_path.glob("*.toml")}) == 1


def test_a_native_file_converts_between_toml_and_json_unchanged(cli, tmp_path):
    assert cli("convert", examples.find("junction"), "-o", "a.json").code == 0
    assert cpsched.read(tmp_path / "a.json") == cpsched.example("junction")


def test_the_ras_folder_converts_to_the_railway_that_it_reads_as(cli, data, tmp_path):
    folder = data / "ras2016" / "toy"
    assert cli("convert", folder, "-o", "a.toml").code == 0
    with pytest.warns(cpsched.InputWarning):
        assert cpsched.read(tmp_path / "a.toml") == cpsched.read(folder)


def test_json_gives_an_account_of_each_file(cli, tmp_path):
    (tmp_path / "a.csv").write_bytes(SHEET.read_text("utf-8").encode("cp1252"))
    tracks, sheet = cli("convert", RAILML, "--timetable", "a.csv", "-o", "a.toml", "--json").json[
        "inputs"
    ]
    assert "station Ambry (AMB): 1, 2" in tracks["found"]
    assert sheet["found"] == [
        "the layout: a row for each train at each station",
        "4 trains with 17 stops, from 07:00 to 07:47",
    ]
    assert any("Windows-1252" in phrase for phrase in sheet["assumed"])


def test_names_stay_text(cli, tmp_path):
    name = "[red]<script>=1+1"
    text = RAILML.read_text("utf-8").replace('"Ambry"', '"[red]&lt;script>=1+1"')
    (tmp_path / "a.xml").write_text(text, "utf-8")
    assert f"station {name} (AMB)" in cli("convert", "a.xml", "-o", "a.toml").out
    assert cpsched.read(tmp_path / "a.toml").stations[0].name == name


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SHEET, "-o", "a.toml"], "needs tracks"),
        ([RAILML, "-o", "a.xml"], "a.xml: "),
        ([RAILML, "-o", "a.toml", "--timetable", RAILML], "the timetable has no trains"),
        ([RAILML, "-o", "a.toml", "--timetable", SHEET, "--timetable", SHEET], "appears twice"),
        ([RAILML, "-o", "a.toml", "--date", "Monday"], "not a date"),
        ([examples.find("junction"), "-o", "a.toml", "--line-speed", 50], "railML only"),
    ],
)
def test_a_refusal_names_the_cause_and_writes_nothing(cli, tmp_path, arguments, message):
    result = cli("convert", *arguments)
    assert result.code == 2
    assert message in result.err
    assert not list(tmp_path.iterdir())
