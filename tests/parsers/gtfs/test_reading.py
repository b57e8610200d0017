"""One day of a feed becomes a railway."""

import datetime
import zipfile

import pytest

import cpsched
from cpsched.base.times import seconds
from cpsched.parsers import limits
from cpsched.railway import Line, LineStation, Railway, Turn

pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")
WEEKDAY = ["102", "101", "104", "S.1", "S.2", "S.3", "199"]


def tracks(railway):
    return {station.name: len(station.platforms) for station in railway.stations}


def test_a_weekday_has_its_trains_in_order_and_no_bus(feed):
    assert list(feed.trains()) == WEEKDAY
    assert "1 route by bus or otherwise not by rail: X1" in feed.notes
    assert "ALL THE TRACKS" in feed.notes


@pytest.mark.parametrize("date", [(2030, 3, 3), (2030, 1, 1)], ids=["Sunday", "holiday"])
def test_the_calendar_and_its_exceptions_pick_the_trains(feed, date):
    assert list(feed.trains(date=datetime.date(*date))) == ["501"]


def test_with_no_date_the_first_of_the_busiest_days_is_taken(feed):
    """1 January is a holiday, so the first weekday service is on the 2nd."""
    assert list(feed.trains(date=None)) == WEEKDAY
    assert "Wednesday 2030-01-02, the busiest day" in feed.notes


def test_a_day_with_no_trains_names_one_that_has_some(feed):
    with pytest.raises(cpsched.InputError, match=r"Friday 2031-01-03.*most run on 2030-01-02"):
        feed.read(date=datetime.date(2031, 1, 3))


def test_a_frequency_runs_from_its_start_until_before_its_end(feed):
    trains = feed.trains()
    arrivals = [trains[f"S.{number}"].stops[-1].arrival for number in (1, 2, 3)]
    assert arrivals == [seconds(time) for time in ("08:11", "08:31", "08:51")]


def test_times_run_on_past_midnight_and_may_be_missing(feed):
    times = [stop.departure for stop in feed.trains()["199"].stops]
    assert times == [seconds("23:50"), None, seconds("24:03"), seconds("24:08")]


def test_last_nights_train_is_kept_if_it_can_meet_one_of_today(feed):
    tuesday = datetime.date(2030, 3, 5)
    assert list(feed.trains(date=tuesday)) == WEEKDAY
    assert "trains of the day before that end after midnight: 199" in feed.notes
    feed.change("stop_times.txt", "24:08:00", "31:00:00")
    sleeper = feed.trains(date=tuesday)["199 (day before)"]
    assert [(at.at, at.departure) for at in sleeper.stops] == [("Cove", 180), ("Dunmouth", 25200)]


def test_platforms_belong_to_their_parent_station(feed):
    trains = feed.trains()
    ends = [trains["101"].stops[0], trains["102"].stops[-1]]
    assert [(stop.at, stop.platform) for stop in ends] == [("Ayton", "1"), ("Ayton", "2")]


def test_namesakes_are_one_station_only_if_they_are_close(feed):
    feed.add("stops.txt", "B2,Burn,55.0451,-2.000,0,,")
    feed.change("stop_times.txt", "07:07:00,B,3", "07:07:00,B2,3")
    feed.change("stops.txt", "Harbour", "Burn")
    assert set(tracks(feed.read())) == {"Ayton", "Burn", "Cove", "Dunmouth", "Burn (2)"}


def test_a_block_gives_a_turn_where_one_train_ends_and_the_next_starts(feed):
    assert feed.read().turns == (Turn("101", "104", 180),)
    feed.change("trips.txt", "102,", "102,one")
    assert feed.read().turns == (Turn("101", "104", 180),)
    assert "no turn at one place: 102 to 101" in feed.notes


def test_a_route_is_chosen_by_any_of_its_names(feed):
    for name in ("s", "S", "harbour SHUTTLE", "shuttle"):
        assert list(feed.trains(routes=[name])) == ["S.1", "S.2", "S.3"]
    with pytest.raises(cpsched.InputError, match="only buses"):
        feed.read(routes=["X1"])


def test_stops_keep_what_lies_between_them(feed):
    trains = feed.trains(stops=["Ayton", "Cove"])
    assert list(trains) == ["101", "102", "199"]
    assert [stop.at for stop in trains["101"].stops] == ["Ayton", "Burn", "Cove"]
    assert list(feed.trains(stops=["Harbour"])) == ["S.1", "S.2", "S.3"]


def test_a_non_stop_train_runs_through_the_stations_of_the_others(feed):
    """104 calls only at the ends. 0.045° of latitude are 5,004 m."""
    main, branch = feed.read().lines
    assert [at.name for at in main.stations] == ["Dunmouth", "Cove", "Burn", "Ayton"]
    assert [at.km for at in main.stations] == [0, 5.004, 10.008, 15.012]
    assert {at.name for at in branch.stations} == {"Cove", "Harbour"}


def test_single_track_has_loops_only_where_trains_meet_turn_or_branch(feed):
    railway = feed.read(single_track=True, routes=["C"])
    assert tracks(railway) == {"Ayton": 2, "Burn": 2, "Cove": 1, "Dunmouth": 2}
    assert cpsched.check(railway).violations == ()


def test_part_of_a_line_is_marked_as_single(feed):
    main, branch = feed.read(single_between=[("Burn", "Dunmouth")]).lines
    single = [each.between for each in main.stretches if each.tracks == 1]
    assert single == [("Dunmouth", "Cove"), ("Cove", "Burn")]
    assert (main.tracks, branch.tracks) == (2, 2)


def test_an_overtaking_gets_loops_and_short_blocks(feed):
    """A fast train leaves Ayton 4 minutes after 101 and passes it while it waits at Burn."""
    feed.change("stop_times.txt", "t1,07:05:00,07:07:00", "t1,07:05:00,07:09:00")
    feed.add("trips.txt", "c,week,t8,fast,")
    feed.add("stop_times.txt", "t8,07:04:00,07:04:00,A1,1", "t8,07:13:00,07:13:00,D,2")
    railway = feed.read()
    assert tracks(railway)["Burn"] == 4
    assert [line.block_length for line in railway.lines] == [1000, None]


def test_trains_go_on_given_tracks(feed):
    stations = [LineStation("Ayton", 0), LineStation("Bourne", 5, code="B"), LineStation("Cove", 9)]
    given = Railway(lines=[Line("own", stations)])
    with pytest.raises(cpsched.InputError, match=r"stop_times.txt, line 6.*'Dunmouth'"):
        feed.read(tracks=given)
    railway = feed.read(tracks=given, crop=True)
    assert railway.lines == given.lines
    assert [stop.at for stop in railway.trains[1].stops] == ["Ayton", "Bourne", "Cove"]
    assert "TRACKS" not in feed.notes


@pytest.mark.parametrize(
    ("encoding", "mark"), [("utf-8-sig", ", "), ("utf-16", "\t"), ("cp1252", ";")]
)
def test_a_zip_with_a_subfolder_and_other_saved_forms_reads_alike(feed, tmp_path, encoding, mark):
    feed.change("stops.txt", "Cove", "Côte")
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        archive.writestr("__MACOSX/export/._trips.txt", b"\0")
        for table in feed.path.iterdir():
            header, *rows = (line.split(",")[::-1] for line in table.read_text().splitlines())
            lines = [mark.join(f'"{cell}"' for cell in row) for row in [header, *rows[::-1]]]
            archive.writestr(f"export/{table.name}", "\r\n".join(lines).encode(encoding))
    assert cpsched.read(tmp_path / "feed.zip") == cpsched.read(feed.path)


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("stop_times.txt", "07:13:00", "7h13", "stop_times.txt, line 4: '7h13' is not a time"),
        ("stop_times.txt", "24:02:00", "00:02:00", "line 14: trip 't4' goes back in time"),
        ("stop_times.txt", "07:18:00,D", "07:18:00,DD", "line 5: unknown stop 'DD'"),
        ("stop_times.txt", "07:18:00,07:18:00", ",", "line 5: trip 't1' needs a time"),
        ("stop_times.txt", "07:18:00,D,4", "07:18:00,D,3", "stop_sequence 3 twice"),
        ("stop_times.txt", "stop_id", "stop", "line 1: the column stop_id is missing"),
        ("stop_times.txt", "24:08:00,24:08:00", "9000:00:00,", "'9000:00:00' is not a time"),
        ("trips.txt", "t2", "t1", "trips.txt, line 3: trip 't1' appears twice"),
        ("stops.txt", "55.045", "95.045", "stops.txt, line 5: .* is no latitude"),
        ("stops.txt", "55.045,-2.000", ",", "no coordinates for Burn"),
        ("stops.txt", "Ayton platform", "Ayton, platform", "line 3: .*quote text with commas"),
        ("stops.txt", "1,,\nA1", "1,A1,\nA1", "form a circle"),
        ("calendar.txt", "20301231", "31/12/2030", "calendar.txt, line 2: .* not a date"),
        ("frequencies.txt", "1200", "0", "a headway above 0"),
        ("frequencies.txt", "09:00:00,1200", "99:00:00,1", "more than the limit of 20,000"),
    ],
)
def test_a_fault_is_named_with_its_place(feed, table, old, new, words):
    feed.change(table, old, new)
    with pytest.raises(cpsched.InputError, match=words) as caught:
        feed.read()
    assert str(feed.path) in str(caught.value)


def test_too_many_rows_are_refused(feed):
    feed.add("stop_times.txt", *["x"] * limits.MAX_ROWS)
    with pytest.raises(cpsched.InputError, match=r"stop_times.txt: .* more than the limit"):
        feed.read()


def test_flags_for_a_feed_are_refused_without_one(cli):
    cli("example", "branch-line")
    outcome = cli("convert", "branch-line.toml", "--single-track", "-o", "x.toml")
    assert (outcome.code, "GTFS feed only" in outcome.err) == (2, True)


def test_caltrain_has_its_weekday_and_its_passing_tracks(data, cli):
    """Caltrain ran 92 weekday trains, and its expresses overtook at Bayshore and Lawrence."""
    source = data / "timetables" / "caltrain-2017-gtfs.zip"
    assert cli("convert", source, "--date", "2017-07-19", "-o", "day.json").code == 0
    railway = cpsched.read("day.json")
    assert (len(railway.trains), len(railway.lines), len(railway.stations)) == (92, 1, 29)
    assert tracks(railway)["Bayshore Caltrain"] == tracks(railway)["Lawrence Caltrain"] == 4


def test_guingamp_to_paimpol_crosses_at_pontrieux(data, cli):
    source = data / "timetables" / "sncf-ter-2019-gtfs.zip"
    flags = ("--route", "Guingamp - Paimpol", "--single-track", "--date", "2019-09-06")
    assert cli("convert", source, *flags, "-o", "day.json").code == 0
    railway = cpsched.read("day.json")
    loops = {name.removeprefix("Gare de ") for name, count in tracks(railway).items() if count > 1}
    assert loops == {"Guingamp", "Pontrieux", "Paimpol"}
    assert cpsched.check(railway).violations == ()


def test_coaches_under_a_rail_route_are_left_out(feed):
    feed.add("stops.txt", "StopPoint:OCECar TER-1,Dunmouth,55.135,-2.000,0,,")
    feed.change("stop_times.txt", "07:30:00,D", "07:30:00,StopPoint:OCECar TER-1")
    assert "104" not in feed.trains()
    assert "1 trip by bus on a rail route: 104" in feed.notes
