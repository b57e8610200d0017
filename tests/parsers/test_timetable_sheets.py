import csv
import datetime
import io

import openpyxl
import pytest

from cpsched.base.errors import InputError
from cpsched.base.times import seconds
from cpsched.parsers.findings import Findings
from cpsched.parsers.importing import import_railml, import_timetable
from cpsched.railway import Stop
from cpsched.solving import examples

VALLEY = examples.find("valley")
HEADER = "train,station,arrival,departure"
pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")


@pytest.fixture(scope="module")
def tracks():
    return import_railml(Findings(VALLEY / "valley.railml"))


@pytest.fixture
def read(tracks, tmp_path):
    def run(content, railway=tracks, **options):
        path = tmp_path / "sheet"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        run.findings = Findings(path)
        return import_timetable(railway, run.findings, **options)

    return run


def rows():
    return list(csv.reader(io.StringIO((VALLEY / "timetable.csv").read_text("utf-8"))))


def as_european_excel(rows):
    rows = [[f" {name.upper()} " for name in rows[0]], [], *rows[1:]]
    lines = [
        ";".join(["note", *row[::-1]]).replace("42.5", "42,5") if row else ";;" for row in rows
    ]
    return "\r\n".join(["Valley line, summer", *lines]).encode("cp1252")


def as_unicode_text(rows):
    return "\r\n".join("\t".join(row).replace("\t07:", "\t7:") for row in rows).encode("utf-16")


def as_workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([datetime.time.fromisoformat(c) if ":" in c else c or None for c in row])
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("save", [as_european_excel, as_unicode_text, as_workbook])
def test_every_way_to_save_the_sheet_gives_the_same_railway(read, save):
    clean = read((VALLEY / "timetable.csv").read_bytes())
    assert [train.name for train in clean.trains] == ["L1", "L2", "F7", "L4"]
    assert read(save(rows())) == clean


def test_stations_match_by_name_or_code_and_ends_of_the_line_by_direction(read):
    railway = read(
        f"{HEADER}\n1,coast,,7:00\n,amb,7:02,7:03\n,BROKVIK,,\n2,CRS,,8:00\n,Coast,8:20,"
    )
    assert [[stop.at for stop in train.stops] for train in railway.trains] == [
        ["from Coast", "Ambry", "Brøkvik"],
        ["Cressé", "to Coast"],
    ]


def test_optional_columns(read):
    railway = read(
        f"{HEADER},Track,Passes,Min dwell,Delay,Stock,Length\n"
        "1.0,Ambry,,7:00,2.0,,,300,ore,500\n1,Brøkvik,-,7:06,,yes\n1,Cressé,7:10,7:12,,,0:00:45\n"
        "1,Dalhead,7:20"
    )
    assert railway.trains[0].stops == (
        Stop("Ambry", None, "07:00", platform="2", delay=300),
        Stop("Brøkvik", None, "07:06", passes=True),
        Stop("Cressé", "07:10", "07:12", min_dwell=45),
        Stop("Dalhead", "07:20"),
    )
    assert [(stock.name, stock.length) for stock in railway.rolling_stock] == [("ore", 500)]


def test_a_second_timetable_uses_the_railway_s_rolling_stock(read):
    first = read(f"{HEADER},stock,length\n1,AMB,,7:00,ore,500\n1,DAL,7:20,")
    both = read(f"{HEADER},stock\n2,AMB,,8:00,ore\n2,DAL,8:20,", first)
    assert both.rolling_stock == first.rolling_stock
    assert [train.stock for train in both.trains] == ["ore", "ore"]


@pytest.mark.parametrize(
    ("departure", "arrival"),
    [("23:55", "00:10"), ("23:55", "24:10"), ("2025-03-14 23:55", "2025-03-15 00:10")],
)
def test_trains_run_past_midnight(read, departure, arrival):
    first, last = read(f"{HEADER}\n1,AMB,,{departure}\n1,DAL,{arrival},").trains[0].stops
    assert (first.departure, last.arrival) == (seconds("23:55"), seconds("24:10"))


def test_a_train_reverses_where_no_route_runs_on(read):
    railway = read(f"{HEADER}\n1,AMB,,7:00\n1,BRK,7:05,7:06\n1,DAL,7:15,7:20\n1,CRS,7:25,")
    assert [stop.reverses for stop in railway.trains[0].stops] == [False, False, True, False]
    assert "that trains reverse where no route runs on: 1 at Dalhead" in read.findings.assumed


def test_a_shuttle_reverses_at_each_end_of_a_long_day(read):
    calls = [
        f"1,{station},,{7 + at}:00" for at, station in enumerate(["AMB", "BRK", "DAL", "BRK"] * 2)
    ]
    (train,) = read("\n".join([HEADER, *calls])).trains
    assert [at for at, stop in enumerate(train.stops) if stop.reverses] == [2, 4, 6]


def test_crop_keeps_the_part_of_each_train_that_is_on_the_railway(read):
    sheet = f"{HEADER}\n1,Oslo,,6:00\n1,AMB,7:00,7:01\n1,DAL,7:20,\n2,Oslo,,6:00\n2,AMB,7:00,"
    (train,) = read(sheet, crop=True).trains
    assert [stop.at for stop in train.stops] == ["Ambry", "Dalhead"]
    assert "trains with fewer than two stops on the railway: 2" in read.findings.ignored
    with pytest.raises(InputError, match="no train calls at two of the railway's stations: Ambry"):
        read(f"{HEADER}\n1,Oslo,,6:00\n1,Bergen,13:00,", crop=True)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("", "the timetable has no trains"),
        ("\n1,Ambri,,7:00\n1,DAL,7:20,", "line 2: unknown station 'Ambri'; did you mean 'Ambry'"),
        ("\n1,AMB,,7:00", "line 2: train '1' needs two stops"),
        ("\n1,AMB,,\n1,DAL,,", "line 2: train '1' has no times"),
        ("\n1,AMB,,7:00\n1,DAL,6:50,", "line 3: train '1' goes back in time, from 07:00 to 06:50"),
        ("\n1,AMB,,seven\n1,DAL,7:20,", "line 2, column departure: 'seven' is not a time"),
        ("\n,AMB,,7:00", "line 2, column train: the cell is empty"),
        (",platform\n1,AMB,,7:00,9\n1,DAL,7:20,", "line 2: Ambry has no platform '9', only 1, 2"),
        (",delay\n1,AMB,,7:00,1:30\n1,DAL,7:20,", "could be hours or minutes"),
        (",length\n1,AMB,,7:00,90\n1,DAL,7:20,,80", "line 3, column length: differs from line 2"),
        ("\n1,A3,,7:00\n1,Coast,7:20,", "line 2: train '1': no route leads from 'A3'"),
    ],
    ids=range(11),
)
def test_errors_name_the_line_and_the_cause(read, body, message):
    with pytest.raises(InputError, match=message):
        read(HEADER + body)
