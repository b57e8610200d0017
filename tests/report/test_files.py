"""The commands that write reports, and the SVG pictures."""

from pathlib import Path

import pytest
from lxml import etree, html

import cpsched
from cpsched.report import write_report
from cpsched.studies.report.lettering import Lettering
from cpsched.studies.report.model import Axis, Row, Table
from cpsched.studies.report.output import write
from cpsched.studies.report.ticks import ticks
from cpsched.studies.report.views.railway import stairways
from tests.report import names
from tests.report.reading import report_of

SVG = "{http://www.w3.org/2000/svg}"


def texts(path):
    return [element.text for element in etree.parse(path).iter(f"{SVG}text")]


def sections(path):
    return html.parse(path).xpath("//section/@id")


@pytest.fixture
def solved(cli):
    cli("example", "two-stations")
    done = cli(
        "solve", "two-stations.toml", "-o", "plan.json", "--report", "a.html", "--workers", 1
    )
    assert done.code == 0
    return "two-stations.toml", "plan.json"


def test_report_draws_what_solve_does_but_for_the_search(cli, solved):
    assert cli("report", *solved, "-o", "b.html", "--title", "Monday").code == 0
    assert sections("b.html") == [
        "time-distance",
        "tracks",
        "speed",
        "platforms",
        "occupation",
        "delays",
    ]
    assert sections("a.html") == [*sections("b.html"), "progress"]
    assert html.parse("b.html").findtext(".//h1") == "Monday"


def test_check_marks_the_conflicts(cli):
    cli("example", "junction")
    assert cli("check", "junction.toml", "--report", "conflicts.html").code == 1
    assert "t1 and t2 both need tc2" in html.parse("conflicts.html").xpath("string(//tbody)")
    assert cli("check", "junction.toml", "--report", "conflicts.svg").code == 1
    assert "Conflict" in texts("conflicts.svg")


@pytest.mark.parametrize(
    ("diagram", "labels"),
    [
        ("time-distance", {"Aby", "Bro", "R1", "R4", "07:10", "Blocking time"}),
        ("tracks", {"Aby", "Bro", "A1", "west", "Route set"}),
        ("speed", {"Speed–distance diagram: R1", "km/h", "Bro", "Fastest run"}),
        ("platforms", {"Aby 1", "Bro 2", "Standing"}),
        ("occupation", {"west", "R3", "Reserved"}),
        ("delays", {"Delay by train", "R2", "Seconds"}),
    ],
)
def test_each_diagram_exports_as_svg(cli, solved, diagram, labels):
    assert cli("report", *solved, "-o", "figure.svg", "--diagram", diagram).code == 0
    assert labels <= set(texts("figure.svg"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "plan.pdf"], "written as .html, or one diagram as .svg"),
        (["-o", "x.svg", "--diagram", "map"], "choose from time-distance, tracks"),
        (["-o", "x.svg", "--train", "R11"], "unknown train 'R11'; did you mean 'R1'"),
        (["-o", "x.svg", "--train", "R1", "--diagram", "delays"], "is not of one train"),
        (["-o", "x.svg", "--at", "12:00"], "nothing runs at 12:00:00; choose 06:5"),
        (["-o", "x.html", "--diagram", "delays"], "a page holds every diagram"),
        (["-o", "missing/x.html"], "missing"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(cli, solved, options, message):
    refused = cli("report", *solved, *options)
    assert (refused.code, Path(options[1]).exists()) == (2, False)
    assert message in refused.err


def test_a_picture_shows_the_moment_or_the_train_that_is_asked_for(cli, solved):
    assert cli("report", *solved, "-o", "a.svg", "--at", "07:08").code == 0
    assert {"Track diagram at 07:08:00", "R1"} <= set(texts("a.svg"))
    assert "R4" not in texts("a.svg")
    assert cli("report", *solved, "-o", "b.svg", "--train", "R4").code == 0
    assert "Speed–distance diagram: R4" in texts("b.svg")


def test_tracks_alone_are_drawn_after_converting_them(cli):
    cli("example", "valley")
    assert cli("convert", "valley/valley.railml", "-o", "t.toml", "--report", "t.html").code == 0
    assert sections("t.html") == ["tracks"]
    assert not html.parse("t.html").xpath("//input[@type='range']")
    assert cli("report", "t.toml", "-o", "t.svg").code == 0
    assert {"Track diagram", "Ambry", "Dalhead"} <= set(texts("t.svg"))


def test_a_study_adds_its_own_table_and_stairways(two_stations, tmp_path):
    railway, result = two_stations
    table = Table(name="actions", title="Actions", columns=("Do",), rows=[Row(("Hold R2",))])
    charts = stairways(railway, result.solution, "compressed", "Compressed", "")
    report = report_of(railway, result.solution).with_sections(table, *charts)
    write(report, tmp_path / "study.html")
    assert sections(tmp_path / "study.html")[:3] == ["actions", "compressed", "time-distance"]


def test_names_stay_text_in_the_track_diagram(tmp_path):
    write_report(names.RAILWAY, None, tmp_path / "names.svg", at=110)
    assert {names.STATION, names.TRAIN} <= set(texts(tmp_path / "names.svg"))


def test_names_stay_text_in_a_picture(tmp_path):
    write_report(names.RAILWAY, None, tmp_path / "names.svg")
    tags = {element.tag.removeprefix(SVG) for element in etree.parse(tmp_path / "names.svg").iter()}
    assert tags == {"svg", "title", "defs", "clipPath", "pattern", "g", "rect", "path", "text"}
    assert {names.STATION, names.TRACK, names.TRAIN, names.WORKS} <= set(
        texts(tmp_path / "names.svg")
    )


def test_a_problem_without_a_timetable_gets_a_page_that_says_so_and_no_picture(tmp_path):
    problem = cpsched.example("dispatch")
    write_report(problem, None, tmp_path / "empty.html")
    assert "There is no plan to show." in (tmp_path / "empty.html").read_text(encoding="utf-8")
    with pytest.raises(cpsched.InputError, match="no plan to draw"):
        write_report(problem, None, tmp_path / "empty.svg")


@pytest.mark.parametrize(
    ("axis", "labels"),
    [
        (Axis("clock", 86000, 90100), ["24:00", "24:30", "25:00"]),
        (Axis("clock", 25, 65), ["00:00:30", "00:00:45", "00:01:00"]),
        (Axis("days", 0, 2 * 86400), ["d1 00:00", "d2 00:00", "d3 00:00"]),
        (Axis("number", 0, 0.5), ["0.0", "0.2", "0.4"]),
    ],
)
def test_axes_have_round_labels(axis, labels):
    assert [tick.label for tick in ticks(axis, 300, 100)] == labels


def test_labels_give_way_to_each_other():
    lettering = Lettering(0, 500, 0)
    spots = [lettering.in_box("IC1", (100, 200), (20, 36)) for _ in range(4)]
    assert spots[0] == (150, 28)
    assert spots[1][0] < 120 and spots[2][0] > 180
    assert spots[3] is None
