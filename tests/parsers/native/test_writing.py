"""Written files read back the same, and fit the published schemas and the manual."""

import json
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest
from attrs import evolve

import cpsched
from cpsched.checkers.railway import as_given
from cpsched.railway import Connection, Order, Past, Signal, Stop, Train, Works
from cpsched.studies.generators.terminal import generate_terminal
from tests.rules.layouts import VIA_1, VIA_2, along, east, line, loop

DOCS = Path(__file__).parents[3] / "docs"
ODD_NAME = 'Zürich "HB" \\ 東京\x7f'


def published(name):
    return json.loads((DOCS / "schemas" / f"{name}.schema.json").read_text())


def elaborate():
    stop = Stop("Mid", "25:10", "25:11:30", platform="1", other_platforms=[], pinned=True)
    return loop(
        east(ODD_NAME, 0, stop, route=VIA_1, routes=[VIA_2], value=0, recovery=2.5),
        east("2", 50, "Mid", green_wave=False, past=Past(blocks="W-H", entries=[50])),
        rules={"mode": "timetabling", "platform_changes": False},
        sections={"p1": {"clearing_time": {"wide": 4}, "no_stop": False}},
        now="00:01",
        signals=[Signal("H", aspects=4)],
        connections=[Connection("2", ODD_NAME, "Mid", 60)],
        orders=[Order(ODD_NAME, "2", "west")],
        works=[Works("rails", "p2", "02:00", 600)],
    )


@pytest.mark.parametrize("suffix", [".toml", ".json"])
@pytest.mark.parametrize("build", [elaborate, lambda: generate_terminal(trains=6)])
def test_a_railway_and_its_plan_come_back_the_same(tmp_path, build, suffix):
    railway, path = build(), tmp_path / f"file{suffix}"
    parse = json.loads if suffix == ".json" else tomllib.loads
    cpsched.write(railway, path)
    assert cpsched.read(path) == railway
    jsonschema.validate(parse(path.read_text(encoding="utf-8")), published("railway"))

    plan = evolve(as_given(railway), dropped=["X"], release="route")
    cpsched.write(plan, path)
    assert cpsched.read_solution(path, railway) == plan
    jsonschema.validate(parse(path.read_text(encoding="utf-8")), published("plan"))


@pytest.mark.parametrize("name", ["railway", "plan"])
def test_the_published_schema_is_current(cli, name):
    """If not: cpsched schema NAME -o docs/schemas/NAME.schema.json"""
    assert cli("schema", name).json == published(name)


@pytest.mark.parametrize(
    ("old", "new"),
    [("delay =", "dealy ="), ('"07:00"', '"7.00"'), ("= 80", "= -80"), ("version = 1", "")],
)
def test_the_schema_takes_the_example_and_refuses_a_mistake(sample, old, new):
    validator = jsonschema.Draft202012Validator(published("railway"))
    assert validator.is_valid(tomllib.loads(sample))
    assert not validator.is_valid(tomllib.loads(sample.replace(old, new)))


@pytest.mark.parametrize("name", ["railway", "plan"])
def test_the_reference_lists_exactly_the_keys_of_each_table(name):
    pages = [(DOCS / page).read_text(encoding="utf-8") for page in ("lines.md", "format.md")]
    parts = re.split(r"(?m)^#+ (.*)$", "\n".join(pages))
    chapters = dict(zip(parts[1::2], parts[2::2], strict=True))
    schema = published(name)
    for title, table in {name.title(): schema, **schema["$defs"]}.items():
        if title not in {"Name", "Time", "Works", "SpeedLimit", "Possession"}:
            first_column = "".join(re.findall(r"(?m)^\|([^|]*)", chapters[title]))
            keys = set(re.findall(r"`(\w+)`", first_column))
            assert keys == table["properties"].keys() - {"$schema"}, title


def test_the_csv_has_each_call_and_names_the_dropped_trains(cli, tmp_path):
    """All of B's lateness is its own. C is not worth its wait behind B."""
    late = Train("B", [Stop("A", departure=100), Stop("D", 155)], delay=20)
    cpsched.write(line(late, along("C, optional", 121, value=1)), tmp_path / "line.toml")
    assert cli("solve", "line.toml", "-o", "plan.csv", "--workers", 1).code == 0
    assert (tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines() == [
        "train,station,platform,arrival,departure,arrival_delay,departure_delay,secondary_delay,"
        "status",
        "B,A,,00:02:00,00:02:00,,20,,runs",
        "B,D,,00:03:00,00:03:00,25,,0,runs",
        '"C, optional",,,,,,,,dropped',
    ]
    outcome = cli("check", "line.toml", "plan.csv")
    assert outcome.code == 2
    assert "a CSV timetable has no routes" in outcome.err
