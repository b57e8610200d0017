import datetime
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpsched.base.errors import InputError, InputWarning
from cpsched.parsers.tables import dump_csv, parse_table, split_lines

COLUMNS = ["name", "top_speed", "at"]
CLEAN = [("Cressé", 1.5, 8 * 3600), ("B, or C", 20, 25 * 3600)]


def values(data):
    table = parse_table(data.encode() if isinstance(data, str) else data, COLUMNS, file="t")
    return [(row.text("name"), row.number("top_speed"), row.time("at")) for row in table]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        'name,top_speed,at\nCressé,1.5,08:00\n"B, or C",20,25:00',
        "name;top_speed;at;\r\nCressé;1,5;8:00:00;\r\nB, or C;20,0;25:00:00;\r\n",
        "name\ttop_speed\tat\nCressé\t1,5\t8:00 AM\nB, or C\t20\t1900-01-01 01:00\n",
        'name,top_speed,at\nCressé,"1,5",08:00\n"B, or C",20,25:00',
        " AT (hh:mm) ;Note; Top Speed ;Name\n08:00;x;1.5; Cressé \n25:00;;20;B, or C\n",
        "Speeds, by name, 2025\n\n;;\nname;top_speed;at\n\nCressé;1.5;08:00\n;;\nB, or C;20;25:00",
        "sep=;\nname;top_speed;at\nCressé;1.5;08:00\nname;top_speed;at\nB, or C;20;25:00\n",
    ],
    ids=["clean", "semicolons", "tabs", "quoted", "columns", "title", "sep and repeated header"],
)
def test_every_way_to_save_a_table_gives_the_same_rows(text):
    assert values(text) == CLEAN


def test_a_workbook_gives_the_same_rows_from_the_sheet_that_has_them():
    rows = [
        ["Title"],
        [],
        [None, "Name", "Top speed", "At"],
        [None, "Cressé", 1.5, datetime.time(8)],
        [None, "B, or C", 20.0, datetime.timedelta(hours=25)],
    ]
    with pytest.warns(InputWarning, match="read the sheet 'Data' and ignored 'Notes'"):
        assert values(workbook(Notes=[["hello"]], Data=rows)) == CLEAN


def test_a_workbook_s_numbers_are_never_ambiguous():
    rows = [COLUMNS, ["a", 1.234, 0.25], ["b", "2,5", 0.5]]
    assert values(workbook(Data=rows)) == [("a", 1.234, 6 * 3600), ("b", 2.5, 12 * 3600)]


def test_other_numbers_in_the_table_settle_an_ambiguous_one():
    assert values("name;top_speed;at\na;1,234;8:00\nb;2,5;8:00")[0][1] == 1.234
    assert values("name;top_speed;at\na;1,234;8:00\nb;2.5;8:00")[0][1] == 1234


def test_a_point_that_may_mark_thousands_is_never_read_silently():
    with pytest.warns(InputWarning, match="points in column top_speed are decimal points"):
        assert values("name;top_speed;at\na;1.234;8:00")[0][1] == 1.234


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("\n\n", "t: the file is empty"),
        ("title\nname,at\n", "line 2: no column for top_speed; the header has 'name', 'at'"),
        ("name,Name,top_speed,at\n", "line 1: the columns 'name' and 'Name' both give name"),
        ("name,top_speed,at\n\na,fast,8:00", "line 3, column top_speed: 'fast' is not a number"),
        ("name,top_speed,at\na,1", "line 2, column at: the cell is empty"),
        ("name,top_speed,at\na,1,5,8:00", "line 2: more cells than the header has"),
        ('name,top_speed,at\n"a,1,8:00\nb,2,9:00\n', "line 2: a quote is never closed"),
        ('name,top_speed,at\n"a,1,8:00\nb,2,9:00', "line 2: a quote is never closed"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx or CSV"),
        (workbook(Data=[COLUMNS, ["a", "x", 1]]), "sheet 'Data', row 2, column top_speed"),
    ],
    ids=range(10),
)
def test_errors_name_the_place_and_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        values(data)


def test_written_names_are_never_formulas():
    written = dump_csv([["=1+1", "+x", "-x", "@x", " =x", "-5", -5, "a=b"]])
    assert written == b"'=1+1,'+x,'-x,'@x,' =x,-5,-5,a=b\r\n"


@given(st.lists(st.text("=+-@'\",;1é", min_size=1), min_size=2))
def test_written_names_read_back_unchanged(names):
    text = dump_csv([["a", "b"], names]).decode("utf-8-sig").replace("\r\n", "\n")
    assert split_lines(text, expected=["a", "b"])[1] == (2, names)
