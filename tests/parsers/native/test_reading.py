"""Railway files as people write them."""

import pytest

import cpsched

HEADER = 'format = "cpsched-railway"\nversion = 1\n'
TRACK = """
sections = [{ name = "a", running_time = 60 }, { name = "b", running_time = 60 }]
blocks = [{ entry = "A", exit = "B", sections = "a" }, { entry = "B", exit = "C", sections = "b" }]
"""
TRAIN = 'trains = [{ name = 101, stops = [{ at = "A", departure = "07:00" }, "C"] }]\n'


def read(folder, text, name="railway.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return cpsched.read(folder / name)


@pytest.mark.parametrize(
    ("written", "seconds"),
    [
        ('"07:15"', 26100),
        ('"7:15"', 26100),
        ('"07:15:30"', 26130),
        ("07:15:30", 26130),
        ('"25:10"', 90600),
        ("26100", 26100),
    ],
)
def test_each_way_to_write_a_time(tmp_path, written, seconds):
    railway = read(tmp_path, HEADER + TRACK + TRAIN.replace('"07:00"', written))
    assert railway.trains[0].stops[0].departure == seconds


def test_a_train_crosses_midnight(tmp_path):
    railway = read(tmp_path, HEADER + TRACK + TRAIN.replace("07:00", "23:59"))
    cpsched.write(cpsched.solve(railway, workers=1).solution, tmp_path / "plan.csv")
    assert "101,C,,24:01:00,24:01:00" in (tmp_path / "plan.csv").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("delay = 360", "dealy = 360", "trains['R1']: unknown key 'dealy'; did you mean 'delay'?"),
        ("turns =", "turn =", "unknown key 'turn'; did you mean 'turns'?"),
        ('name = "Aby to Bro"', 'infrastucture = "x"', "did you mean 'infrastructure'?"),
        ('"Bro", arrival = "07:05"', '"Brow"', "train 'R1', stop 2: unknown station, signal or"),
        ('["bw", "b1"]', '["bw", "bb1"]', "unknown section 'bb1'; did you mean 'b1'?"),
        ('"unit", delay', '"Unit", delay', "unknown rolling stock 'Unit'; did you mean 'unit'?"),
        ('departing = "R3"', 'departing = "R33"', "turn 1: unknown train 'R33'; did you mean"),
        ("turns =", 'rules.release = "rout"\nturns =', "rules.release: unknown value 'rout'; did"),
        ('"07:00"', '"7.00"', "trains['R1'].stops[1].departure: '7.00' is not a time"),
        ('"07:00"', '"07:60"', "'07:60' is not a time"),
        ('"07:05"', '"00:05"', "after midnight, count on from 24:00"),
        ("length = 80", 'length = "80 m"', "length: expected a number, not '80 m'"),
        ("length = 80", "length = -80", "length: must be at least 0"),
        ('name = "R4"', 'name = "R1"', "train 'R1' appears twice"),
        ('name = "R4", ', "", "trains[4]: the key 'name' is missing"),
        ('departing = "R3"', 'departing = "R4"', "'R2' ends at 'Aby', but 'R4' starts at 'Bro'"),
        ('"west", length = 3000,', '"west",', "section 'west': needs a running_time"),
        ("version = 1", "version = 2", "format version '2', but this cpsched reads up to"),
        ("version = 1", "", "needs a format version"),
        ('format = "cpsched-railway"', "", 'expected a file with format = "cpsched-railway"'),
        ("delay = 360", "delay = ", "line 37"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_place(cli, tmp_path, sample, old, new, message):
    assert sample.count(old) == 1
    (tmp_path / "line.toml").write_text(sample.replace(old, new), encoding="utf-8")
    outcome = cli("check", "line.toml")
    assert outcome.code == 2
    assert outcome.err.startswith("error: line.toml: ")
    assert message in outcome.err


def test_a_timetable_extends_and_overrides_its_infrastructure(tmp_path):
    shared = """
        closed = "a"
        signalling = { aspects = 4, release_time = 9 }
        rules = { release = "route", buffer = 10 }
        rolling_stock = [{ name = "old" }]
    """
    own = """
        infrastructure = "../track.toml"
        closed = "b"
        signalling = { aspects = 2 }
        rules = { buffer = 20 }
        rolling_stock = [{ name = "new" }]
    """
    read(tmp_path, HEADER + TRACK + shared, "track.toml")
    (tmp_path / "days").mkdir()
    railway = read(tmp_path / "days", HEADER + own + TRAIN)
    assert railway.closed == ("a", "b")
    assert (railway.signalling.aspects, railway.signalling.release_time) == (2, 9)
    assert (railway.rules.release, railway.rules.buffer) == ("route", 20)
    assert [stock.name for stock in railway.rolling_stock] == ["old", "new"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "no such file"),
        (TRACK + TRAIN, "holds no timetable"),
        ('infrastructure = "railway.toml"', "cannot name another"),
        (TRACK.replace('sections = "b"', 'sections = "c"'), "unknown section 'c'"),
    ],
)
def test_a_fault_in_the_infrastructure_names_that_file(tmp_path, text, cause):
    if text:
        (tmp_path / "track.toml").write_text(HEADER + text)
    with pytest.raises(cpsched.InputError, match=cause) as caught:
        read(tmp_path, HEADER + 'infrastructure = "track.toml"\n' + TRAIN)
    assert caught.value.file == str(tmp_path / "track.toml")


def test_infrastructure_alone_is_nothing_to_solve(cli, tmp_path):
    read(tmp_path, HEADER + TRACK)
    outcome = cli("solve", "railway.toml")
    assert outcome.code == 2
    assert "has no trains" in outcome.err
