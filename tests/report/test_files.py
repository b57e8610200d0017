"""The commands that write reports, and the SVG pictures."""

from pathlib import Path

import pytest
from lxml import etree, html

import cpsched
from cpsched.report import write_report
from cpsched.studies.report.lettering import Lettering
from cpsched.studies.report.model import Axis
from cpsched.studies.report.ticks import ticks
from tests.report import names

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
    assert sections("b.html") == ["time-distance", "platforms", "occupation", "delays"]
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
        (["-o", "x.svg", "--diagram", "map"], "choose from time-distance, platforms"),
        (["-o", "x.html", "--diagram", "delays"], "a page holds every diagram"),
        (["-o", "missing/x.html"], "missing"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(cli, solved, options, message):
    refused = cli("report", *solved, *options)
    assert (refused.code, Path(options[1]).exists()) == (2, False)
    assert message in refused.err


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
