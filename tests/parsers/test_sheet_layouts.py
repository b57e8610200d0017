"""Timetables as they are printed and kept. All run on the valley line."""

import datetime
import io
from pathlib import Path

import openpyxl
import pytest

import cpsched
from cpsched.base.errors import InputError
from cpsched.base.times import clock
from cpsched.parsers.findings import Findings
from cpsched.parsers.importing import import_railml, import_timetable
from cpsched.parsers.timetables.sheets import SheetChoice
from cpsched.railway import Line, LineStation, Railway
from cpsched.solving import examples

CASES = Path(__file__).parents[1] / "cases" / "files"
pytestmark = pytest.mark.filterwarnings("ignore::cpsched.base.errors.InputWarning")


@pytest.fixture(scope="module")
def valley():
    return import_railml(Findings(examples.find("valley") / "valley.railml"))


@pytest.fixture
def read(valley, tmp_path):
    """Reads a path, bytes, or text with " / " between its rows; gives each train as a phrase."""

    def run(content, railway=valley, **options):
        path = content if isinstance(content, Path) else tmp_path / "sheet.csv"
        if path is not content:
            is_text = isinstance(content, str)
            path.write_bytes(content.replace(" / ", "\n").encode() if is_text else content)
        run.findings = Findings(path)
        run.railway = import_timetable(railway, run.findings, **options)
        run.notes = "\n".join(run.findings.assumed + run.findings.ignored)
        return {train.name: ", ".join(map(phrase, train.stops)) for train in run.railway.trains}

    return run


def phrase(stop):
    times = ("" if time is None else clock(time) for time in (stop.arrival, stop.departure))
    more = f" on {stop.platform}" * bool(stop.platform) + " passes" * stop.passes
    return f"{stop.at} {'-'.join(times)}{more}"


DIRECT = "Ambry -07:03, Dalhead 07:18-"
ONE = "Ambry -07:03, Brøkvik 07:08-07:10, Dalhead 07:18-"
TWO = "Ambry -08:03, Brøkvik 08:08-08:10, Dalhead 08:18-"


@pytest.mark.parametrize(
    ("name", "trains"),
    [
        ("grid.csv", {"L1": f"from Coast -07:00, {ONE}", "L3": f"from Coast -08:00, {TWO}"}),
        ("german-headings.csv", {"1": "Ambry -07:03 on 1, Dalhead 07:18- on 1"}),
        ("number-and-name.csv", {"11": DIRECT}),
        ("hhmm.csv", {"L1": DIRECT}),
        ("one-time-column.csv", {"L1": DIRECT}),
        ("footnote.csv", {"L1": DIRECT}),
        ("gtfs-stop_times.csv", {"L1": "Ambry 07:02-07:03, Dalhead 07:18-07:18"}),
        ("bar-means-pass.csv", {"X1": "from Coast -07:00, Dalhead 07:10-"}),
        ("zero-placeholder.csv", {"P1": "Ambry -14:00, Brøkvik 14:06-14:07, Dalhead 14:16-"}),
    ],
)
def test_sheets_that_planners_have(read, name, trains):
    assert read(CASES / name) == trains
    assert read.findings.found[0].startswith("the layout: ")


@pytest.mark.parametrize(
    "sheet",
    [
        ",1,2 / Ambry,7:03,8:03 / Brøkvik,7:08,8:08 / Brøkvik,7:10,8:10 / Dalhead,7:18,8:18",
        "AMB,BRK an,BRK ab,DAL,Zug / 7:03,7:08,7:10,7:18,1 / 8:03,8:08,8:10,8:18,2",
        "Zone,,1,2 / 1,AMB,7:03,8:03 / 1,BRK,7:08,8:08 / 1,BRK,7:10,8:10 / 2,DAL,7:18,8:18",
        ",1,2 / Ambry,7:03,8:03 / Brøkvik,7:08/7:10,8:08-8:10 / Dalhead,7:18,8:18",
        "Summer / km;Zug;;1;2 / ;Tage;;Mo-Fr;Sa / 2.05;Ambry;ab;7 03;8 03 / 7.55;Brøkvik;an;7 08;"
        "8 08 / ;;ab;7 10;8 10 / 13.90;Dalhead;an;7 18;8 18 / ;Fahrzeit;;0:15;0:15 / x: request",
        "Train,1,2 / Ambry d,703,803 / Brøkvik (arr),708,808 / Brøkvik dep,710,810 / DAL a,718,818",
        ",1,,2, / Station,arr,dep,arr,dep / Ambry,,7:03,,8:03 / BRK,7:08,7:10,8:08,8:10 / "
        "Dalhead,7:18,,8:18,",
        "Train,Ambry,Brøkvik arr,Brøkvik dep,Dalhead,Total / 1,7:03,7:08,7:10,7:18,0:15 / "
        "2,8:03,8:08,8:10,8:18,0:15 / 2 trains",
        "Train,Ambry,Brøkvik,,Dalhead / ,dep,arr,dep,arr / 1,7:03,7:08,7:10,7:18 / "
        "2,8:03,8:08,8:10,8:18",
        ",1,2 / Ambry,7:03a,8:03a / Brøkvik,7:08a,8:08a / Brøkvik,7:10a,8:10a / DAL,7:18a,8:18a",
        "1,,,,2 / Station,Arr,Dep,,Station,Arr,Dep / Ambry,,7.03,,Ambry,,8:03 / "
        "BRK,7.08,7:.10,,BRK,8:08,8:10 / CRS,,,,CRS / DAL,7.18,,,DAL,8:18",
        "Train,1 / Station,Arr,Dep / AMB,,7:03 / BRK,7:08,7:10 / DAL,7:18 / "
        "Train,2 / Station,Arr,Dep / AMB,,8:03 / BRK,8:08,8:10 / DAL,8:18",
        "train,from,dep,to,arr / 1,AMB,7:03,BRK,7:08 / 1,BRK,7:10,DAL,7:18 / "
        "2,AMB,8:03,BRK,8:08 / 2,BRK,8:10,DAL,8:18",
        "trainNumber,stationShortCode,type,scheduledTime / 1,AMB,DEPARTURE,7:03 / "
        "1,BRK,ARRIVAL,7:08 / 1,BRK,DEPARTURE,7:10 / 1,DAL,ARRIVAL,7:18 / 2,AMB,DEPARTURE,8:03 / "
        "2,BRK,ARRIVAL,8:08 / 2,BRK,DEPARTURE,8:10 / 2,DAL,ARRIVAL,8:18",
        "train,station,arr,dep / 1,DAL,7:18, / 2,DAL,8:18, / 1,AMB,,7:03 / 2,AMB,,8:03 / "
        "1,BRK,7:08,7:10 / 2,BRK,8:08,8:10 / Total,,2,2",
        "train,seq,station,arr,dep / 1,10,DAL,7:18, / 1,1,AMB,,7:03 / 1,2,BRK,7:08*,7:10 / "
        "2,1,Ambry station,,8:03 / 2,2,BRK,8:08,x8:10 / 2,3,Dalhead (bus),8:18,",
    ],
    ids=range(16),
)
def test_every_layout_gives_the_same_two_trains(read, sheet):
    assert read(sheet) == {"1": ONE, "2": TWO}


def test_two_directions_below_each_other_or_either_side_of_the_stations(read):
    both = {"1": DIRECT, "2": "Dalhead -08:00, Ambry 08:15-"}
    assert read("Up / ,1 / AMB,7:03 / DAL,7:18 / Down / ,2 / DAL,8:00 / AMB,8:15") == both
    assert read("Train,AMB,DAL / 1,7:03,7:18 / Train,DAL,AMB / 2,8:00,8:15") == both
    assert read("1,,2 / 7:03,Ambry,8:15 / |,Cressé,| / 7:18,Dalhead,8:00") == both
    assert "read from the last station up: 2" in read.notes


def test_a_grid_gives_platforms_and_ends_after_midnight(read):
    trains = read(",1,2 / Ambry,23:03,0:03 / platform,2,1 / Dalhead,23:18,0:18")
    assert trains["2"] == "Ambry -24:03 on 1, Dalhead 24:18-"


def test_a_bar_beside_a_time_passes_at_that_time(read):
    trains = read("train,station,arr,dep / 1,AMB,,7:03 / 1,BRK,|,7:08½ / 1,DAL,7:18,")
    assert trains["1"] == "Ambry -07:03, Brøkvik -07:08:30 passes, Dalhead 07:18-"


def test_midnight_is_a_time_where_it_fits(read):
    trains = read("train,station,arr,dep / 1,AMB,,23:50 / 1,BRK,23:59,0:00 / 1,DAL,0:10,0:00")
    assert trains["1"] == "Ambry -23:50, Brøkvik 23:59-24:00, Dalhead 24:10-"


def test_an_export_with_apostrophes_zones_and_times_of_other_runs(read):
    sheet = "train,station,arr,dep / '1',AMB,'09:00:00','07:03:00' / '1',DAL,07:18:00+01:00,6:00"
    assert read(sheet) == {"1": DIRECT}
    assert "another run's: 1" in read.notes


def test_a_grid_on_the_twelve_hour_clock_is_refused(read):
    with pytest.raises(InputError, match="line 2, column C: the times start again after noon"):
        read(",1,2 / AMB,12:03,1:03 / DAL,12:18,1:18")


def test_a_train_reverses_where_running_on_would_take_it_round_a_ring(read):
    ring = [LineStation(name, 5 * at) for at, name in enumerate("ABCDEA")]
    read("train,station,time / 1,A,7:00 / 1,B,7:05 / 1,A,7:15", Railway(lines=[Line("O", ring)]))
    assert [stop.reverses for stop in read.railway.trains[0].stops] == [False, True, False]


def test_two_runs_with_one_number_are_two_trains(read):
    trains = read(CASES / "dup-number.csv", cpsched.read(CASES / "line.toml"))
    assert trains["7"] == "A -08:00, B 08:06-08:07, C 08:13-"
    assert trains["7 (2)"] == "A -17:00, B 17:06-17:07, C 17:13-"


def test_a_column_of_dates_parts_the_days_and_a_date_chooses_one(read):
    rows = [f"2025-03-{day},1,AMB,7:03 / 2025-03-{day},1,DAL,7:18" for day in (14, 15)]
    sheet = " / ".join(["date,train,station,time", *rows])
    assert read(sheet) == {"1": DIRECT, "1 (2)": "Ambry -31:03, Dalhead 31:18-"}
    assert read(sheet, date=datetime.date(2025, 3, 15)) == {"1": DIRECT}


def test_a_merged_cell_counts_for_all_its_rows(read):
    read(CASES / "merged-cells.xlsx")
    assert [stop.platform for stop in read.railway.trains[0].stops] == [None, "2", "2", None]


def test_a_failed_formula_is_no_name(read):
    with pytest.raises(InputError, match="row 4, column train: the cell A4 shows the error #N/A"):
        read(CASES / "error-cell.xlsx")


def test_a_mistyped_time_in_a_grid_is_an_error_at_its_cell(read):
    with pytest.raises(InputError, match="line 3, column C: '8:1O' is not a time"):
        read(",1,2 / AMB,7:03,8:03 / BRK,7:10,8:1O / DAL,7:18,8:18")


def test_the_sheets_of_a_workbook_can_be_chosen(read):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    for title, name in (("Weekdays", "1"), ("Sundays", "2")):
        sheet = book.create_sheet(title)
        for row in ((None, name), ("Ambry", datetime.time(7, 3)), ("Dalhead", "7:18")):
            sheet.append(row)
    book.save(stream)
    assert read(stream.getvalue()) == {"1": DIRECT}
    assert "'Sundays'; choose sheets with --sheet" in read.notes
    assert read(stream.getvalue(), choice=SheetChoice(titles=("sundays",))) == {"2": DIRECT}


@pytest.mark.parametrize(
    ("header", "columns"),
    [("Kurs,Punkt,Soll\n", "train=Kurs,station=punkt,time=C"), ("", "train=A,station=B,time=C")],
)
def test_an_unknown_layout_shows_those_that_work_and_a_flag_names_the_columns(cli, header, columns):
    Path("a.csv").write_text(f"{header}1,Ambry,7:03\n1,Dalhead,7:18\n2,Ambry,8:03\n2,DAL,8:18")
    command = ("convert", examples.find("valley") / "valley.railml", "--timetable", "a.csv")
    refused = cli(*command, "-o", "a.toml")
    assert refused.code == 2
    assert "a grid:" in refused.err
    assert "--columns" in refused.err
    assert cli(*command, "-o", "a.toml", "--columns", columns).code == 0
    assert ", ".join(map(phrase, cpsched.read("a.toml").trains[0].stops)) == DIRECT


def test_caltrain_s_printed_grid(read, data):
    path = data / "timetables" / "caltrain-weekday-north.csv"
    names = [row.split(",")[0] for row in path.read_text().splitlines()[1:]]
    stations = [LineStation(f"{name} Caltrain", 3 * at) for at, name in enumerate(names)]
    trains = read(path, Railway(lines=[Line("Peninsula", stations)]))
    assert len(trains) == 46
    assert trains["199"].startswith("San Jose Diridon Caltrain -22:30, Santa Clara Caltrain -22:35")
    assert trains["199"].endswith("San Francisco Caltrain 24:05-")


def test_milano_s_workbook_with_a_table_for_each_train(read, data):
    names = ("Rovato", "Chiari", "Treviglio", "Pioltello Limito", "Milano Lambrate")
    stations = [LineStation(name, 9 * at) for at, name in enumerate(names)]
    railway = Railway(lines=[Line("Brescia", stations)])
    trains = read(data / "timetables" / "milano-2020.xlsx", railway, crop=True)
    assert trains["REG_10718_Brsc_MilGrecPi"] == (
        "Rovato 07:20-07:21, Chiari 07:25-07:26, Pioltello Limito 08:05-08:06, "
        "Milano Lambrate 08:18-08:20"
    )
    assert trains["REG_10452_Crmn_MilPG"] == "Treviglio 06:41-06:43, Milano Lambrate 07:04-07:06"
