"""Small files that stand for what real exports hold, converted and run as a user would."""

from pathlib import Path

import pytest

import cpsched
from cpsched.base.times import seconds

CASES = Path(__file__).parents[2] / "cases" / "files"
pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")


@pytest.fixture
def convert(cli):
    def run(*arguments):
        files = [CASES / name if "." in name else name for name in arguments]
        result = cli("convert", *files, "-o", "x.toml", "--json")
        assert result.code == 0, result.err
        accounts = result.json["inputs"]
        run.notes = "\n".join(p for a in accounts for key in ("assumed", "ignored") for p in a[key])
        return cpsched.read("x.toml")

    return run


def running_time(railway):
    route = railway.network.timetable_route(railway.trains[0])
    return sum(passage.running for passage in route.passages)


def solved(railway):
    result = cpsched.solve(railway, workers=1, work_limit=0.5)
    assert cpsched.check(railway, result.solution).valid
    return result


def test_a_short_limit_slows_a_train_only_where_it_holds(convert):
    # 10 km at 160 km/h take 225 s. Braking to 20 and back costs 49 s, and 150 m at 20 cost 24 more.
    railway = convert("speed-short-limit.railml", "--timetable", "west-east.csv")
    assert running_time(railway) == pytest.approx(225 + 49 + 24, abs=3)
    assert railway.rules.running == "signals"


def test_a_limit_holds_beyond_the_end_of_its_track(convert):
    railway = convert("speed-across-tracks.railml", "--timetable", "west-east.csv")
    assert running_time(railway) == pytest.approx(11 / 160 * 3600, abs=1)


def test_999_ends_a_restriction(convert):
    blocks = convert("speed-999.railml").network.blocks
    # Signal A3 stands at 2,320 m, and the restriction runs from 3,000 to 3,300.
    assert blocks["A3-B1"].speed_changes == ((0, 100), (680, 40), (980, 100))


def test_no_train_uses_disabled_track(convert):
    railway = convert("closed-loop.railml", "--timetable", "meet.csv")
    assert railway.closed == railway.stations[0].platforms["loop"]
    assert solved(railway).objective > 0  # With no loop, one train waits outside for the other.


def test_a_board_is_no_main_signal(convert):
    railway = convert("board-as-signal.railml")
    assert {block.entry for block in railway.blocks} == {"from West", "S1", "from East"}
    assert "1 with no type" in convert.notes


@pytest.mark.parametrize("name", ["macro-junction.railml", "macro-crossing-loop.railml"])
def test_trains_run_through_macroscopic_nodes_and_meet_at_stations(convert, name):
    railway = convert(name)
    assert [len(train.stops) for train in railway.trains] == [3] * len(railway.trains)
    assert solved(railway).objective == 0
    assert "2 tracks at" in convert.notes


def test_a_reference_beyond_the_export_is_an_open_end(convert):
    assert "from a begin-to East" in convert("cut-out-edge.railml").network.blocks
    assert "open ends where tracks lead out of the file: a begin" in convert.notes


@pytest.mark.parametrize("name", ["unnamed-platform.railml", "track-code.railml"])
def test_a_platform_goes_by_the_name_of_its_track(convert, name):
    assert convert(name, "--timetable", "track-code.csv").trains[0].stops[1].platform == "2"


def test_a_missing_id_is_named(cli):
    result = cli("convert", CASES / "track-without-id.railml", "-o", "x.toml")
    assert "line 5: <track> has no id" in result.err


def test_a_cancelled_train_is_left_out(convert):
    railway = convert("line.toml", "--timetable", "cancelled.railml")
    assert [train.name for train in railway.trains] == ["2"]
    assert "cancelled runs of 1 train: 1" in convert.notes


def test_monday_s_sleeper_is_on_the_railway_on_tuesday(convert, cli):
    railway = convert(
        "line.toml", "--timetable", "night-far.railml", "--crop", "--date", "2026-03-03"
    )
    assert railway.network.trains["N"].stops[0].departure == seconds("06:04")
    result = cli("check", "x.toml")
    assert result.code == 1
    assert all(word in result.out for word in ("bc", "06:04:45"))


def test_a_train_that_stands_from_the_day_before_is_there_from_midnight(convert):
    (train,) = convert("line.toml", "--timetable", "day-before.railml").trains
    assert (train.stops[0].arrival, train.stops[0].departure) == (0, 120)


def test_a_holiday_has_the_daily_train_and_sunday_s_overnight_train(convert):
    railway = convert("holidays.railml", "--date", "2025-04-21")
    departures = {train.name: train.stops[0].departure for train in railway.trains}
    assert departures == {"daily": seconds("07:00"), "sunNightArrivesMon": seconds("06:00")}
    railway = convert("holidays.railml", "--date", "2025-04-22")
    assert [train.name for train in railway.trains] == ["daily", "notOnHolidays"]
