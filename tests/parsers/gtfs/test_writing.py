"""A plan becomes a feed."""

import datetime
import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from attrs import evolve

import cpsched
from cpsched.checkers.railway import as_given
from cpsched.gtfs import read_feed, write_feed

pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")
DAY = datetime.date(2030, 3, 4)


@pytest.fixture(scope="module")
def railway():
    return cpsched.example("branch-line")


def test_a_written_feed_gives_back_the_plans_times_platforms_and_turns(railway, tmp_path):
    plan = as_given(railway)
    write_feed(railway, plan, tmp_path / "feed.zip", date=DAY)
    back = read_feed(tmp_path / "feed.zip", date=DAY, tracks=evolve(railway, trains=(), turns=()))
    assert back.turns == railway.turns
    for run in plan.trains:
        stops = back.network.trains[run.name].stops
        assert [(at.at, at.platform) for at in stops] == [(at.at, at.platform) for at in run.calls]
        assert [at.arrival for at in stops[1:]] == [at.arrival for at in run.calls[1:]]
        assert [at.departure for at in stops[:-1]] == [at.departure for at in run.calls[:-1]]


def test_an_invalid_plan_is_not_published(railway, tmp_path):
    plan = as_given(railway)
    with pytest.raises(cpsched.InputError, match="not valid"):
        write_feed(railway, evolve(plan, trains=plan.trains[1:]), tmp_path / "feed.zip")
    assert not (tmp_path / "feed.zip").exists()


def test_stations_need_coordinates(railway, tmp_path):
    tracks = railway.written_out()
    first = evolve(tracks.stations[0], latitude=None, longitude=None)
    bare = evolve(tracks, stations=[first, *tracks.stations[1:]])
    with pytest.raises(cpsched.InputError, match="latitude and longitude of Aby"):
        write_feed(bare, as_given(bare), tmp_path / "feed.zip")


def convert(cli, railway, *flags):
    cpsched.write(railway, "line.toml")
    cpsched.write(as_given(railway), "plan.json")
    return cli("convert", "line.toml", "--plan", "plan.json", "-o", "feed.zip", *flags)


def test_the_command_says_what_it_made_up(cli, railway):
    assumed = convert(cli, railway, "--date", DAY, "--json").json["inputs"][-1]["assumed"]
    assert [phrase.split()[-1] for phrase in assumed] == [
        "(--agency)",
        "(--agency-url)",
        "(--timezone)",
    ]


@pytest.mark.skipif(not find_spec("gtfs_validator"), reason="needs the package gtfs-validator")
def test_a_published_validator_finds_no_error(cli, railway):
    assert convert(cli, railway, "--timezone", "Europe/London").code == 0
    validator = [sys.executable, "-c", "from gtfs_validator.cli import main; main()"]
    subprocess.run([*validator, "-i", "feed.zip", "-o", "report"], check=True)
    notices = json.loads(Path("report/report.json").read_text())["notices"]
    assert [notice["code"] for notice in notices if notice["severity"] == "ERROR"] == []
