"""Single-track files: what they keep, and what they refuse."""

from pathlib import Path

import jsonschema
import pytest

import cpsched
from cpsched.parsers.single_track import LINE, LINE_PLAN
from cpsched.studies.generators.single_track import generate_single_track
from tests.single_track.lines import random_line, solve

TEXT = """
format = "cpsched-single-track"
version = 1
stations = ["Aby", "Bro", "Cel"]
[[trains]]
name = "R1"
origin = "Aby"
destination = "Cel"
min_run = [10, 20]
"""


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_lines_and_plans_round_trip(tmp_path, suffix):
    path = tmp_path / f"file{suffix}"
    for line in (generate_single_track(stations=8, trains=4), random_line(1), random_line(2)):
        cpsched.write(line, path)
        assert cpsched.read(path) == line
    plan = solve(line).solution
    cpsched.write(plan, path)
    assert cpsched.read_solution(path, line) == plan
    jsonschema.validate(LINE.document(line), LINE.schema())
    jsonschema.validate(LINE_PLAN.document(plan), LINE_PLAN.schema())


def test_the_timetable_exports_as_csv(cli):
    Path("line.toml").write_text(TEXT)
    assert cli("solve", "line.toml", "-o", "plan.csv", "--workers", 1).code == 0
    assert Path("plan.csv").read_text("utf-8-sig").splitlines()[2] == "R1,Bro,,00:00:10,00:00:10"


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("max_run = [10, 15]", "train 'R1', Bro to Cel: min_run is 20 s, above max_run of 15 s"),
        ("min_wait = 9\nmax_wait = 8", "train 'R1', at Bro: min_wait is 9 s, above max_wait"),
        ("earliest_departure = 9\nlatest_departure = 8", "train 'R1', at Aby: earliest_departure"),
        (
            'windows = [{station = "Cel", earliest_arrival = 99, latest_arrival = 98}]',
            "train 'R1', at Cel: earliest_arrival",
        ),
        ('windows = [{station = "Aby", latest_arrival = 9}]', "no arrival at its origin"),
        ("max_run = [30]", "max_run lists 1; give one number, or 2"),
        ("min_wait = -1", "must be at least 0"),
        ("max_wiat = 5", "did you mean 'max_wait'"),
        ('[[segments]]\nbetween = ["Aby", "Cel"]', "two neighbouring stations"),
        ('[[segments]]\nbetween = ["Aby", "Bor"]', "did you mean 'Bro'"),
        (TEXT[TEXT.index("[[") :], "'R1' appears twice"),
    ],
)
def test_bad_input_exits_2_and_names_the_entry(cli, more, words):
    Path("line.toml").write_text(TEXT + more)
    outcome = cli("solve", "line.toml")
    assert outcome.code == 2
    assert "line.toml" in outcome.err
    assert words in outcome.err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2", "upgrade cpsched"),
        ('destination = "Cel"', 'destination = "Aby"', "the same station"),
        ("[10, 20]", "[10, 0]", "min_run must be at least 1"),
        ('"Bro"', '{name = "Bro", tracks = 0}', "must be at least 1"),
        ('"Aby", "Bro", ', '{name = "Aby", km = 1}, {name = "Bro", km = 1}, ', "out of order"),
    ],
)
def test_a_line_that_makes_no_sense_is_refused(tmp_path, old, new, words):
    (tmp_path / "line.toml").write_text(TEXT.replace(old, new))
    with pytest.raises(cpsched.InputError, match=words):
        cpsched.read(tmp_path / "line.toml")
