"""Names that look like markup or formulas, followed from the input to all that is written."""

import csv
import io
import sys
from pathlib import Path

import pytest
from lxml import etree

import cpsched
from cpsched.cli import terminal
from cpsched.solving import examples

FORMULA, MARKUP = "=1+1", "[red]<script>alert(1)</script>[/blue]"


def cells(path):
    return {
        cell for row in csv.reader(Path(path).read_text("utf-8-sig").split("\n")) for cell in row
    }


def test_from_a_sheet_to_the_terminal_the_plan_and_the_reports(cli):
    valley = examples.find("valley")
    sheet = (valley / "timetable.csv").read_text("utf-8")
    Path("a.csv").write_text(sheet.replace("L1", FORMULA).replace("F7", MARKUP), "utf-8")
    cli("convert", valley / "valley.railml", "--timetable=a.csv", "-o", "a.toml")

    assert f"{FORMULA} and {MARKUP}" in cli("check", "a.toml", "--report=a.svg").out
    picture = etree.parse("a.svg").getroot()
    assert picture.find(".//{*}script") is None
    assert FORMULA in "".join(picture.itertext())

    assert cli("solve", "a.toml", "--workers=1", "-o", "plan.csv", "--report=a.html").code == 0
    assert "<script>alert" not in Path("a.html").read_text("utf-8")
    assert {f"'{FORMULA}", MARKUP} <= cells("plan.csv")
    assert FORMULA not in cells("plan.csv")


def test_in_the_plan_of_a_single_track_line(cli):
    text = examples.find("single-track").read_text("utf-8")
    Path("a.toml").write_text(text.replace('"B"', f'"{FORMULA}"'), "utf-8")
    cli("solve", "a.toml", "--workers=1", "-o", "plan.csv")
    assert f"'{FORMULA}" in cells("plan.csv")


@pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")
def test_in_a_depot_that_is_written_and_read_back(tmp_path):
    path = tmp_path / "inputData.csv"
    cpsched.write(depot := cpsched.example("depot"), path)
    name = next(iter(depot.categories))
    path.write_text(path.read_text("utf-8").replace(name, FORMULA), "utf-8")
    cpsched.write(cpsched.read(path), path)
    assert f";'{FORMULA};" in path.read_text("utf-8")
    assert FORMULA in cpsched.read(path).categories


def test_in_styled_text_and_tables_on_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stdout", screen := Terminal())
    terminal.say(MARKUP, style="bold")
    terminal.print_table([MARKUP], [[MARKUP]])
    assert screen.getvalue().count(MARKUP) == 3
